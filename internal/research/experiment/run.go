package experiment

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/closedloop"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
)

// siPeriodParam is the parameter by which a denoiser takes the SI period.
const siPeriodParam = "si_period"

// Run makes every run, as many at a time as there are cores. The result does
// not depend on how many that is.
func (e Experiment) Run(ctx context.Context, c Config) (*Result, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	if err := e.checkStudies(c.Studies); err != nil {
		return nil, err
	}
	r := &Result{Experiment: e.Name, Config: c, of: e}
	if len(c.Studies) > 0 {
		r.Config.People, r.Config.Days, r.Config.Prevalences = 0, 0, nil
		if !e.ClosedLoop {
			// The study's own pools and results leave nothing to chance.
			r.Config.Seeds, r.Config.Pools = 1, nil
		}
	}
	var err error
	r.Denoisers, err = c.describe(ctx, r.denoiserNames())
	if err != nil {
		return nil, err
	}
	setups, err := r.layOut()
	if err != nil {
		return nil, err
	}
	if err := r.fill(ctx, setups); err != nil {
		return nil, err
	}
	for _, row := range r.Rows {
		row.summarise()
	}
	r.annotate()
	return r, nil
}

func (e Experiment) checkStudies(studies []*Study) error {
	var names []string
	for _, s := range studies {
		switch rounds := s.rounds(); {
		case len(rounds) == 0 || s.table(input.Pools) == nil:
			return fmt.Errorf("%s has no pools with results, so it has no rounds to try", s.Name)
		case e.ClosedLoop && rounds[0] == input.Undated:
			return fmt.Errorf("the results of %s have no dates, and a plan needs one", s.Name)
		}
		names = append(names, s.Name)
	}
	return distinct("study", names)
}

// usesCts reports whether a study's results will have Cts. A closed loop draws
// results of its own, which have Cts if the truth has loads and is not redrawn.
func (r *Result) usesCts(s *Study) bool {
	if r.of.ClosedLoop {
		return s.HasCts() && simulate.HasLoads(s.Truth) && r.Config.Longest == 0
	}
	return s.HasCts()
}

// configFor returns the Config that has the methods for a study.
func (r *Result) configFor(s *Study) Config {
	if r.usesCts(s) {
		return r.Config.withCts()
	}
	return r.Config
}

// denoiserNames returns the chosen denoisers of all the outbreaks, each once.
func (r *Result) denoiserNames() (names []string) {
	if len(r.Config.Studies) == 0 {
		return r.Config.Denoisers
	}
	for _, s := range r.Config.Studies {
		for _, name := range r.configFor(s).Denoisers {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// setup is the rows that differ only in their method, and so share a study.
type setup struct {
	rows  []*Row
	study func(seed uint64) (*Study, error)
}

// layOut makes the rows, in the order of the table.
func (r *Result) layOut() ([]setup, error) {
	c := r.Config
	methods, err := c.methods()
	if err != nil {
		return nil, err
	}
	var setups []setup
	add := func(outbreak Condition, methods []method, pools []int, study func(Condition, uint64) (*Study, error)) {
		for _, n := range pools {
			for _, variant := range r.of.variants(c) {
				at := outbreak
				at.Pools, at.Variant = n, variant
				s := setup{study: func(seed uint64) (*Study, error) { return study(at, seed) }}
				for _, m := range methods {
					row := &Row{Condition: at, Runs: make([]Run, c.Seeds)}
					row.method, row.Method = m, m.String()
					s.rows = append(s.rows, row)
				}
				setups, r.Rows = append(setups, s), append(r.Rows, s.rows...)
			}
		}
	}
	for _, prevalence := range c.Prevalences {
		add(Condition{Outbreak: percent(prevalence), prevalence: prevalence}, methods, c.Pools, c.simulator(prevalence))
	}
	for _, s := range c.Studies {
		pools, rounds := c.Pools, len(s.rounds())
		if pools == nil {
			pools = []int{(s.table(input.Results).Len() + rounds/2) / rounds}
		}
		methods, err := r.configFor(s).methods()
		if err != nil {
			return nil, err
		}
		add(Condition{Outbreak: s.Name}, methods, pools, func(_ Condition, seed uint64) (*Study, error) {
			if c.Longest == 0 {
				return s, nil
			}
			return s.withLengths(c.Shortest, c.Longest, seed)
		})
	}
	return setups, nil
}

// simulator returns a maker of studies, in which each seed has one outbreak
// however that is tested.
func (c Config) simulator(prevalence float64) func(Condition, uint64) (*Study, error) {
	outbreaks := make([]func() (*simulate.Outbreak, error), c.Seeds)
	for k := range outbreaks {
		outbreaks[k] = sync.OnceValues(func() (*simulate.Outbreak, error) {
			return simulate.NewOutbreak(c.outbreak(prevalence, c.Seed+uint64(k)))
		})
	}
	return func(at Condition, seed uint64) (*Study, error) {
		outbreak, err := outbreaks[seed-c.Seed]()
		if err != nil {
			return nil, err
		}
		t := simulate.DefaultTesting()
		t.Pools, t.Unknown, t.StartUp = at.Pools, at.unknown, cmp.Or(at.siPeriod, t.StartUp)
		t.FalsePositive, t.FalseNegative = c.FalsePositive, c.FalseNegative
		s, err := outbreak.Study(t)
		if err != nil {
			return nil, err
		}
		return &Study{Name: at.Outbreak, Tables: s.Inputs(), Truth: s.Truth}, nil
	}
}

// fill makes the runs. Each has its own place, so their order does not matter.
func (r *Result) fill(ctx context.Context, setups []setup) error {
	var runs []func(context.Context) error
	for k := range r.Config.Seeds {
		seed := r.Config.Seed + uint64(k)
		for _, s := range setups {
			study := sync.OnceValues(func() (*Study, error) { return s.study(seed) })
			for _, row := range s.rows {
				runs = append(runs, func(ctx context.Context) error {
					data, err := study()
					if err == nil {
						row.Runs[k], err = r.trial(row.Condition, seed).run(ctx, data)
					}
					if err != nil {
						return fmt.Errorf("%s, seed %d: %w", row.Condition, seed, err)
					}
					return nil
				})
			}
		}
	}
	return closedloop.RunAll(ctx, len(runs), r.Config.Progress, func(ctx context.Context, k int) error {
		run := runs[k]
		runs[k] = nil // so a study's memory is freed after its last run
		return run(ctx)
	})
}

func (r *Result) trial(at Condition, seed uint64) trial {
	t := trial{Condition: at, config: r.Config, settings: r.Config.settings(), seed: seed, closedLoop: r.of.ClosedLoop}
	t.settings.Denoiser, t.settings.Decoder = at.method.denoiser, at.method.decoder
	if k := slices.IndexFunc(r.Denoisers, func(d Denoiser) bool { return d.Name == at.method.denoiser }); k >= 0 && at.method.baseline == "" {
		t.settings.Params = maps.Clone(r.Denoisers[k].Params)
	}
	if _, declared := t.settings.Params[siPeriodParam]; declared && at.siPeriod > 0 {
		t.settings.Params[siPeriodParam] = float64(at.siPeriod)
	}
	return t
}
