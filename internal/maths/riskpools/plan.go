// Package riskpools chooses a round's pools from each person's prior. People who
// are almost certainly positive are left out, because they would turn their
// pools positive and hide everybody else. The others are dealt into pools of
// equal risk that overlap as little as possible.
package riskpools

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/fixedpools"
	"github.com/gtpipe/gtpipe/warning"
)

// Request describes the round to plan. Every slice has one element per person.
type Request struct {
	Prior []float32
	// Present says who can give a sample. Nil means everybody.
	Present []bool
	// DaysUntested counts from a person's last valid test, with −1 for never.
	// Nil means that nobody has been tested.
	DaysUntested []int
	// Pools is the number of tests to use, or 0 for the advised number.
	// MaxPoolSize is 0 for no limit, and MaxPoolsPerPerson is 0 for
	// DefaultPoolsPerPerson.
	Pools, MaxPoolSize, MaxPoolsPerPerson int
	Seed                                  uint64
	// Stages, if set, takes the place of the rules for a single stage of
	// results without Cts. Then nobody who is present is left out.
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
	Warnings []warning.Warning
}

// LeftOut says why a person is in no pool.
type LeftOut struct {
	Person int
	Reason string
}

// DefaultPoolsPerPerson is the most pools that one sample goes into by default.
const DefaultPoolsPerPerson = 3

// Make plans a round. The same request gives the same plan.
func Make(r Request) (Plan, error) {
	if err := r.check(); err != nil {
		return Plan{}, err
	}
	random := rand.New(rand.NewPCG(r.Seed, 0))
	if r.Stages != nil {
		return makeStages(&r, random)
	}
	if r.MaxPoolsPerPerson == 0 {
		r.MaxPoolsPerPerson = DefaultPoolsPerPerson
	}
	samples := choose(&r, random)
	if len(samples) == 0 {
		return Plan{}, errNobody
	}
	p := Plan{Advised: advise(&r, samples)}
	if r.Pools == 0 {
		r.Pools = p.Advised
		return Make(r) // who may be left out depends on the number of pools
	}
	if err := r.checkRoom(samples); err != nil {
		return Plan{}, err
	}
	allot(&r, samples)
	p.Pools = deal(&r, samples, random)
	p.LeftOut = leftOut(&r, p.Pools)
	p.Warnings = warnings(&r, &p)
	return p, nil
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
	if float64(r.Pools) < tooFew*float64(p.Advised) {
		all = append(all, warning.New(warning.TooFewPools, warning.Subjects{},
			"%d pools are too few for the current risk, so expect many retests and some missed cases; %d are advised", r.Pools, p.Advised))
	}
	twins, pooled := countTwins(len(r.Prior), p.Pools)
	if twins > pooled/4 && (r.Stages == nil || r.Stages.Then == Nothing) {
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
