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
	// Ct is each pool's reading, or 0 if the pool has none. The Ct of a negative
	// pool is beyond the lab's cutoff, and counts for less.
	Ct []float32
	// Plain gives, for tests that are no PCR, the likelihood of their result
	// if nobody has virus and if somebody has.
	Plain map[int][2]float64
	Assay Assay
	// Learned is what earlier rounds showed of the assay and the bench.
	Learned Learned
	Shape   Shape
	// Bench is nil for version 1 of the decoder, in which every sample reaches exactly the pools of the plan.
	Bench *Bench
}

func (p *Problem) pool(j int) []uint32 { return p.Members[p.Start[j]:p.Start[j+1]] }

// shift returns how many cycles later pool j reads than its samples would alone.
func (p *Problem) shift(j int) float64 { return p.Assay.Shift(len(p.pool(j))) }

// Solver finds the evidence that a round's tests give on each person's level, by belief
// propagation. A message is the likelihood ratio of each level against no virus.
//
// An edge is one person in one pool, and is numbered by its place in Problem.Members.
// A pool is active if it sends a full vector along each edge (active.go). A pool that is not
// active is negative, and its message follows from one number for each edge (negative.go).
type Solver struct {
	*Problem
	// channel is that of the pools, and ownChannel that of people's own tests.
	channel, ownChannel Channel
	learned             Learned
	steps               int
	// odds is each person's prior odds of having virus.
	odds []float64

	// Person i has the edges edgesOf[firstEdge[i]:firstEdge[i+1]]. poolOf is each edge's pool.
	firstEdge, edgesOf, poolOf []uint32

	// active lists the active pools. activeAt is each pool's place in the list, or −1.
	active   []activePool
	activeAt []int32
	// A member i of any active pool has the vectors vectors[firstVector[i]:firstVector[i+1]]. The first
	// is the person's shape times the messages of their negative pools. The others are the messages
	// of their active pools. messageAt is the place of each edge's message, or 0 if its pool is not active.
	vectors                []Vector
	firstVector, messageAt []uint32

	// A negative pool's message to a member at level k is excused + (1 − excused)·unseen[k].
	// excused is the chance, by edge, that the pool could not have shown the member: the reaction
	// failed, or the sample never arrived. unseen is the chance, by pool, that a level does not amplify.
	excused []float32
	unseen  []*[Count]float64
	// quiet is the chance, by edge, that the member would not have shown in the negative pool.
	quiet []float32
	// cleared is, for somebody whose pools are all negative, the evidence that they
	// share with everybody else in negative pools of the same sizes.
	cleared []*clearance

	// plates are the groups of people whose levels are sampled. For them, sampled takes the place of the messages.
	plates  [][]uint32
	sampled map[uint32]*Vector
	// With a Bench, the sampler also finds the swaps and the misplaced samples, and, for each
	// pool, the probability of each strongest level with neither of these mishaps in the pool.
	sampledMishaps []Mishap
	sampledLevels  map[int]*row

	// pairs are the neighbouring pools between which a sample or a result may well have strayed.
	pairs []*pair
	// setAside holds, by person, the evidence of an own test that counts for the person but is kept from their pools.
	setAside map[uint32]*Vector

	scratch []row
}

// NewSolver returns a solver that has yet to take its first step.
func NewSolver(p *Problem) *Solver {
	edges, pools := len(p.Members), len(p.Positive)
	s := &Solver{
		Problem: p, channel: NewChannel(p.Assay), learned: p.Learned.faded(p.Assay), odds: make([]float64, p.People),
		activeAt: make([]int32, pools), excused: make([]float32, edges), quiet: make([]float32, edges), unseen: make([]*[Count]float64, pools),
	}
	s.indexEdges()
	merged := p.mergeReplicates()
	for j := range pools {
		r, isMerged := merged[j]
		if !isMerged {
			r = p.read(j)
		}
		s.activeAt[j] = -1
		if r.kind != negative {
			s.activate(j, r)
		}
	}
	s.channel.reportsBeyond = slices.ContainsFunc(s.active, func(p activePool) bool { return p.reading.beyond })
	if p.Bench != nil {
		s.channel = s.channel.WithMishaps(s.learned.Mishaps)
		s.channel.beyondRate = s.shareBeyondCutoff()
	}
	s.adopt()
	s.setAsideOwnTests()
	s.link()
	s.tabulate()
	for e, j := range s.poolOf {
		s.excused[e] = float32(s.usualExcuse(int(j)))
	}
	s.plates = s.densePlates()
	return s
}

