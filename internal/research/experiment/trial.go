package experiment

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/maths/fixedpools"
	"github.com/gtpipe/gtpipe/internal/research/score"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/plugins/host"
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
	if t.method.baseline {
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
		report.Warnings = t.warnOfEmptyRounds(s)
	}
	return newRun(t.seed, report, tests), nil
}

func (t trial) warnOfEmptyRounds(s *Study) []string {
	rounds := s.rounds()
	all := len(rounds)
	empty := len(slices.DeleteFunc(rounds, func(date input.Day) bool { return slices.Contains(s.Truth.Date, date) }))
	if empty <= all/10 {
		return nil
	}
	return []string{fmt.Sprintf("with seed %d nobody is infected in %d of %d rounds, which makes success easy", t.seed, empty, all)}
}

// loop lays out, tests and decodes one round after another, and returns the
// number of tests. The truth reaches the cohort only as the lab's results.
func (t trial) loop(ctx context.Context, c *offline.Cohort, s *Study) (tests int, err error) {
	lab, err := simulate.NewLab(s.Truth, simulate.Assay{FalsePositive: t.config.FalsePositive, FalseNegative: t.config.FalseNegative, Seed: t.seed})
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
	layOut := t.fixedPools()
	if t.planned {
		plugins := host.New(t.config.Plugins)
		defer plugins.Close()
		layOut = t.plannedPools(ctx, c, plugins)
	}
	for _, date := range rounds {
		pools, err := layOut(date, s.present(date))
		if err != nil {
			return 0, err
		}
		results, err := lab.Results(pools, date)
		if err != nil {
			return 0, err
		}
		if err := c.Feed(ctx, nil, pools, results); err != nil {
			return 0, err
		}
		tests += results.Len()
	}
	return tests, nil
}

// layout returns a date's pools for those who are present.
type layout func(date input.Day, present []string) (*input.Table, error)

// fixedPools keeps one design for as long as the number of people is the same.
func (t trial) fixedPools() layout {
	var d fixedpools.Design
	return func(date input.Day, present []string) (_ *input.Table, err error) {
		if d.People != len(present) {
			if d, err = fixedpools.FixedWithin(len(present), t.Pools, t.seed, fixedpools.Limits{PoolSize: t.maxPoolSize}); err != nil {
				return nil, err
			}
		}
		return d.Table(present, date)
	}
}

func (t trial) plannedPools(ctx context.Context, c *offline.Cohort, plugins *host.Host) layout {
	return func(date input.Day, present []string) (*input.Table, error) {
		plan, err := planner.Make(ctx, c.Log.View(), plugins, planner.Request{
			Date: date, Pools: t.Pools, MaxPoolSize: t.maxPoolSize, Present: present, Seed: t.seed,
		})
		if err != nil {
			return nil, err
		}
		return plan.Table, nil
	}
}
