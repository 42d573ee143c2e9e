package followup

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// The search starts with too many pools. In each pass every sample moves to the
// pools that suit it and their members best, and then the least useful pools go.
const (
	// A sample prices so many pools, and combines the best few.
	priced, combined = 24, 4
	// dropShare of the pools go after a pass, until the design has not improved for patience passes.
	dropShare, patience = 0.13, 2
	// elsewhere is the chance that a mate is taken to survive each pool that they have yet to choose.
	elsewhere = 0.12
	// firstShare is the stake at which a sample pays for a new pool in full, in the first pass.
	firstShare = 6
	mostPasses = 40
)

// design is a block of samples and their pools.
type design struct {
	samples []*sample
	pools   []pool
	groups  []group
	// detects is by the size of a pool.
	detects       []byBin
	falsePositive float32
	mostEach      int
	random        *rand.Rand
}

type group struct {
	members   []*sample
	uncleared byBin
}

func newDesign(r *Request, samples []*sample, random *rand.Rand) *design {
	channel := r.Solver.Channel()
	d := &design{
		samples: samples, detects: make([]byBin, min(r.MaxPoolSize, len(samples))+1), random: random,
		falsePositive: float32(channel.Assay().FalsePositive), mostEach: min(r.MaxPoolsPerPerson, MostPools),
	}
	for size := 1; size < len(d.detects); size++ {
		for b := range bins {
			d.detects[size][b] = float32(min(channel.Detects(binCt(b), size), 0.9999))
		}
	}
	for k, s := range samples {
		if s.group = -1; s.pool < 0 {
			continue
		}
		if k == 0 || samples[k-1].pool != s.pool {
			d.groups = append(d.groups, group{})
		}
		s.group = len(d.groups) - 1
		d.groups[s.group].members = append(d.groups[s.group].members, s)
	}
	for _, s := range samples {
		d.recount(s)
	}
	for _, s := range samples {
		for k := range s.parts {
			p := &s.parts[k]
			p.rest = max(1-s.x-d.against(s, p), 0.02*(1-s.x))
		}
	}
	return d
}

// recount brings a group's sum up to date with one member.
func (d *design) recount(s *sample) {
	if s.group < 0 {
		return
	}
	g := &d.groups[s.group]
	for b := range bins {
		now := d.uncleared(s, b)
		g.uncleared[b], s.counted[b] = g.uncleared[b]+now-s.counted[b], now
	}
}

// seat puts a sample into pools, or takes it out of all with none. What it is to
// its mates is counted in or out, which only total makes exact again.
func (d *design) seat(s *sample, pools ...int) {
	d.tell(s, -1)
	for _, j := range s.pools {
		p := &d.pools[j]
		p.members = slices.DeleteFunc(p.members, func(m *sample) bool { return m == s })
		p.count(s, -1)
	}
	s.pools = pools
	for _, j := range pools {
		p := &d.pools[j]
		p.members = append(p.members, s)
		p.count(s, 1)
	}
	d.tell(s, 1)
	d.recount(s)
	d.refresh(s)
}

func (p *pool) count(s *sample, by float32) {
	for b, hides := range s.hides {
		if p.hides[b] += by * hides; s.rivalsOf(b) >= 0 {
			p.byGroup[s.group][b] += by * hides
		}
	}
}

func (d *design) tell(s *sample, by float32) {
	for _, j := range s.pools {
		for _, m := range d.pools[j].members {
			if m == s {
				continue
			}
			e := slices.Index(m.pools, j)
			for k := range m.parts {
				d.count(&m.parts[k].mates[e], j, m, s, m.parts[k].bin, by)
			}
			m.loss = -1
		}
	}
}

// open returns an empty pool.
func (d *design) open() int {
	j := slices.IndexFunc(d.pools, func(p pool) bool { return len(p.members) == 0 })
	if j < 0 {
		j, d.pools = len(d.pools), append(d.pools, pool{byGroup: make([]byBin, len(d.groups))})
	}
	return j
}

