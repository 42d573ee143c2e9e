package levels

import (
	"math"

	"github.com/gtpipe/gtpipe/internal/maths/parallel"
)

const (
	// A step sweeps the loud pools until they are still: minSweeps times at most,
	// and more in a small round, up to sweepBudget visits to members.
	minSweeps, maxSweeps = 3, 12
	sweepBudget          = 8192
	// stirred is the relative change of a person's belief that wakes their other pools.
	stirred = 0.03
)

// loudPool is a pool that is not negative. It reads as its strongest member would.
type loudPool struct {
	pool    int
	reading reading
	// messages is where its messages begin, and likelihood is by the strongest level.
	messages    int
	likelihood  row
	awake, told bool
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
}

// weigh multiplies each person's messages, for llr and for what they tell their pools.
func (s *Solver) weigh(llr []float64) {
	parallel.For(s.People, func(lo, hi int) {
		var v [Count]float64
		for i := lo; i < hi; i++ {
			if edges := s.edges(i); len(edges) > 0 {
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
		if s.loudAt[s.poolOf[e]] < 0 {
			s.times(v, e)
		}
	}
	at := s.settledAt[i]
	if at < 0 {
		return
	}
	for k, x := range v {
		s.settled[at][k] = float32(max(x, 1e-30))
	}
	for _, e := range edges {
		if s.loudAt[s.poolOf[e]] >= 0 {
			s.times(v, e)
		}
	}
}

// answerNegatives sets the chance that a person, going by their other pools,
// would not have shown in each negative one.
func (s *Solver) answerNegatives(i int, edges []uint32, v *[Count]float64, total float64) {
	odds := s.odds[i]
	for _, e := range edges {
		j := s.poolOf[e]
		if s.loudAt[j] >= 0 {
			continue
		}
		// Without the message m = f + (1 − f)·u the mass is Σ v/m, and Σ u·v/m follows from Σ v.
		failed, without := float64(s.failed[e]), 0.0
		for k, unseen := range s.unseen[j] {
			without += v[k] / (failed + (1-failed)*unseen)
		}
		hidden := max(total-failed*without, 0) / (1 - failed)
		s.quiet[e] = float32(max((1+odds*hidden)/(1+odds*without), 1e-20))
	}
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

func (s *Solver) sweep() {
	for at := range s.loud {
		s.loud[at].awake = true
	}
	for range min(max(sweepBudget/max(len(s.messages), 1), minSweeps), maxSweeps) {
		for at := range s.loud {
			if p := &s.loud[at]; p.awake {
				s.tell(p)
			}
		}
	}
}

// strongest returns the cumulative distribution of the strongest level in loud
// pool j, going by the members' other pools, and leaves each member's in scratch.
func (s *Solver) strongest(j int, scratch *[]row) (all row) {
	members := s.pool(j)
	if len(*scratch) < len(members) {
		*scratch = make([]row, len(members))
	}
	for k := range all {
		all[k] = 1
	}
	var v [Count]float64
	for m, i := range members {
		own, loud := s.Start[j]+uint32(m), s.loudAt[j] >= 0
		if loud {
			for k, x := range &s.settled[s.settledAt[i]] {
				v[k] = float64(x)
			}
		} else {
			s.Shape.of(int(i), &v)
		}
		for _, e := range s.edges(int(i)) {
			if e != own && (!loud || s.loudAt[s.poolOf[e]] >= 0) {
				s.times(&v, e)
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

// density turns a cumulative distribution into the chance of each value.
func (r row) density() row {
	for k := Count; k > 0; k-- {
		r[k] = max(r[k]-r[k-1], 0)
	}
	return r
}

// tell updates a loud pool's messages. With G the cumulative distribution of the
// others' strongest level, a member at level k is told f(k)·G(k) + Σ_{m>k} f(m)·(G(m) − G(m−1)).
func (s *Solver) tell(p *loudPool) {
	all, f := s.strongest(p.pool, &s.scratch), &p.likelihood
	var told row
	restless := false
	for m, i := range s.pool(p.pool) {
		cdf, stronger, above := &s.scratch[m], 0.0, 1.0
		told[Count] = f[Count]
		for k := Count - 1; k >= 0; k-- {
			others := all[k] / cdf[k]
			stronger += f[k+1] * max(above-others, 0)
			told[k], above = f[k]*others+stronger, others
		}
		message, scale := &s.messages[p.messages+m], 1/told[0]
		moved, mass := 0.0, 0.0
		for k, old := range message {
			next := told[k+1] * scale
			if p.told {
				next = math.Sqrt(next * float64(old)) // a step of one half
			}
			message[k] = float32(next)
			weight := cdf[k+1] - cdf[k]
			moved += weight * math.Abs(next-float64(old))
			mass += weight * next
		}
		if moved > stirred*mass {
			for _, e := range s.edges(int(i)) {
				if at := s.loudAt[s.poolOf[e]]; at >= 0 {
					s.loud[at].awake = true
				}
			}
			restless = true
		}
	}
	p.awake, p.told = restless && p.told, true
}
