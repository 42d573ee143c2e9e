package stages

import (
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

func (in *intake) stageRetraction() error {
	if in.Retract == 0 {
		return nil
	}
	pieces := in.view.RowsOf(in.Retract)
	if len(pieces) == 0 {
		return fmt.Errorf("retracting %w: event %d is not a batch", ErrConflict, in.Retract)
	}
	already := slices.ContainsFunc(in.view.Entries(eventlog.TypeRetraction, input.Undated), func(e eventlog.Entry) bool { return e.Batch == in.Retract })
	if !already {
		in.after = append(in.after, event{input.Undated, &eventlog.Retraction{Actor: in.Actor, Batch: in.Retract, Reason: in.Reason}})
		in.warnOfRetraction(pieces)
	}
	return nil
}

// warnOfRetraction names the rounds that a retraction leaves without results,
// and the dates on which it has no effect.
func (in *intake) warnOfRetraction(pieces []eventlog.Entry) {
	var emptied, kept []string
	for _, p := range pieces {
		others := slices.DeleteFunc(in.view.Said(input.Kind(p.Type), p.Date), func(e eventlog.Entry) bool { return e.Batch == in.Retract })
		if len(others) == 0 && p.Type == eventlog.TypeResults {
			emptied = append(emptied, p.Date.String())
		} else if slices.ContainsFunc(others, func(e eventlog.Entry) bool { return e.Seq == p.Seq }) {
			kept = append(kept, p.Date.String())
		}
	}
	if len(emptied) > 0 {
		in.warn("this leaves %s without results or calls: %s", phrase.Count(len(emptied), "round"), phrase.IDs(emptied))
	}
	if len(kept) > 0 {
		in.warn("another upload has the same rows for %s, so those are not taken back", phrase.IDs(kept))
	}
}

func (in *intake) stageCloses() error {
	rounds := in.dates(input.Results)
	for _, date := range in.Close {
		if !slices.Contains(rounds, date) {
			return fmt.Errorf("closing %s %w: it has no results", phrase.Round(date), ErrConflict)
		}
	}
	for _, date := range rounds {
		asked := slices.Contains(in.Close, date)
		if !asked && (!in.CloseAll || in.standsAsIs(date)) {
			continue
		}
		match, err := in.pools(date)
		if err != nil {
			return err
		}
		switch {
		case len(match.Missing) == len(match.Result) && asked:
			return fmt.Errorf("closing %s %w: none of its results belongs to a known pool", phrase.Round(date), ErrConflict)
		case len(match.Missing) > 0 && in.view.Last(eventlog.TypeClose, date).Seq == 0:
			in.after = append(in.after, event{date, &eventlog.Close{Actor: in.Actor}})
		}
	}
	return nil
}

// standsAsIs reports whether a round is decided on the pools and results that
// it will still have, which spares reading them.
func (in *intake) standsAsIs(date input.Day) bool {
	for _, s := range []subject{{input.Results, date}, {input.Samples, date}, {input.Pools, date}, {input.Pools, input.Undated}} {
		if in.staged[s] != nil {
			return false
		}
	}
	_, news := round.Touched(in.view, date)
	return !news && cohort.Outcome(in.view, date).Type == eventlog.TypeDecision
}

func (in *intake) stageRetries() error {
	for _, date := range in.Retry {
		outcome := cohort.Outcome(in.view, date)
		if outcome.Seq == 0 || outcome.Type == eventlog.TypeWithdrawal {
			return fmt.Errorf("retrying %s %w: it has neither failed nor been decoded", phrase.Round(date), ErrConflict)
		}
		if in.view.Last(eventlog.TypeRetry, date).Seq <= outcome.AsOf {
			in.after = append(in.after, event{date, &eventlog.Retry{Actor: in.Actor}})
		}
	}
	return nil
}
