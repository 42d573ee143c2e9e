package decoder

import (
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
)

// bpStep damps the messages.
const bpStep = 0.5

// bp is the output step of belief propagation: exact messages from each pool
// to each member, updated pool after pool.
type bp struct {
	*Problem
	*beliefs
	messages []float64 // log-likelihood ratios, parallel to Members
	negative []float64 // scratch for one pool
}

func newBP(p *Problem, b *beliefs) outputStep {
	s := &bp{Problem: p, beliefs: b, messages: make([]float64, len(p.Members))}
	largest := 0
	for j := range p.pools() {
		members := p.pool(j)
		largest = max(largest, len(members))
		if len(members) == 1 {
			s.messages[p.Start[j]] = p.alone(j)
			b.llr[members[0]] += p.alone(j)
		}
	}
	s.negative = make([]float64, largest)
	// Only L has a meaning here, so any Δ would do.
	for _, i := range p.Members {
		b.precision[i] = 1
	}
	return s
}

func (s *bp) sweep() {
	for j := range s.pools() {
		members, messages := s.pool(j), s.messages[s.Start[j]:]
		if len(members) == 1 {
			continue
		}
		// Each member's chance of being negative, without this pool's message.
		all := 1.0
		for k, i := range members {
			s.negative[k] = logistic.Sigmoid(messages[k] - s.eta[i] - s.llr[i])
			all *= s.negative[k]
		}
		clean, infected := s.likelihoods(j)
		for k, i := range members {
			q := min(all/s.negative[k], 1)
			change := bpStep * (math.Log(infected/(q*clean+(1-q)*infected)) - messages[k])
			messages[k] += change
			s.llr[i] += change
		}
	}
}

func (s *bp) shares(person int) []float64 {
	var shares []float64
	for j := range s.pools() {
		if k, ok := slices.BinarySearch(s.pool(j), uint32(person)); ok {
			shares = append(shares, s.messages[int(s.Start[j])+k])
		}
	}
	return shares
}
