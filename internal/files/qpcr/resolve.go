package qpcr

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// Rules say how to judge a run.
type Rules struct {
	Cutoff float64
	// Targets show infection. With none, the run must have a single target.
	Targets []string
	// PoolFrom is "sample", "well", "map", or empty for samples if any has a name.
	PoolFrom string
	// InternalControls are targets; the other controls are samples or wells.
	InternalControls, NegativeControls, PositiveControls []string
	// IgnoredTargets and IgnoredSamples have no bearing on the results.
	IgnoredTargets, IgnoredSamples []string
	// OnlyWarn keeps the results that a failed control would make invalid.
	OnlyWarn bool
	// Individual says that each sample is one person's, and is named for them.
	Individual bool
	// Typed says that the rows have no wells, and so need not show a whole
	// plate. Listed says that their heading calls them pools.
	Typed, Listed bool
	// Export says that an instrument wrote the file, so that each plate gets a record.
	Export bool
	// File is the file's name, which may say which plate it is of.
	File string
	// Known may be nil.
	Known Known
}

// Known gives what a cohort has for a date: the ids of its people for
// input.People, of its pools for input.Pools, and of the pools that have a
// result for input.Results.
type Known func(kind input.Kind, date input.Day) []string

func (p *run) known(kind input.Kind) []string {
	if p.Known == nil {
		return nil
	}
	return p.Known(kind, p.reactions[0].Date)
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
	Warnf(code warning.Code, about warning.Subjects, format string, args ...any)
}

// Resolve returns a row of results for each date and pool, or of status for
// each date and person. Each plate has its own controls. For an export,
// Resolve also returns a record of each plate. The error is an *input.Error without a file name.
func Resolve(reactions []Reaction, rules Rules, report Reporter) ([]input.Row, []input.Run, error) {
	// An antigen test is no replicate of a PCR of the same day, and shares no control with it.
	type runKey struct {
		date input.Day
		test input.TestType
	}
	byRun := map[runKey][]Reaction{}
	for _, r := range reactions {
		if r.Sample+r.Target+r.Dye+r.Task == "" && r.Missing() {
			report.Skip(r.Line, "unused well, or no result")
			continue
		}
		r.Well = cellvalue.WellName(r.Well)
		key := runKey{r.Date, r.Test}
		byRun[key] = append(byRun[key], r)
	}
	inOrder := func(a, b runKey) int { return cmp.Or(cmp.Compare(a.date, b.date), cmp.Compare(a.test, b.test)) }
	var rows []input.Row
	var records []input.Run
	for _, key := range slices.SortedFunc(maps.Keys(byRun), inOrder) {
		run := &run{Rules: rules, report: report, reactions: byRun[key], roles: rules.roles(byRun[key])}
		run.spareListedPeople()
		if err := run.chooseTargets(); err != nil {
			return nil, nil, err
		}
		run.splitBlocks()
		if err := run.namePools(); err != nil {
			return nil, nil, err
		}
		run.findStrays()
		pools, err := run.gather()
		if err != nil {
			return nil, nil, err
		}
		results, plates := run.judge(pools)
		rows = append(rows, results...)
		records = append(records, plates...)
	}
	return rows, records, nil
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
	// names holds the pool of each reaction, or "".
	names []string
	// stray marks reactions that may be controls of a kind that nobody has named.
	stray []bool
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
	var omitted, missing []string
	// A person may have samples of several days in one run.
	type sample struct {
		name    string
		sampled input.Day
	}
	bySample := map[sample]*pool{}
	for i := range p.reactions {
		r, name := &p.reactions[i], p.names[i]
		earlier := bySample[sample{name, r.Sampled}]
		switch {
		case r.Omitted:
			if p.report.Skip(r.Line, "omitted well"); p.wanted[i] && p.roles[i] != positiveControl && r.Judge(p.Cutoff) == input.Positive {
				omitted = append(omitted, r.place())
			}
		case p.roles[i] == ignored:
			p.report.Skip(r.Line, "named by --ignore-sample")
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
		case name == "" && p.PoolFrom == "sample":
			p.report.Skip(r.Line, "no sample name")
		case name == "":
			p.report.Skip(r.Line, "a well without a pool")
		case earlier == nil:
			pools = append(pools, &pool{name, []*Reaction{r}})
			bySample[sample{name, r.Sampled}] = pools[len(pools)-1]
		case earlier.reactions[0].Sample != r.Sample:
			first := earlier.reactions[0]
			return nil, input.Errorf("", r.Line, "well %s holds %q here and %q at line %d; give one plate at a time, or --pool-from sample", name, r.Sample, first.Sample, first.Line)
		case p.PoolFrom == "well" && earlier.reactions[0].Plate != r.Plate:
			return nil, input.Errorf("", r.Line, "well %s is on two plates, here and at line %d; give one plate at a time, or name the samples", name, earlier.reactions[0].Line)
		default:
			earlier.reactions = append(earlier.reactions, r)
		}
	}
	p.warnOf(warning.AmplifiedButOmitted, warning.Subjects{Samples: omitted}, "amplified, but omitted")
	p.warnOf(warning.NoResult, warning.Subjects{Samples: missing}, "no result, which is missing and not negative")
	return pools, nil
}

// checkMeasuredOnce refuses a well that has two values for one target. The
// second is no replicate: it may be a control, read through another filter.
func (p *run) checkMeasuredOnce() error {
	first := map[reading]*Reaction{}
	for i := range p.reactions {
		r := &p.reactions[i]
		if !p.wanted[i] || r.Omitted || r.Well == "" {
			continue
		}
		key := reading{r.site(), r.target()}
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

// warnOf gives one warning for all the wells, controls or pools that have a fault.
// about names them among its Samples, Pools or People.
func (p *run) warnOf(code warning.Code, about warning.Subjects, fault string) {
	names := slices.Concat(about.Samples, about.Pools, about.People)
	if len(names) > 0 {
		p.report.Warnf(code, about, "%s: %s", fault, phrase.IDs(slices.Compact(names)))
	}
}

// aboutReaction returns the subjects of a warning about one row of an export.
func aboutReaction(r *Reaction) warning.Subjects {
	return warning.Subjects{Line: r.Line, Samples: []string{cmp.Or(r.Sample, r.Well)}}
}
