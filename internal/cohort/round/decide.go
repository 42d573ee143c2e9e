package round

import (
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// Calls returns the call for each person's probability.
func (r *Round) Calls(probability []float32) []calls.Call {
	thresholds := calls.Thresholds{Positive: r.Settings.PositiveThreshold, Retest: r.Settings.RetestThreshold}
	called := slices.Repeat([]calls.Call{calls.Untested}, len(r.People))
	for _, i := range r.Problem.Members {
		called[i] = calls.Negative
	}
	for i, c := range called {
		if c != calls.Untested {
			called[i] = thresholds.Call(probability[i])
		}
	}
	return called
}

func (r *Round) decide(prior []float32, outcome decoder.Outcome) *eventlog.Decision {
	called := r.Calls(outcome.XHat)
	return &eventlog.Decision{
		Reported: uint32(outcome.Best), Converged: outcome.Converged,
		Probability: outcome.XHat, Calls: eventlog.PackCalls(called),
		PoolTests: uint32(len(r.PoolIDs)), IndividualTests: uint32(len(r.Problem.Positive) - len(r.PoolIDs)),
		Warnings: slices.Concat(r.Warnings, r.checkResults(), r.checkExplained(called, outcome.XHat), r.checkFit(prior, outcome)),
	}
}

// Pools tell most when about half are positive. From overloaded on, too few
// are negative to clear the healthy, and the decoder cannot tell that it errs.
const overloaded = 0.8

// checkResults warns when the results can tell little or nothing.
func (r *Round) checkResults() []*eventlog.Warning {
	// Pools of one are left out: they are read exactly, however many are positive.
	pools, positive := 0, 0
	for j := range r.PoolIDs {
		if len(r.Members(j)) > 1 {
			if pools++; r.Problem.Positive[j] {
				positive++
			}
		}
	}
	switch {
	case len(r.Problem.Positive) == 0:
		return []*eventlog.Warning{warning("no-valid-tests", "no result is valid, so everyone is untested")}
	case pools > 0 && positive == pools:
		return []*eventlog.Warning{warning("saturated", "the round is saturated: every shared pool is positive, so they clear nobody and the calls rest on the prior; test again with more and smaller pools")}
	case float64(positive) > overloaded*float64(pools):
		return []*eventlog.Warning{warning("overloaded", "%d of %d pools are positive, which leaves too few to clear the healthy: even confident calls may be wrong; plan the pools, or use more", positive, pools)}
	}
	return nil
}

// checkExplained warns of positive tests in which nobody is flagged.
func (r *Round) checkExplained(called []calls.Call, probability []float32) []*eventlog.Warning {
	var pools, people, likely []string
	for j, positive := range r.Problem.Positive {
		if !positive || slices.ContainsFunc(r.Members(j), func(i uint32) bool { return called[i] != calls.Negative }) {
			continue
		}
		if j >= len(r.PoolIDs) {
			people = append(people, r.People[r.Members(j)[0]])
			continue
		}
		pools = append(pools, r.PoolIDs[j])
		expected := 0.0
		for _, i := range r.Members(j) {
			expected += float64(probability[i])
		}
		if expected >= 0.5 {
			likely = append(likely, r.PoolIDs[j])
		}
	}
	var warnings []*eventlog.Warning
	if len(pools) == 1 {
		warnings = append(warnings, warning("unexplained-pool", "pool %s is positive, but no flagged person explains it: a false positive, or a missed case", pools[0]))
	} else if len(pools) > 1 {
		warnings = append(warnings, warning("unexplained-pool", "pools %s are positive, but no flagged person explains them: false positives, or missed cases", phrase.IDs(pools)))
	}
	if len(likely) > 0 {
		warnings[0].Text += fmt.Sprintf("; there is probably a case in %s that the pools cannot single out, so test the members one by one", phrase.IDs(likely))
	}
	if len(people) > 0 {
		warnings = append(warnings, warning("overruled-result", "called negative on the strength of their pools, despite a positive individual result: %s; test again", phrase.IDs(people)))
	}
	return warnings
}

// checkFit warns when the decoder or the prior should not be trusted.
func (r *Round) checkFit(prior []float32, outcome decoder.Outcome) []*eventlog.Warning {
	if outcome.Iterations == 0 {
		return nil
	}
	var warnings []*eventlog.Warning
	if !outcome.Converged {
		warnings = append(warnings, warning("not-converged", "the decoder did not converge in %d iterations; the calls are those of the steadiest, number %d", outcome.Iterations, outcome.Best))
	}
	if len(outcome.Unsettled) > 0 {
		warnings = append(warnings, warning("unsettled", "the probability was still moving for %s: %s",
			phrase.Count(len(outcome.Unsettled), "person"), phrase.IDs(canonical.Gather(r.People, outcome.Unsettled))))
	}
	if _, bad := decoder.Misfit(&r.Problem, prior); bad {
		warnings = append(warnings, warning("prior-misfit", "the results fit the prior badly; check that these are this round's pools, and expect more wrong calls than usual"))
	}
	return warnings
}
