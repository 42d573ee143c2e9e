package riskpools

import (
	"fmt"
	"math"

	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// Then is what can follow a round's first pools.
type Then uint8

// What can follow.
const (
	Retests Then = iota
	FollowUp
	Nothing
)

var thenNames = [...]string{Retests: "retests", FollowUp: "follow-up", Nothing: "nothing"}

func (t Then) String() string { return thenNames[t] }

// MarshalText implements encoding.TextMarshaler.
func (t Then) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// Set reads a name.
func (t *Then) Set(name string) error {
	for then, known := range thenNames {
		if name == known {
			*t = Then(then)
			return nil
		}
	}
	return fmt.Errorf("%q cannot follow a round; use retests, follow-up or nothing", name)
}

// Type names the values, for a flag's help.
func (*Then) Type() string { return "retests|follow-up|nothing" }

// Stages has a round planned for the fewest tests of both its stages together.
type Stages struct {
	Then    Then
	Channel levels.Channel
	// Catch is the Ct, on the standard scale, up to which a sample must be caught.
	Catch float64
	Shape levels.Shape
	// Days counts from the last round, and is 0 if there is none.
	Days int
	// NoCts says that results will be just positive or negative.
	NoCts bool
}

// The rules below were fitted to simulated programmes. A sample's load is its chance
// of showing in a pool, and a pool's is the sum of its members'.

// rule is how to pool when something can follow.
type rule struct {
	// A sample goes into two pools, and into one more for each of these loads that
	// a pool of the largest size would exceed.
	morePoolsFrom []float64
	// load is that of a pool by the number of pools of a sample, where 2% of samples show.
	load [1 + usualPools]float64
}

var rules = [...]rule{
	Retests:  {[]float64{0.17}, [...]float64{2: 0.35, 3: 0.48, 4: 0.5}},
	FollowUp: {nil, [...]float64{2: 0.4, 3: 0.5, 4: 0.5}},
	Nothing:  {[]float64{0.03, 0.12}, [...]float64{2: 0.12, 3: 0.25, 4: 0.42}},
}

const (
	usualPools = 4
	usualLoad  = 0.02
	// A forecast over more than sureDays can be further out, so the load falls by this power of them.
	sureDays, caution = 4, 0.33
	// Without Cts a pool tells less, so it takes this share of the load.
	noCtsLoad = 0.85
)

// Where more samples show, doubt is cheaper to settle, so the load grows by this power.
const loadGrowth = 0.3

// size returns the best size of a pool if samples of a mean load go into so many pools each.
func (s *Stages) size(each int, load float64) float64 {
	if each == 1 {
		// Dorfman's rule, and its like where a positive pool takes fewer tests than it has members.
		return [...]float64{Retests: 1 / math.Sqrt(load), FollowUp: 0.25 / load, Nothing: 1}[s.Then]
	}
	pool := rules[s.Then].load[min(each, usualPools)] * math.Pow(load/usualLoad, loadGrowth)
	if s.Days > sureDays {
		pool *= math.Pow(sureDays/float64(min(s.Days, 3*sureDays)), caution)
	}
	if s.NoCts {
		pool = min(pool, usualLoad*25) * noCtsLoad
	}
	return pool / load
}

// each returns the number of pools for a sample of a mean load.
func (s *Stages) each(load float64, largest int) int {
	each := 2
	for _, from := range rules[s.Then].morePoolsFrom {
		if load*float64(largest) > from {
			each++
		}
	}
	return each
}

// single returns what a case costs later, in tests and the worth of misses, if it is in just one pool of a size.
func (s *Stages) single(size float64) float64 {
	switch s.Then {
	case Retests:
		return size
	case FollowUp:
		return min(size, 2+1.6*math.Log2(size))
	}
	return math.Inf(1)
}

// crossed returns what a case costs later if it is in several pools of a load and a size.
func (s *Stages) crossed(load, size float64) float64 { return 0.3 + min(5*load, size/4) }
