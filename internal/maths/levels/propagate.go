package levels

import (
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/parallel"
)

const (
	// A step sweeps the loud pools until they are still: minSweeps times at most,
	// and more in a small round, up to sweepBudget visits to members.
	minSweeps, maxSweeps = 2, 12
	sweepBudget          = 16384
	// stirred is the relative change of a person's belief that wakes their other pools.
	stirred = 0.03
)

// loudPool is a pool that is not negative. It reads as its strongest member would.
type loudPool struct {
	pool    int
	reading reading
	// likelihood is by the strongest level.
	likelihood row
	// linked are the edges of members who are in another loud pool, and lone those
	// of the others. What the lone ones believe does not change during the sweeps,
	// and ofLone is the cumulative distribution of their strongest level.
	linked, lone []uint32
	ofLone       row
	awake, told  bool
}

// silent is the message that says nothing.
var silent = Vector(slices.Repeat([]float32{1}, Count))

// link makes room for the messages of the loud pools, and sorts their members.
func (s *Solver) link() {
	for i := range s.People {
		next := s.block[i]
		for _, e := range s.edges(i) {
			if s.loudAt[s.poolOf[e]] >= 0 {
				next = max(next, s.block[i]+1) + 1
				s.messageAt[e] = next - 1
			}
		}
		s.block[i+1] = next
	}
	s.heard = make([]Vector, s.block[s.People])
	for at := range s.heard {
		s.heard[at] = silent
	}
	for at := range s.loud {
		p := &s.loud[at]
		own, linked, lone := make([]uint32, len(s.pool(p.pool))), 0, 0
		for e := s.Start[p.pool]; e < s.Start[p.pool+1]; e++ {
			if i := s.Members[e]; s.block[i+1]-s.block[i] > 2 {
				own[linked], linked = e, linked+1
			} else {
				own[len(own)-1-lone], lone = e, lone+1
			}
		}
		p.linked, p.lone = own[:linked], own[linked:]
	}
}

// tabulate works out what follows from the channel.
func (s *Solver) tabulate() {
	parallel.For(len(s.loud), func(lo, hi int) {
		for at := lo; at < hi; at++ {
			p := &s.loud[at]
			p.likelihood, _ = s.channel.row(&p.reading, s.Assay.Shift(len(s.pool(p.pool))))
		}
	})
	bySize := map[int]*[Count]float64{}
	for j := range s.unseen {
		size := len(s.pool(j))
		if bySize[size] == nil {
			bySize[size] = new([Count]float64)
			for k := range Count {
				bySize[size][k] = 1 - s.channel.shows(Ct(k)+s.Assay.Shift(size))
			}
		}
		s.unseen[j] = bySize[size]
	}
	s.tabulateCleared()
}

// weigh multiplies each person's messages, for llr and for what they tell their pools.
func (s *Solver) weigh(llr []float64) {
	parallel.For(s.People, func(lo, hi int) {
		var v [Count]float64
		for i := lo; i < hi; i++ {
			if c := s.clearance(i); c != nil {
				llr[i] = s.weighCleared(i, c)
			} else if edges := s.edges(i); len(edges) > 0 {
				s.believe(i, edges, &v)
				total := sum(&v)
				llr[i] = math.Log(max(total, 1e-300))
				s.answerNegatives(i, edges, &v, total)
			}
		}
	})
}

// believe sets v to a person's shape times all their messages.
func (s *Solver) believe(i int, edges []uint32, v *[Count]float64) {
	s.Shape.of(i, v)
	for _, e := range edges {
		if s.messageAt[e] == 0 {
			s.times(v, e)
		}
	}
	if s.isLoud(i) {
		for k, x := range v {
			s.heard[s.block[i]][k] = float32(max(x, 1e-30))
		}
		s.recall(i, 0, v)
	}
}

// recall sets v to the product of a person's vectors, but for one.
func (s *Solver) recall(i int, but uint32, v *[Count]float64) {
	for k, x := range &s.heard[s.block[i]] {
		v[k] = float64(x)
	}
	for at := s.block[i] + 1; at < s.block[i+1]; at++ {
		if at != but {
			for k, m := range &s.heard[at] {
				v[k] *= float64(m)
			}
		}
	}
}

// answerNegatives sets the chance that a person, going by their other pools,
// would not have shown in each negative one.
func (s *Solver) answerNegatives(i int, edges []uint32, v *[Count]float64, total float64) {
	for _, e := range edges {
		if s.messageAt[e] > 0 {
			continue
		}
		// A level that cannot go unseen has the same message as all stronger ones.
		failed, without, strong := float64(s.failed[e]), 0.0, total
		for k, unseen := range s.unseen[s.poolOf[e]] {
			if unseen == 0 {
				break
			}
			without, strong = without+v[k]/(failed+(1-failed)*unseen), strong-v[k]
		}
		s.answer(e, i, total, without+max(strong, 0)/failed, failed)
	}
}

// answer sets quiet from a person's mass with and without the edge's message. That
// is m = f + (1 − f)·u, so Σ u·v/m follows from Σ v and Σ v/m.
func (s *Solver) answer(e uint32, i int, with, without, failed float64) {
	hidden := max(with-failed*without, 0) / (1 - failed)
	s.quiet[e] = float32(max((1+s.odds[i]*hidden)/(1+s.odds[i]*without), 1e-20))
}

// allQuiet returns the chance that no member would have shown in negative pool j.
func (s *Solver) allQuiet(j int) float64 {
	all := 1.0
	for _, quiet := range s.quiet[s.Start[j]:s.Start[j+1]] {
		all *= float64(quiet)
	}
	return all
}

