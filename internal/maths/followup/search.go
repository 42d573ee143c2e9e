package followup

import (
	"cmp"
	"math"
	"slices"
)

// The search starts with too many pools. In each pass, every sample moves to the pools that are best for
// the sample and its new mates, and then the least useful pools are dropped. The constants steer only the search.
const (
	// Each of the first pools is expected to hold firstLoad cases, and holds at most firstSize samples.
	firstLoad = 0.4  //refit:try 0.25 0.6
	firstSize = 11.0 //refit:try 7 16
	// dropShare of the pools are dropped after each pass. The search ends once
	// patience passes in a row have not improved the design by 1%, or after mostPasses.
	dropShare  = 0.13 //refit:try 0.07 0.25
	patience   = 4    //refit:try 2 6
	mostPasses = 40
)

// drop empties the pools whose members would lose least without those pools.
func (d *design) drop() {
	type use struct {
		pool  int
		worth float32
	}
	var uses []use
	var buffer [MostPools]int
	for j, p := range d.pools {
		u := use{pool: j}
		for _, m := range p.members {
			e, sizes := slices.Index(m.pools, j), d.sizes(m, &buffer)
			last := len(sizes) - 1
			sizes[e] = sizes[last]
			lost := -d.loss(m) - d.transfer
			for k := range m.parts {
				with := m.parts[k].mates
				with[e] = with[last]
				lost += d.lossOf(m, &m.parts[k], m.parts[k].against, sizes[:last], &with)
			}
			// A member can usually find another pool, at a cost of about a quarter of the square root of the loss.
			u.worth += min(lost, float32(math.Sqrt(float64(max(lost, 0))))/4)
		}
		if len(p.members) > 0 {
			uses = append(uses, u)
		}
	}
	slices.SortStableFunc(uses, func(a, b use) int { return cmp.Compare(a.worth, b.worth) })
	for _, u := range uses[:int(math.Ceil(dropShare*float64(len(uses))))] {
		for _, m := range slices.Clone(d.pools[u.pool].members) {
			d.seat(m, slices.DeleteFunc(slices.Clone(m.pools), func(j int) bool { return j == u.pool })...)
		}
	}
}

// deal makes the first design. Each sample gets the two lightest pools that have no member in common.
func (d *design) deal(order []*sample) {
	each, load, largest := min(2, d.mostEach), float32(0), len(d.detects)-1
	for _, s := range order {
		load += s.x
	}
	places := float64(each * len(order))
	d.pools = make([]pool, int(math.Ceil(max(float64(each)*float64(load)/firstLoad, places/min(firstSize, float64(largest)), 1.2*math.Sqrt(places)))))
	loads := make([]float32, len(d.pools))
	for j := range d.pools {
		d.pools[j].byGroup = make([]byBin, len(d.groups))
	}
	for _, s := range order {
		var taken []int
		for range each {
			best := -1
			for j, p := range d.pools {
				if len(p.members) < largest && (best < 0 || loads[j] < loads[best]) && !slices.Contains(taken, j) &&
					(taken == nil || !d.overlap(&offer{pool: j}, &offer{pool: taken[0]})) {
					best = j
				}
			}
			if best >= 0 {
				taken, loads[best] = append(taken, best), loads[best]+s.x+0.02
			}
		}
		d.seat(s, taken...)
	}
	d.total()
}

// search returns the pools of the best design that the search meets, among the designs with at most limit pools.
func (d *design) search(limit int) [][]uint32 {
	least, best := d.total(), d.list()
	order := slices.Clone(d.samples)
	slices.SortStableFunc(order, func(a, b *sample) int { return cmp.Compare(b.stake, a.stake) })
	d.deal(order)
	for pass, idle := 0, 0; idle < patience && pass < mostPasses; pass++ {
		for _, s := range order {
			d.place(s)
		}
		total := d.total()
		for len(d.list()) > limit {
			d.drop()
			total = d.total()
		}
		// While having no pools is the best so far, the search goes on until all pools are dropped.
		stillDropping := total >= least && len(best) == 0 && len(d.list()) > 0
		idle++
		if total < 0.99*least || stillDropping {
			idle = 0
		}
		if total < least {
			least, best = total, d.list()
		}
		d.drop()
		d.random.Shuffle(len(order), func(a, b int) { order[a], order[b] = order[b], order[a] })
	}
	return best
}
