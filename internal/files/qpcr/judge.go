package qpcr

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/warning"
)

// tally counts the reactions of one target in one pool. A silent one that
// nothing vouches for is in none of the counts.
type tally struct{ positive, negative, invalid int }

// judge is the state of judging a run's pools.
type judge struct {
	*run
	plates   map[string]*plate
	channels *channels
	// faults is what the file says against a site, and others is which other targets amplified there.
	faults, others map[site]string
	// poolsWith lists the pools that have each problem. problems has the problems in order of first sight.
	poolsWith map[problem][]string
	problems  []problem
}

// problem is something that several pools may have in common, and that one warning reports.
type problem struct {
	code warning.Code
	text string
}

// judge returns a row for each pool and, for an export, a record of each plate.
func (p *run) judge(pools []*pool) ([]input.Row, []input.Run) {
	j := &judge{run: p, plates: p.checkPlates(), channels: p.readChannels(), poolsWith: map[problem][]string{}}
	j.readOtherRows()
	rows, replicated := make([]input.Row, len(pools)), false
	for i, pool := range pools {
		rows[i] = j.pool(pool)
		replicated = replicated || len(pool.reactions) > 1
	}
	if replicated {
		p.report.Notef("a %s is positive if any replicate or target is; the lowest Ct counts", p.subject())
	}
	for _, problem := range j.problems {
		about := warning.Subjects{Pools: j.poolsWith[problem]}
		if p.Individual {
			about = warning.Subjects{People: j.poolsWith[problem]}
		}
		p.warnOf(problem.code, about, problem.text)
	}
	if !p.Export {
		return rows, nil
	}
	return rows, j.records(pools, rows)
}

func (j *judge) warn(pool *pool, code warning.Code, text string) {
	found := problem{code, text}
	if j.poolsWith[found] == nil {
		j.problems = append(j.problems, found)
	}
	j.poolsWith[found] = append(j.poolsWith[found], pool.name)
}

// readOtherRows gathers what rows beside the wanted ones say of a site. A fault
// in another pathogen's row concerns that pathogen alone.
func (j *judge) readOtherRows() {
	j.faults, j.others = map[site]string{}, map[site]string{}
	for i := range j.reactions {
		r := &j.reactions[i]
		switch control := slices.Contains(j.channels.controls, r.target()); {
		case j.wanted[i] || r.Omitted || j.ignores(r):
		case r.Result == input.Invalid && r.target() == "":
			j.faults[r.site()] = "the instrument calls the well invalid"
		case r.Fault != "" && !r.Vague && (control || r.target() == ""):
			j.faults[r.site()] = r.Fault
		case !control && r.target() != "" && r.Judge(j.Cutoff) == input.Positive:
			j.others[r.site()] = r.target()
		}
	}
}

// countedReactions returns the reactions that make a pool's result. A repeat on a clean plate stands in
// for a contaminated plate. clean is false if the pool has reactions on contaminated plates only.
func (j *judge) countedReactions(pool *pool) (reactions []*Reaction, clean bool) {
	reactions = slices.DeleteFunc(slices.Clone(pool.reactions), func(r *Reaction) bool { return j.plates[r.Plate].contaminated && !j.OnlyWarn })
	if len(reactions) == 0 {
		return pool.reactions, false
	}
	return reactions, true
}

func (j *judge) pool(pool *pool) input.Row {
	first := pool.reactions[0]
	row := input.Row{Line: first.Line, Date: first.Date, Group: pool.name, FromCt: true}
	if j.Individual {
		row.Person, row.Group, row.Test = row.Group, "", first.Test
	}
	if first.Sampled != input.Undated {
		row.Date, row.Ran = first.Sampled, first.Date
	}
	reactions, clean := j.countedReactions(pool)
	row.FromCt = clean
	tallies := map[string]tally{}
	for _, r := range reactions {
		t := tallies[r.target()]
		vouched := j.count(pool, r, &t)
		tallies[r.target()], row.FromCt = t, row.FromCt && vouched && r.Result == 0
		if r.Ct.Given && (!row.Ct.Given || row.Ct.Value == 0 || r.Ct.Value > 0 && r.Ct.Value < row.Ct.Value) {
			row.Ct = r.Ct
		}
	}
	row.Result = j.combine(pool, tallies)
	if !clean {
		row.Result = input.Invalid
	}
	row.FromCt = row.FromCt && (len(tallies) == len(j.targets) || j.OnlyWarn)
	for _, r := range reactions {
		if other := j.others[r.site()]; other != "" && row.Result == input.Negative {
			j.warn(pool, warning.OtherTargetAmplified, "negative, but "+other+" amplified (see --target and --ignore-target)")
		}
	}
	return row
}

// count adds a reaction to its tally, and says whether its silence would be evidence.
func (j *judge) count(pool *pool, r *Reaction, t *tally) (vouched bool) {
	result := r.Judge(j.Cutoff)
	fault := cmp.Or(r.Fault, j.faults[r.site()])
	if r.Call != 0 && r.Call != result {
		j.warn(pool, warning.ResultAgainstCt, "the instrument's own call differs from what the Ct says; check the curves")
	}
	inhibited := j.inhibited(j.channels, r)
	if inhibited != "" && (result != input.Positive || len(j.channels.guessed) == 0 && j.channels.controls != nil) {
		j.warn(pool, warning.Inhibited, inhibited+j.consequence("a negative there is invalid"))
	}
	vouched = j.OnlyWarn || inhibited == "" && !j.plates[r.Plate].unvouched
	// The instrument saw something that has no Ct.
	doubted := r.Ct.Value == 0 && r.Result == 0 && r.Call != 0 && r.Call != input.Negative
	if fault != "" && (result != input.Positive || !r.Vague) {
		j.warn(pool, warning.FlaggedTest, fault+", so a negative there is invalid (--ignore-column overrides this)")
	}
	switch {
	case result == input.Positive:
		t.positive++
	case result == input.Invalid || doubted || fault != "":
		t.invalid++
	case vouched:
		t.negative++
	}
	return vouched && !doubted && fault == ""
}

// combine errs towards positive: pooling dilutes a sample, and a weak one shows
// in only some of its reactions.
func (j *judge) combine(pool *pool, tallies map[string]tally) input.Result {
	positive, invalid := 0, false
	for _, t := range tallies {
		if t.positive > 0 {
			positive++
		}
		if t.positive > 0 && t.negative > 0 {
			j.warn(pool, warning.ReactionsDisagree, "replicates disagree")
		}
		invalid = invalid || t.invalid > 0 || t.negative == 0
	}
	switch {
	case positive > 0:
		if positive < len(tallies) {
			j.warn(pool, warning.ReactionsDisagree, "targets disagree")
		}
		return input.Positive
	case invalid:
		return input.Invalid
	case len(tallies) < len(j.targets):
		j.warn(pool, warning.TargetMissing, "not measured for every target"+j.consequence("a negative there is invalid"))
		if !j.OnlyWarn {
			return input.Invalid
		}
	}
	return input.Negative
}
