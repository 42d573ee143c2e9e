package followup

import (
	"math/rand/v2"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// design is a block of samples and their pools.
type design struct {
	samples []*sample
	pools   []pool
	groups  []group
	// detects is the chance that a pool shows a sample of each bin, by the size of the pool.
	detects []byBin
	// mimics is the chance that a pool without a case reads as if it held one.
	mimics byBin
	// mostEach is the most pools of one sample.
	mostEach int
	// test and transfer are the prices of one of each.
	test, transfer float32
	random         *rand.Rand
}

// group is the rivals for one first-stage pool. uncleared is the sum of design.uncleared over its members.
type group struct {
	members   []*sample
	uncleared byBin
}

// leastRest is the least share of the explanations without a sample that do without its rivals too.
// No pools of the rivals can then convict a sample by elimination alone.
const leastRest = 0.02 //refit:try 0.005 0.08

func newDesign(r *Request, samples []*sample, random *rand.Rand) *design {
	channel := r.Solver.Channel()
	d := &design{
		samples: samples, detects: make([]byBin, min(r.MaxPoolSize, len(samples))+1), random: random,
		mostEach: min(r.MaxPoolsPerPerson, MostPools),
	}
	test, transfer := levels.FollowUpPrices(r.TransfersPerTest)
	d.test, d.transfer = float32(test), float32(transfer)
	for b := range bins {
		d.mimics[b] = float32(channel.Mimics(binCt(b), usualSize))
	}
	for size := 1; size < len(d.detects); size++ {
		for b := range bins {
			d.detects[size][b] = float32(min(channel.Detects(binCt(b), size), 0.9999))
		}
	}
	for k, s := range samples {
		s.group = -1
		if s.pool < 0 {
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
			p.rest = max(1-s.x-d.against(s, p), leastRest*(1-s.x))
		}
	}
	return d
}

// recount brings one sample's term in its group's sum uncleared up to date.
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

// seat takes a sample out of its pools, and puts the sample into the given pools, which may be none.
// The mates' sums are updated only approximately. The method total makes them exact again.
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

// count adds a sample to the pool's sums if by is 1, and takes the sample out if by is −1.
func (p *pool) count(s *sample, by float32) {
	for b, hides := range s.hides {
		p.hides[b] += by * hides
		if s.rivalsOf(b) >= 0 {
			p.byGroup[s.group][b] += by * hides
		}
	}
}

// tell adds a sample to the sums of all its mates if by is 1, and takes the sample out if by is −1.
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

// sizes returns the sizes of a sample's pools, in the given array.
func (d *design) sizes(s *sample, into *[MostPools]int) []int {
	for e, j := range s.pools {
		into[e] = len(d.pools[j].members)
	}
	return into[:len(s.pools)]
}

// refresh works out the sums over a sample's mates from scratch.
func (d *design) refresh(s *sample) {
	for k := range s.parts {
		for e, j := range s.pools {
			s.parts[k].mates[e] = d.matesIn(j, s, s.parts[k].bin)
		}
	}
	s.loss = -1
}

// loss returns the stake that a sample is expected to lose in its present pools.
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

// total returns the cost of the tests and transfers plus the expected loss.
func (d *design) total() (total float32) {
	for _, s := range d.samples {
		d.recount(s)
	}
	for _, s := range d.samples {
		d.refresh(s)
		total += d.loss(s) + d.transfer*float32(len(s.pools))
	}
	return total + d.test*float32(len(d.list()))
}

// list returns the pools that are not empty, each with its people in ascending order.
func (d *design) list() (pools [][]uint32) {
	for _, p := range d.pools {
		var people []uint32
		for _, m := range p.members {
			people = append(people, m.person)
		}
		slices.Sort(people)
		if len(people) > 0 {
			pools = append(pools, people)
		}
	}
	return pools
}
