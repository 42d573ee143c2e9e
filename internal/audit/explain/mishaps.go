package explain

import (
	"fmt"
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// addMishaps lists the decision's mishaps that touch the person's sample, or one of their pools.
func (e *explainer) addMishaps() {
	isTheirs := func(pool string) bool {
		return pool != "" && slices.ContainsFunc(e.Tests, func(t Test) bool { return t.Pool == pool })
	}
	for _, m := range e.decision.GetLoads().GetMishaps() {
		if !isTheirs(m.GetPool()) && !isTheirs(m.GetOtherPool()) {
			continue
		}
		opening := "It may be that"
		if m.GetProbability() >= 0.5 {
			opening = "Probably"
		}
		e.Mishaps = append(e.Mishaps, Mishap{
			Kind: m.GetKind(), Probability: m.GetProbability(), Pool: m.GetPool(), OtherPool: m.GetOtherPool(), Person: m.GetPerson(),
			Text: fmt.Sprintf("%s %s (%.0f%% likely).", opening, cohort.DescribeMishap(m), min(100*m.GetProbability(), 99)),
		})
	}
}

// whyAbsent says how a sample of some Ct could be missing from negative tests that should have shown it.
// slack is as in sortTests. The words continue "pool w20 is negative, so ".
func (e *explainer) whyAbsent(tests []uint32, ct, slack float64) string {
	bench, p := e.round.Problem.Bench, &e.round.Problem
	const missing = "a reaction must have failed, or the sample must have missed its well"
	if bench == nil || len(tests) > 1 || int(tests[0]) >= len(bench.Neighbours) {
		return missing
	}
	for _, neighbour := range bench.Neighbours[tests[0]] {
		j := neighbour.Pool
		fits := p.Ct[j] > 0 && math.Abs(float64(p.Ct[j])-ct-p.Assay.Shift(len(e.round.Members(int(j))))) <= slack
		if fits && !slices.Contains(e.used, j) && len(e.others([]uint32{j}, calls.Positive)) == 0 {
			return fmt.Sprintf("the sample may have gone into the next well, %s, which reads %.1f and has no case of its own",
				e.round.PoolIDs[j], p.Ct[j])
		}
	}
	return missing
}
