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

// A sample's load is its chance of showing in a pool, and a pool's load is the sum of its members' loads.
// `go run ./internal/research/refit riskpools` tests each constant that has a refit:try directive.

// usualLoad is the mean load of a sample at which the loads of pools below are stated. It is a
// point of reference, not a tuned value.
const usualLoad = 0.02

// The best load of a pool, by what follows the round and by the number of pools of a sample.
const (
	retestsLoad2  = 0.35 //refit:try 0.25 0.5 --then retests --max-pool-size 12
	retestsLoad3  = 0.48 //refit:try 0.35 0.65 --then retests --prevalence 10%
	followUpLoad2 = 0.4  //refit:try 0.3 0.55 --prevalence 10%
	followUpLoad3 = 0.5  //refit:try 0.38 0.65
	nothingLoad2  = 0.12 //refit:try 0.08 0.18 --then nothing --max-pools-per-person 2
	nothingLoad3  = 0.25 //refit:try 0.18 0.35 --then nothing --max-pools-per-person 3
	nothingLoad4  = 0.42 //refit:try 0.3 0.55 --then nothing
	// spareRoomLoad is for numbers of pools per sample that are used only to fill a given number of pools.
	spareRoomLoad = 0.5 //refit:try 0.35 0.7 --pools 150
)

// A sample gets a third or a fourth pool if a pool of the largest size would exceed these loads.
const (
	retestsThirdFrom  = 0.17 //refit:try 0.1 0.3 --then retests
	nothingThirdFrom  = 0.03 //refit:try 0.015 0.08 --then nothing --prevalence 1%
	nothingFourthFrom = 0.12 //refit:try 0.07 0.25 --then nothing
)

// With two pools each, a case that goes missing from one pool is hard to find in the other. So before follow-up pools,
// a sample gets a third pool if a pool of the largest size would lose a case with a higher chance than this.
const followUpThirdFrom = 0.002 //refit:try 0.001 0.004

// usualPools is the most pools of a sample, unless the lab sets a limit. The rules have no loads for more.
const usualPools = 4

// rule is how to pool, given what can follow the round.
type rule struct {
	// A sample goes into two pools, and into one more for each of these loads that
	// a pool of the largest size would exceed.
	morePoolsFrom []float64
	// load is the best load of a pool at usualLoad, by the number of pools of a sample.
	load [1 + usualPools]float64
}

var rules = [...]rule{
	Retests:  {[]float64{retestsThirdFrom}, [...]float64{2: retestsLoad2, 3: retestsLoad3, 4: spareRoomLoad}},
	FollowUp: {nil, [...]float64{2: followUpLoad2, 3: followUpLoad3, 4: spareRoomLoad}},
	Nothing:  {[]float64{nothingThirdFrom, nothingFourthFrom}, [...]float64{2: nothingLoad2, 3: nothingLoad3, 4: nothingLoad4}},
}

const (
	// Where more samples show, doubt is cheaper to settle. So a pool's load is multiplied
	// by (mean load / usualLoad)^loadGrowth.
	loadGrowth = 0.3 //refit:try 0.15 0.45 --prevalence 10%
	// A forecast over many days is less sure. If rounds are more than sureDays apart, a pool's load
	// is multiplied by (sureDays / days)^caution, where days is at most farDays.
	sureDays = 4    //refit:try 2 6 --every 7
	farDays  = 12   //refit:try 8 21 --every 14
	caution  = 0.33 //refit:try 0.15 0.6 --every 7
	// Without Cts a pool tells less. Its load is capped at noCtsMostLoad, and multiplied by noCtsShare.
	noCtsMostLoad = 0.5  //refit:try 0.35 0.7 --no-cts --prevalence 10%
	noCtsShare    = 0.85 //refit:try 0.65 1.1 --no-cts --prevalence 10%
	// Cts that scatter more tell a pool's cases apart less well. Before follow-up pools,
	// a pool's load is multiplied by (sharpScatter / the lab's scatter)^scatterCaution.
	sharpScatter   = 0.65 //refit:try 0.3 1.3
	scatterCaution = 0.22 //refit:try 0 0.45 --ct-scatter 1.3
	// simpleFollowUpLoad is the load of a pool if each sample is in one pool, and follow-up pools come next.
	simpleFollowUpLoad = 0.25 //refit:try 0.15 0.4 --max-pools-per-person 1
)

// size returns the best size of a pool, if samples have a mean load and each goes into a number of pools.
func (s *Stages) size(each int, load float64) float64 {
	if each == 1 {
		// With retests a sample costs 1/size + load·size tests, which is least at Dorfman's size 1/√load.
		return [...]float64{Retests: 1 / math.Sqrt(load), FollowUp: simpleFollowUpLoad / load, Nothing: 1}[s.Then]
	}
	pool := rules[s.Then].load[min(each, usualPools)] * math.Pow(load/usualLoad, loadGrowth)
	if s.Days > sureDays {
		pool *= math.Pow(sureDays/float64(min(s.Days, farDays)), caution)
	}
	if s.Then == FollowUp && !s.NoCts {
		pool *= math.Pow(sharpScatter/s.Channel.Scatter(), scatterCaution)
	}
	if s.NoCts {
		pool = min(pool, noCtsMostLoad) * noCtsShare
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
	if s.Then == FollowUp && !s.NoCts && load*float64(largest)*s.Channel.Missing() > followUpThirdFrom {
		each++
	}
	return each
}

// Follow-up pools find the case in a pool at a cost of searchBase + searchPerBit·scatter·log₂(size) tests.
// Counting shows that log₂(size) tests is the least possible. The more the Cts scatter, the more often
// two cases' pools are mixed up, and such errors are part of the cost.
const (
	searchBase   = 2.0 //refit:try 0.5 4
	searchPerBit = 2.0 //refit:try 1.4 3
)

// single returns the later cost of a case that is in just one pool of a size, in tests.
func (s *Stages) single(size float64) float64 {
	switch s.Then {
	case Retests:
		return size
	case FollowUp:
		return min(size, searchBase+searchPerBit*s.Channel.Scatter()*math.Log2(size))
	}
	return math.Inf(1)
}

// A case that is in several pools costs crossedBase tests later, and more for the healthy mates whose
// other pools are positive too. Those mates grow with the pools' load, but are at most a share of a pool.
// The cost decides only between one pool each and several, which is a close choice in small cohorts.
const (
	crossedBase      = 0.3  //refit:try 0.1 1.5 --people 60
	crossedPerLoad   = 5.0  //refit:try 2 10 --people 60
	crossedMostShare = 0.25 //refit:try 0.1 0.5 --people 60 --max-pool-size 4 --prevalence 15%
)

// crossed returns the later cost of a case that is in several pools of a load and a size, in tests.
func (s *Stages) crossed(load, size float64) float64 {
	return crossedBase + min(crossedPerLoad*load, crossedMostShare*size)
}
