package experiment

import (
	"context"
	"errors"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/maths/fixedpools"
	"github.com/gtpipe/gtpipe/internal/research/closedloop"
	"github.com/gtpipe/gtpipe/internal/research/score"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/warning"
)

// trial is one method on one study, in a log of its own.
type trial struct {
	Condition
	config     Config
	settings   input.Settings
	seed       uint64
	closedLoop bool
}

func (t trial) run(ctx context.Context, s *Study) (run Run, err error) {
	if t.method.denoiser == "bernoulli" && t.method.baseline != "" {
		s = s.without(input.Contacts) // they would only take time to log
	}
	if t.method == lipo {
		if s, err = s.sampled(t.config.LipoRounds); err != nil {
			return run, err
		}
	}
	c, err := offline.Scratch(offline.Config{Plugins: t.config.Plugins})
	if err != nil {
		return run, err
	}
	defer func() { err = errors.Join(err, c.Close()) }()
	tests := s.table(input.Results).Len()
	if t.closedLoop {
		tests, err = t.loop(ctx, c, s)
	} else {
		err = c.Feed(ctx, &t.settings, s.Tables...)
	}
	if err != nil {
		return run, err
	}
	rounds, err := c.Calls()
	if err != nil {
		return run, err
	}
	report, err := score.Calls(rounds, s.Truth, calls.Thresholds{})
	if err != nil {
		return run, err
	}
	if t.prevalence > 0 {
		// The warnings of scoring doubt the truth, and a simulated one is whole.
		report.List = warning.NewList(t.warnOfEmptyRounds(s)...)
	}
	return newRun(t.seed, report, tests), nil
}

func (t trial) warnOfEmptyRounds(s *Study) []warning.Warning {
	rounds := s.rounds()
	all := len(rounds)
	empty := len(slices.DeleteFunc(rounds, func(date input.Day) bool { return slices.Contains(s.Truth.Date, date) }))
	if empty <= all/10 {
		return nil
	}
	return []warning.Warning{warning.New(warning.EasyOutbreak, warning.Subjects{},
		"with seed %d nobody is infected in %d of %d rounds, which makes success easy", t.seed, empty, all)}
}

// loop runs the study's rounds on pools of its own, and returns the number of tests.
func (t trial) loop(ctx context.Context, c *offline.Cohort, s *Study) (tests int, err error) {
	lab, err := simulate.NewLab(s.Truth, simulate.Assay{
		FalsePositive: t.config.FalsePositive, FalseNegative: t.config.FalseNegative, Scatter: simulate.DefaultTesting().Scatter, Seed: t.seed,
	})
	if err != nil {
		return 0, err
	}
	rounds := s.rounds()
	// Later individual results are retests that the study's own pools called for.
	known, err := s.without(input.Pools, input.Results).edited(input.Status, func(row *input.Row) bool { return row.Date < rounds[0] })
	if err != nil {
		return 0, err
	}
	if err := c.Feed(ctx, &t.settings, known.Tables...); err != nil {
		return 0, err
	}
	loop := closedloop.Loop{Cohort: c, Plugins: host.New(t.config.Plugins), Lab: lab.Results}
	defer loop.Plugins.Close()
	if !t.planned {
		loop.LayOut = fixedPools()
	}
	for _, date := range rounds {
		if err := loop.Round(ctx, planner.Request{Date: date, Pools: t.Pools, MaxPoolSize: t.maxPoolSize, Present: s.present(date), Seed: t.seed, NobodyIsolates: true}); err != nil {
			return 0, err
		}
	}
	return loop.Tests, nil
}

// fixedPools keeps one design for as long as the number of people is the same.
func fixedPools() func(context.Context, planner.Request) (*input.Table, error) {
	var d fixedpools.Design
	return func(_ context.Context, req planner.Request) (_ *input.Table, err error) {
		if d.People != len(req.Present) {
			if d, err = fixedpools.FixedWithin(len(req.Present), req.Pools, req.Seed, fixedpools.Limits{PoolSize: req.MaxPoolSize}); err != nil {
				return nil, err
			}
		}
		return d.Table(req.Present, req.Date)
	}
}
