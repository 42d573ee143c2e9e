// Package qpcr turns the reactions of a qPCR run into one result for each pool,
// by the rules for targets, replicates and controls in docs/files.md.
package qpcr

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// Reaction is one target measured in one well. Its text is as the file has it,
// and any of it may be empty.
type Reaction struct {
	Line         int
	Date         input.Day
	Well, Sample string
	Target, Dye  string
	// Task is the part that the plate's setup gives it, such as NTC or Unkn.
	Task    string
	Omitted bool
	cellvalue.Outcome
	// Call is the instrument's own verdict, or 0. It is held against the Ct.
	Call input.Result
}

func (r *Reaction) target() string { return cmp.Or(r.Target, r.Dye) }

// measures says whether one of the names is the reaction's target or dye.
func (r *Reaction) measures(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		return name == r.Target || name == r.Dye || same(name, r.Target) || same(name, r.Dye)
	})
}

// isNamed says whether one of the names is the reaction's sample or well.
func (r *Reaction) isNamed(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		return strings.EqualFold(name, r.Sample) || cellvalue.WellName(name) == r.Well
	})
}

func same(a, b string) bool {
	key := cellvalue.Key(a)
	return key != "" && key == cellvalue.Key(b)
}

// place names a reaction in a message.
func (r *Reaction) place() string {
	if r.Well == "" || r.Sample == "" {
		return r.Well + r.Sample
	}
	return fmt.Sprintf("%s (%s)", r.Well, r.Sample)
}

// role is what a reaction is on the plate for.
type role uint8

const (
	specimen role = iota
	negativeControl
	positiveControl
	// reference is a standard, or a control that decides nothing.
	reference
)

var (
	negativeNames = cellvalue.NewWords(`ntc nrt nac nec no-template no-template-control no-rt negative-control neg-control
		neg-ctrl negative-ctrl neg-ctl negativkontrolle extraction-control-negative negative-extraction-control blank water h2o`)
	positiveNames  = cellvalue.NewWords(`ptc positive-control pos-control pos-ctrl positive-ctrl pos-ctl positivkontrolle`)
	referenceTasks = cellvalue.NewWords(`std standard blocked-ipc calibrator`)
	internalTasks  = cellvalue.NewWords(`ipc ic internal-control`)
	internalNames  = cellvalue.NewWords(`ms2 ms2-phage rnase-p rnp rp rpp30 ic ipc internal-control`)

	// These find a control in a longer name, such as NTC-B or "N1 positive control".
	negativeInName = regexp.MustCompile(`(?i)(?:^|[ _(-])(?:ntc|neg(?:ative)?[ ._-]*(?:control|ctrl))\d*(?:$|[ _()-])`)
	positiveInName = regexp.MustCompile(`(?i)(?:^|[ _(-])pos(?:itive)?[ ._-]*(?:control|ctrl)\d*(?:$|[ _()-])`)
)

// IsInternalControl says whether a target is known by its name to be a control.
func IsInternalControl(target string) bool { return internalNames.Has(target) }

// stem takes the number off NTC-01 or Std 3.
func stem(s string) string { return strings.TrimRight(cellvalue.Key(s), "0123456789") }

func roleOfTask(task string) role {
	switch key := stem(task); {
	case negativeNames[key], key == "neg", key == "negative":
		return negativeControl
	case positiveNames[key], key == "pos", key == "positive":
		return positiveControl
	case referenceTasks[key]:
		return reference
	}
	return specimen
}

// roleOfName knows NC and PC only without a number, since PC1 may be a pool.
// Nor is H20 taken for water, since it is a well.
func (rules *Rules) roleOfName(r *Reaction) role {
	switch key, whole := stem(r.Sample), cellvalue.Key(r.Sample); {
	case r.isNamed(rules.NegativeControls):
		return negativeControl
	case r.isNamed(rules.PositiveControls):
		return positiveControl
	case negativeNames[key], whole == "nc", negativeInName.MatchString(r.Sample):
		return negativeControl
	case positiveNames[key], whole == "pc", positiveInName.MatchString(r.Sample):
		return positiveControl
	}
	return specimen
}

// IsControl says whether a sample's name makes it a control.
func (rules *Rules) IsControl(sample string) bool {
	return rules.roleOfName(&Reaction{Sample: sample}) != specimen
}

// roles gives each reaction its role. One control task makes a control of the
// whole well, and there the tasks alone say which targets must stay silent: an
// extraction blank carries the internal control.
func (rules *Rules) roles(reactions []Reaction) []role {
	roles, marked := make([]role, len(reactions)), map[[2]string]bool{}
	for i, r := range reactions {
		if roles[i] = roleOfTask(r.Task); roles[i] != specimen && r.Well+r.Sample != "" {
			marked[[2]string{r.Well, r.Sample}] = true
		}
	}
	for i := range reactions {
		r := &reactions[i]
		switch named := rules.roleOfName(r); {
		case roles[i] == reference && named == positiveControl, !marked[[2]string{r.Well, r.Sample}] && roles[i] == specimen:
			roles[i] = named
		case roles[i] == specimen:
			roles[i] = reference
		}
	}
	return roles
}
