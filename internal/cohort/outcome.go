package cohort

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

var outcomeTypes = []eventlog.Type{eventlog.TypeDecision, eventlog.TypeFailure, eventlog.TypeWithdrawal}

// Outcome returns the decision, failure or withdrawal that stands for a round,
// or the zero Entry. Each supersedes all that came before it.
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
	// It is nearly always close, and looking there first keeps a round's cost
	// from growing with the log.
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

// Touched returns the last event that could change a round's outcome, and
// whether it is news: later than all that the outcome, or a confirmation of
// it, took into account. It reads only the index, and Batch events.
func Touched(view eventlog.View, date input.Day) (seq uint64, news bool) {
	basis := Outcome(view, date)
	if confirmed := view.Last(eventlog.TypeConfirmation, date); confirmed.Seq > basis.Seq {
		basis = confirmed
	}
	last := horizon(date)
	seq = max(
		lastTouch(view, eventlog.TypeSettings, input.Undated, last),
		view.Last(eventlog.TypePools, date).Seq, view.Last(eventlog.TypePools, layoutDate(view, date)).Seq,
		view.Last(eventlog.TypeSamples, date).Seq, view.Last(eventlog.TypeResults, date).Seq, view.Last(eventlog.TypeClose, date).Seq, view.Last(eventlog.TypeRetry, date).Seq)
	if basis.Seq == 0 || basis.Type == eventlog.TypeWithdrawal {
		// Side information does not make a round complete.
		return seq, seq > basis.AsOf
	}
	contactsTo := date - 1
	if date == input.Undated {
		contactsTo = last
	}
	seq = max(seq,
		lastListing(view, basis.AsOf, last),
		lastTouch(view, eventlog.TypeContacts, basis.ContactsFrom, contactsTo),
		lastTouch(view, eventlog.TypeSamples, basis.ContactsFrom, last),
		lastTouch(view, eventlog.TypeStatus, basis.ContactsFrom, last))
	from := max(Previous(view, date).Date, input.FirstDay)
	for _, typ := range outcomeTypes {
		seq = max(seq, lastTouch(view, typ, from, date-1))
	}
	return seq, seq > basis.AsOf
}

// lastTouch returns the last event of a type about the dates from first to last.
func lastTouch(view eventlog.View, typ eventlog.Type, first, last input.Day) uint64 {
	var seq uint64
	for _, date := range view.Dates(typ, first, last) {
		seq = max(seq, view.Last(typ, date).Seq)
	}
	return seq
}
