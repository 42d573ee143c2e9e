package riskpools

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// Expected is the work that a round is expected to take in both its stages.
type Expected struct {
	Tests     float64 `json:"tests"`
	Transfers float64 `json:"transfers"`
	// Dorfman is for the same samples.
	Dorfman Dorfman `json:"dorfman"`
}

// Dorfman is the work that Dorfman's method is expected to take at its best size of pool. Everybody is
// in one pool, with families together, and every member of a positive pool is tested alone.
type Dorfman struct {
	PoolSize  int     `json:"pool_size"`
	Tests     float64 `json:"tests"`
	Transfers float64 `json:"transfers"`
}

// Expect returns what a round with any given first pools is expected to take. The pools list people by
// their place in prior. maxPoolSize limits Dorfman's pools, and is 0 if only dilution does.
func Expect(stages *Stages, prior []float32, pools [][]uint32, maxPoolSize int) Expected {
	m := newModel(stages)
	var samples []sample
	for person, each := range poolsOfEach(len(prior), pools) {
		if each > 0 {
			samples = append(samples, m.sample(uint32(person), prior[person]))
		}
	}
	m.discountForeseen(samples)
	return newExpected(m.ofPools(prior, pools), m.dorfman(samples, LargestPool(&m.Channel, m.Catch, maxPoolSize)))
}

// newExpected rounds to tenths, which is finer than any forecast is right.
func newExpected(own cost, d Dorfman) Expected {
	round := func(x float64) float64 { return math.Round(10*x) / 10 }
	return Expected{round(own.tests), round(own.transfers), Dorfman{d.PoolSize, round(d.Tests), round(d.Transfers)}}
}

// poolsOfEach counts each person's pools.
func poolsOfEach(people int, pools [][]uint32) []int {
	each := make([]int, people)
	for _, members := range pools {
		for _, i := range members {
			each[i]++
		}
	}
	return each
}

// Samples are worked out together if their loads lie in the same band. Each band's loads are
// bandRatio times those of the band below, and the lowest band has all loads below leastLoad.
// A pool of 64 such samples is positive less than once in 50, so nothing is gained by telling them apart.
const (
	bandRatio = 1.7
	leastLoad = 0.0003
)

func band(load float64) int { return int(math.Log(max(load/leastLoad, 1)) / math.Log(bandRatio)) }

// ofPools returns the expected cost of given pools. Those that share a sample with another pool count as one crossing.
func (m *model) ofPools(prior []float32, pools [][]uint32) (total cost) {
	// A kind is a band, with a size of simple pool and a number of relatives in the pool, or with a number of crossing pools.
	type kind struct{ band, size, relatives, each int }
	kinds, relatives := map[kind][]sample{}, map[kind]float64{}
	each, isCounted := poolsOfEach(len(prior), pools), make([]bool, len(prior))
	var c crossing
	for _, members := range pools {
		if slices.ContainsFunc(members, func(i uint32) bool { return each[i] > 1 }) {
			c.pools++
			for _, i := range members {
				if !isCounted[i] {
					s := m.sample(i, prior[i])
					k := kind{band: band(s.load), each: each[i]}
					kinds[k], isCounted[i] = append(kinds[k], s), true
				}
			}
			continue
		}
		if len(members) == 0 {
			continue
		}
		samples := make([]sample, len(members))
		for j, i := range members {
			samples[j] = m.sample(i, prior[i])
		}
		slices.SortFunc(samples, func(a, b sample) int { return cmp.Compare(m.familyOf(a.person), m.familyOf(b.person)) })
		among := m.relativesAmong(samples)
		k := kind{band: band(totalLoad(samples) / float64(len(samples))), size: len(samples), relatives: int(among)}
		kinds[k] = append(kinds[k], samples...)
		relatives[k] += among * float64(len(samples))
	}
	for _, k := range slices.SortedFunc(maps.Keys(kinds), func(a, b kind) int {
		return cmp.Or(a.band-b.band, a.size-b.size, a.relatives-b.relatives, a.each-b.each)
	}) {
		people, virus := float64(len(kinds[k])), m.virus(kinds[k])
		if k.each > 0 {
			c.strata = append(c.strata, stratum{people, virus, k.each})
		} else {
			total.add(people/float64(k.size), m.simple(&simplePool{k.size, virus, relatives[k] / people}))
		}
	}
	total.add(1, m.crossed(&c))
	return total
}

// sizesUpTo returns the sizes of pool that are tried: every size up to 12, then steps of about a sixth, and the largest.
func sizesUpTo(largest int) (sizes []int) {
	for size := 1; size < largest; size += max(size/6, 1) {
		sizes = append(sizes, size)
	}
	return append(sizes, largest)
}

// dorfman returns the work of Dorfman's method at the size that costs the lab least.
func (m *model) dorfman(samples []sample, largest int) Dorfman {
	samples = slices.Clone(samples)
	slices.SortFunc(samples, func(a, b sample) int {
		return cmp.Or(cmp.Compare(m.familyOf(a.person), m.familyOf(b.person)), cmp.Compare(a.person, b.person))
	})
	people, virus := float64(len(samples)), m.virus(samples)
	best, bestSize := cost{tests: people, transfers: people}, 1
	for _, size := range sizesUpTo(max(min(largest, len(samples)), 1))[1:] {
		// A load is the chance of showing at the middling size, and dilution scales the load to this size.
		dilution, strays := virus.dot(m.detects(size))/(virus.dot(m.detects(middlingSize))+1e-300), m.strays(size)
		c, clean := cost{transfers: people}, 1-strays.sum()
		for pool := range slices.Chunk(samples, size) {
			members := float64(len(pool))
			shows := min(dilution*totalLoad(pool)/members, 1)
			retests := members * (1 - clean*math.Pow(1-shows, members*m.clusters(m.relativesAmong(pool))))
			if len(pool) == 1 {
				retests = 0
			}
			c.add(1, cost{tests: 1 + retests, transfers: retests})
		}
		if m.spent(c) < m.spent(best) {
			best, bestSize = c, size
		}
	}
	return Dorfman{bestSize, best.tests, best.transfers}
}
