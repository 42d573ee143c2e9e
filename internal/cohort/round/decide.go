package round

import (
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// Calls returns the call for each person's probability. If the decoder has levels,
// the retest threshold applies to their concern instead.
func (r *Round) Calls(probability, concern []float32) []calls.Call {
	thresholds := calls.Thresholds{Positive: r.Settings.PositiveThreshold, Retest: r.Settings.RetestThreshold}
	called := slices.Repeat([]calls.Call{calls.Untested}, len(r.People))
	for _, i := range r.Problem.Members {
		called[i] = calls.Negative
	}
	for i, c := range called {
		if c == calls.Untested {
			continue
		}
		if called[i] = thresholds.Call(probability[i]); concern != nil && called[i] != calls.Positive {
			if called[i] = calls.Negative; concern[i] >= float32(thresholds.Retest) && thresholds.Retest < thresholds.Positive {
				called[i] = calls.Retest
			}
		}
	}
	return called
}

func (r *Round) decide(prior []float32, outcome decoder.Outcome) *eventlog.Decision {
	var loads *eventlog.Loads
	var findings []*eventlog.Warning
	if solver := outcome.Levels; solver != nil {
		f, l := solver.Check(outcome.XHat), solver.Learned()
		// On a plate that reads late, a sample seems weaker than it is.
		loads, findings = &eventlog.Loads{
			Concern:        r.concern(solver, outcome.XHat, r.Catch(solver.Channel())+f.Lateness),
			DetectionLimit: l.Limit, Dilution: l.Dilution, Scatters: l.Scatters, Limits: l.Limits, Gaps: l.Gaps,
		}, r.checkLoads(f)
	}
	called := r.Calls(outcome.XHat, loads.GetConcern())
	if loads != nil {
		r.estimate(loads, outcome.Levels, called)
	}
	return &eventlog.Decision{
		Loads:    loads,
		Reported: uint32(outcome.Best), Converged: outcome.Converged,
		Probability: outcome.XHat, Calls: eventlog.PackCalls(called),
		PoolTests: uint32(len(r.PoolIDs)), IndividualTests: uint32(len(r.Problem.Positive) - len(r.PoolIDs)),
		Warnings: slices.Concat(r.Warnings, r.checkResults(), findings, r.checkExplained(called, outcome.XHat), r.checkFit(prior, outcome)),
	}
}

// Pools tell most when about half are positive. From overloaded on, too few
// are negative to clear the healthy, and the decoder cannot tell that it errs.
// Cts tell cases apart for longer.
const overloaded, overloadedWithCts = 0.8, 0.9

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
	case r.HasLevels() && slices.Max(r.Problem.Ct) > 0:
		if pools > 0 && positive == pools {
			return []*eventlog.Warning{warning("saturated", "the round is saturated: every shared pool is positive, so they clear nobody and the calls rest on their Cts; retest, or use more and smaller pools")}
		} else if float64(positive) > overloadedWithCts*float64(pools) {
			return []*eventlog.Warning{warning("overloaded", "%d of %d pools are positive, so the calls rest on their Cts alone and weaker cases may be hidden; retest, or use more pools", positive, pools)}
		}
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
		if r.tooWeakToChase(j) {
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

// tooWeakToChase reports whether pool j reads as a sample would that need not be caught, give or take the chance of few copies.
func (r *Round) tooWeakToChase(j int) bool {
	a := r.Problem.Assay
	ct := float64(r.Problem.Ct[j]) - a.Offset()
	return r.HasLevels() && (ct-a.Shift(len(r.Members(j))) > r.Catch(r.Channel()) || ct > levels.OneCopy-2)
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
