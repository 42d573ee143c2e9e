package round

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// Touched returns the last event that could change a round's outcome. The event is
// news if it is later than everything that the outcome, or a confirmation of the
// outcome, took into account. Touched reads only the log's index and small events, unless some PCR of the
// days around the round leaves its sample to be worked out, or the news depends on the round's denoiser.
//
// News need not change the calls. The prior stage compares fingerprints to find out.
func Touched(view eventlog.View, date input.Day) (seq uint64, news bool) {
	checked := cohort.Outcome(view, date)
	confirmation := view.Last(eventlog.TypeConfirmation, date)
	if confirmation.Seq > checked.Seq {
		checked = confirmation
	}
	seq = lastOwnEvent(view, date)
	// A round without an outcome waits for pools or results, and nothing else can complete it.
	if checked.Seq != 0 && checked.Type != eventlog.TypeWithdrawal {
		previous := max(cohort.Previous(view, date).Date, input.FirstDay)
		seq = max(seq, lastSideEvent(view, date, checked), cohort.LastOutcome(view, previous, date-1))
	}
	return seq, seq > checked.AsOf
}

// lastOwnEvent returns the last event about a round's settings, pools, samples or
// results, or the last order to close or retry the round.
func lastOwnEvent(view eventlog.View, date input.Day) uint64 {
	seq := max(cohort.SettingsAt(view, date), cohort.LastLayoutEvent(view, date))
	for _, typ := range []eventlog.Type{eventlog.TypeSamples, eventlog.TypeResults, eventlog.TypeClose, eventlog.TypeRetry} {
		seq = max(seq, view.Last(typ, date).Seq)
	}
	return seq
}

// Bookmark saves a reader from asking Touched about every round after every event.
// It says that, as of event Seq, no dated round before From needed attention.
// The zero Bookmark says nothing.
type Bookmark struct {
	Seq  uint64
	From input.Day
}

// Advance returns the bookmark for a later view. An event bears on the rounds from its own
// date on, and on the undated round. Rows may also move a PCR to or from the sample of an earlier round.
func (b Bookmark) Advance(view eventlog.View) Bookmark {
	for _, e := range view.Since(b.Seq) {
		if b.From == input.Undated {
			break
		}
		// A Batch event is undated, but the rows that follow it have their own dates.
		switch {
		case e.Type == eventlog.TypeBatch:
		case e.Type.IsRows(), e.Type == eventlog.TypeSettings:
			b.From = min(b.From, max(e.Date-cohort.BarcodeWithin, input.Undated))
		default:
			b.From = min(b.From, e.Date)
		}
	}
	b.Seq = view.Seq()
	return b
}

// Rounds returns, in order, the rounds that the bookmark does not rule out.
func (b Bookmark) Rounds(view eventlog.View) []input.Day {
	undated := view.Dates(eventlog.TypeResults, input.Undated, input.Undated)
	return append(undated, view.Dates(eventlog.TypeResults, max(b.From, input.FirstDay), input.LastDay)...)
}

// Status is the state of one round, with its pools.
type Status struct {
	Date  input.Day
	State cohort.State
	// Outcome is the round's latest outcome. For a Pending round it is out of date.
	Outcome eventlog.Entry
	*cohort.Pools
}

// ReadStatus returns the status of the round on a date.
func ReadStatus(view eventlog.View, date input.Day) (Status, error) {
	pools, err := cohort.ReadPools(view, date)
	if err != nil {
		return Status{}, err
	}
	status := Status{Date: date, State: cohort.Done, Outcome: cohort.Outcome(view, date), Pools: pools}
	_, news := Touched(view, date)
	switch {
	case !pools.Ready():
		status.State = cohort.Waiting
	case news:
		status.State = cohort.Pending
	case status.Outcome.Type == eventlog.TypeFailure:
		status.State = cohort.Failed
	}
	return status, nil
}
