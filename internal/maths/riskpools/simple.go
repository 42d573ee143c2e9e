package riskpools

import (
	"cmp"
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// simplePool is a pool whose samples are in no other pool, as in Dorfman's method.
type simplePool struct {
	size int
	// virus is the mean probability that a member has each level.
	virus byLevel
	// relatives is the mean number of a member's relatives in the pool.
	relatives float64
}

// simple returns the expected cost of a simple pool. The pool reads as its strongest
// sample, and each member is then equally likely to be that sample.
func (m *model) simple(p *simplePool) cost {
	size, share := float64(p.size), m.clusters(p.relatives)
	detects, strays := m.detects(p.size), m.strays(p.size)
	total := cost{tests: 1, transfers: size}
	// strongest[k] is the chance that the strongest sample that shows has level k.
	var strongest byLevel
	shows, negative := 0.0, 1.0
	for k := levels.Count - 1; k >= 0; k-- {
		shows += p.virus[k] * detects[k]
		next := math.Pow(1-min(shows, 1), size*share)
		strongest[k], negative = negative-next, next
	}
	// A case that does not show is lost, unless somebody else makes the pool positive.
	for k, virus := range p.virus {
		total.loss += size * virus * (1 - detects[k]) * m.worth[k] * negative
	}
	// weaker sums the other members' cases that the strongest sample hides.
	var weaker, found finding
	var weakerCases, cases, positive, stray float64
	for k, own := range m.findings {
		positive, stray = positive+strongest[k], stray+strays[k]*negative
		cases += strongest[k] * (1/share + weakerCases)
		found.add(strongest[k]/share, own)
		found.add(strongest[k], weaker)
		weakerCases += (size - 1) * p.virus[k]
		weaker.add((size-1)*p.virus[k], own)
		// Without Cts all levels are one reading.
		if m.NoCts && k < levels.Count-1 || cases == 0 {
			continue
		}
		readings := positive + stray
		if p.size == 1 {
			total.loss += stray * levels.WrongCall
		} else {
			s := m.settle(doubt{min(cases/readings/size, 1-1/size), found.called / cases})
			total.add(readings*size, s.cost)
			total.loss += found.missed(&s)
		}
		found, cases, positive, stray = finding{}, 0, 0, 0
	}
	return total
}

// nearby is how many families are looked at for one that fits into a pool whole. Families further on differ too much in risk.
const nearby = 16

// dealSimple puts each sample into one pool, with the sample's relatives and with others of like risk.
// A pool has about the size that its first family's samples ask for.
func (m *model) dealSimple(samples []sample) (pools [][]uint32) {
	type family struct {
		samples []sample
		// load is the mean load, and size the harmonic mean of the sizes that the samples ask for.
		load, size float64
	}
	var waiting []family
	for _, members := range m.byFamily(samples) {
		count, places := float64(len(members)), 0.0
		for _, s := range members {
			places += 1 / float64(s.size)
		}
		waiting = append(waiting, family{members, totalLoad(members) / count, count / places})
	}
	slices.SortStableFunc(waiting, func(a, b family) int { return cmp.Compare(b.load, a.load) })
	for left := len(samples); left > 0; {
		// The last pools share the last samples evenly.
		size := divideUp(left, divideUp(left, int(math.Round(waiting[0].size))))
		pool := make([]uint32, 0, size)
		for len(pool) < size {
			room, next := size-len(pool), 0
			if len(pool) > 0 {
				next = max(slices.IndexFunc(waiting[:min(len(waiting), nearby)], func(f family) bool { return len(f.samples) <= room }), 0)
			}
			f := &waiting[next]
			taken := min(room, len(f.samples))
			for _, s := range f.samples[:taken] {
				pool = append(pool, s.person)
			}
			f.samples = f.samples[taken:]
			if len(f.samples) == 0 {
				copy(waiting[1:], waiting[:next])
				waiting = waiting[1:]
			}
		}
		slices.Sort(pool)
		pools, left = append(pools, pool), left-size
	}
	return pools
}

// divideUp returns a / b, rounded up.
func divideUp(a, b int) int { return (a + b - 1) / b }
