package levels

import "math"

// Most people are in negative pools only. Unless one of those pools may well have failed, the evidence
// on such a person depends on nothing but the sizes of their pools. So the evidence is worked out
// once for each combination of sizes, and shared.

// clearance is the evidence of some negative pools.
type clearance struct {
	evidence Vector
	// byProfile[0][m] is the mean of the evidence under profile m of the shape.
	// byProfile[n+1][m] is the same mean without the person's pool number n.
	byProfile [][]float64
}

const (
	// mostCleared is the most pools that somebody who shares a clearance can have.
	mostCleared = 4
	// A pool counts as sound while its excuse is at most soundUpTo times the usual one.
	soundUpTo = 1.5
)

func (s *Solver) tabulateCleared() {
	s.cleared = make([]*clearance, s.People)
	bySizes := map[[mostCleared]uint32]*clearance{}
	for i := range s.People {
		edges := s.edges(i)
		if s.inActivePool(i) || len(edges) == 0 || len(edges) > mostCleared {
			continue
		}
		// Own tests come last, and have a channel of their own.
		if s.isOwnTest(int(s.poolOf[edges[len(edges)-1]])) {
			continue
		}
		var sizes [mostCleared]uint32
		for n, e := range edges {
			sizes[n] = s.Start[s.poolOf[e]+1] - s.Start[s.poolOf[e]]
		}
		shared := bySizes[sizes]
		if shared == nil {
			shared = s.newClearance(edges)
			bySizes[sizes] = shared
		}
		s.cleared[i] = shared
	}
}

// newClearance works out the evidence of one person's negative pools.
func (s *Solver) newClearance(edges []uint32) *clearance {
	c := &clearance{}
	excused := s.channel.excuse(s.channel.assay.Failure)
	profiles := s.Shape.Profiles
	if len(profiles) == 0 {
		profiles = []Vector{anyDay}
	}
	for without := -1; without < len(edges); without++ {
		var evidence Vector
		for k := range evidence {
			product := 1.0
			for n, e := range edges {
				if n != without {
					product *= excused + (1-excused)*s.unseen[s.poolOf[e]][k]
				}
			}
			evidence[k] = float32(product)
		}
		means := make([]float64, len(profiles))
		for m := range profiles {
			means[m] = profiles[m].Dot(&evidence) + leastLevel*evidence.Sum()
		}
		c.byProfile = append(c.byProfile, means)
		if without < 0 {
			c.evidence = evidence
		}
	}
	return c
}

// clearance returns the evidence that a person shares with others, or nil if the person's evidence is their own.
func (s *Solver) clearance(i int) *clearance {
	if s.cleared[i] == nil {
		return nil
	}
	usual := s.channel.excuse(s.channel.assay.Failure)
	for _, e := range s.edges(i) {
		if float64(s.excused[e]) > soundUpTo*usual {
			return nil
		}
	}
	return s.cleared[i]
}

// weighCleared answers the pools of a person who has a clearance, and returns the person's log-likelihood ratio.
func (s *Solver) weighCleared(i int, c *clearance) float64 {
	// mix turns the means under each profile into the mean under the person's shape.
	mix := func(means []float64) (sum float64) {
		if len(s.Shape.Profiles) == 0 {
			return means[0]
		}
		for m, weight := range s.Shape.Mixture[i*len(means):][:len(means)] {
			sum += float64(weight) * means[m]
		}
		return sum
	}
	with, usual := mix(c.byProfile[0]), s.channel.excuse(s.channel.assay.Failure)
	for n, e := range s.edges(i) {
		s.answer(e, i, with, mix(c.byProfile[n+1]), usual)
	}
	return math.Log(with)
}
