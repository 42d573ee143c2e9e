package qpcr

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// Rules say how to judge a run.
type Rules struct {
	Cutoff float64
	// Targets show infection. With none, the run must have a single target.
	Targets []string
	// PoolFrom is "sample", "well", or empty for samples if any has a name.
	PoolFrom string
	// InternalControls are targets; the other controls are samples or wells.
	InternalControls, NegativeControls, PositiveControls []string
	// OnlyWarn keeps the results that a failed control would make invalid.
	OnlyWarn bool
	// Individual says that each sample is one person's, and is named for them.
	Individual bool
}

// subject is what a sample stands for.
func (rules *Rules) subject() string {
	if rules.Individual {
		return "person"
	}
	return "pool"
}

// Reporter hears what was left out, what was decided and what looks wrong.
type Reporter interface {
	Skip(line int, reason string)
	Notef(format string, args ...any)
	Warnf(format string, args ...any)
}

// Resolve returns a row of results for each date and pool, or of status for
// each date and person. Each date is a run with its own controls. The error is
// an *input.Error without a file name.
func Resolve(reactions []Reaction, rules Rules, report Reporter) ([]input.Row, error) {
	byDate := map[input.Day][]Reaction{}
	for _, r := range reactions {
		if r.Sample+r.Target+r.Dye+r.Task == "" && r.Missing() {
			report.Skip(r.Line, "unused well, or no result")
			continue
		}
		r.Well = cellvalue.WellName(r.Well)
		byDate[r.Date] = append(byDate[r.Date], r)
	}
	var rows []input.Row
	for _, date := range slices.Sorted(maps.Keys(byDate)) {
		run := &run{Rules: rules, report: report, reactions: byDate[date], roles: rules.roles(byDate[date])}
		if err := cmp.Or(run.chooseTargets(), run.choosePoolNames()); err != nil {
			return nil, err
		}
		pools, err := run.gather()
		if err != nil {
			return nil, err
		}
		rows = append(rows, run.judge(pools)...)
	}
	return rows, nil
}

// run is the reactions of one date.
type run struct {
	Rules
	report    Reporter
	reactions []Reaction
	roles     []role

	// wanted and internal say which reactions measure a target that shows
	// infection, and which an internal control.
	wanted, internal []bool
	// targets are the wanted ones, as the file names them.
	targets []string
}

const maxTargets = 500

// firstOfTargets returns one reaction for each pair of target and dye.
func (p *run) firstOfTargets() (firsts []Reaction, names []string) {
	seen := map[[2]string]bool{}
	for _, r := range p.reactions {
		if key := [2]string{r.Target, r.Dye}; !seen[key] && len(firsts) <= maxTargets {
			seen[key], firsts = true, append(firsts, r)
			if r.target() != "" && !slices.Contains(names, r.target()) {
				names = append(names, r.target())
			}
		}
	}
	return firsts, names
}

func (p *run) chooseTargets() error {
	firsts, names := p.firstOfTargets()
	list := strings.Join(names, ", ")
	switch {
	case len(firsts) > maxTargets:
		return input.Errorf("", 0, "the file has more than %d targets; check which column names them", maxTargets)
	case len(names) == 0 && p.InternalControls == nil:
		if p.Targets != nil {
			p.report.Warnf("the file names no targets, so --target could not be checked")
		}
		p.Targets = []string{""}
	case p.Targets == nil && len(names) > 1:
		return input.Errorf("", 0, "the file has %d targets: %s; name those that show infection with --target, "+
			"since a control such as MS2 or RNase P amplifies in negative pools too", len(names), list)
	case p.Targets == nil && len(names) == 1 && IsInternalControl(names[0]):
		return input.Errorf("", 0, "the file's only target, %s, is a control that amplifies in negative pools too; export the others, or insist with --target", list)
	case p.Targets == nil:
		p.Targets = names
	}
	for _, name := range slices.Concat(p.Targets, p.InternalControls) {
		if !slices.ContainsFunc(firsts, func(r Reaction) bool { return r.measures([]string{name}) }) {
			return input.Errorf("", 0, "the file has no target or dye %q; its targets are: %s", name, cmp.Or(list, "none"))
		}
	}
	return p.markTargets()
}

func (p *run) markTargets() error {
	p.wanted, p.internal = make([]bool, len(p.reactions)), make([]bool, len(p.reactions))
	var controls []string
	for i := range p.reactions {
		r := &p.reactions[i]
		evident := IsInternalControl(r.Target) || internalTasks.Has(r.Task)
		p.wanted[i] = r.measures(p.Targets) && (r.target() != "" || p.Targets[0] == "")
		p.internal[i] = r.measures(p.InternalControls) || p.InternalControls == nil && evident && !p.wanted[i]
		switch {
		case p.wanted[i] && p.internal[i]:
			return input.Errorf("", r.Line, "%s is named by both --target and --internal-control", r.target())
		case p.wanted[i] && !slices.Contains(p.targets, r.target()):
			if p.targets = append(p.targets, r.target()); evident {
				p.report.Warnf("the target %s looks like a control, which amplifies in negative pools too", r.target())
			}
		case p.internal[i] && !slices.Contains(controls, r.target()):
			controls = append(controls, r.target())
		}
	}
	if list := strings.Join(p.targets, ", "); list != "" {
		p.report.Notef("target: %s", list)
	}
	if controls != nil {
		p.report.Notef("internal control: %s", strings.Join(controls, ", "))
	}
	return nil
}

