package daemon

import (
	"context"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// Await returns once the log has an input or an outcome after event seq, or ctx ends.
func (c *Cohort) Await(ctx context.Context, seq uint64) {
	for _, entry := range c.entries(ctx, seq) {
		if entry.Type != eventlog.TypePrior {
			return
		}
	}
}

// Outcomes returns every outcome that a round has had, latest first.
func (r *Reading) Outcomes(date input.Day) ([]Outcome, error) {
	outcomes := []Outcome{}
	for _, e := range slices.Backward(r.View.Since(0)) {
		if isOutcome(e.Type) && e.Date == date {
			o, err := r.cohort.outcome(r.View, e.Seq)
			if err != nil {
				return nil, err
			}
			outcomes = append(outcomes, o)
		}
	}
	return outcomes, nil
}

// revisionsRead bounds the work of Revised, as new settings revise every round.
const revisionsRead = 12

// Revised returns, latest first, the revisions that changed a call since the
// last round but one was first decoded. more says that it did not look at all.
func (r *Reading) Revised() (revisions []Outcome, more bool, err error) {
	var since uint64
	if dates := r.decided(Always()); len(dates) > 1 {
		since = r.View.Entries(eventlog.TypeDecision, dates[len(dates)-2])[0].Seq
	}
	revisions, read := []Outcome{}, 0
	for _, e := range slices.Backward(r.View.Since(since)) {
		if e.Type != eventlog.TypeDecision || r.View.Entries(e.Type, e.Date)[0].Seq == e.Seq {
			continue
		}
		if read++; read > revisionsRead {
			return revisions, true, nil
		}
		o, err := r.cohort.outcome(r.View, e.Seq)
		if err != nil {
			return nil, false, err
		}
		if len(o.Changes) > 0 {
			revisions = append(revisions, o)
		}
	}
	return revisions, false, nil
}