func (d *design) sizes(s *sample, into *[MostPools]int) []int {
	for e, j := range s.pools {
		into[e] = len(d.pools[j].members)
	}
	return into[:len(s.pools)]
}

// refresh works out a sample's mates afresh.
func (d *design) refresh(s *sample) {
	for k := range s.parts {
		for e, j := range s.pools {
			s.parts[k].mates[e] = d.matesIn(j, s, s.parts[k].bin)
		}
	}
	s.loss = -1
}

// loss returns the stake that a sample is expected to lose where it is.
func (d *design) loss(s *sample) float32 {
	if s.loss < 0 {
		var sizes [MostPools]int
		s.loss = 0
		for k := range s.parts {
			p := &s.parts[k]
			p.against = d.against(s, p)
			s.loss += d.lossOf(s, p, p.against, d.sizes(s, &sizes), &p.mates)
		}
	}
	return s.loss
}

// harm returns what the members of pool j would lose if s joined them, and survived
// its other pools with the given chance. It stops counting at enough.
func (d *design) harm(s *sample, j int, survives, enough float32) (harm float32) {
	var buffer [MostPools]int
	for _, m := range d.pools[j].members {
		harm -= d.loss(m)
		e, sizes := slices.Index(m.pools, j), d.sizes(m, &buffer)
		sizes[e]++
		for k := range m.parts {
			p := &m.parts[k]
			with := p.mates
			with[e].add(s, m.rivalsOf(p.bin), p.bin, survives, 1)
			harm += d.lossOf(m, p, p.against, sizes, &with)
		}
		if harm >= enough {
			break
		}
	}
	return max(harm, 0)
}

// untestedHarm returns what its rivals lose because s, which is in no pool, cannot be cleared.
func (d *design) untestedHarm(s *sample) (harm float32) {
	if s.group < 0 {
		return 0
	}
	var sizes [MostPools]int
	for _, m := range d.groups[s.group].members {
		if m == s {
			continue
		}
		for k := range m.parts {
			if p := &m.parts[k]; m.explains[p.bin] && s.explains[p.bin] {
				against := d.against(m, p)
				harm += d.lossOf(m, p, against, d.sizes(m, &sizes), &p.mates) - d.lossOf(m, p, max(against-s.counted[p.bin], p.rest), d.sizes(m, &sizes), &p.mates)
			}
		}
	}
	return harm
}

// offer is a pool that a sample could join.
type offer struct {
	pool, size int
	// harm is to its members if the sample joins another pool too, and rank orders offers.
	harm, rank float32
	mates      [bins]mates // by part
}

// lossIn returns a sample's own loss in some pools.
func (d *design) lossIn(s *sample, offers ...*offer) (loss float32) {
	var sizes [MostPools]int
	var with [MostPools]mates
	for k := range s.parts {
		for e, o := range offers {
			sizes[e], with[e] = o.size, o.mates[k]
		}
		loss += d.lossOf(s, &s.parts[k], d.against(s, &s.parts[k]), sizes[:len(offers)], &with)
	}
	return loss
}

// offer prices pool j for a sample that is in none, or returns nil if that costs more than enough.
func (d *design) offer(s *sample, j int, enough float32) *offer {
	size := len(d.pools[j].members) + 1
	if size == 1 || size >= len(d.detects) {
		return nil
	}
	harm := d.harm(s, j, elsewhere, enough)
	if harm >= enough {
		return nil
	}
	o := &offer{pool: j, size: size, harm: harm}
	for k, p := range s.parts {
		o.mates[k] = d.matesIn(j, s, p.bin)
	}
	o.rank = o.harm + d.lossIn(s, o, o)/2
	return o
}

// offers returns the best pools for a sample that is in none, from its old ones and some others.
func (d *design) offers(s *sample, old []int, enough float32) (offers []*offer) {
	others := slices.DeleteFunc(d.random.Perm(len(d.pools)), func(j int) bool { return len(d.pools[j].members) == 0 || slices.Contains(old, j) })
	for _, j := range slices.Concat(old, others[:min(len(others), priced)]) {
		if o := d.offer(s, j, enough); o != nil {
			at, _ := slices.BinarySearchFunc(offers, o.rank, func(o *offer, rank float32) int { return cmp.Compare(o.rank, rank) })
			if offers = slices.Insert(offers, at, o); len(offers) > 2*combined {
				offers = offers[:2*combined]
				enough = min(enough, offers[len(offers)-1].rank)
			}
		}
	}
	return offers
}

