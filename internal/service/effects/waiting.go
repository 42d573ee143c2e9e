package effects

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

// changedWaitingRounds says what a correction means for the rounds that wait for follow-up pools.
//
// Such a round keeps its last calls, so the correction would show only when the last result comes. To show it now,
// the round is closed in two forks, one with the correction and one without, and the calls of the forks are compared.
func changedWaitingRounds(ctx context.Context, before, after eventlog.View, written []stages.Batch, plugins host.Config) ([]Round, error) {
	var dates []input.Day
	for _, date := range after.Dates(eventlog.TypeWithdrawal, input.Undated, input.LastDay) {
		if waitsAgain(before, date) && waitsAgain(after, date) && poolsOrResultsDiffer(before, after, date) {
			dates = append(dates, date)
		}
	}
	if len(dates) == 0 || onlyAdds(written) {
		return []Round{}, nil
	}
	was, errBefore := withRoundsClosed(ctx, before, dates, plugins)
	is, err := withRoundsClosed(ctx, after, dates, plugins)
	err = cmp.Or(errBefore, err)
	if err != nil {
		return nil, err
	}
	rounds := []Round{}
	for _, date := range dates {
		// A fork has no calls if the round's denoiser fails, or if the preview has run out of time.
		if !hasCalls(was, date) || !hasCalls(is, date) {
			continue
		}
		changes, err := changedCalls(was, is, date)
		if err != nil {
			return nil, err
		}
		if len(changes) > 0 {
			rounds = append(rounds, Round{Date: date, Changes: changes})
		}
	}
	return rounds, nil
}

func hasCalls(view eventlog.View, date input.Day) bool {
	return cohort.Outcome(view, date).Type == eventlog.TypeDecision
}

// waitsAgain reports whether a round waits for results while its earlier calls go on counting.
func waitsAgain(view eventlog.View, date input.Day) bool {
	return cohort.Outcome(view, date).Type == eventlog.TypeWithdrawal && cases.CountedDecision(view, date).Seq != 0
}

func poolsOrResultsDiffer(before, after eventlog.View, date input.Day) bool {
	return !slices.Equal(before.InForce(input.Results, date), after.InForce(input.Results, date)) ||
		!slices.Equal(before.InForce(input.Pools, date), after.InForce(input.Pools, date))
}

// onlyAdds reports whether a write is an upload that leaves all earlier rows as they are.
func onlyAdds(written []stages.Batch) bool {
	corrects := func(b stages.Batch) bool { return b.Changed+b.Dropped+b.Repooled > 0 }
	return len(written) > 0 && !slices.ContainsFunc(written, corrects)
}

// withRoundsClosed returns a fork of a view in which some rounds are decoded from the results that they have.
func withRoundsClosed(ctx context.Context, view eventlog.View, dates []input.Day, plugins host.Config) (eventlog.View, error) {
	fork := view.Fork()
	work := stages.New(stages.Config{Log: fork, Plugins: plugins})
	defer work.Rest()
	for _, date := range dates {
		// A round that has no result for any of its pools cannot be closed, and so stays without calls.
		_, err := work.Ingest(ctx, stages.Submission{Actor: "preview", Close: []input.Day{date}})
		if err != nil && !errors.Is(err, stages.ErrConflict) {
			return view, err
		}
	}
	closed, _, err := settle(ctx, fork.View(), plugins)
	return closed, err
}
