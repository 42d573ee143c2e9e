package levels

import (
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/internal/maths/parallel"
)

// Problem is one round's valid tests. A test of one person is a pool of one.
type Problem struct {
	People int
	// Pool j holds Members[Start[j]:Start[j+1]], ascending and never empty.
	Start, Members []uint32
	Positive       []bool
	// Ct is each pool's reading, or 0 if it has none. That of a negative pool is
	// beyond the lab's cutoff, and counts for less.
	Ct []float32
	// Plain gives, for tests that are no PCR, the likelihood of their result
	// if nobody has virus and if somebody has.
	Plain map[int][2]float64
	Assay Assay
	// Learned is what earlier rounds showed of the assay.
	Learned Learned
	Shape   Shape
}

func (p *Problem) pool(j int) []uint32 { return p.Members[p.Start[j]:p.Start[j+1]] }

// Solver finds the evidence that a round's tests give on each person's level.
// Its messages are likelihood ratios of each level against no virus. An edge is
// a place in Problem.Members.
type Solver struct {
	*Problem
	channel Channel
	steps   int
	// odds is each person's prior odds of having virus.
	odds []float64
	// Person i has the edges edgesOf[first[i]:first[i+1]].
	first, edgesOf []uint32
	poolOf         []uint32
	// loud lists the pools that are not negative, and loudAt finds a pool there, or is −1.
	loud   []loudPool
	loudAt []int32
	// Each member of a loud pool has the vectors heard[block[i]:block[i+1]]: their shape
	// times the negative pools' messages, and then the loud pools' messages. messageAt
	// finds an edge's there, and is 0 for an edge of a negative pool.
	heard            []Vector
	block, messageAt []uint32
	// A negative pool's message is failed + (1 − failed)·unseen, with failed by
	// edge and unseen by pool. quiet is the member's mean of unseen, by edge.
	failed, quiet []float32
	unseen        []*[Count]float64
	// cleared is, for somebody whose pools are all negative and sound, what they
	// share with others in pools of those sizes.
	cleared []*clearance
	// sampled takes the place of the messages for people on dense plates.
	sampled map[uint32]*Vector
	plates  [][]uint32
	learned Learned
	scratch []row
}

// NewSolver returns a solver that has yet to take its first step.
func NewSolver(p *Problem) *Solver {
	edges, pools := len(p.Members), len(p.Positive)
	s := &Solver{
		Problem: p, channel: NewChannel(p.Assay), odds: make([]float64, p.People),
		first: make([]uint32, p.People+2), edgesOf: make([]uint32, edges), poolOf: make([]uint32, edges),
		loudAt: make([]int32, pools), block: make([]uint32, p.People+1), messageAt: make([]uint32, edges),
		failed: make([]float32, edges), quiet: make([]float32, edges), unseen: make([]*[Count]float64, pools),
	}
	for _, i := range p.Members {
		s.first[i+2]++
	}
	for i := range p.People {
		s.first[i+2] += s.first[i+1]
	}
	replicated := p.replicated()
	for j := range pools {
		r, merged := replicated[j]
		if !merged {
			r = p.read(j)
		}
		if s.loudAt[j] = -1; r.kind != negative {
			s.loudAt[j] = int32(len(s.loud))
			s.loud = append(s.loud, loudPool{pool: j, reading: r})
		}
		for e := p.Start[j]; e < p.Start[j+1]; e++ {
			i := p.Members[e]
			s.edgesOf[s.first[i+1]], s.poolOf[e], s.failed[e] = e, uint32(j), float32(s.channel.assay.Failure)
			s.first[i+1]++
		}
	}
	s.link()
	// A lab that gives Cts beyond its cutoff has told of all that amplified.
	s.channel.uncut = slices.ContainsFunc(s.loud, func(p loudPool) bool { return p.reading.beyond })
	s.plates = s.densePlates()
	s.learned = p.Learned.faded(p.Assay)
	s.adopt()
	return s
}

func (s *Solver) edges(i int) []uint32 { return s.edgesOf[s.first[i]:s.first[i+1]] }

// isLoud reports whether a person is in a loud pool.
func (s *Solver) isLoud(i int) bool { return s.block[i+1] > s.block[i] }

// smallRound is the number of edges up to which a step passes over everybody thrice.
const smallRound = 1024

// Step takes each person's prior log-odds of having virus, and sets llr to the
// log-likelihood ratio that their tests give for it.
func (s *Solver) Step(eta, llr []float64) {
	parallel.For(s.People, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			s.odds[i] = logistic.Odds(logistic.Clamp(eta[i], -30, 16))
		}
	})
	switch s.steps++; s.steps {
	case 1:
		s.weigh(llr)
		s.fitBackground()
	case 2:
		// By now the denoiser has had its say on the prevalence.
		s.learn()
	}
	passes := 1
	if len(s.Members) <= smallRound {
		passes = 3
	}
	for range passes {
		s.tellNegatives()
		s.sweep()
		s.weigh(llr)
	}
	s.samplePlates(llr)
}

// times multiplies v by the message of an edge.
func (s *Solver) times(v *[Count]float64, e uint32) {
	if at := s.messageAt[e]; at > 0 {
		for k, m := range &s.heard[at] {
			v[k] *= float64(m)
		}
		return
	}
	failed := float64(s.failed[e])
	for k, unseen := range s.unseen[s.poolOf[e]] {
		v[k] *= failed + (1-failed)*unseen
	}
}

// Evidence returns the likelihood ratio of each of a person's levels, against no virus.
func (s *Solver) Evidence(person int) Vector {
	if v := s.sampled[uint32(person)]; v != nil {
		return *v
	}
	if c := s.clearance(person); c != nil {
		return c.evidence
	}
	var product [Count]float64
	for k := range product {
		product[k] = 1
	}
	for _, e := range s.edges(person) {
		s.times(&product, e)
	}
	var v Vector
	for k, x := range &product {
		v[k] = float32(logistic.Clamp(x, 1e-30, 1e30))
	}
	return v
}

// Posterior returns a person's distribution over levels if they have virus.
func (s *Solver) Posterior(person int) Vector {
	var shape [Count]float64
	s.Shape.of(person, &shape)
	v, sum := s.Evidence(person), 0.0
	for k, ratio := range &v {
		shape[k] *= float64(ratio)
		sum += shape[k]
	}
	for k, x := range &shape {
		if v[k] = 0; x > 1e-20*sum {
			v[k] = float32(x / sum)
		}
	}
	return v
}

// Shares splits a person's log-likelihood ratio among their pools, in pool order.
// Pools that agree on a level tell more together than apart; that is shared equally.
func (s *Solver) Shares(person int, llr float64) []float64 {
	var shares []float64
	for _, e := range s.edges(person) {
		var v [Count]float64
		s.Shape.of(person, &v)
		s.times(&v, e)
		shares = append(shares, math.Log(sum(&v)))
		llr -= math.Log(sum(&v))
	}
	for k := range shares {
		shares[k] += llr / float64(len(shares))
	}
	return shares
}

// Channel returns the channel as the solver has learned it.
func (s *Solver) Channel() Channel { return s.channel }

// Pools returns the pools that a person is in.
func (s *Solver) Pools(person int) []uint32 {
	var pools []uint32
	for _, e := range s.edges(person) {
		pools = append(pools, s.poolOf[e])
	}
	return pools
}

func sum(v *[Count]float64) float64 {
	total := 0.0
	for _, x := range v {
		total += x
	}
	return total
}
