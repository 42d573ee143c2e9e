package levels

import (
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
)

// Evidence returns the likelihood ratio of each of a person's levels, against no virus.
func (s *Solver) Evidence(person int) Vector {
	evidence := s.sharedEvidence(person)
	own := s.setAside[uint32(person)]
	if own != nil {
		for k, ratio := range own {
			evidence[k] = min(evidence[k]*ratio, 1e30)
		}
	}
	return evidence
}

// sharedEvidence is Evidence without any test that was set aside.
func (s *Solver) sharedEvidence(person int) Vector {
	sampled := s.sampled[uint32(person)]
	if sampled != nil {
		return *sampled
	}
	shared := s.clearance(person)
	if shared != nil {
		return shared.evidence
	}
	product := ones()
	for _, e := range s.edges(person) {
		s.times(&product, e)
	}
	var evidence Vector
	for k, x := range &product {
		evidence[k] = float32(logistic.Clamp(x, 1e-30, 1e30))
	}
	return evidence
}

func ones() (v [Count]float64) {
	for k := range v {
		v[k] = 1
	}
	return v
}

// weighted returns a person's shape times their evidence.
func (s *Solver) weighted(person int) (v [Count]float64) {
	s.Shape.of(person, &v)
	for k, ratio := range s.Evidence(person) {
		v[k] *= float64(ratio)
	}
	return v
}

// logRatio returns the log-likelihood ratio that a person's tests give for having virus.
func (s *Solver) logRatio(person int) float64 {
	weighted := s.weighted(person)
	return math.Log(sum(&weighted))
}

// Posterior returns a person's distribution over levels if they have virus.
func (s *Solver) Posterior(person int) (posterior Vector) {
	weighted := s.weighted(person)
	total := sum(&weighted)
	for k, x := range &weighted {
		// Smaller shares stay 0, because they would be subnormal numbers, which are slow.
		if x > 1e-20*total {
			posterior[k] = float32(x / total)
		}
	}
	return posterior
}

// Shares splits a person's log-likelihood ratio llr among their tests, in the order of the tests. Tests that agree
// on a level tell more together than the sum of what each tells alone. The difference is shared equally.
func (s *Solver) Shares(person int, llr float64) []float64 {
	var shares []float64
	for _, e := range s.edges(person) {
		var v [Count]float64
		s.Shape.of(person, &v)
		s.times(&v, e)
		if s.isSetAside(int(s.poolOf[e])) {
			for k, ratio := range s.setAside[uint32(person)] {
				v[k] *= float64(ratio)
			}
		}
		shares = append(shares, math.Log(sum(&v)))
		llr -= math.Log(sum(&v))
	}
	for k := range shares {
		shares[k] += llr / float64(len(shares))
	}
	return shares
}

// setAsideOwnTests keeps own positive tests without a Ct out of the messages, in a round whose pools have Cts.
//
// Such a result says that the person has virus, but not whether theirs is the sample that a pool shows.
// Taking it to say so would clear the other suspects of the person's pools, and pass the blame on from
// them, all without a measurement. So the result counts for the person, and the others stay as they were.
func (s *Solver) setAsideOwnTests() {
	if s.Bench == nil || !slices.ContainsFunc(s.Ct[:len(s.Bench.Neighbours)], func(ct float32) bool { return ct > 0 }) {
		return
	}
	s.setAside = map[uint32]*Vector{}
	for at := range s.active {
		p := &s.active[at]
		if !s.isOwnTest(p.pool) || p.reading.kind != positive {
			continue
		}
		likelihood, _ := s.ownChannel.row(&p.reading, 0)
		evidence := new(Vector)
		for k := range evidence {
			evidence[k] = float32(likelihood[k+1] / likelihood[0])
		}
		s.setAside[s.pool(p.pool)[0]] = evidence
		p.reading = uninformative
	}
}

// isSetAside reports whether setAsideOwnTests has taken test j out of the messages.
func (s *Solver) isSetAside(j int) bool {
	return s.setAside != nil && s.isOwnTest(j) && s.read(j).kind == positive
}
