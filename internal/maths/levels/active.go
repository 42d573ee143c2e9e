package levels

import (
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/parallel"
)

const (
	// A step sweeps the active pools minSweeps times. A small round gets more
	// sweeps, up to maxSweeps, as long as they take at most sweepBudget visits to members.
	minSweeps, maxSweeps = 2, 12
	sweepBudget          = 16384
	// A message that changes a person's belief by this share wakes the person's other pools.
	stirred = 0.03 //refit:try 0.01 0.1
)

// activePool is a pool that sends each member a full vector. Every pool that is not negative is active,
// and so is a negative pool that is one of a pair. A pool reads as its strongest sample would.
type activePool struct {
	pool    int
	reading reading
	// own is the likelihood of the reading by the level of the strongest sample, stray virus included.
	// likelihood adds the explanations that involve a neighbour.
	own, likelihood row
	// lost is the chance that a member's transfer does not arrive.
	lost float64
	// sides are the pool's sides of its pairs. elsewhere is the sum of their fields of the same name, or nil.
	sides     []*side
	elsewhere []row
	// linked are the edges of the members who are in another active pool, and lone the edges of the rest.
	// The lone members' beliefs do not change during a step's sweeps, so ofLone keeps the
	// cumulative distribution of their strongest level. ofAll keeps that of all members after the sweeps.
	linked, lone  []uint32
	ofLone, ofAll row
	// awake says that the pool's messages are out of date, and told that the pool has sent any.
	awake, told bool
}

// activate makes pool j an active pool. The caller must then call link.
func (s *Solver) activate(j int, r reading) {
	s.activeAt[j] = int32(len(s.active))
	s.active = append(s.active, activePool{pool: j, reading: r})
}

func (s *Solver) inActivePool(i int) bool { return s.firstVector[i+1] > s.firstVector[i] }

// noNews is the message that changes nothing.
var noNews = Vector(slices.Repeat([]float32{1}, Count))

// link makes room for the active pools' messages, and sorts each pool's members into linked and lone.
// When more pools have become active, every edge keeps the message that it had.
func (s *Solver) link() {
	before := *s
	s.firstVector, s.messageAt = make([]uint32, s.People+1), make([]uint32, len(s.Members))
	for i := range s.People {
		next := s.firstVector[i]
		for _, e := range s.edges(i) {
			if s.activeAt[s.poolOf[e]] >= 0 {
				// The person's first vector is not a message.
				s.messageAt[e] = max(next, s.firstVector[i]+1)
				next = s.messageAt[e] + 1
			}
		}
		s.firstVector[i+1] = next
	}
	s.vectors = slices.Repeat([]Vector{noNews}, int(s.firstVector[s.People]))
	for at := range s.active {
		p := &s.active[at]
		s.sortMembers(p)
		for e := s.Start[p.pool]; e < s.Start[p.pool+1] && before.messageAt != nil; e++ {
			message := ones()
			before.times(&message, e)
			for k, x := range &message {
				s.vectors[s.messageAt[e]][k] = float32(x)
			}
		}
	}
}

// sortMembers sets a pool's linked and lone edges. Both lists share one array, which they fill from its two ends.
func (s *Solver) sortMembers(p *activePool) {
	edges, linked, lone := make([]uint32, len(s.pool(p.pool))), 0, 0
	for e := s.Start[p.pool]; e < s.Start[p.pool+1]; e++ {
		i := s.Members[e]
		messages := s.firstVector[i+1] - s.firstVector[i] - 1
		if messages > 1 {
			edges[linked] = e
			linked++
		} else {
			lone++
			edges[len(edges)-lone] = e
		}
	}
	p.linked, p.lone = edges[:linked], edges[linked:]
}

// tabulateActive works out a pool's likelihood from the channel.
func (s *Solver) tabulateActive(p *activePool) {
	p.own = s.likelihoodIn(s.channelOf(p.pool), &p.reading, p.pool, 0)
	p.lost = s.channelOf(p.pool).rates[Lost]
	p.gatherSides(nil)
}

// likelihoodIn returns the likelihood of a reading in pool j, by the level of the strongest
// member, under a channel in which the pool reads gap cycles later than its dilution explains.
func (s *Solver) likelihoodIn(c *Channel, r *reading, j int, gap float64) row {
	if !s.onBench(j) {
		likelihood, _ := c.row(r, s.shift(j)+gap)
		return likelihood
	}
	strays := s.strayLevels(j)
	return c.rowWithStrays(r, s.shift(j)+gap, &strays)
}

// multiplyVectors sets v to the product of a person's vectors, without the vector at the place except.
func (s *Solver) multiplyVectors(i int, except uint32, v *[Count]float64) {
	for k, x := range &s.vectors[s.firstVector[i]] {
		v[k] = float64(x)
	}
	for at := s.firstVector[i] + 1; at < s.firstVector[i+1]; at++ {
		if at == except {
			continue
		}
		for k, m := range &s.vectors[at] {
			v[k] *= float64(m)
		}
	}
}

// sweep passes messages among the active pools, one pool after another. The lone members are told last.
func (s *Solver) sweep() {
	s.eachActive(func(p *activePool, scratch *[]row) {
		p.awake = len(p.linked) > 0
		p.ofLone = s.cumulate(p, p.lone, nobody, scratch)
	})
	for range min(max(sweepBudget/max(len(s.vectors), 1), minSweeps), maxSweeps) {
		for _, pair := range s.pairs {
			s.updatePair(pair)
		}
		for at := range s.active {
			if s.active[at].awake {
				s.tellLinked(&s.active[at])
			}
		}
	}
	s.eachActive(func(p *activePool, scratch *[]row) {
		ofLinked := s.cumulate(p, p.linked, nobody, scratch)
		p.ofAll = s.cumulate(p, p.lone, ofLinked, scratch)
		for m, e := range p.lone {
			told := s.tell(p, e, &p.ofAll, &(*scratch)[m])
			message := &s.vectors[s.messageAt[e]]
			for k := range message {
				message[k] = float32(told[k+1])
			}
		}
	})
}

