// Package followup chooses the last tests of a round, for the samples that its
// first pools left in doubt. It minimises the cost of the tests and transfers plus the worth of
// the cases that are expected to be missed. docs/method-cts.md gives the model.
package followup

import (
	"cmp"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// Request describes a decoded round.
type Request struct {
	Solver *levels.Solver
	// Probability is each person's probability of having virus.
	Probability []float32
	// Sampled says whose sample can go into a pool.
	Sampled []bool
	// Worth is how many tests it is worth to find a case of each level.
	Worth levels.Vector
	// WorthOf, if set, gives each person a worth of their own. No element may exceed the last one of Worth.
	WorthOf func(person int) levels.Vector
	// MostTests, if it is not 0, is the most pools that the plan may have.
	MostTests int
	// TransfersPerTest is the number of transfers that cost as much as one test, or 0 if transfers are free.
	TransfersPerTest float64
	// Family numbers each person's family from 0, with −1 for none, and may be nil.
	// SharedRisk is the chance that a given relative of a case has virus too.
	Family     []int32
	SharedRisk float64
	// NoCts says that results will be just positive or negative.
	NoCts bool
	// Both limits are at least 1.
	MaxPoolSize, MaxPoolsPerPerson int
	Seed                           uint64
}

const (
	// A sample is in doubt if leaving it untested is expected to lose this many tests' worth.
	leastLoss = 0.11 //refit:try 0.06 0.25
	// block is about the most samples that are planned together. Larger blocks take longer, and save little.
	block = 400
)

// Make returns the pools, each in ascending order. The same request gives the same pools.
func Make(r Request) [][]uint32 {
	doubtful := r.doubtful()
	// Blocks keep the work linear in the cohort. A block does not end between two rivals.
	var blocks [][]*sample
	for size := len(doubtful)/(len(doubtful)/block+1) + 1; len(doubtful) > 0; {
		end := min(size, len(doubtful))
		for end < len(doubtful) && end < 2*size && doubtful[end].pool >= 0 && doubtful[end].pool == doubtful[end-1].pool {
			end++
		}
		blocks, doubtful = append(blocks, doubtful[:end]), doubtful[end:]
	}
	limits := shareTests(r.MostTests, blocks)
	planned := make([][][]uint32, len(blocks))
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for b, samples := range blocks {
		workers.Go(func() error {
			planned[b] = newDesign(&r, samples, rand.New(rand.NewPCG(r.Seed, uint64(b)))).search(limits[b])
			return nil
		})
	}
	_ = workers.Wait() // no worker fails
	return slices.Concat(planned...)
}

// shareTests returns the most pools of each block. The blocks share a limit in proportion to their stakes.
func shareTests(limit int, blocks [][]*sample) []int {
	if limit == 0 {
		return slices.Repeat([]int{math.MaxInt}, len(blocks))
	}
	stakes, rest := make([]float64, len(blocks)), 0.0
	for b, samples := range blocks {
		for _, s := range samples {
			stakes[b] += float64(s.stake)
		}
		rest += stakes[b]
	}
	limits := make([]int, len(blocks))
	for b, stake := range stakes {
		limits[b] = min(int(math.Round(float64(limit)*stake/rest)), limit)
		limit, rest = limit-limits[b], rest-stake
	}
	return limits
}

// doubtful returns the samples that are in doubt. Rivals, who compete to explain one first-stage pool, are next to each other.
func (r *Request) doubtful() []*sample {
	var samples []*sample
	channel, beside := r.Solver.Channel(), r.besideCase()
	for i, x := range r.Probability {
		// This bound is quick, and spares most people the work of newSample.
		if !r.Sampled[i] || float64(min(x+beside[uint32(i)], 1-x)*r.Worth[levels.Count-1]) < leastLoss/4 {
			continue
		}
		s := newSample(r, &channel, i, beside[uint32(i)])
		if float64(s.stake*missed((1-s.x)/s.x)) >= leastLoss {
			samples = append(samples, s)
		}
	}
	slices.SortStableFunc(samples, func(a, b *sample) int { return cmp.Compare(a.pool, b.pool) })
	return samples
}
