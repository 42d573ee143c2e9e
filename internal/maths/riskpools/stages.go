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
	// From this chance of showing in a pool, a sample is tested alone.
	aloneFrom = 0.22 //refit:try 0.12 0.4 --then retests
	// Before follow-up pools the bound is higher, because stray virus in a well of one convicts a likely case.
	aloneBeforeFollowUp = 0.35 //refit:try 0.2 0.5
	// A sample at the Ct to catch must put this many copies into a pool, on average.
	leastCopies = 0.35 //refit:try 0.25 0.5 --max-pool-size 64
	// largestUseful bounds a pool where neither the lab nor dilution does. It is a limit of policy:
	// at 64 the first stage costs a sample 1/64 of a test for each pool, so larger pools save little.
	largestUseful = 64
	// middlingSize is the size of pool at which a sample's chance of showing is worked out.
	middlingSize = 16 //refit:try 8 32
	// With a given number of pools, samples get one more pool each as long as
	// the pools stay within overfill times their best size.
	overfill = 1.2 //refit:try 0.9 1.6 --pools 100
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

// layout is a way to pool the samples that are not tested alone.
type layout struct {
	// each is the number of pools of a sample.
	each  []uint32
	pools int
	// cost is the tests that are expected in all.
	cost float64
}

// makeStages plans a round by the cost of both its stages.
func makeStages(r *Request, random *rand.Rand) (Plan, error) {
	samples := r.weigh(random)
	if len(samples) == 0 {
		return Plan{}, errNobody
	}
	alone, leastLoad := 0, aloneFrom
	if r.Stages.Then == FollowUp && !r.Stages.NoCts {
		leastLoad = aloneBeforeFollowUp
	}
	for alone < len(samples) && samples[alone].load >= leastLoad {
		alone++
	}
	best := r.advised(samples[alone:])
	p := Plan{Advised: min(alone+best.pools, len(samples))}
	if r.Pools > 0 {
		if err := r.checkRoom(samples); err != nil {
			return Plan{}, err
		}
		// Tests of one person come second to room for everybody.
		for alone > 0 && (r.Pools-alone)*cmp.Or(r.MaxPoolSize, len(samples)) < len(samples)-alone || 2*alone > r.Pools {
			alone--
		}
		best = r.within(samples[alone:], r.Pools-alone)
	}
	if alone+best.pools >= len(samples) {
		alone = len(samples)
	}
	pooled := samples[alone:]
	if len(pooled) > 0 {
		for k := range pooled {
			pooled[k].pools, pooled[k].load = best.each[k], pooled[k].load+sizeLoad
		}
		dealt := Request{Pools: best.pools, MaxPoolSize: r.MaxPoolSize}
		if r.Pools == 0 {
			dealt.MaxPoolSize = LargestPool(&r.Stages.Channel, r.Stages.Catch, r.MaxPoolSize)
		}
		p.Pools = deal(&dealt, pooled, random)
	}
	for _, s := range samples[:alone] {
		p.Pools = append(p.Pools, []uint32{s.person})
	}
	r.Pools = cmp.Or(r.Pools, len(p.Pools))
	p.LeftOut, p.Warnings = leftOut(r, p.Pools), warnings(r, &p)
	return p, nil
}

var errNobody = errors.New("nobody is present to be tested; check the list of who is present")

// weigh returns the samples of the people who are present, the riskiest first. A sample's load is its
// chance of showing in a pool of middling size.
func (r *Request) weigh(random *rand.Rand) (samples []sample) {
	var shows levels.Vector
	for k := range shows {
		shows[k] = float32(r.Stages.Channel.Detects(levels.Ct(k), middlingSize))
	}
	for i, prior := range r.Prior {
		if r.present(i) {
			shape := r.Stages.Shape.Of(i)
			samples = append(samples, sample{person: uint32(i), rank: random.Uint32(), prior: float64(prior), load: float64(prior) * shape.Dot(&shows)})
		}
	}
	slices.SortFunc(samples, func(a, b sample) int {
		return cmp.Or(cmp.Compare(b.load, a.load), cmp.Compare(a.rank, b.rank), cmp.Compare(a.person, b.person))
	})
	return samples
}

