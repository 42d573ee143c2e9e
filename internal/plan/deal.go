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

// dealer puts samples into pools one at a time.
type dealer struct {
	pools uint64
	open  lightest
	// shared counts the people whom two pools share. In a large plan pairs of
	// pools share counters, which at worst passes over a good pool.
	shared       []uint16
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
	d := dealer{pools: uint64(len(pools)), shared: make([]uint16, min(len(pools)*len(pools), 8*links+1<<20+1))}
	for j := range pools {
		pools[j] = pool{number: uint32(j), rank: random.Uint32()}
		d.open = append(d.open, &pools[j])
	}
	heap.Init(&d.open)
	// When the limit on size binds, sizes must be kept even, or the last
	// people would find only the same few pools open.
	crowding := 0.0
	if r.MaxPoolSize > 0 {
		crowding = 0.3 * math.Pow(float64(places)/float64(len(pools))/float64(r.MaxPoolSize), 4) / float64(r.MaxPoolSize)
	}
	for _, s := range samples {
		d.taken = d.taken[:0]
		for len(d.taken) < int(s.pools) && len(d.open) > 0 {
			d.take()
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

// take moves a pool from open to taken: of the lightest, the one that shares
// the fewest people with those already taken.
func (d *dealer) take() {
	d.tried = d.tried[:0]
	best, least := 0, math.MaxInt
	for least > 0 && len(d.tried) < candidates && len(d.open) > 0 {
		p := heap.Pop(&d.open).(*pool)
		overlap := 0
		for _, q := range d.taken {
			overlap += int(*d.link(p, q))
		}
		if overlap < least {
			best, least = len(d.tried), overlap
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
		if count := d.link(chosen, q); *count < math.MaxUint16 {
			*count++
		}
	}
	d.taken = append(d.taken, chosen)
}

func (d *dealer) link(p, q *pool) *uint16 {
	pair := uint64(min(p.number, q.number))*d.pools + uint64(max(p.number, q.number))
	return &d.shared[pair%uint64(len(d.shared))]
}
