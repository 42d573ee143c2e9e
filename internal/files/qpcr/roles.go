package qpcr

import (
	"regexp"
	"strings"
	"sync"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// role is what a reaction is on the plate for.
type role uint8

const (
	specimen role = iota
	negativeControl
	positiveControl
	// reference is a standard, or a control that decides nothing.
	reference
	// ignored is a sample that the user has declared to have no bearing.
	ignored
)

var (
	negativeNames = cellvalue.NewWords(`ntc nrt nac nec no-template no-template-control no-rt negative-control neg-control
		neg-ctrl negative-ctrl neg-ctl negativkontrolle extraction-control-negative negative-extraction-control blank water h2o
		hsc human-specimen-control extraction-control extraction-blank neg-kontrolle nuclease-free-water nfw`)
	positiveNames  = cellvalue.NewWords(`ptc positive-control pos-control pos-ctrl positive-ctrl pos-ctl positivkontrolle ncovpc pos-kontrolle positive-template-control`)
	standardTasks  = cellvalue.NewWords(`std standard`)
	referenceTasks = cellvalue.NewWords(`blocked-ipc calibrator buffer not-in-use`)

	// These find a control in a longer name, such as NTC-B or "N1 positive control".
	negativeInName = regexp.MustCompile(`(?i)(?:^|[ _(-])(?:ntc|neg(?:ative)?[ ._-]*(?:control|ctrl))\d*(?:$|[ _()-])`)
	positiveInName = regexp.MustCompile(`(?i)(?:^|[ _(-])pos(?:itive)?[ ._-]*(?:control|ctrl)\d*(?:$|[ _()-])`)
)

// stem takes the number off NTC-01 or Std 3.
func stem(s string) string { return strings.TrimRight(cellvalue.Key(s), "0123456789") }

func roleOfTask(task string) role {
	switch key := stem(task); {
	case negativeNames[key], key == "neg", key == "negative":
		return negativeControl
	case positiveNames[key], key == "pos", key == "positive":
		return positiveControl
	case standardTasks[key], referenceTasks[key]:
		return reference
	}
	return specimen
}

// roleOfName knows NC and PC only without a number, since PC1 may be a pool.
// Nor is H20 taken for water, since it is a well.
func (rules *Rules) roleOfName(r *Reaction) role {
	switch key, whole := stem(r.Sample), cellvalue.Key(r.Sample); {
	case r.isNamed(rules.IgnoredSamples):
		return ignored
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

// IsControl says whether a sample's name makes it something other than a pool.
func (rules *Rules) IsControl(sample string) bool {
	return rules.roleOfName(&Reaction{Sample: sample}) != specimen
}

// IsPositiveControl is like IsControl.
func (rules *Rules) IsPositiveControl(sample string) bool {
	return rules.roleOfName(&Reaction{Sample: sample}) == positiveControl
}

// roles gives each reaction its role. One control task makes a control of the
// whole well, and there the tasks alone say which targets must stay silent: an
// extraction blank carries the internal control.
func (rules *Rules) roles(reactions []Reaction) []role {
	roles, marked := make([]role, len(reactions)), map[site]bool{}
	for i, r := range reactions {
		if roles[i] = roleOfTask(r.Task); roles[i] != specimen && r.Well+r.Sample != "" {
			marked[r.site()] = true
		}
	}
	for i := range reactions {
		r := &reactions[i]
		switch named := rules.roleOfName(r); {
		case named == ignored, roles[i] == reference && named == positiveControl, !marked[r.site()] && roles[i] == specimen:
			roles[i] = named
		case roles[i] == specimen:
			roles[i] = reference
		}
	}
	return roles
}

// spareListedPeople keeps a person whose id happens to be a control's name, such as PC or Blank,
// from being taken for a control. NTC and names with "control" in them are controls all the same:
// an earlier release entered them in logs as people.
func (p *run) spareListedPeople() {
	if !p.Individual {
		return
	}
	people := sync.OnceValue(func() map[string]bool { return idSet(p.known(input.People)) })
	for i := range p.reactions {
		r := &p.reactions[i]
		declared := r.isNamed(p.NegativeControls) || r.isNamed(p.PositiveControls) || r.isNamed(p.IgnoredSamples)
		evident := roleOfTask(r.Task) != specimen || negativeInName.MatchString(r.Sample) || positiveInName.MatchString(r.Sample)
		if (p.roles[i] == negativeControl || p.roles[i] == positiveControl) && !declared && !evident && people()[idKey(r.Sample)] {
			p.roles[i] = specimen
		}
	}
}
