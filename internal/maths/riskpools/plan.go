// Package riskpools chooses a round's first pools from each person's prior. The plan is the one whose
// two stages are expected to cost least, in tests, transfers and missed cases, and Dorfman's plan is among
// the candidates. A sample is tested alone, or in one pool with its family, or in several pools that cross.
package riskpools

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/internal/maths/fixedpools"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
	"github.com/gtpipe/gtpipe/warning"
)

// Request describes the round to plan. Every slice has one element per person.
type Request struct {
	Prior []float32
	// Present says who can give a sample. Nil means everybody.
	Present []bool
	// DaysUntested counts from a person's last valid test, with −1 for never.
	// People who are almost certainly positive rest for some days after a test. With nil, nobody rests.
	DaysUntested []int
	// Pools is the number of tests to use, or 0 for the advised number.
	// MaxPoolSize is 0 for no limit, and MaxPoolsPerPerson is 0 to leave the choice to the planner.
	Pools, MaxPoolSize, MaxPoolsPerPerson int
	Seed                                  uint64
	// Stages describes the lab. Nil stands for a usual lab without Cts, in which retests follow.
	Stages *Stages
}

// Plan is the pools of a round.
type Plan struct {
	// Pools lists each pool's people in ascending order. None is empty, so
	// there are fewer than requested if there are too few people to fill them.
	Pools [][]uint32
	// LeftOut lists everybody who is in no pool, in ascending order.
	LeftOut []LeftOut
	// Advised is the number of pools that suits the current risk. It does not
	// depend on the number requested.
	Advised  int
	Expected Expected
	Warnings []warning.Warning
}

// LeftOut says why a person is in no pool.
type LeftOut struct {
	Person int
	Reason string
}

// DefaultPoolsPerPerson is the most pools that one sample goes into by default, if the number of pools is given and there are no Cts.
const DefaultPoolsPerPerson = 3

// tooFew is the share of the advised pools below which a plan gets a warning. Each pool then has 1.7 times the advised load.
const tooFew = 0.6

// usualStages returns the Stages of a cohort with the default settings and no Cts.
func usualStages() *Stages {
	settings := input.DefaultSettings()
	lab := settings.OrDefaults()
	assay := levels.Assay{Limit: lab.DetectionLimit, Scatter: lab.CtScatter, Cutoff: settings.CtCutoff}
	return &Stages{Channel: levels.NewChannel(decoder.WithRates(assay, settings.FalsePositive, settings.FalseNegative)), Catch: lab.CatchCt, NoCts: true}
}

// Make plans a round. The same request gives the same plan.
func Make(r Request) (Plan, error) {
	err := r.check()
	if err != nil {
		return Plan{}, err
	}
	if r.Stages == nil {
		r.Stages = usualStages()
	}
	m, random := newModel(r.Stages), rand.New(rand.NewPCG(r.Seed, 0))
	chosen := choose(&r, random)
	if len(chosen) == 0 {
		return Plan{}, errNobody
	}
	samples, largest := m.weigh(withoutExtras(chosen)), LargestPool(&m.Channel, m.Catch, r.MaxPoolSize)
	m.discountForeseen(samples)
	dorfman := m.dorfman(samples, largest)
	s := newSearch(m, samples, largest, r.MaxPoolsPerPerson, dorfman)
	advised := s.advised(samples)
	p := Plan{Advised: advised.count()}
	if r.Pools > 0 {
		err = r.checkRoom(chosen)
		if err != nil {
			return Plan{}, err
		}
	}
	switch {
	case r.isAllotted():
		r.MaxPoolsPerPerson = cmp.Or(r.MaxPoolsPerPerson, DefaultPoolsPerPerson)
		allot(&r, chosen)
		p.Pools = deal(&r, chosen, random)
	case r.Pools == 0 || r.Pools == p.Advised:
		p.Pools = advised.deal(largest, random)
	default:
		given := s.within(&r, samples, len(advised.alone))
		p.Pools = given.deal(r.MaxPoolSize, random)
	}
	if r.isAllotted() {
		p.Expected = Expect(r.Stages, r.Prior, p.Pools, r.MaxPoolSize) // these pools may hold other samples than the advised pools
	} else {
		p.Expected = newExpected(m.ofPools(r.Prior, p.Pools), dorfman)
	}
	p.LeftOut, p.Warnings = leftOut(&r, p.Pools), warnings(&r, &p)
	return p, nil
}

