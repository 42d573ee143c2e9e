package levels

import (
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/parallel"
)

// Two kinds of mishap join two neighbouring pools: a sample meant for one goes into the other,
// or their results are swapped. Allowing for both between all neighbours would make every pool
// active. So the solver looks only beside pools whose readings are hard to explain, and makes a
// pair of two pools where such a mishap is plausible. Within a pair at most one mishap happens.

const (
	// Pairs are made in steps 2 to lastPairingStep, so that the later steps can converge.
	lastPairingStep = 3
	// A pool's neighbours are looked at if one more sample would make its reading this many times as likely.
	surprising = 20 //refit:try 5 100
	// Two pools become a pair if the odds of a mishap between them are at least this.
	plausibleOdds = 0.005 //refit:try 0.001 0.05
)

// pair is two neighbouring pools.
type pair struct {
	sides [2]side
	share float64
	// swapOdds is the odds that the results were swapped, against no mishap between the pools.
	swapOdds float64
}

// side is one pool of a pair.
type side struct {
	pool, other int
	// crossed is the likelihood of the other pool's reading by this pool's strongest level.
	crossed row
	// extra is what a swap, or a sample from the other pool, adds to this pool's likelihood.
	extra row
	// elsewhere is, for each member, what going into the other pool adds to this pool's message.
	elsewhere []row
	// leftOdds is the odds, for each member, that their sample went into the other pool.
	leftOdds []float64
}

// gatherSides sets likelihood and elsewhere from all of a pool's sides but one, which may be nil.
func (p *activePool) gatherSides(except *side) {
	p.likelihood, p.elsewhere = p.own, nil
	for _, side := range p.sides {
		if side == except {
			continue
		}
		if p.elsewhere == nil {
			p.elsewhere = make([]row, len(side.elsewhere))
		}
		p.likelihood.addTimes(1, &side.extra)
		for m := range p.elsewhere {
			p.elsewhere[m].addTimes(1, &side.elsewhere[m])
		}
	}
}

// outlook is what a pool's members' other pools say of the pool, apart from one pair.
// All but strongest and expected are relative to the likelihood of the pool's reading.
type outlook struct {
	// strongest is the distribution of the strongest level, and expected the likelihood of the reading.
	strongest row
	expected  float64
	// withGuest is the likelihood if one more sample, of each level, were in the pool.
	withGuest row
	// without[m][k] is the probability that member m has level k, times the likelihood if that sample were not in the pool.
	without []row
}

func (s *Solver) outlookOf(p *activePool, scratch *[]row) outlook {
	edges := s.allEdges(p.pool)
	all := s.cumulate(p, edges, nobody, scratch)
	o := outlook{strongest: all.masses(), withGuest: likelihoodFor(&p.likelihood, &all, &nobody), without: make([]row, len(edges))}
	o.expected = o.withGuest[0]
	for k := range o.withGuest {
		o.withGuest[k] /= o.expected
	}
	for m := range edges {
		cdf := &(*scratch)[m]
		scale := likelihoodFor(&p.likelihood, &all, cdf)[0] / (o.expected * (1 - p.lost))
		for k := 1; k <= Count; k++ {
			o.without[m][k] = (cdf[k] - cdf[k-1]) * scale
		}
	}
	return o
}

// weigh works out what each side of a pair tells the other, and returns the odds of any mishap between them.
func (pair *pair) weigh(pools [2]*activePool, outlooks [2]outlook, rates *Rates) (odds float64) {
	slip, swap := rates[Misplaced]*pair.share, rates[Swapped]*pair.share
	// fitsOther is how well each pool's members explain the other pool's reading.
	var fitsOther [2]float64
	for n := range pair.sides {
		fitsOther[n] = pair.sides[n].crossed.dot(&outlooks[n].strongest) / outlooks[n].expected
	}
	pair.swapOdds = swap * fitsOther[0] * fitsOther[1]
	odds = pair.swapOdds
	for n := range pair.sides {
		here := &pair.sides[n]
		here.leftOdds = here.leftOdds[:0]
		for m := range outlooks[n].without {
			left := slip * outlooks[n].without[m].dot(&outlooks[1-n].withGuest)
			here.leftOdds = append(here.leftOdds, left)
			odds += left
		}
	}
	for n := range pair.sides {
		here, there := &pair.sides[n], &outlooks[1-n]
		// A member's sample is the one that went astray only if no other mishap between the pools happened.
		here.elsewhere = make([]row, len(here.leftOdds))
		for m, own := range here.leftOdds {
			here.elsewhere[m].addTimes(slip/(1+max(odds-own, 0)), &there.withGuest)
		}
		var guests row
		for m := range there.without {
			guests.addTimes(slip, &there.without[m])
		}
		// A guest that is no stronger than the strongest member leaves the reading as it is.
		own, weakerGuests := &pools[n].own, 0.0
		here.extra = drownedBy(own, &guests)
		for k := range here.extra {
			weakerGuests += guests[k]
			here.extra[k] += weakerGuests*own[k] + swap*fitsOther[1-n]*here.crossed[k]
		}
	}
	return odds
}

