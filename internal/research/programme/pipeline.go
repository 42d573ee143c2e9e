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
	"github.com/gtpipe/gtpipe/plugins/host"
)

var stageNames = [...]string{riskpools.Retests: "retests", riskpools.FollowUp: "follow-up pools", riskpools.Nothing: "one stage"}

// arm is one way to run gtpipe. An empty denoiser stands for the default.
type arm struct {
	denoiser string
	then     riskpools.Then
}

func (a arm) String() string { return closedloop.MethodName(a.denoiser) + ", " + stageNames[a.then] }

// settingsOf returns the settings of an arm. Built-in denoisers are told the prevalence,
// so for a fair comparison a drop-in is told too, if it declares that parameter.
func (c Config) settingsOf(ctx context.Context, a arm, plugins *host.Host) (input.Settings, error) {
	const prevalence = "prevalence"
	c.Denoiser = a.denoiser
	settings := c.settings(a.then)
	if settings.Denoiser == input.Auto {
		return settings, nil
	}
	process, err := plugins.Acquire(ctx, settings.Denoiser)
	if err != nil {
		return settings, err
	}
	description, err := process.Describe(ctx, nil)
	settings.Params = map[string]float64{}
	for _, param := range description.Declared {
		if param.Name == prevalence {
			settings.Params[prevalence] = min(max(c.Prevalence, param.Min), param.Max)
		}
	}
	return settings, err
}

// runPipeline runs the programme through a cohort of its own.
func (w *world) runPipeline(ctx context.Context, a arm, t *Tally, calibration *score.Calibration) (err error) {
	loop, err := closedloop.Open(w.Offline, w.lab.Results)
	if err != nil {
		return err
	}
	defer func() { t.Tests, t.Transfers, err = loop.Tests, loop.Transfers, errors.Join(err, loop.Close()) }()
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
	settings, err := w.settingsOf(ctx, a, loop.Plugins)
	if err != nil {
		return err
	}
	err = loop.Feed(ctx, &settings, known...)
	if err != nil {
		return err
	}
	// Every method tests the same people, so whoever is in doubt stays in the pools.
	return w.run(ctx, func(ctx context.Context, date input.Day, present []string) ([]string, error) {
		err := loop.Round(ctx, planner.Request{Date: date, Present: present, Pools: w.Pools, Then: a.then, Seed: w.seed, NobodyIsolates: true})
		if err == nil && w.Calibration {
			err = w.calibrate(loop.Log.View(), date, present, calibration)
		}
		switch {
		case err != nil:
		case a.then == riskpools.FollowUp:
			err = loop.Round(ctx, planner.Request{Date: date, FollowUp: true, Seed: w.seed})
		case a.then == riskpools.Retests:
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
