package round

import (
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// setProblem lays out the day's valid tests. Silence is never a negative: a
// pool whose result is missing or invalid is left out.
func (r *Round) setProblem(pools *cohort.Pools, individual *input.Table) {
	r.Problem = decoder.Problem{
		People: len(r.People), Start: []uint32{0},
		FalsePositive: r.Settings.FalsePositive, FalseNegative: r.Settings.FalseNegative,
		Loads: decoder.Loads{Assay: r.assay(), Learned: r.learned()},
	}
	invalid := r.addPools(pools)
	if individual != nil {
		r.addIndividual(individual)
	}
	r.checkSamples(pools)
	if len(pools.Missing) > 0 {
		r.warn(warning.MissingResults, r.aboutPools(pools.Missing),
			"left out %s without a result: %s", phrase.Count(len(pools.Missing), "pool"), phrase.IDs(pools.Missing))
	}
	if len(invalid) > 0 {
		r.warn(warning.InvalidResults, r.aboutPools(invalid),
			"left out %s with an invalid result: %s", phrase.Count(len(invalid), "pool"), phrase.IDs(invalid))
	}
	stray := pools.StrayIDs()
	if len(stray) > 0 {
		r.warn(warning.StrayResults, r.aboutPools(stray),
			"did not use the results of %s that the round does not have: %s", phrase.Count(len(stray), "pool"), phrase.IDs(stray))
	}
}

func (r *Round) addPools(pools *cohort.Pools) (invalid []string) {
	layout := pools.Layout.Table
	if layout == nil {
		return nil
	}
	members := layout.Person
	r.place(layout, &members)
	r.Problem.Members = make([]uint32, 0, len(members))
	for start, stop := 0, 0; start < len(members); start = stop {
		pool := layout.Group[start]
		for stop < len(members) && layout.Group[stop] == pool {
			stop++
		}
		switch result, ct := pools.ResultOf(int(pool), r.Settings.CtCutoff); result {
		case input.Positive, input.Negative:
			r.addTest(result, ct, members[start:stop]...)
			r.PoolIDs = append(r.PoolIDs, layout.GroupIDs[pool])
		case input.Invalid:
			invalid = append(invalid, layout.GroupIDs[pool])
		}
	}
	return invalid
}

func (r *Round) addTest(result input.Result, ct input.Number, members ...uint32) {
	p := &r.Problem
	p.Members = append(p.Members, members...)
	p.Start = append(p.Start, uint32(len(p.Members)))
	p.Positive, p.Ct = append(p.Positive, result == input.Positive), append(p.Ct, r.ctOf(result, ct, len(members)))
}

// Members returns the people in test j of the Problem.
func (r *Round) Members(j int) []uint32 {
	return r.Problem.Members[r.Problem.Start[j]:r.Problem.Start[j+1]]
}