// tellNegatives sets the chance, as each member sees it, that a negative pool
// failed. A pool that should have shown somebody else clears nobody.
func (s *Solver) tellNegatives() {
	failure := s.channel.assay.Failure
	parallel.For(len(s.loudAt), func(lo, hi int) {
		for j := lo; j < hi; j++ {
			if s.loudAt[j] >= 0 {
				continue
			}
			all := s.allQuiet(j)
			for e := s.Start[j]; e < s.Start[j+1]; e++ {
				s.failed[e] = float32(min(failure/(failure+(1-failure)*all/float64(s.quiet[e])), 0.999))
			}
		}
	})
}

// sweep passes messages among the loud pools, one after another.
func (s *Solver) sweep() {
	s.eachLoud(func(p *loudPool, scratch *[]row) {
		p.awake, p.ofLone = len(p.linked) > 0, s.cumulate(p.lone, certain, scratch)
	})
	for range min(max(sweepBudget/max(len(s.heard), 1), minSweeps), maxSweeps) {
		for at := range s.loud {
			if p := &s.loud[at]; p.awake {
				s.tellLinked(p)
			}
		}
	}
	s.eachLoud(func(p *loudPool, scratch *[]row) {
		all := s.cumulate(p.lone, s.cumulate(p.linked, certain, scratch), scratch)
		for m, e := range p.lone {
			told, message := p.tell(&all, &(*scratch)[m]), &s.heard[s.messageAt[e]]
			for k := range message {
				message[k] = float32(told[k+1])
			}
		}
	})
}

func (s *Solver) eachLoud(visit func(p *loudPool, scratch *[]row)) {
	parallel.For(len(s.loud), func(lo, hi int) {
		var scratch []row
		for at := lo; at < hi; at++ {
			visit(&s.loud[at], &scratch)
		}
	})
}

// certain is the cumulative distribution of the strongest level among nobody.
var certain = row(slices.Repeat([]float64{1}, Count+1))

// cumulate multiplies all by the cumulative distribution of the level of each edge's
// person, going by their other pools. It leaves those in scratch.
func (s *Solver) cumulate(edges []uint32, all row, scratch *[]row) row {
	if len(*scratch) < len(edges) {
		*scratch = make([]row, 2*len(edges))
	}
	var v [Count]float64
	for m, own := range edges {
		i := int(s.Members[own])
		if at := s.messageAt[own]; at > 0 {
			s.recall(i, at, &v)
		} else {
			s.Shape.of(i, &v)
			for _, e := range s.edges(i) {
				if e != own {
					s.times(&v, e)
				}
			}
		}
		total := sum(&v)
		cdf, none := &(*scratch)[m], max(1/s.odds[i], 1e-12*total)
		scale, below := 1/(none+total), none
		cdf[0] = none * scale
		all[0] *= cdf[0]
		for k, x := range &v {
			below += x
			cdf[k+1] = below * scale
			all[k+1] *= cdf[k+1]
		}
	}
	return all
}

// strongest returns the distribution of the strongest level in pool j, going by its members' other pools.
func (s *Solver) strongest(j int, scratch *[]row) row {
	var all row
	if at := s.loudAt[j]; at >= 0 && s.steps > 1 {
		all = s.cumulate(s.loud[at].linked, s.loud[at].ofLone, scratch)
	} else {
		var edges []uint32
		for e := s.Start[j]; e < s.Start[j+1]; e++ {
			edges = append(edges, e)
		}
		all = s.cumulate(edges, certain, scratch)
	}
	for k := Count; k > 0; k-- {
		all[k] = max(all[k]-all[k-1], 0)
	}
	return all
}

// tell returns the message to a member with a cumulative distribution, given that of the
// whole pool. With G that of the others' strongest level, a member at level k is told
// f(k)·G(k) + Σ_{m>k} f(m)·(G(m) − G(m−1)).
func (p *loudPool) tell(all, member *row) (told row) {
	f, stronger, above := &p.likelihood, 0.0, 1.0
	told[Count] = f[Count]
	for k := Count - 1; k >= 0; k-- {
		others := all[k] / member[k]
		stronger += f[k+1] * max(above-others, 0)
		told[k], above = f[k]*others+stronger, others
	}
	scale := 1 / told[0]
	for k := range told {
		told[k] *= scale
	}
	return told
}

// tellLinked updates a pool's messages to its linked members, and wakes the pools of those whom that stirs.
func (s *Solver) tellLinked(p *loudPool) {
	all, restless := s.cumulate(p.linked, p.ofLone, &s.scratch), false
	for m, e := range p.linked {
		cdf, message := &s.scratch[m], &s.heard[s.messageAt[e]]
		told, moved, mass := p.tell(&all, cdf), 0.0, 0.0
		for k, old := range message {
			next := float32(told[k+1])
			if p.told {
				next = float32(math.Sqrt(told[k+1] * float64(old))) // a step of one half
			}
			message[k] = next
			weight := cdf[k+1] - cdf[k]
			moved += weight * math.Abs(float64(next-old))
			mass += weight * float64(next)
		}
		if moved > stirred*mass {
			for _, e := range s.edges(int(s.Members[e])) {
				if at := s.loudAt[s.poolOf[e]]; at >= 0 {
					s.loud[at].awake = true
				}
			}
			restless = true
		}
	}
	p.awake, p.told = restless && p.told, true
}
