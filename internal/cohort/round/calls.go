package round

import (
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
)

// Calls returns each person's call. concern is nil unless the decoder has levels. With
// levels, the retest threshold applies to a person's concern in place of the probability.
func (r *Round) Calls(probability, concern []float32) []calls.Call {
	called := r.inferredCalls(probability, concern)
	for _, i := range r.clearedOnlyByInference(called) {
		called[i] = calls.Retest
	}
	return called
}

// inferredCalls is Calls without the setting ClearByTest.
func (r *Round) inferredCalls(probability, concern []float32) []calls.Call {
	called := slices.Repeat([]calls.Call{calls.Untested}, len(r.People))
	for _, i := range r.Problem.Members {
		if called[i] == calls.Untested {
			called[i] = r.thresholdCall(i, probability, concern)
		}
	}
	for i := range r.ownTests {
		called[i] = r.ownTestCall(i, probability)
	}
	return called
}

// thresholdCall returns the call that the thresholds alone give a tested person.
func (r *Round) thresholdCall(i uint32, probability, concern []float32) calls.Call {
	thresholds := calls.Thresholds{Positive: r.Settings.PositiveThreshold, Retest: r.Settings.RetestThreshold}
	call := thresholds.Call(probability[i])
	if concern == nil || call == calls.Positive {
		return call
	}
	retestsAreOn := thresholds.Retest < thresholds.Positive
	if retestsAreOn && concern[i] >= float32(thresholds.Retest) {
		return calls.Retest
	}
	return calls.Negative
}

// Rule names what decided a person's call in place of the thresholds. It is empty if the thresholds decided.
type Rule string

// The rules.
const (
	// ByOwnTest says that the person's own test outranked the pools.
	ByOwnTest Rule = "own-test"
	// ByOpenPool says that the person is retested as a likely explanation of a positive pool that no case explains.
	ByOpenPool Rule = "open-pool"
	// ByClearByTest says that the person is retested because none of their tests was negative.
	ByClearByTest Rule = "clear-by-test"
)

// RuleOf returns the rule behind person i's call in a decision of this round.
func (r *Round) RuleOf(i uint32, d *eventlog.Decision) Rule {
	call, concern := calls.Call(d.GetCalls()[i]), d.GetLoads().GetConcern()
	if call == calls.Untested {
		return ""
	}
	byThreshold := r.thresholdCall(i, d.GetProbability(), concern)
	own, hasOwnTest := r.ownTests[i]
	switch {
	case own.reported != 0, hasOwnTest && r.ownTestCall(i, d.GetProbability()) != byThreshold:
		return ByOwnTest
	case call != byThreshold && r.Settings.ClearByTest:
		return ByClearByTest
	case call == calls.Retest && r.HasMishaps() && concern != nil && concern[i] == float32(r.Settings.RetestThreshold):
		// accounts.chase raises a concern to exactly the threshold.
		return ByOpenPool
	}
	return ""
}

// clearedOnlyByInference returns the people who are called negative although none of their
// tests was negative. It returns nobody unless the setting ClearByTest is on.
func (r *Round) clearedOnlyByInference(called []calls.Call) (people []uint32) {
	if !r.Settings.ClearByTest {
		return nil
	}
	for i, has := range r.HasNegativeTest() {
		if !has && called[i] == calls.Negative {
			people = append(people, uint32(i))
		}
	}
	return people
}

// HasNegativeTest reports, for each person, whether one of their pools or their own test was negative.
func (r *Round) HasNegativeTest() []bool {
	has := make([]bool, len(r.People))
	for j, positive := range r.Problem.Positive {
		if positive {
			continue
		}
		for _, i := range r.Members(j) {
			has[i] = true
		}
	}
	return has
}