// eachActive visits the active pools, perhaps several at a time. Each worker has a scratch of its own.
func (s *Solver) eachActive(visit func(p *activePool, scratch *[]row)) {
	parallel.For(len(s.active), func(lo, hi int) {
		var scratch []row
		for at := lo; at < hi; at++ {
			visit(&s.active[at], &scratch)
		}
	})
}

// nobody is the cumulative distribution of the strongest level in an empty pool.
var nobody = row(slices.Repeat([]float64{1}, Count+1))

// cumulate takes the cumulative distribution of the strongest level among some members of a pool,
// and returns the distribution once the members of the given edges have joined them. Each member's
// level is as their other pools suggest. A sample that does not arrive counts as no virus.
// The cumulative distribution of the member of edges[m] is left in scratch[m].
func (s *Solver) cumulate(p *activePool, edges []uint32, all row, scratch *[]row) row {
	if len(*scratch) < len(edges) {
		*scratch = make([]row, 2*len(edges))
	}
	var belief [Count]float64
	arrives := 1 - p.lost
	for m, e := range edges {
		i := int(s.Members[e])
		s.believeWithout(i, e, &belief)
		total := sum(&belief)
		none := max(1/s.odds[i], 1e-12*total)
		if p.elsewhere != nil {
			elsewhere := &p.elsewhere[e-s.Start[p.pool]]
			for k, x := range &belief {
				none += x * elsewhere[k+1]
			}
		}
		scale, below := 1/(none+total), none+p.lost*total
		cdf := &(*scratch)[m]
		cdf[0] = below * scale
		all[0] *= cdf[0]
		for k, x := range &belief {
			below += arrives * x
			cdf[k+1] = below * scale
			all[k+1] *= cdf[k+1]
		}
	}
	return all
}

// believeWithout sets belief to a person's shape times the messages of all their edges but one.
func (s *Solver) believeWithout(i int, except uint32, belief *[Count]float64) {
	at := s.messageAt[except]
	if at > 0 {
		s.multiplyVectors(i, at, belief)
		return
	}
	s.Shape.of(i, belief)
	for _, e := range s.edges(i) {
		if e != except {
			s.times(belief, e)
		}
	}
}

// allEdges returns the edges of pool j.
func (s *Solver) allEdges(j int) []uint32 {
	edges := make([]uint32, 0, len(s.pool(j)))
	for e := s.Start[j]; e < s.Start[j+1]; e++ {
		edges = append(edges, e)
	}
	return edges
}

// strongest returns the distribution of the strongest level in pool j, going by its members' other pools.
func (s *Solver) strongest(j int, scratch *[]row) row {
	at := s.activeAt[j]
	if at >= 0 && s.steps > 1 {
		p := &s.active[at]
		return s.cumulate(p, p.linked, p.ofLone, scratch).masses()
	}
	return s.cumulate(&activePool{lost: s.channelOf(j).rates[Lost]}, s.allEdges(j), nobody, scratch).masses()
}

// likelihoodFor returns the likelihood f of a pool's reading for each level of one member, given the cumulative
// distributions of that member and of the whole pool. With G the cumulative distribution of the strongest
// level among the other members, the likelihood at level k is f(k)·G(k) + Σ_{m>k} f(m)·(G(m) − G(m−1)).
func likelihoodFor(f, all, member *row) (byLevel row) {
	stronger, above := 0.0, 1.0
	byLevel[Count] = f[Count]
	for k := Count - 1; k >= 0; k-- {
		others := all[k] / member[k]
		stronger += f[k+1] * max(above-others, 0)
		byLevel[k] = f[k]*others + stronger
		above = others
	}
	return byLevel
}

// tell returns a pool's message along an edge, given the same distributions as likelihoodFor.
// A sample that is lost leaves the reading as likely as no virus would.
func (s *Solver) tell(p *activePool, e uint32, all, member *row) row {
	told := likelihoodFor(&p.likelihood, all, member)
	scale := (1 - p.lost) / told[0]
	for k := range told {
		told[k] = told[k]*scale + p.lost
	}
	if p.elsewhere != nil {
		told.addTimes(1, &p.elsewhere[e-s.Start[p.pool]])
	}
	return told
}

// tellLinked updates a pool's messages to its linked members. A member whose belief is stirred wakes their other pools.
func (s *Solver) tellLinked(p *activePool) {
	all := s.cumulate(p, p.linked, p.ofLone, &s.scratch)
	anyStirred := false
	for m, e := range p.linked {
		cdf, message := &s.scratch[m], &s.vectors[s.messageAt[e]]
		told := s.tell(p, e, &all, cdf)
		moved, mass := 0.0, 0.0
		for k, old := range message {
			next := float32(told[k+1])
			if p.told {
				// Half a step, on the scale of logarithms, damps oscillations.
				next = float32(math.Sqrt(told[k+1] * float64(old)))
			}
			message[k] = next
			weight := cdf[k+1] - cdf[k]
			moved += weight * math.Abs(float64(next-old))
			mass += weight * float64(next)
		}
		if moved > stirred*mass {
			s.wakePoolsOf(int(s.Members[e]))
			anyStirred = true
		}
	}
	// A pool that took half a step has the other half still to take.
	p.awake = anyStirred && p.told
	p.told = true
}

func (s *Solver) wakePoolsOf(i int) {
	for _, e := range s.edges(i) {
		at := s.activeAt[s.poolOf[e]]
		if at >= 0 {
			s.active[at].awake = true
		}
	}
}
