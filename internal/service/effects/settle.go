package effects

import (
	"context"
	"errors"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

// A preview stops after so many rounds, or once the rounds have so many people between them. Either takes a few seconds.
const mostRounds, mostPeople = 60, 300_000

var errEnough = errors.New("the preview has looked at enough rounds")

// settle decodes the rounds that have news, in a fork of a view. It returns the fork, and
// the number of rounds with calls that it left alone for lack of time.
func settle(ctx context.Context, view eventlog.View, plugins host.Config) (settled eventlog.View, unexamined int, err error) {
	allowed, err := roundsAllowed(view)
	if err != nil {
		return view, 0, err
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var stoppedAt input.Day
	fork := view.Fork()
	work := stages.New(stages.Config{Log: fork, Plugins: plugins, Progress: func(p stages.Progress) {
		if p.Iteration > 0 {
			return
		}
		allowed--
		if allowed < 0 {
			stoppedAt = p.Date
			stop(errEnough)
		}
	}})
	defer work.Rest()
	for step := (stages.Step{}); err == nil && step.Settled == 0; {
		step, err = work.Prior(ctx)
		if err == nil {
			err = work.Decode(ctx, step.Prior)
		}
	}
	if errors.Is(context.Cause(ctx), errEnough) {
		return fork.View(), len(view.Dates(eventlog.TypeDecision, stoppedAt, input.LastDay)), nil
	}
	return fork.View(), 0, err
}

// roundsAllowed returns how many rounds of the cohort's present size a preview may look at.
func roundsAllowed(view eventlog.View) (int, error) {
	latest := cohort.Previous(view, input.LastDay)
	if latest.Seq == 0 {
		return mostRounds, nil
	}
	digest, err := cohort.ReadDigest(view, latest.Seq)
	if err != nil {
		return 0, err
	}
	return min(mostRounds, 1+mostPeople/max(digest.People, 1)), nil
}
