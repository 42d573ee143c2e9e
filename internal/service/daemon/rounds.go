package daemon

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// Round says where a round stands. It holds no person's id.
type Round struct {
	Date  input.Day    `json:"date"`
	State cohort.State `json:"state"`
	// Revision is that of the standing calls, or 0 if there are none.
	Revision int `json:"revision"`
	// Reason says what a round waits for, or why it failed.
	Reason string `json:"reason,omitempty"`
}

// RoundDetail is a round with its pools and its standing outcome, if it has one.
type RoundDetail struct {
	Round
	Pools int `json:"pools"`
	// Missing are the pools without a result, and Stray the results without a pool.
	Missing []string `json:"missing"`
	Stray   []string `json:"stray"`
	Closed  bool     `json:"closed"`
	Outcome *Outcome `json:"outcome,omitempty"`
}

// Rounds returns the rounds of a span, in order.
func (r *Reading) Rounds(span Span) ([]Round, error) {
	rounds := []Round{}
	for _, date := range r.dates(span) {
		round, err := r.round(date)
		if err != nil {
			return nil, err
		}
		rounds = append(rounds, round)
	}
	return rounds, nil
}

// RoundsSince returns the rounds that events after seq were about, or that are pending.
func (r *Reading) RoundsSince(seq uint64) ([]Round, error) {
	touched := make(map[input.Day]bool)
	for _, e := range r.View.Since(seq) {
		if isOutcome(e.Type) || e.Type == eventlog.TypeResults || e.Type == eventlog.TypePools {
			touched[e.Date] = true
		}
	}
	rounds, err := r.Rounds(Always())
	return slices.DeleteFunc(rounds, func(round Round) bool { return !touched[round.Date] && round.State != cohort.Pending }), err
}

// dates includes a round whose rows were all retracted, for as long as its calls stand.
func (r *Reading) dates(span Span) []input.Day {
	dates := cohort.DatesWith(r.View, input.Results, span.First, span.Last)
	dates = append(dates, cohort.DatesWith(r.View, input.Pools, max(span.First, input.FirstDay), span.Last)...)
	dates = append(dates, r.decided(span)...)
	slices.Sort(dates)
	return slices.Compact(dates)
}

func (r *Reading) decided(span Span) []input.Day {
	return slices.DeleteFunc(r.View.Dates(eventlog.TypeDecision, span.First, span.Last), func(date input.Day) bool {
		return cohort.Outcome(r.View, date).Type != eventlog.TypeDecision
	})
}

// round reads no more than the index for a round that has calls.
func (r *Reading) round(date input.Day) (Round, error) {
	round, outcome := Round{Date: date, State: cohort.Done}, cohort.Outcome(r.View, date)
	switch outcome.Type {
	case eventlog.TypeDecision:
		round.Revision = len(r.View.Entries(eventlog.TypeDecision, date))
	case eventlog.TypeFailure:
		record, err := r.View.Read(outcome.Seq)
		if err != nil {
			return round, err
		}
		round.State, round.Reason = cohort.Failed, record.GetFailure().GetCause()
	default:
		pools, err := cohort.ReadPools(r.View, date)
		if err != nil || !pools.Ready() {
			return Round{Date: date, State: cohort.Waiting, Reason: waitsFor(pools)}, err
		}
	}
	if r.Pending(date) {
		round.State, round.Reason = cohort.Pending, ""
		if stall := r.cohort.pipeline.Stalled(); stall != nil {
			round.Reason = stall.Error()
		}
	}
	return round, nil
}

func waitsFor(pools *cohort.Pools) string {
	if pools == nil || len(pools.Missing) == 0 {
		return "its pools are not known yet"
	}
	return fmt.Sprintf("no result yet for %d of %s: %s", len(pools.Missing), phrase.Count(len(pools.Result), "pool"), phrase.IDs(pools.Missing))
}

// Round returns the round on a date.
func (r *Reading) Round(date input.Day) (detail RoundDetail, err error) {
	if detail.Round, err = r.existing(date); err != nil {
		return detail, err
	}
	pools, err := cohort.ReadPools(r.View, date)
	if err != nil {
		return detail, err
	}
	detail.Pools, detail.Closed = len(pools.Result), pools.Closed
	detail.Missing, detail.Stray = inReadingOrder(pools.Missing), inReadingOrder(pools.StrayIDs())
	if seq := cohort.Outcome(r.View, date).Seq; seq != 0 {
		outcome, err := r.cohort.outcome(r.View, seq)
		detail.Outcome = &outcome
		return detail, err
	}
	return detail, nil
}

func (r *Reading) existing(date input.Day) (Round, error) {
	if len(r.dates(Span{date, date})) == 0 && cohort.Outcome(r.View, date).Seq == 0 {
		return Round{}, fmt.Errorf("%s was %w: it has neither results nor pools of its own", phrase.Round(date), ErrNotFound)
	}
	return r.round(date)
}

// CheckDecided returns an error that wraps ErrNotFound, and says why, if the
// round on a date has no calls. An empty list would pass for nobody infected.
func (r *Reading) CheckDecided(date input.Day) error {
	round, err := r.existing(date)
	if err == nil && round.Revision == 0 {
		err = fmt.Errorf("calls %w: %s is %s: %s", ErrNotFound, phrase.Round(date), round.State, cmp.Or(round.Reason, "it is being decoded"))
	}
	return err
}

func inReadingOrder(ids []string) []string {
	sorted := append([]string{}, ids...)
	slices.SortFunc(sorted, input.CompareIDs)
	return sorted
}
