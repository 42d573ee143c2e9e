package riskpools_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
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
		{"follow-up pools", twoStage(riskpools.FollowUp, 1000, 0.015, 32), 3, 32},
		{"follow-up pools where reactions fail", inLab(twoStage(riskpools.FollowUp, 1000, 0.01, 32), 0.8, 0.02), 3, 32},
		{"nothing", twoStage(riskpools.Nothing, 1000, 0.012, 32), 4, 32},
		{"small pools and few cases are Dorfman's", twoStage(riskpools.Retests, 1000, 0.005, 8), 1, 8},
		{"a few people share one pool", twoStage(riskpools.FollowUp, 12, 0.01, 32), 1, 12},
		{"many cases are tested alone", twoStage(riskpools.Retests, 100, 0.45, 32), 1, 1},
		{"dilution bounds a pool", twoStage(riskpools.FollowUp, 1000, 0.001, 0), 1, 32},
	} {
		if _, each, largest := measure(t, c.request); slices.Min(each) != c.each || slices.Max(each) != c.each || largest != c.size {
			t.Errorf("%s: %d to %d pools each, of up to %d; want %d of %d", c.name, slices.Min(each), slices.Max(each), largest, c.each, c.size)
		}
	}
	sharp, _, _ := measure(t, twoStage(riskpools.FollowUp, 1000, 0.03, 32))
	scattered, _, _ := measure(t, inLab(twoStage(riskpools.FollowUp, 1000, 0.03, 32), 1.6, 0))
	if scattered.Expected.Tests <= sharp.Expected.Tests {
		t.Errorf("a lab whose Cts scatter expects %+v, and a usual lab %+v", scattered.Expected, sharp.Expected)
	}
	strict := twoStage(riskpools.FollowUp, 1000, 0.005, 32)
	strict.Stages.Catch = 36
	if _, _, largest := measure(t, strict); largest != 16 {
		t.Errorf("to catch a sample half as strong, pools hold %d", largest)
	}
}

func TestALabWhoseCtsScatterGetsNoSimplePoolsUnlessDorfmanIsCheaper(t *testing.T) {
	// Half of the people are at so low a risk that simple pools would seem to do.
	mixed := func(scatter float64, largest int) riskpools.Request {
		r := inLab(twoStage(riskpools.FollowUp, 1000, 0.04, largest), scatter, 0)
		copy(r.Prior, slices.Repeat([]float32{0.001}, 500))
		return r
	}
	if _, each, _ := measure(t, mixed(0.8, 32)); slices.Min(each) != 1 {
		t.Errorf("in a usual lab the fewest pools of a sample are %d", slices.Min(each))
	}
	p, each, _ := measure(t, mixed(1.6, 32))
	if slices.Min(each) != 3 || p.Expected.Tests > p.Expected.Dorfman.Tests {
		t.Errorf("where Cts scatter the fewest pools of a sample are %d, and the plan expects %+v", slices.Min(each), p.Expected)
	}
	if _, each, _ := measure(t, mixed(1.6, 5)); slices.Min(each) != 1 {
		t.Errorf("with pools of 5 the fewest pools of a sample are %d", slices.Min(each))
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
		if !(p.Expected.Tests >= float64(len(p.Pools)) && p.Expected.Tests <= float64(len(p.Pools)+people)) {
			t.Fatalf("seed %d: %d pools of %d people expect %+v", seed, len(p.Pools), people, p.Expected)
		}
		if !slices.EqualFunc(each, r.Present, func(pools int, present bool) bool { return pools > 0 == present }) {
			t.Fatalf("seed %d: the pools of each are %v, and present are %v", seed, each, r.Present)
		}
	}
}

func TestNoAdvisedPlanIsExpectedToCostMoreThanDorfmans(t *testing.T) {
	for _, then := range []riskpools.Then{riskpools.Retests, riskpools.FollowUp} {
		for _, prior := range []float32{0.001, 0.005, 0.02, 0.1, 0.3} {
			for _, largest := range []int{5, 10, 32} {
				for _, transfersPerTest := range []float64{0, 10} {
					r := inFamiliesOf(3, 0.2, twoStage(then, 960, prior, largest))
					r.Stages.TransfersPerTest = transfersPerTest
					e, price := mustMake(t, r).Expected, 0.0
					if transfersPerTest > 0 {
						price = 1 / transfersPerTest
					}
					// Retests also go to a few whose pool was negative, if their risk is high.
					if e.Tests+price*e.Transfers > 1.02*(e.Dorfman.Tests+price*e.Dorfman.Transfers) {
						t.Errorf("%v at %g in pools of at most %d, with %g transfers per test: %+v", then, prior, largest, transfersPerTest, e)
					}
				}
			}
		}
	}
}

