package riskpools

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// A person with a prior above certain is left out, and so is a person above likely when
	// pools are scarce. They are pooled again once the prior has fallen, so nobody is released
	// on the model's word alone, and after restDays days whatever the prior says.
	certain  = 0.85 //refit:try 0.7 0.95 --no-cts --then retests
	likely   = 0.6  //refit:try 0.4 0.8 --no-cts --then retests
	restDays = 10   //refit:try 3 14 --no-cts --then retests
	// sizeLoad is a load that every sample adds to its pools, for the risk that the prior cannot know.
	sizeLoad = 0.004 //refit:try 0.001 0.012
	// loadCap limits the prior that counts as load. At 0.5 one sample has the load ln 2, which fills a pool.
	loadCap = 0.5
)

// sample is a person who could be tested.
type sample struct {
	person uint32
	// rank is random, and orders people of equal prior.
	rank uint32
	// pools is the number of pools that the sample goes into.
	pools uint32
	// size is the size of simple pool that suits the sample.
	size uint32
	// load is the risk that the sample adds to a pool, about −log(1 − prior).
	prior, load float64
	// optional is set if the person may be left out for want of room, and
	// extra if they are tested only because nothing is gained by leaving them out.
	optional, extra bool
}

// choose returns who may be tested, the riskiest first.
func choose(r *Request, random *rand.Rand) []sample {
	samples := make([]sample, 0, len(r.Prior))
	var resting []sample
	for i, prior := range r.Prior {
		if !r.present(i) {
			continue
		}
		p := float64(prior)
		s := sample{person: uint32(i), rank: random.Uint32(), prior: p, load: sizeLoad - math.Log1p(-min(p, loadCap))}
		mayRest := r.DaysUntested != nil && r.DaysUntested[i] >= 0 && r.DaysUntested[i] < restDays
		if mayRest && p > certain {
			s.extra = true
			resting = append(resting, s)
			continue
		}
		s.optional = mayRest && p > likely
		samples = append(samples, s)
	}
	// Leaving people out gains nothing if there is a pool for everybody, or
	// nobody else to test.
	if len(samples) == 0 || len(samples)+len(resting) <= r.Pools {
		samples = append(samples, resting...)
		for k := range samples {
			samples[k].optional = false
		}
	}
	slices.SortFunc(samples, func(a, b sample) int {
		if a.prior != b.prior {
			return cmp.Compare(b.prior, a.prior)
		}
		return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.person, b.person))
	})
	return samples
}

func (r *Request) present(i int) bool { return r.Present == nil || r.Present[i] }

// NotPresent is the reason for leaving out someone who is away.
const NotPresent = "not present"

// leftOut lists the people who are in none of the pools.
func leftOut(r *Request, pools [][]uint32) []LeftOut {
	pooled := make([]bool, len(r.Prior))
	for _, pool := range pools {
		for _, i := range pool {
			pooled[i] = true
		}
	}
	var all []LeftOut
	for i, prior := range r.Prior {
		switch {
		case pooled[i]:
		case !r.present(i):
			all = append(all, LeftOut{i, NotPresent})
		default:
			all = append(all, LeftOut{i, fmt.Sprintf(
				"probably positive (%.2f), and would hide others in a pool; tested again as that falls, and within %d days",
				prior, restDays-r.DaysUntested[i])})
		}
	}
	return all
}