func (p *run) choosePoolNames() error {
	if p.Individual {
		p.PoolFrom = "sample"
		return nil
	}
	named, placed := false, false
	for i, r := range p.reactions {
		if p.roles[i] == specimen {
			named, placed = named || r.Sample != "", placed || r.Well != ""
		}
	}
	switch {
	case p.PoolFrom == "sample" && !named && placed:
		return input.Errorf("", 0, "no sample has a name; give --pool-from well")
	case p.PoolFrom == "well" && !placed && named:
		return input.Errorf("", 0, "the file names no wells; give --pool-from sample")
	case p.PoolFrom == "" && named:
		p.PoolFrom = "sample"
	case p.PoolFrom == "":
		p.PoolFrom = "well"
	}
	if placed {
		p.report.Notef("pools are named by %s", p.PoolFrom)
	}
	return nil
}

// pool is the wanted reactions of one pool.
type pool struct {
	name      string
	reactions []*Reaction
}

// gather groups the wanted reactions by pool, in the order of the file.
func (p *run) gather() ([]*pool, error) {
	if err := p.checkMeasuredOnce(); err != nil {
		return nil, err
	}
	var pools []*pool
	var unnamed, missing []string
	byName := map[string]*pool{}
	for i := range p.reactions {
		r := &p.reactions[i]
		name := r.Sample
		if p.PoolFrom == "well" {
			name = r.Well
		}
		switch {
		case r.Omitted:
			p.report.Skip(r.Line, "omitted well")
		case p.roles[i] != specimen:
			p.report.Skip(r.Line, "control or standard")
		case !p.wanted[i] && r.target() == "" && r.Judge(p.Cutoff) == input.Positive:
			return nil, input.Errorf("", r.Line, "%s amplified but has no target; name it, or omit the well", r.place())
		case !p.wanted[i]:
			p.report.Skip(r.Line, "not a target that shows infection")
		case r.Missing():
			p.report.Skip(r.Line, "no result")
			missing = append(missing, r.place())
		case name == "" && r.place() == "":
			return nil, input.Errorf("", r.Line, "the %s is missing", p.subject())
		case name == "":
			p.report.Skip(r.Line, "no "+p.PoolFrom+" name")
			if r.Judge(p.Cutoff) == input.Positive {
				unnamed = append(unnamed, r.place())
			}
		case byName[name] == nil:
			byName[name] = &pool{name, []*Reaction{r}}
			pools = append(pools, byName[name])
		case byName[name].reactions[0].Sample != r.Sample:
			first := byName[name].reactions[0]
			return nil, input.Errorf("", r.Line, "well %s holds %q here and %q at line %d; give one plate at a time, or --pool-from sample", name, r.Sample, first.Sample, first.Line)
		default:
			byName[name].reactions = append(byName[name].reactions, r)
		}
	}
	fault := "amplified, but left out for want of a " + p.PoolFrom + " name"
	if !p.Individual {
		fault += " (see --pool-from)"
	}
	p.warnOf(unnamed, fault)
	p.warnOf(missing, "no result, which is missing and not negative")
	return pools, nil
}

// checkMeasuredOnce refuses a well that has two values for one target. The
// second is no replicate: it may be a control, read through another filter.
func (p *run) checkMeasuredOnce() error {
	first := map[[3]string]*Reaction{}
	for i := range p.reactions {
		r := &p.reactions[i]
		if !p.wanted[i] || r.Omitted || r.Well == "" {
			continue
		}
		key := [3]string{r.Well, r.Sample, r.target()}
		switch earlier := first[key]; {
		case earlier == nil:
			first[key] = r
		case earlier.Dye == r.Dye && earlier.Outcome != r.Outcome:
			return input.Errorf("", r.Line, "%s already has another value at line %d; give one plate and filter to a file", r.place(), earlier.Line)
		case earlier.Dye != r.Dye && !slices.ContainsFunc(p.Targets, func(name string) bool { return same(name, r.Dye) }):
			return input.Errorf("", r.Line, "%s has %s on the dyes %s and %s; name those that show infection with --target", r.place(), r.target(), earlier.Dye, r.Dye)
		}
	}
	return nil
}

// warnOf gives one warning for all the wells or pools that have a fault.
func (p *run) warnOf(names []string, fault string) {
	if len(names) > 0 {
		p.report.Warnf("%s: %s", fault, phrase.IDs(slices.Compact(names)))
	}
}
