package riskpools_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/internal/maths/levels"
	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
)

func twoStage(then riskpools.Then, people int, prior float32, largest int) riskpools.Request {
	channel := levels.NewChannel(levels.Assay{Limit: 38.5, Scatter: 0.8, Cutoff: 40})
	return riskpools.Request{Prior: slices.Repeat([]float32{prior}, people), MaxPoolSize: largest, Stages: &riskpools.Stages{Then: then, Channel: channel, Catch: 35}}
}

func inLab(r riskpools.Request, scatter, failure float64) riskpools.Request {
	r.Stages.Channel = levels.NewChannel(levels.Assay{Limit: 38.5, Scatter: scatter, Cutoff: 40, Failure: failure})
	return r
}

// measure returns the number of pools of each person, and the size of the largest pool.
func measure(t *testing.T, r riskpools.Request) (p riskpools.Plan, each []int, largest int) {
	t.Helper()
	p, err := riskpools.Make(r)
	if err != nil {
		t.Fatal(err)
	}
	each = make([]int, len(r.Prior))
	for _, members := range p.Pools {
		largest = max(largest, len(members))
		for _, i := range members {
			each[i]++
		}
	}
	return p, each, largest
}

func TestTheFirstStageSuitsWhatFollows(t *testing.T) {
	for _, c := range []struct {
		name       string
		request    riskpools.Request
		each, size int
	}{
		{"retests", twoStage(riskpools.Retests, 1000, 0.012, 32), 3, 32},
		{"follow-up pools", twoStage(riskpools.FollowUp, 1000, 0.01, 32), 2, 32},
		{"follow-up pools where Cts scatter", inLab(twoStage(riskpools.FollowUp, 1000, 0.01, 32), 3, 0), 3, 32},
		{"follow-up pools where reactions fail", inLab(twoStage(riskpools.FollowUp, 1000, 0.01, 32), 0.8, 0.02), 3, 32},
		{"nothing", twoStage(riskpools.Nothing, 1000, 0.015, 32), 4, 32},
		{"small pools and few cases are Dorfman's", twoStage(riskpools.Retests, 1000, 0.005, 8), 1, 8},
		{"a few people share one pool", twoStage(riskpools.FollowUp, 12, 0.01, 32), 1, 12},
		{"many cases are tested alone", twoStage(riskpools.Retests, 100, 0.45, 32), 1, 1},
		{"dilution bounds a pool", twoStage(riskpools.FollowUp, 1000, 0.001, 0), 1, 32},
	} {
		if _, each, largest := measure(t, c.request); slices.Min(each) != c.each || slices.Max(each) != c.each || largest != c.size {
			t.Errorf("%s: %d to %d pools each, of up to %d; want %d of %d", c.name, slices.Min(each), slices.Max(each), largest, c.each, c.size)
		}
	}
	strict := twoStage(riskpools.FollowUp, 1000, 0.005, 32)
	strict.Stages.Catch = 36
	if _, _, largest := measure(t, strict); largest != 16 {
		t.Errorf("to catch a sample half as strong, pools hold %d", largest)
	}
}

func TestEverybodyPresentIsTestedWithinTheLimits(t *testing.T) {
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 0))
		people := 1 + random.IntN(1<<random.IntN(9))
		r := twoStage(riskpools.Then(random.IntN(3)), people, 0, random.IntN(40))
		r.MaxPoolsPerPerson, r.Present, r.Stages.NoCts, r.Seed = random.IntN(4), make([]bool, people), random.IntN(4) == 0, seed
		for i, level := 0, random.Float32(); i < people; i++ {
			r.Prior[i], r.Present[i] = min(level*level*level*float32(random.ExpFloat64()), 1), i == 0 || random.IntN(10) > 0
		}
		if random.IntN(3) == 0 {
			r.Pools = 1 + people/max(r.MaxPoolSize, 1) + random.IntN(people)
		}
		p, each, largest := measure(t, r)
		if r.MaxPoolSize > 0 && largest > r.MaxPoolSize || r.Pools > 0 && len(p.Pools) > r.Pools || r.MaxPoolsPerPerson > 0 && slices.Max(each) > r.MaxPoolsPerPerson {
			t.Fatalf("seed %d: %d pools of up to %d, and up to %d each, for %+v", seed, len(p.Pools), largest, slices.Max(each), r)
		}
		if !slices.EqualFunc(each, r.Present, func(pools int, present bool) bool { return pools > 0 == present }) {
			t.Fatalf("seed %d: the pools of each are %v, and present are %v", seed, each, r.Present)
		}
	}
}
