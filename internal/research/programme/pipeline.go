package programme

import (
	"context"
	"errors"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
	"github.com/gtpipe/gtpipe/internal/research/closedloop"
	"github.com/gtpipe/gtpipe/internal/research/score"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/plugins/host"
)

var ourNames = [...]string{riskpools.Retests: "gtpipe, retests", riskpools.FollowUp: "gtpipe, follow-up pools", riskpools.Nothing: "gtpipe, one stage"}

// runPipeline runs the programme through a cohort of its own.
func (w *world) runPipeline(ctx context.Context, then riskpools.Then, t *Tally, calibration *score.Calibration) (err error) {
	c, err := offline.Scratch(w.Offline)
	if err != nil {
		return err
	}
	loop := closedloop.Loop{Cohort: c, Plugins: host.New(w.Offline.Plugins), Lab: w.lab.Results}
	defer func() {
		loop.Plugins.Close()
		t.Tests, t.Transfers, err = loop.Tests, loop.Transfers, errors.Join(err, c.Close())
	}()
	people, err := w.Outbreak.People()
	if err != nil {
		return err
	}
	known := []*input.Table{people}
	if w.Config.Contacts {
		// A round sees only the contacts of the days before it.
		contacts, err := w.Outbreak.Contacts(simulate.FirstTestDay, w.LastTestDay(), 0)
		if err != nil {
			return err
		}
		known = append(known, contacts)
	}
	if err := c.Feed(ctx, new(w.settings(then)), known...); err != nil {
		return err
	}
	// Every method tests the same people, so whoever is in doubt stays in the pools.
	return w.run(ctx, func(ctx context.Context, date input.Day, present []string) ([]string, error) {
		err := loop.Round(ctx, planner.Request{Date: date, Present: present, Pools: w.Pools, Then: then, Seed: w.seed, NobodyIsolates: true})
		if err == nil && w.Calibration {
			err = w.calibrate(c.Log.View(), date, present, calibration)
		}
		switch {
		case err != nil:
		case then == riskpools.FollowUp:
			err = loop.Round(ctx, planner.Request{Date: date, FollowUp: true, Seed: w.seed})
		case then == riskpools.Retests:
			err = loop.Retest(ctx, date, w.lab.Retest)
		}
		if err != nil {
			return nil, err
		}
		return loop.Called(date, calls.Positive)
	}, t)
}

// calibrate adds the latest probabilities of the people who gave a sample on a date, and whether each sample had virus.
func (w *world) calibrate(view eventlog.View, date input.Day, present []string, calibration *score.Calibration) error {
	loads, sampled := w.Loads(date), make(map[string]bool, len(present))
	for _, id := range present {
		sampled[id] = true
	}
	for round, err := range cohort.Calls(view, []input.Day{date}) {
		if err != nil {
			return err
		}
		for i, id := range round.People {
			if sampled[id] {
				calibration.Add(round.Probability[i], loads[id] > 0)
			}
		}
	}
	return nil
}