func TestALabThatPipettesByHandGetsFewerTransfers(t *testing.T) {
	r := twoStage(riskpools.FollowUp, 1000, 0.02, 32)
	robot := mustMake(t, r).Expected
	r.Stages.TransfersPerTest = 10
	hand := mustMake(t, r).Expected
	if hand.Transfers > 0.6*robot.Transfers || hand.Tests <= robot.Tests || hand.Tests+hand.Transfers/10 >= robot.Tests+robot.Transfers/10 {
		t.Errorf("by hand %+v, and by robot %+v", hand, robot)
	}
}

func TestSimplePoolsKeepFamiliesWhole(t *testing.T) {
	r := twoStage(riskpools.Retests, 300, 0.001, 15)
	for i := range r.Prior {
		r.Stages.Family = append(r.Stages.Family, int32(i%60)) // relatives are far apart on the list
	}
	r.MaxPoolsPerPerson = 1
	for _, pools := range []int{0, 30} {
		r.Pools = pools
		poolOf := map[int32]int{}
		for j, members := range mustMake(t, r).Pools {
			for _, i := range members {
				first, isSeen := poolOf[r.Stages.Family[i]]
				if isSeen && first != j {
					t.Fatalf("with %d pools asked for, the family of person %d is in pools %d and %d", pools, i, first, j)
				}
				poolOf[r.Stages.Family[i]] = j
			}
		}
	}
}

func TestWithoutCtsASimplePoolIsSmallEnoughForItsMembersToBeRetested(t *testing.T) {
	r := twoStage(riskpools.Retests, 1000, 0.001, 32)
	r.Stages.NoCts, r.MaxPoolsPerPerson = true, 1
	// A member of a positive pool of n has a probability of about 1/n, and is retested from 0.05.
	_, _, largest := measure(t, r)
	if largest < 10 || largest > 19 {
		t.Errorf("pools hold up to %d", largest)
	}
}

func TestSharedRiskIsLearnedFromARound(t *testing.T) {
	family, together, apart := make([]int32, 40_000), make([]float32, 40_000), make([]float32, 40_000)
	for i := range family {
		family[i] = int32(i / 5)
	}
	for i := 0; i < len(family); i += 100 {
		// Three cases in one family each have two cases among their four relatives.
		together[i], together[i+1], together[i+2] = 1, 1, 1
		apart[i], apart[i+5], apart[i+10] = 1, 1, 1
	}
	got := []float64{riskpools.SharedRisk(family, together), riskpools.SharedRisk(family, apart)}
	if math.Abs(got[0]-(0.5-0.03)) > 0.01 || got[1] > 0.01 {
		t.Errorf("the shared risks are %.3f", got)
	}
}

func TestExpectTakesAnyPools(t *testing.T) {
	r := twoStage(riskpools.Retests, 6, 0.05, 0)
	r.Prior[0], r.Prior[1] = 0, 1
	for _, pools := range [][][]uint32{nil, {{}}, {{0}, {1}}, {{0}, {0}}, {{0, 1, 2}, {0, 1, 2}}, {{1}, {1, 2}, {3, 4, 5}}, slices.Repeat([][]uint32{{2, 3}}, 9)} {
		e, people := riskpools.Expect(r.Stages, r.Prior, pools, 0), float64(len(r.Prior))
		first := float64(len(slices.Concat(pools...)))
		if !(e.Transfers >= first && e.Transfers <= first+people && e.Tests <= float64(len(pools))+people && e.Dorfman.Tests <= people) {
			t.Errorf("%v: %+v", pools, e)
		}
	}
}

func BenchmarkMakeWithCts(b *testing.B) {
	for _, people := range []int{1000, 100_000} {
		r := inFamiliesOf(3, 0.2, twoStage(riskpools.FollowUp, people, 0, 32))
		random := rand.New(rand.NewPCG(1, 0))
		for i := range r.Prior {
			r.Prior[i] = float32(min(0.008*math.Exp(random.NormFloat64()), 1))
		}
		b.Run(strconv.Itoa(people), func(b *testing.B) {
			for b.Loop() {
				mustMake(b, r)
			}
		})
	}
}

func TestWithoutCtsNobodyHasJustOnePool(t *testing.T) {
	r := twoStage(riskpools.Retests, 1000, 0.005, 10)
	r.Stages.NoCts = true
	_, each, _ := measure(t, r)
	if slices.Min(each) < 2 {
		t.Errorf("a sample is in %d pools", slices.Min(each))
	}
}
