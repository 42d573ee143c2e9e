package cohort

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

var outcomeTypes = []eventlog.Type{eventlog.TypeDecision, eventlog.TypeFailure, eventlog.TypeWithdrawal}

// Outcome returns the decision, failure or withdrawal that stands for a round,
// or the zero Entry. Each outcome supersedes the round's earlier outcomes.
func Outcome(view eventlog.View, date input.Day) eventlog.Entry {
	var latest eventlog.Entry
	for _, typ := range outcomeTypes {
		if e := view.Last(typ, date); e.Seq > latest.Seq {
			latest = e
		}
	}
	return latest
}

// Decided returns the dates that have a standing decision, in order.
func Decided(view eventlog.View) []input.Day {
	return slices.DeleteFunc(view.Dates(eventlog.TypeDecision, input.Undated, input.LastDay), func(date input.Day) bool {
		return Outcome(view, date).Type != eventlog.TypeDecision
	})
}

// Previous returns the standing decision of the last round before a date, or
// the zero Entry. The undated round precedes nothing.
func Previous(view eventlog.View, date input.Day) eventlog.Entry {
	// The previous round is nearly always within two weeks. Looking there first keeps
	// a round's cost from growing with the log.
	const near = 14
	for _, first := range []input.Day{date - near, input.FirstDay} {
		for _, earlier := range slices.Backward(view.Dates(eventlog.TypeDecision, max(first, input.FirstDay), date-1)) {
			if e := Outcome(view, earlier); e.Type == eventlog.TypeDecision {
				return e
			}
		}
	}
	return eventlog.Entry{}
}

// LastOutcome returns the last decision, failure or withdrawal of any round from
// first to last, or 0.
func LastOutcome(view eventlog.View, first, last input.Day) uint64 {
	var seq uint64
	for _, typ := range outcomeTypes {
		seq = max(seq, LastEvent(view, typ, first, last))
	}
	return seq
}

// LastEvent returns the last event of a type about the dates from first to last, or 0.
// For a type of rows, a retraction of such rows counts too.
func LastEvent(view eventlog.View, typ eventlog.Type, first, last input.Day) uint64 {
	var seq uint64
	for _, date := range view.Dates(typ, first, last) {
		seq = max(seq, view.Last(typ, date).Seq)
	}
	return seq
}
