package daemon

import (
	"context"
	"errors"
	"fmt"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/explain"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/warning"
)

// Explain says why a person got their standing call in a round. Like Plan it
// starts a denoiser of its own, and so takes turns with it.
func (r *Reading) Explain(ctx context.Context, person string, date input.Day) (*explain.Explanation, error) {
	c := r.cohort
	return r.explain(date, func() (*explain.Explanation, error) {
		leave, err := enter(ctx, c.planning)
		if err != nil {
			return nil, err
		}
		defer leave()
		return explain.Person(ctx, r.View, c.daemon.pluginsOf(c.name), person, &date)
	})
}

// ExplainBriefly is Explain as far as explain.Brief goes, and waits for no turn.
func (r *Reading) ExplainBriefly(person string, date input.Day) (*explain.Explanation, error) {
	return r.explain(date, func() (*explain.Explanation, error) { return explain.Brief(r.View, person, date) })
}

func (r *Reading) explain(date input.Day, ask func() (*explain.Explanation, error)) (*explain.Explanation, error) {
	if err := r.CheckDecided(date); err != nil {
		return nil, err
	}
	explanation, err := ask()
	if errors.Is(err, explain.ErrNoPerson) {
		err = fmt.Errorf("%w: %w", ErrNotFound, err)
	}
	if err == nil && r.Pending(date) {
		explanation.Notef(warning.RoundNotDecoded, "there are inputs that are not decoded yet, so this call may be about to change")
	}
	return explanation, err
}

// Warnings returns the warnings of a round's present decision, with the pools and people
// that they are about. Finding those runs the decoder again, so Warnings takes turns with Plan.
func (r *Reading) Warnings(ctx context.Context, date input.Day) (warning.List, error) {
	err := r.CheckDecided(date)
	if err != nil {
		return warning.List{}, err
	}
	leave, err := enter(ctx, r.cohort.planning)
	if err != nil {
		return warning.List{}, err
	}
	defer leave()
	decision, err := cohort.ReadDecision(r.View, cohort.Outcome(r.View, date).Seq)
	if err != nil {
		return warning.List{}, err
	}
	rebuilt, _, err := round.RebuildDecision(r.View.At(decision.GetProvenance().GetBasis().GetAsOf()), decision)
	if err != nil {
		return warning.List{}, err
	}
	warnings, err := rebuilt.WarningsOf(ctx, r.View, decision)
	return warning.NewList(warnings...), err
}

// Replay recomputes every revision of a round and logs nothing. It too takes
// turns with Plan.
func (r *Reading) Replay(ctx context.Context, date input.Day) (*replay.Report, error) {
	c := r.cohort
	leave, err := enter(ctx, c.planning)
	if err != nil {
		return nil, err
	}
	defer leave()
	report, err := replay.Run(ctx, r.View, c.daemon.pluginsOf(c.name), replay.Options{Date: &date})
	if errors.Is(err, replay.ErrNoRound) {
		err = fmt.Errorf("%w: %w", ErrNotFound, err)
	}
	return report, err
}
