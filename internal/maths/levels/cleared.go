package levels

import "math"

// Most people are in negative pools only. Unless one of those may have failed, their
// evidence depends on nothing but the pools' sizes, so it is worked out once for all.

// clearance is the evidence of some negative pools.
type clearance struct {
	evidence Vector
	// byProfile is its mean under each profile: with all the pools, and then without each.
	byProfile [][]float64
}

const (
	// mostCleared is the most pools of somebody who shares a clearance.
	mostCleared = 4
	// A pool counts as sound while it is at most so many times as likely to have failed as any.
	soundUpTo = 1.5
)

func (s *Solver) tabulateCleared() {
	s.cleared = make([]*clearance, s.People)
	known := map[[mostCleared]uint32]*clearance{}
	for i := range s.People {
		edges := s.edges(i)
		if s.isLoud(i) || len(edges) == 0 || len(edges) > mostCleared {
			continue
		}
		var sizes [mostCleared]uint32
		for k, e := range edges {
			sizes[k] = s.Start[s.poolOf[e]+1] - s.Start[s.poolOf[e]]
		}
		c := known[sizes]
		if c == nil {
			c = s.newClearance(edges)
			known[sizes] = c
		}
		s.cleared[i] = c
	}
}

func (s *Solver) newClearance(edges []uint32) *clearance {
	c, failure, profiles := &clearance{}, s.channel.assay.Failure, s.Shape.Profiles
	if len(profiles) == 0 {
		profiles = []Vector{anyDay}
	}
	for without := -1; without < len(edges); without++ {
		var v Vector
		for k := range v {
			product := 1.0
			for n, e := range edges {
				if n != without {
					product *= failure + (1-failure)*s.unseen[s.poolOf[e]][k]
				}
			}
			v[k] = float32(product)
		}
		means := make([]float64, len(profiles))
		for m := range profiles {
			means[m] = profiles[m].Dot(&v) + leastLevel*v.Sum()
		}
		if c.byProfile = append(c.byProfile, means); without < 0 {
			c.evidence = v
		}
	}
	return c
}

// clearance returns a person's, or nil if their evidence is their own.
func (s *Solver) clearance(i int) *clearance {
	if s.cleared[i] == nil {
		return nil
	}
	for _, e := range s.edges(i) {
		if float64(s.failed[e]) > soundUpTo*s.channel.assay.Failure {
			return nil
		}
	}
	return s.cleared[i]
}

// weighCleared answers a person's pools, and returns their log-likelihood ratio.
func (s *Solver) weighCleared(i int, c *clearance) float64 {
	mass := func(means []float64) (sum float64) {
		if len(s.Shape.Profiles) == 0 {
			return means[0]
		}
		for m, weight := range s.Shape.Mixture[i*len(means):][:len(means)] {
			sum += float64(weight) * means[m]
		}
		return sum
	}
	with := mass(c.byProfile[0])
	for n, e := range s.edges(i) {
		s.answer(e, i, with, mass(c.byProfile[n+1]), s.channel.assay.Failure)
	}
	return math.Log(with)
}
