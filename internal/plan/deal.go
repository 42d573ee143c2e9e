package plan

import (
	"container/heap"
	"math"
	"math/rand/v2"
	"slices"
)

// candidates is how many of the lightest pools are tried for each place.
const candidates = 16

// pool is a pool being filled. Its random rank breaks ties between loads.
type pool struct {
	load    float64
	rank    uint32
	number  uint32
	members []uint32
}

// lightest is a heap of the pools that have room.
type lightest []*pool

func (h lightest) Len() int      { return len(h) }
func (h lightest) Swap(a, b int) { h[a], h[b] = h[b], h[a] }
func (h lightest) Less(a, b int) bool {
	return h[a].load < h[b].load || h[a].load == h[b].load && h[a].rank < h[b].rank
}
func (h *lightest) Push(p any) { *h = append(*h, p.(*pool)) }
func (h *lightest) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// pairs counts pairs of numbers. It is exact while all pairs fit its table.
// Beyond that pairs share counters, which at worst passes over a good pool.
type pairs struct {
	columns uint64
	counts  []uint16
}

func newPairs(rows, columns, expected int) pairs {
	return pairs{uint64(columns), make([]uint16, max(1, min(rows*columns, 8*expected+1<<18+1)))}
}

func (p pairs) at(row, column uint32) *uint16 {
	return &p.counts[(uint64(row)*p.columns+uint64(column))%uint64(len(p.counts))]
}

// dealer puts samples into pools one at a time.
type dealer struct {
	*Request
	open lightest
	// shared counts the people whom two pools share, and kin the members of a
	// family in a pool.
	shared, kin  pairs
	taken, tried []*pool
}

// deal gives each sample, the riskiest first, the lightest pools that do not
// yet share a person.
func deal(r *Request, samples []sample, random *rand.Rand) [][]uint32 {
	places, links := 0, 0
	for _, s := range samples {
		places += int(s.pools)
		links += int(s.pools * (s.pools - 1) / 2)
	}
	pools := make([]pool, min(r.Pools, places))
	d := dealer{Request: r, shared: newPairs(len(pools), len(pools), links)}
	if r.Family != nil {
		d.kin = newPairs(int(slices.Max(r.Family))+1, len(pools), places)
	}
	for j := range pools {
		pools[j] = pool{number: uint32(j), rank: random.Uint32()}
		d.open = append(d.open, &pools[j])
	}
	heap.Init(&d.open)
	// When the limit on size binds, sizes must be kept even, or the last
	// people would find only the same few pools open.
	crowding := 0.0
	if r.MaxPoolSize > 0 {
		crowding = crowd * math.Pow(float64(places)/float64(len(pools))/float64(r.MaxPoolSize), 4) / float64(r.MaxPoolSize)
	}
	for _, s := range samples {
		d.taken = d.taken[:0]
		for len(d.taken) < int(s.pools) && len(d.open) > 0 {
			d.take(s.person)
		}
		for _, p := range d.taken {
			p.members = append(p.members, s.person)
			p.load += s.load + crowding
			p.rank = random.Uint32()
			if len(p.members) != r.MaxPoolSize {
				heap.Push(&d.open, p)
			}
		}
	}
	var filled [][]uint32
	for _, p := range pools {
		if len(p.members) > 0 {
			slices.Sort(p.members)
			filled = append(filled, p.members)
		}
	}
	return filled
}

const crowd = 1.0
const kinCost = 1.0

// take moves the best of the lightest pools from open to taken.
func (d *dealer) take(person uint32) {
	d.tried = d.tried[:0]
	best, least := 0, math.Inf(1)
	for least > 0 && len(d.tried) < int(candidates) && len(d.open) > 0 {
		p := heap.Pop(&d.open).(*pool)
		cost := 0.0
		for _, q := range d.taken {
			cost += 2 * float64(*d.link(p, q))
		}
		if d.Family != nil && d.Family[person] >= 0 {
			cost += kinCost * float64(min(1, *d.kin.at(uint32(d.Family[person]), p.number)))
		}
		if cost < least {
			best, least = len(d.tried), cost
		}
		d.tried = append(d.tried, p)
	}
	chosen := d.tried[best]
	for _, p := range d.tried {
		if p != chosen {
			heap.Push(&d.open, p)
		}
	}
	for _, q := range d.taken {
		*d.link(chosen, q)++
	}
	if d.Family != nil && d.Family[person] >= 0 {
		*d.kin.at(uint32(d.Family[person]), chosen.number)++
	}
	d.taken = append(d.taken, chosen)
}

func (d *dealer) link(p, q *pool) *uint16 {
	return d.shared.at(min(p.number, q.number), max(p.number, q.number))
}
