package round

import (
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
	"github.com/gtpipe/gtpipe/warning"
)

// decide turns the decoder's outcome into calls. The decision holds the code and text of each returned warning.
func (r *Round) decide(prior []float32, outcome decoder.Outcome) (*eventlog.Decision, []warning.Warning) {
	decision := &eventlog.Decision{
		Reported: uint32(outcome.Best), Converged: outcome.Converged, Probability: outcome.XHat,
		PoolTests: uint32(len(r.PoolIDs)), IndividualTests: uint32(len(r.Problem.Positive) - len(r.PoolIDs)),
	}
	var called []calls.Call
	var aboutCalls []warning.Warning
	if outcome.Levels == nil {
		called = r.Calls(outcome.XHat, nil)
		aboutCalls = r.checkExplained(called, outcome.XHat)
	} else {
		called, decision.Loads, aboutCalls = r.decideByLevels(outcome.Levels, outcome.XHat)
	}
	warnings := slices.Concat(r.Warnings, r.checkResults(), aboutCalls, r.noteClearByTest(decision), r.checkFit(prior, outcome))
	decision.Calls, decision.Warnings = eventlog.PackCalls(called), toLog(warnings)
	return decision, warnings
}

// decideByLevels returns the calls of a decoder with levels, what the decoder says of viral loads and of the lab, and its warnings.
func (r *Round) decideByLevels(solver *levels.Solver, probability []float32) ([]calls.Call, *eventlog.Loads, []warning.Warning) {
	findings := solver.Check(probability)
	// On a plate that reads late, a sample seems weaker than it is.
	catch := r.Catch(solver.Channel()) + findings.Lateness
	loads := r.loggedFindings(findings)
	loads.Concern = r.concern(solver, probability, catch)
	warnings := slices.Concat(r.checkLoads(findings), r.checkAssay(findings))
	var called []calls.Call
	if r.HasMishaps() {
		books := r.newAccounts(solver, findings, probability)
		books.chase(loads.Concern)
		called = r.Calls(probability, loads.Concern)
		aboutSlips, explained := r.checkSlips(probableSlips(loads.Mishaps))
		warnings = slices.Concat(warnings, aboutSlips, books.warnings(called, explained), r.checkOwnTests(solver, called, probability))
	} else {
		called = r.Calls(probability, loads.Concern)
		warnings = append(warnings, r.checkExplained(called, probability)...)
	}
	r.estimate(loads, solver, called, probability)
	return called, loads, warnings
}