// overlap reports whether two pools have a member in common.
func (d *design) overlap(a, b *offer) bool {
	return slices.ContainsFunc(d.pools[a.pool].members, func(m *sample) bool { return m.in(b.pool) })
}

// place moves a sample to where it and the others lose least: to no pool, to one of
// its own, or into up to three that have no member in common. A new pool costs price.
func (d *design) place(s *sample, price float32) {
	old := s.pools
	d.seat(s)
	var best []*offer
	least := d.lossIn(s) + d.untestedHarm(s)
	try := func(cost float32, offers ...*offer) {
		if cost < least {
			if cost += d.lossIn(s, offers...); cost < least {
				least, best = cost, slices.Clone(offers)
			}
		}
	}
	alone := &offer{pool: -1, size: 1}
	try(price, alone)
	offers := d.offers(s, old, least*0.7)
	for k, a := range offers[:min(len(offers), combined)] {
		if a.harm < least {
			try(d.harm(s, a.pool, 1, least), a)
		}
		if d.mostEach > 1 {
			try(price+a.harm, a, alone)
		}
		for l, b := range offers[k+1:] {
			if d.mostEach < 2 || d.overlap(a, b) {
				continue
			}
			try(a.harm+b.harm, a, b)
			for _, c := range offers[k+1:][:min(l, combined)] {
				if d.mostEach > 2 && a.harm+b.harm+c.harm < least && !d.overlap(a, c) && !d.overlap(b, c) {
					try(a.harm+b.harm+c.harm, a, b, c)
				}
			}
		}
	}
	var pools []int
	for _, o := range best {
		if o.pool < 0 {
			o.pool = d.open()
		}
		pools = append(pools, o.pool)
	}
	d.seat(s, pools...)
}

// total returns the number of tests plus the expected loss.
func (d *design) total() (total float32) {
	for _, s := range d.samples {
		d.recount(s)
	}
	for _, s := range d.samples {
		d.refresh(s)
		total += d.loss(s)
	}
	return total + float32(len(d.list()))
}

func (d *design) list() (pools [][]uint32) {
	for _, p := range d.pools {
		var people []uint32
		for _, m := range p.members {
			people = append(people, m.person)
		}
		if slices.Sort(people); len(people) > 0 {
			pools = append(pools, people)
		}
	}
	return pools
}

// drop empties the pools whose members would lose least without them.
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
			lost := -d.loss(m)
			for k := range m.parts {
				with := m.parts[k].mates
				with[e] = with[last]
				lost += d.lossOf(m, &m.parts[k], m.parts[k].against, sizes[:last], &with)
			}
			// They can find another place, for about the square root of what is at stake.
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

// search returns the best design that it meets.
func (d *design) search() [][]uint32 {
	least, best := d.total(), d.list()
	order := slices.Clone(d.samples)
	slices.SortStableFunc(order, func(a, b *sample) int { return cmp.Compare(b.stake, a.stake) })
	// At first a new pool is cheap, since those who join it later will share the cost.
	for _, s := range order {
		d.place(s, min(1, s.stake/firstShare))
	}
	for pass, idle := 0, 0; idle < patience && pass < mostPasses; pass++ {
		for _, s := range order {
			d.place(s, 1)
		}
		if total := d.total(); total < 0.99*least {
			least, best, idle = total, d.list(), 0
		} else if total < least {
			least, best, idle = total, d.list(), idle+1
		} else if idle++; len(best) == 0 && len(d.list()) > 0 {
			idle = 0
		}
		d.drop()
		d.random.Shuffle(len(order), func(a, b int) { order[a], order[b] = order[b], order[a] })
	}
	return best
}
