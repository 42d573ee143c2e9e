package round

import (
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/warning"
)

// Calls returns each person's call. concern is nil unless the decoder has levels. With
// levels, the retest threshold applies to a person's concern in place of the probability.
func (r *Round) Calls(probability, concern []float32) []calls.Call {
	thresholds := calls.Thresholds{Positive: r.Settings.PositiveThreshold, Retest: r.Settings.RetestThreshold}
	retestsAreOn := thresholds.Retest < thresholds.Positive
	called := slices.Repeat([]calls.Call{calls.Untested}, len(r.People))
	for _, i := range r.Problem.Members {
		if called[i] != calls.Untested {
			continue
		}
		called[i] = thresholds.Call(probability[i])
		if concern == nil || called[i] == calls.Positive {
			continue
		}
		called[i] = calls.Negative
		if retestsAreOn && concern[i] >= float32(thresholds.Retest) {
			called[i] = calls.Retest
		}
	}
	return called
}

// decide turns the decoder's outcome into calls. The decision holds the code and text of each returned warning.
func (r *Round) decide(prior []float32, outcome decoder.Outcome) (*eventlog.Decision, []warning.Warning) {
	var loads *eventlog.Loads
	var aboutCts []warning.Warning
	solver := outcome.Levels
	if solver != nil {
		findings := solver.Check(outcome.XHat)
		learned := solver.Learned()
		// On a plate that reads late, a sample seems weaker than it is.
		catch := r.Catch(solver.Channel()) + findings.Lateness
		loads = &eventlog.Loads{
			Concern:        r.concern(solver, outcome.XHat, catch),
			DetectionLimit: learned.Limit, Dilution: learned.Dilution, Scatters: learned.Scatters, Limits: learned.Limits, Gaps: learned.Gaps,
		}
		aboutCts = slices.Concat(r.checkLoads(findings), r.checkAssay(findings))
	}
	called := r.Calls(outcome.XHat, loads.GetConcern())
	if loads != nil {
		r.estimate(loads, solver, called)
	}
	warnings := slices.Concat(r.Warnings, r.checkResults(), aboutCts, r.checkExplained(called, outcome.XHat), r.checkFit(prior, outcome))
	return &eventlog.Decision{
		Loads:    loads,
		Reported: uint32(outcome.Best), Converged: outcome.Converged,
		Probability: outcome.XHat, Calls: eventlog.PackCalls(called),
		PoolTests: uint32(len(r.PoolIDs)), IndividualTests: uint32(len(r.Problem.Positive) - len(r.PoolIDs)),
		Warnings: toLog(warnings),
	}, warnings
}
