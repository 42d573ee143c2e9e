package qpcr

import (
	"github.com/gtpipe/gtpipe/input"
)

// tally counts the reactions of one target in one pool.
type tally struct{ positive, negative, inhibited, invalid int }

// faults lists the pools that deserve each warning.
type faults struct{ inhibited, replicates, targets, partial, calls []string }

func (p *run) judge(pools []*pool) []input.Row {
	c := p.checkControls()
	var f faults
	rows, replicated := make([]input.Row, len(pools)), false
	for i, pool := range pools {
		rows[i] = p.judgePool(pool, c, &f)
		replicated = replicated || len(pool.reactions) > 1
	}
	if replicated {
		p.report.Notef("a %s is positive if any replicate or target is; the lowest Ct counts", p.subject())
	}
	p.warnOf(f.inhibited, "the internal control did not amplify"+p.consequence(true, "a negative there is invalid"))
	p.warnOf(f.replicates, "replicates disagree")
	p.warnOf(f.targets, "targets disagree")
	p.warnOf(f.partial, "negative, but not measured for every target")
	p.warnOf(f.calls, "the instrument's own call differs from what the Ct says; check the curves")
	return rows
}

func (p *run) judgePool(pool *pool, c controls, f *faults) input.Row {
	first := pool.reactions[0]
	row := input.Row{Line: first.Line, Date: first.Date, Group: pool.name, FromCt: !c.contaminated && !c.dead || p.OnlyWarn}
	if p.Individual {
		row.Person, row.Group = row.Group, ""
	}
	tallies := map[string]tally{}
	for _, r := range pool.reactions {
		result, t := r.Judge(p.Cutoff), tallies[r.target()]
		if r.Call != 0 && r.Call != result {
			f.calls = append(f.calls, pool.name)
		}
		inhibited := p.inhibited(c, r)
		if inhibited {
			f.inhibited = append(f.inhibited, pool.name)
		}
		inhibited = inhibited && !p.OnlyWarn
		switch {
		case result == input.Positive:
			t.positive++
		case result == input.Invalid:
			t.invalid++
		case inhibited:
			t.inhibited++
		default:
			t.negative++
		}
		tallies[r.target()] = t
		row.FromCt = row.FromCt && r.Result == 0 && !inhibited
		if r.Ct.Given && (!row.Ct.Given || row.Ct.Value == 0 || r.Ct.Value > 0 && r.Ct.Value < row.Ct.Value) {
			row.Ct = r.Ct
		}
	}
	row.Result = p.combine(pool.name, tallies, f)
	if !p.OnlyWarn && (c.contaminated || c.dead && row.Result == input.Negative) {
		row.Result = input.Invalid
	}
	return row
}

// combine errs towards positive: pooling dilutes a sample, and a weak one shows
// in only some of its reactions.
func (p *run) combine(pool string, tallies map[string]tally, f *faults) input.Result {
	positive, invalid := 0, false
	for _, t := range tallies {
		if t.positive > 0 {
			positive++
		}
		if t.positive > 0 && t.negative > 0 {
			f.replicates = append(f.replicates, pool)
		}
		invalid = invalid || t.invalid > 0 || t.negative == 0
	}
	switch {
	case positive > 0:
		if positive < len(tallies) {
			f.targets = append(f.targets, pool)
		}
		return input.Positive
	case invalid:
		return input.Invalid
	case len(tallies) < len(p.targets):
		f.partial = append(f.partial, pool)
	}
	return input.Negative
}