// isAllotted reports whether the pools are shared out by the rules of allot.go, and not by their expected cost.
func (r *Request) isAllotted() bool { return r.Pools > 0 && r.Stages.NoCts && r.Stages.Then == Retests }

// withoutExtras returns the samples that would be tested whatever the number of pools, or all samples if there are no such.
func withoutExtras(samples []sample) []sample {
	needed := slices.DeleteFunc(slices.Clone(samples), func(s sample) bool { return s.extra })
	if len(needed) == 0 {
		return samples
	}
	return needed
}

func (r *Request) check() error {
	n := len(r.Prior)
	switch {
	case r.Pools < 0:
		return fmt.Errorf("the number of pools is %d; it must be at least 1, or 0 for the advised number", r.Pools)
	case r.MaxPoolSize < 0:
		return fmt.Errorf("the largest pool size is %d; it must be at least 1, or 0 for no limit", r.MaxPoolSize)
	case r.MaxPoolsPerPerson < 0:
		return fmt.Errorf("the most pools per person is %d; it must be at least 1, or 0 for the default", r.MaxPoolsPerPerson)
	case r.Present != nil && len(r.Present) != n, r.DaysUntested != nil && len(r.DaysUntested) != n:
		return fmt.Errorf("presence and days untested must each be given for all %d people", n)
	}
	for i, p := range r.Prior {
		if !(p >= 0 && p <= 1) {
			return fmt.Errorf("the prior of person %d is %g; it must be from 0 to 1", i, p)
		}
	}
	return nil
}

// checkRoom refuses a limit on size that would leave out someone who must be tested.
func (r *Request) checkRoom(samples []sample) error {
	if r.MaxPoolSize == 0 {
		return nil
	}
	people := 0
	for _, s := range samples {
		if !s.optional {
			people++
		}
	}
	if needed := (people-1)/r.MaxPoolSize + 1; r.Pools < needed {
		return fmt.Errorf("%d pools of at most %d cannot hold %d people; use at least %d pools, or allow larger ones",
			r.Pools, r.MaxPoolSize, people, needed)
	}
	return nil
}

func warnings(r *Request, p *Plan) []warning.Warning {
	all := fixedpools.CheckDilution(p.Pools, r.MaxPoolSize)
	if r.Pools > 0 && float64(r.Pools) < tooFew*float64(p.Advised) {
		all = append(all, warning.New(warning.TooFewPools, warning.Subjects{},
			"%d pools are too few for the current risk, so expect many retests and some missed cases; %d are advised", r.Pools, p.Advised))
	}
	twins, pooled := countTwins(len(r.Prior), p.Pools)
	if twins > pooled/4 && (r.Stages.Then == Nothing || r.isAllotted()) {
		all = append(all, warning.New(warning.SharedPools, warning.Subjects{},
			"%d people share all their pools with someone else, so only a retest can tell them apart", twins))
	}
	if len(p.Pools) < r.Pools {
		all = append(all, warning.New(warning.SparePools, warning.Subjects{},
			"only %d of the %d pools are needed for these people", len(p.Pools), r.Pools))
	}
	return all
}

// countTwins counts the people whose set of pools is also somebody else's.
func countTwins(people int, pools [][]uint32) (twins, pooled int) {
	sets := make([]uint64, people)
	for j, members := range pools {
		for _, i := range members {
			sets[i] += mark(uint32(j))
		}
	}
	sets = slices.DeleteFunc(sets, func(set uint64) bool { return set == 0 })
	slices.Sort(sets)
	for k, set := range sets {
		if k > 0 && sets[k-1] == set || k+1 < len(sets) && sets[k+1] == set {
			twins++
		}
	}
	return twins, len(sets)
}