// updatePair brings a pair's messages up to date, and wakes both pools.
func (s *Solver) updatePair(pair *pair) {
	var pools [2]*activePool
	var outlooks [2]outlook
	for n := range pair.sides {
		pools[n] = &s.active[s.activeAt[pair.sides[n].pool]]
		pools[n].gatherSides(&pair.sides[n])
		outlooks[n] = s.outlookOf(pools[n], &s.scratch)
	}
	pair.weigh(pools, outlooks, &s.channel.rates)
	for _, p := range pools {
		p.gatherSides(nil)
		p.ofLone = s.cumulate(p, p.lone, nobody, &s.scratch)
		p.awake = len(p.linked) > 0
	}
}

// pairNeighbours makes the pairs that have become plausible, and reports whether there are any.
// If so, the caller must weigh everybody again.
func (s *Solver) pairNeighbours() bool {
	found := make([][]*pair, len(s.active))
	parallel.For(len(s.active), func(lo, hi int) {
		var scratch []row
		for at := lo; at < hi; at++ {
			found[at] = s.plausiblePairs(&s.active[at], &scratch)
		}
	})
	pairsBefore, activeBefore := len(s.pairs), len(s.active)
	for _, pair := range slices.Concat(found...) {
		if s.arePaired(pair.sides[0].pool, pair.sides[1].pool) {
			continue
		}
		s.pairs = append(s.pairs, pair)
		for n := range pair.sides {
			j := pair.sides[n].pool
			if s.activeAt[j] < 0 {
				s.activate(j, reading{kind: negative})
			}
			p := &s.active[s.activeAt[j]]
			p.sides = append(p.sides, &pair.sides[n])
			s.tabulateActive(p)
		}
	}
	if len(s.active) > activeBefore {
		s.link()
		for _, p := range s.active[activeBefore:] {
			for _, i := range s.pool(p.pool) {
				s.cleared[i] = nil
			}
		}
	}
	return len(s.pairs) > pairsBefore
}

// plausiblePairs returns the new pairs of an active pool with its neighbours, if the pool's reading is hard to explain.
func (s *Solver) plausiblePairs(p *activePool, scratch *[]row) (pairs []*pair) {
	if !s.canPair(p.pool) || p.reading.kind == negative || s.channel.isLate(p.reading) {
		return nil
	}
	strongest := p.ofAll.masses()
	if slices.Max(p.likelihood[:]) < surprising*p.likelihood.dot(&strongest) {
		return nil
	}
	here := s.outlookOf(p, scratch)
	for _, neighbour := range s.Bench.Neighbours[p.pool] {
		j := int(neighbour.Pool)
		if !s.canPair(j) || s.arePaired(p.pool, j) {
			continue
		}
		other := &activePool{pool: j}
		if s.activeAt[j] >= 0 {
			other = &s.active[s.activeAt[j]]
		} else {
			s.tabulateActive(other)
		}
		candidate := &pair{share: float64(neighbour.Share), sides: [2]side{
			{pool: p.pool, other: j, crossed: s.likelihoodIn(&s.channel, &other.reading, p.pool, 0)},
			{pool: j, other: p.pool, crossed: s.likelihoodIn(&s.channel, &p.reading, j, 0)},
		}}
		odds := candidate.weigh([2]*activePool{p, other}, [2]outlook{here, s.outlookOf(other, scratch)}, &s.channel.rates)
		if odds >= plausibleOdds {
			pairs = append(pairs, candidate)
		}
	}
	return pairs
}

// canPair reports whether test j is a single well on the bench, whose members' levels are not sampled.
func (s *Solver) canPair(j int) bool { return s.isSingleWell(j) && s.sampled[s.pool(j)[0]] == nil }

// isSingleWell reports whether test j is a PCR on the bench that has no replicates.
func (s *Solver) isSingleWell(j int) bool {
	r := s.reading(j)
	return s.onBench(j) && r.kind != plain && len(r.replicates) == 0
}

func (s *Solver) arePaired(j, other int) bool {
	if s.activeAt[j] < 0 {
		return false
	}
	return slices.ContainsFunc(s.active[s.activeAt[j]].sides, func(side *side) bool { return side.other == other })
}
