package daemon

import (
	"context"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
)

// Reading answers questions about a cohort as of one event, so that the
// answers agree with each other.
type Reading struct {
	View   eventlog.View
	cohort *Cohort
	// pendingFrom is the first round that the pipeline has yet to deal with.
	// Each round builds on the one before, so none from there on is current.
	pendingFrom input.Day
}

// nothingPending is later than any round.
const nothingPending = input.LastDay + 1

// Span is the dates from First to Last.
type Span struct{ First, Last input.Day }

// Always returns the span of every round, the undated one included.
func Always() Span { return Span{input.Undated, input.LastDay} }

// Read returns the cohort as it stands.
func (c *Cohort) Read() (*Reading, error) {
	// Starting from the last reading keeps the cost of a reading from growing with the log.
	var bookmark round.Bookmark
	if last := c.lastReading.Load(); last != nil {
		bookmark = round.Bookmark{Seq: last.View.Seq(), From: last.pendingFrom}
	}
	r := &Reading{View: c.View(), cohort: c, pendingFrom: nothingPending}
	for _, date := range bookmark.Advance(r.View).Rounds(r.View) {
		if _, news := round.Touched(r.View, date); !news {
			continue
		}
		if outcome := cohort.Outcome(r.View, date); outcome.Seq == 0 || outcome.Type == eventlog.TypeWithdrawal {
			pools, err := cohort.ReadPools(r.View, date)
			if err != nil {
				return nil, err
			}
			if !pools.Ready() {
				continue
			}
		}
		r.pendingFrom = date
		break
	}
	c.lastReading.Store(r)
	return r, nil
}

// Current is Read once the rounds up to a date take into account all that was
// submitted before the call. If ctx ends or decoding stalls first, that is no
// error: the Reading shows those rounds as pending.
func (c *Cohort) Current(ctx context.Context, upTo input.Day) (*Reading, error) {
	r, err := c.Read()
	if err != nil || !r.Pending(upTo) || ctx.Err() != nil {
		return r, err
	}
	_ = c.pipeline.Wait(ctx) // the reading shows what is left undone
	return c.Read()
}

// Pending reports whether the outcome of the round on a date may be about to change.
func (r *Reading) Pending(date input.Day) bool { return date >= r.pendingFrom }

// At returns the reading after an earlier event.
func (r *Reading) At(seq uint64) *Reading {
	return &Reading{View: r.View.At(seq), cohort: r.cohort, pendingFrom: nothingPending}
}
