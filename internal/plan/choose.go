package plan

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// Someone with a prior above certain is left out, but for no more than
	// restDays in a row. Once the prior falls they are pooled like anybody
	// else, so nobody is released on the model's word alone.
	certain  = 0.85
	restDays = 7
	// From suspect on, a person takes up much of a pool, and gets only one
	// unless there are pools to spare.
	suspect = 0.2
	// sizeLoad is the risk that any sample adds, for what the prior cannot know.
	sizeLoad = 0.004
	// fullLoad is the risk Σ −log(1 − p) at which a pool has enough.
	fullLoad = 0.9
	// adviceLoad is the risk per pool that the advice aims at, and tooFew the
	// part of the advice below which a plan gets a warning.
	adviceLoad = 0.6
	tooFew     = 0.6
	loadCap    = 0.5
)

// sample is a person to be tested, the risk that they add to a pool, and the
// number of pools that they get.
type sample struct {
	person, pools uint32
	prior, load   float64
}

// choose returns who is tested, the riskiest first, and who is not.
func choose(r *Request, random *rand.Rand) (samples []sample, leftOut []LeftOut) {
	var resting []sample
	var absent []LeftOut
	for i, prior := range r.Prior {
		p := float64(prior)
		s := sample{person: uint32(i), prior: p, load: sizeLoad - math.Log1p(-min(p, loadCap))}
		switch {
		case r.Present != nil && !r.Present[i]:
			absent = append(absent, LeftOut{i, "not present"})
			leftOut = append(leftOut, absent[len(absent)-1])
		case p > certain && r.DaysUntested != nil && r.DaysUntested[i] >= 0 && r.DaysUntested[i] < int(restDays):
			resting = append(resting, s)
			leftOut = append(leftOut, LeftOut{i, fmt.Sprintf(
				"probably positive (%.2f); tested again when that falls to %.2f, or %d days after the last test", p, certain, int(restDays))})
		default:
			samples = append(samples, s)
		}
	}
	// With a pool for everybody, leaving people out gains nothing.
	if len(samples) == 0 || len(samples)+len(resting) <= r.Pools {
		samples, leftOut = append(samples, resting...), absent
	}
	random.Shuffle(len(samples), func(a, b int) { samples[a], samples[b] = samples[b], samples[a] })
	slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(b.prior, a.prior) })
	return samples, leftOut
}

// wanted is the number of pools that a sample gets when there is room.
func (s sample) wanted(most int) int {
	if s.prior >= suspect {
		return 1
	}
	return most
}

// advise returns the number of pools that gives everybody the pools they want.
func advise(r *Request, samples []sample) int {
	load, places := 0.0, 0
	for _, s := range samples {
		load += float64(s.wanted(min(r.MaxPoolsPerPerson, DefaultPoolsPerPerson))) * s.load
		places += s.wanted(min(r.MaxPoolsPerPerson, 2))
	}
	advised := int(math.Ceil(load / adviceLoad))
	if r.MaxPoolSize > 0 {
		advised = max(advised, (places-1)/r.MaxPoolSize+1)
	}
	return min(advised, len(samples))
}

// allot sets the number of pools of each sample. Everybody gets one, and more
// are handed out while the pools have room for them, in risk and in size.
func allot(r *Request, samples []sample) {
	room, places := fullLoad*float64(r.Pools), math.MaxInt
	if r.MaxPoolSize > 0 {
		places = min(r.Pools, math.MaxInt32) * min(r.MaxPoolSize, len(samples))
	}
	give := func(s *sample) {
		s.pools++
		room -= s.load
		places--
	}
	for k := range samples {
		give(&samples[k])
	}
	most := uint32(min(r.MaxPoolsPerPerson, r.Pools, 64))
	for level := uint32(1); level < most; level++ {
		for k := range samples {
			if s := &samples[k]; s.prior < suspect && places > 0 && (level < 2 || room > 0) {
				give(s)
			}
		}
	}
	room -= spare * float64(r.Pools)
	for level := uint32(1); level < most; level++ {
		for k := len(samples) - 1; k >= 0; k-- {
			if s := &samples[k]; s.pools == level && places > 0 && room > 0 {
				give(s)
			}
		}
	}
}

const spare = 0.3
