package riskpools

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

const (
	// A sample at the Ct to catch must put this many copies into a pool, on average.
	leastCopies = 0.35 //refit:try 0.25 0.5 --max-pool-size 64
	// largestUseful bounds a pool where neither the lab nor dilution does. It is a limit of policy:
	// at 64 the first stage costs a sample 1/64 of a test for each pool, so larger pools save little.
	largestUseful = 64
)

// LargestPool returns the size up to which a pool keeps a fair chance of showing a
// sample that must be caught, within the lab's limit if that is not 0.
func LargestPool(c *levels.Channel, catch float64, limit int) int {
	size := cmp.Or(limit, largestUseful)
	if c.Assay().Dilution == 0 {
		size = min(size, max(int(math.Exp2(levels.OneCopy+c.Later()-catch)/leastCopies), 2))
	}
	return size
}

var errNobody = errors.New("nobody is present to be tested; check the list of who is present")

// weigh returns the same samples with the model's loads, the greatest first.
func (m *model) weigh(chosen []sample) []sample {
	samples := make([]sample, len(chosen))
	for k, s := range chosen {
		samples[k] = m.sample(s.person, float32(s.prior))
		samples[k].rank = s.rank
	}
	slices.SortFunc(samples, heavierFirst)
	return samples
}

func heavierFirst(a, b sample) int {
	if a.load != b.load {
		return cmp.Compare(b.load, a.load)
	}
	return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.person, b.person))
}

// toDiffer returns the fewest pools from which each person can get a different set of each pools.
func toDiffer(people, each int) int {
	pools := each
	for each > 1 && people > 0 && combin.GeneralizedBinomial(float64(pools), float64(each)) < float64(people)-0.5 {
		pools++
	}
	return pools
}

// draft is a plan whose crossing pools are yet to be dealt.
type draft struct {
	// crossed are the samples for the crossing pools, each with its number of pools.
	crossed  []sample
	crossing int
	// simple are the pools of several samples that are in no other pool. alone are the samples that are tested alone, the riskiest first.
	simple [][]uint32
	alone  []sample
}

func (d *draft) count() int { return d.crossing + len(d.simple) + len(d.alone) }

// deal returns all the pools.
func (d *draft) deal(maxPoolSize int, random *rand.Rand) (pools [][]uint32) {
	if len(d.crossed) > 0 {
		for k := range d.crossed {
			d.crossed[k].load += sizeLoad
		}
		pools = deal(&Request{Pools: d.crossing, MaxPoolSize: maxPoolSize}, d.crossed, random)
	}
	pools = append(pools, d.simple...)
	for _, s := range d.alone {
		pools = append(pools, []uint32{s.person})
	}
	return pools
}

// advised returns the draft of the least expected cost.
func (s *search) advised(samples []sample) draft {
	l := s.bestForLab(samples)
	d := draft{crossing: l.crossing}
	var simple []sample
	for b, members := range s.bands {
		for _, member := range members {
			member.pools, member.size = uint32(l.each[b]), uint32(l.simple[b].size)
			switch {
			case member.pools > 0:
				d.crossed = append(d.crossed, member)
			case member.size > 1:
				simple = append(simple, member)
			default:
				d.alone = append(d.alone, member)
			}
		}
	}
	d.simple = s.dealSimple(simple)
	if d.count() >= len(samples) {
		return draft{alone: samples}
	}
	return d
}

// within returns the draft of the least expected cost among some that have a given number of pools. Up to
// alone of the riskiest samples are tested alone, and all others get about the same number of pools.
func (s *search) within(r *Request, samples []sample, alone int) draft {
	if r.Pools >= len(samples) {
		return draft{alone: samples}
	}
	largest := min(cmp.Or(r.MaxPoolSize, len(samples)), len(samples))
	// Tests of one person come second to room for everybody.
	for alone > 0 && (r.Pools-alone)*largest < len(samples)-alone || 2*alone > r.Pools {
		alone--
	}
	d := draft{alone: samples[:alone], crossing: r.Pools - alone, crossed: slices.Clone(samples[alone:])}
	people := len(d.crossed)
	best, least := people, math.Inf(1)
	// Being in more than half of the pools only makes people harder to tell apart.
	fewest, most := 1, min(cmp.Or(r.MaxPoolsPerPerson, mostPoolsOfOneStage), mostModelled, max(d.crossing/2, 1))
	if s.onlyCrossing {
		fewest = min(2, most)
	}
	for each := fewest; each <= most; each++ {
		places := min(each*people, d.crossing*largest)
		spread(d.crossed, places)
		total := s.total(s.crossed(&crossing{float64(d.crossing), s.stratify(d.crossed)}))
		if total < least {
			best, least = places, total
		}
	}
	if best == people {
		return draft{alone: d.alone, simple: splitEvenly(slices.Concat(s.byFamily(d.crossed)...), d.crossing)}
	}
	spread(d.crossed, best)
	return d
}

// splitEvenly cuts samples into a number of pools, which must not exceed the number of samples.
func splitEvenly(samples []sample, count int) [][]uint32 {
	pools := make([][]uint32, count)
	for k, s := range samples {
		j := k * count / len(samples)
		pools[j] = append(pools[j], s.person)
	}
	for _, pool := range pools {
		slices.Sort(pool)
	}
	return pools
}

// spread shares places in pools evenly among samples. The first samples get the places that are left over.
func spread(samples []sample, places int) {
	for k := range samples {
		samples[k].pools = uint32(places / len(samples))
		if k < places%len(samples) {
			samples[k].pools++
		}
	}
}
