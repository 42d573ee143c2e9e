package cases

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// CountedDecision returns the decision of a round whose calls count for cases, or the zero Entry.
//
// Usually that decision is the round's outcome. But a round has no outcome with calls while
// it waits for follow-up pools, or after it has failed, and nobody should be released for
// such a reason. The counted decision is then:
//
//  1. the last decision whose results are all still in force, or else
//  2. the last decision, if some of its results are still in force.
func CountedDecision(view eventlog.View, date input.Day) eventlog.Entry {
	outcome := cohort.Outcome(view, date)
	if outcome.Type == eventlog.TypeDecision || outcome.Seq == 0 {
		return outcome
	}
	if !cohort.HasRows(view, input.Pools, cohort.LayoutDate(view, date)) {
		return eventlog.Entry{}
	}
	for _, decision := range slices.Backward(view.Entries(eventlog.TypeDecision, date)) {
		_, lost := ResultsOf(view, decision)
		if lost == 0 {
			return decision
		}
	}
	last := view.Last(eventlog.TypeDecision, date)
	inForce, _ := ResultsOf(view, last)
	if inForce == 0 {
		return eventlog.Entry{}
	}
	return last
}

// ResultsOf looks at the events of results that a decision was made from. It counts
// the events that are still in force, and the events that were retracted or replaced since.
func ResultsOf(view eventlog.View, decision eventlog.Entry) (inForce, lost int) {
	now := view.InForce(input.Results, decision.Date)
	for _, used := range view.At(decision.AsOf).InForce(input.Results, decision.Date) {
		if slices.ContainsFunc(now, func(e eventlog.Entry) bool { return e.Seq == used.Seq }) {
			inForce++
		} else {
			lost++
		}
	}
	return inForce, lost
}