// indexEdges lists each person's edges, in the order of the pools.
func (s *Solver) indexEdges() {
	s.edgesOf, s.poolOf = make([]uint32, len(s.Members)), make([]uint32, len(s.Members))
	// While the edges are being filled in, firstEdge[i+1] is the next free place of person i.
	s.firstEdge = make([]uint32, s.People+2)
	for _, i := range s.Members {
		s.firstEdge[i+2]++
	}
	for i := range s.People {
		s.firstEdge[i+2] += s.firstEdge[i+1]
	}
	for j := range s.Positive {
		for e := s.Start[j]; e < s.Start[j+1]; e++ {
			next := &s.firstEdge[s.Members[e]+1]
			s.edgesOf[*next], s.poolOf[e] = e, uint32(j)
			*next++
		}
	}
}

func (s *Solver) edges(i int) []uint32 { return s.edgesOf[s.firstEdge[i]:s.firstEdge[i+1]] }

// channelOf returns the channel through which test j is read.
func (s *Solver) channelOf(j int) *Channel {
	if s.isOwnTest(j) {
		return &s.ownChannel
	}
	return &s.channel
}

// tabulate works out everything that follows from the channel. It must be called whenever the channel changes.
func (s *Solver) tabulate() {
	s.eachActive(func(p *activePool, _ *[]row) { s.tabulateActive(p) })
	s.tabulateUnseen()
	s.tabulateCleared()
}

// smallRound is the number of edges up to which a step passes over everybody three times.
const smallRound = 1024

// Step takes each person's prior log-odds of having virus, and sets llr to the
// log-likelihood ratio that the person's tests give for having virus.
func (s *Solver) Step(eta, llr []float64) {
	parallel.For(s.People, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			s.odds[i] = logistic.Odds(logistic.Clamp(eta[i], -30, 16))
		}
	})
	s.steps++
	switch s.steps {
	case 1:
		s.weigh(llr)
		s.fitLateAmplification()
	case 2:
		// By now the denoiser has had its say on the prevalence.
		s.learn()
	}
	if s.Bench != nil && s.steps > 1 && s.steps <= lastPairingStep && s.pairNeighbours() {
		s.weigh(llr)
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
	s.samplePlates()
	for _, people := range []map[uint32]*Vector{s.sampled, s.setAside} {
		for i := range people {
			llr[i] = s.logRatio(int(i))
		}
	}
}

// weigh multiplies each person's messages. The product gives llr, and what the person tells their pools.
func (s *Solver) weigh(llr []float64) {
	parallel.For(s.People, func(lo, hi int) {
		var belief [Count]float64
		for i := lo; i < hi; i++ {
			edges := s.edges(i)
			if len(edges) == 0 {
				continue
			}
			shared := s.clearance(i)
			if shared != nil {
				llr[i] = s.weighCleared(i, shared)
				continue
			}
			s.believe(i, edges, &belief)
			total := sum(&belief)
			llr[i] = math.Log(max(total, 1e-300))
			s.answerNegatives(i, edges, &belief, total)
		}
	})
}

// believe sets belief to a person's shape times all their messages.
func (s *Solver) believe(i int, edges []uint32, belief *[Count]float64) {
	s.Shape.of(i, belief)
	for _, e := range edges {
		if s.messageAt[e] == 0 {
			s.times(belief, e)
		}
	}
	if !s.inActivePool(i) {
		return
	}
	for k, x := range belief {
		s.vectors[s.firstVector[i]][k] = float32(max(x, 1e-30))
	}
	s.multiplyVectors(i, 0, belief)
}

// times multiplies v by the message of an edge.
func (s *Solver) times(v *[Count]float64, e uint32) {
	at := s.messageAt[e]
	if at > 0 {
		for k, m := range &s.vectors[at] {
			v[k] *= float64(m)
		}
		return
	}
	excused := float64(s.excused[e])
	for k, unseen := range s.unseen[s.poolOf[e]] {
		v[k] *= excused + (1-excused)*unseen
	}
}

// Channel returns the channel of the pools, as the solver has learned it.
func (s *Solver) Channel() Channel { return s.channel }

// Pools returns the tests that a person is in.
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
