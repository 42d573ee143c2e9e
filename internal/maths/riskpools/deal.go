package riskpools

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// candidates is how many of the lightest pools are tried for each place. More take longer, and overlap less.
	candidates = 48 //refit:try 12 128
	// A full pool counts as crowdingLoad × fill^crowdingPower heavier than an empty one,
	// where fill is the mean size of a pool as a share of the largest size.
	crowdingLoad  = 0.3 //refit:try 0.1 0.9
	crowdingPower = 4.0 //refit:try 2 8
)

// dealer puts samples into pools one at a time.
type dealer struct {
	pools int
	open  lightest
	// shared counts the people whom two pools share. In a large plan pairs of
	// pools share counters, which at worst passes over a good pool.
	shared       []uint16
	taken, tried []pool
	// sets holds each person's pools, as the sum of their marks.
	sets map[uint64]bool
}

// deal gives each sample, the riskiest first, the lightest pools that do not
// yet share a person.
func deal(r *Request, samples []sample, random *rand.Rand) [][]uint32 {
	places, links := 0, 0
	for _, s := range samples {
		places += int(s.pools)
		links += int(s.pools) * (int(s.pools) - 1) / 2
	}
	d := dealer{pools: min(r.Pools, places), sets: make(map[uint64]bool, len(samples))}
	d.shared = make([]uint16, min(d.pools*d.pools, 8*links+1<<20+1))
	members := make([][]uint32, d.pools)
	for j := range members {
		members[j] = make([]uint32, 0, places/d.pools+2)
		d.open.push(pool{number: uint32(j), rank: random.Uint32()})
	}
	// When the limit on size binds, size counts as load too, or the last
	// people would find only the same few pools open.
	crowding := 0.0
	limit := float64(r.MaxPoolSize)
	if limit > 0 {
		crowding = crowdingLoad * math.Pow(float64(places)/float64(d.pools)/limit, crowdingPower) / limit
	}
	for _, s := range samples {
		d.taken = d.taken[:0]
		for len(d.taken) < int(s.pools) && len(d.open) > 0 {
			d.take()
		}
		d.sets[d.set()] = true
		for _, p := range d.taken {
			members[p.number] = append(members[p.number], s.person)
			p.load, p.rank, p.size = p.load+float32(s.load+crowding), random.Uint32(), p.size+1
			if int(p.size) != r.MaxPoolSize {
				d.open.push(p)
			}
		}
	}
	for _, pool := range members {
		slices.Sort(pool)
	}
	return slices.DeleteFunc(members, func(pool []uint32) bool { return len(pool) == 0 })
}

// take moves a pool from open to taken: of the lightest, the one that shares
// the fewest people with those already taken.
func (d *dealer) take() {
	d.tried = d.tried[:0]
	best, least := 0, math.MaxInt
	for least > 0 && len(d.tried) < candidates && len(d.open) > 0 {
		p, overlap := d.open.pop(), 0
		for _, q := range d.taken {
			// An empty pool shares nobody, whatever its counter says.
			if p.size > 0 {
				overlap += int(*d.link(p, q))
			}
		}
		// Sharing every pool with someone is worse than any lesser overlap.
		if overlap > 0 && d.sets[d.set()+mark(p.number)] {
			overlap += math.MaxUint16
		}
		if overlap < least {
			best, least = len(d.tried), overlap
		}
		d.tried = append(d.tried, p)
	}
	for k, p := range d.tried {
		if k != best {
			d.open.push(p)
		}
	}
	for _, q := range d.taken {
		count := d.link(d.tried[best], q)
		if *count < math.MaxUint16 {
			*count++
		}
	}
	d.taken = append(d.taken, d.tried[best])
}

// set identifies the pools taken so far.
func (d *dealer) set() (sum uint64) {
	for _, p := range d.taken {
		sum += mark(p.number)
	}
	return sum
}

// mark is a pool's number scrambled, so that sums of marks hardly ever coincide.
func mark(number uint32) uint64 { return rand.NewPCG(uint64(number), 0).Uint64() }

func (d *dealer) link(p, q pool) *uint16 {
	pair := uint64(min(p.number, q.number))*uint64(d.pools) + uint64(max(p.number, q.number))
	return &d.shared[pair%uint64(len(d.shared))]
}