func (r *Request) mostEach() int { return cmp.Or(r.MaxPoolsPerPerson, usualPools) }

func totalLoad(samples []sample) float64 {
	total := 1e-9
	for _, s := range samples {
		total += s.load
	}
	return total
}

// toDiffer returns the fewest pools from which each person can get a different set of each pools.
func toDiffer(people, each int) int {
	pools := each
	for each > 1 && people > 0 && combin.GeneralizedBinomial(float64(pools), float64(each)) < float64(people)-0.5 {
		pools++
	}
	return pools
}

// advised returns the cheaper of simple pooling and pools that cross.
func (r *Request) advised(samples []sample) layout {
	if len(samples) == 0 {
		return layout{}
	}
	st, n, total := r.Stages, float64(len(samples)), totalLoad(samples)
	largest := min(LargestPool(&st.Channel, st.Catch, r.MaxPoolSize), len(samples))
	sizeFor := func(each int) float64 { return min(max(st.size(each, total/n), 1), float64(largest)) }
	simple := layout{each: slices.Repeat([]uint32{1}, len(samples)), pools: int(math.Ceil(n / sizeFor(1)))}
	simple.cost = float64(simple.pools)
	if simple.pools < len(samples) {
		simple.cost += total * st.single(n/float64(simple.pools))
	}
	best := simple
	// A small cohort may be better off with fewer pools each, since sets of more take more pools.
	for each := min(st.each(total/n, largest), r.mostEach()); each >= 2; each-- {
		l := r.crossing(samples, each, sizeFor(each), largest)
		if l.cost < best.cost {
			best = l
			if l.pools > toDiffer(len(samples), each) {
				break
			}
		}
	}
	return best
}

// crossing puts each sample into a number of pools of about a size. A further place costs 1/size
// of a test and saves about load × single(size) tests, so a sample of too low a load gets only one pool.
func (r *Request) crossing(samples []sample, each int, size float64, largest int) layout {
	st, l := r.Stages, layout{each: make([]uint32, len(samples))}
	places, crossed, load := 0, 0, 0.0
	for k, s := range samples {
		l.each[k] = 1
		if size < float64(largest) && s.load*st.single(float64(largest))*float64(largest) > 1 || s.load*st.single(size)*size > 1 {
			l.each[k] = uint32(each)
			crossed++
		}
		places, load = places+int(l.each[k]), load+s.load*float64(l.each[k])
	}
	mean := totalLoad(samples) / float64(len(samples))
	l.pools = max((places+largest-1)/largest, int(math.Ceil(load/(st.size(each, mean)*mean))), toDiffer(crossed, each))
	l.cost = float64(l.pools) + totalLoad(samples[:crossed])*st.crossed(load/float64(l.pools), size)
	if crossed < len(samples) {
		l.cost += totalLoad(samples[crossed:]) * st.single(float64(places)/float64(l.pools))
	}
	return l
}

// within returns the layout for a given number of pools. Each sample goes into as many pools as
// is possible without overfilling them. Where room is short, riskier samples get the extra places.
func (r *Request) within(samples []sample, pools int) layout {
	st, n := r.Stages, len(samples)
	mean, room := totalLoad(samples)/float64(n), pools*min(cmp.Or(r.MaxPoolSize, n), n)
	useful, each := LargestPool(&st.Channel, st.Catch, r.MaxPoolSize), min(2, r.mostEach(), max(pools/2, 1))
	for each < min(r.mostEach(), usualPools, pools/2) && float64((each+1)*n)/float64(pools) <= min(overfill*st.size(each+1, mean), float64(useful)) {
		each++
	}
	l, places := layout{pools: pools, each: make([]uint32, n)}, min(each*n, room)
	for k := range l.each {
		l.each[k] = uint32(places / n)
		if k < places%n {
			l.each[k]++
		}
	}
	return l
}
