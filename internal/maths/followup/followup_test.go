package followup_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/internal/maths/followup"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// round is a lab without noise, and the tests that it has run.
type round struct {
	levels.Problem
	truth map[uint32]float64
}

func newRound(people int, truth map[uint32]float64) *round {
	return &round{levels.Problem{People: people, Start: []uint32{0}, Assay: levels.Assay{Limit: 38.5, Scatter: 0.7, Cutoff: 40, FalsePositive: 0.001, Failure: 0.005}}, truth}
}

func (r *round) test(pools ...[]uint32) {
	for _, members := range pools {
		copies, ct := 0.0, 0.0
		for _, i := range members {
			if own, is := r.truth[i]; is {
				copies += math.Exp2(38.5-own) / float64(len(members))
			}
		}
		if copies > 0 {
			ct = 38.5 - math.Log2(copies)
		}
		r.Members = append(r.Members, members...)
		r.Start, r.Positive, r.Ct = append(r.Start, uint32(len(r.Members))), append(r.Positive, ct > 0), append(r.Ct, float32(ct))
	}
}

func (r *round) decode() followup.Request {
	const eta = -4.5
	s, llr := levels.NewSolver(&r.Problem), make([]float64, r.People)
	for range 3 {
		s.Step(slices.Repeat([]float64{eta}, r.People), llr)
	}
	req := followup.Request{Solver: s, Sampled: slices.Repeat([]bool{true}, r.People), Worth: levels.Worth(35), MaxPoolSize: 32, MaxPoolsPerPerson: 3, Seed: 1}
	for _, l := range llr {
		req.Probability = append(req.Probability, float32(1/(1+math.Exp(-eta-l))))
	}
	return req
}

func everyone(n int) (people []uint32) {
	for i := range uint32(n) {
		people = append(people, i)
	}
	return people
}

func TestOneCaseAmongManyTakesFarFewerTestsThanRetesting(t *testing.T) {
	r := newRound(24, map[uint32]float64{0: 28})
	r.test(everyone(24))
	pools, marks := followup.Make(r.decode()), make([]string, 24)
	for j, members := range pools {
		for _, i := range members {
			marks[i] += fmt.Sprint(j, " ")
		}
	}
	slices.Sort(marks)
	if len(pools) > 12 || len(slices.Compact(marks)) < 24 {
		t.Errorf("%d pools %v do not tell 24 people apart cheaply", len(pools), pools)
	}
}

func TestNothingInDoubtTakesNoTests(t *testing.T) {
	r := newRound(16, nil)
	r.test(slices.Collect(slices.Chunk(everyone(16), 8))...)
	if pools := followup.Make(r.decode()); len(pools) > 0 {
		t.Errorf("negative pools are followed by %v", pools)
	}
}

func TestPlansKeepTheLimitsAndFindTheCases(t *testing.T) {
	cases, missed := 0, 0
	for seed := range uint64(8) {
		random, truth := rand.New(rand.NewPCG(seed, 0)), map[uint32]float64{}
		for range 5 {
			truth[random.Uint32N(200)] = 17 + 14*random.Float64()
		}
		r := newRound(200, truth)
		r.test(slices.Collect(slices.Chunk(everyone(200), 10))...)
		req := r.decode()
		req.MaxPoolSize, req.MaxPoolsPerPerson, req.NoCts = 2+random.IntN(12), 1+random.IntN(3), seed%4 == 3
		gone := uint32(slices.IndexFunc(everyone(200), func(i uint32) bool { return truth[i] == 0 && req.Probability[i] > 0.05 }))
		req.Sampled[gone] = false
		pools, each := followup.Make(req), map[uint32]int{}
		if !reflect.DeepEqual(pools, followup.Make(req)) {
			t.Fatalf("seed %d: the same request gives other pools", seed)
		}
		for _, members := range pools {
			for k, i := range members {
				if each[i]++; len(members) > req.MaxPoolSize || each[i] > req.MaxPoolsPerPerson || i == gone || k > 0 && i <= members[k-1] {
					t.Fatalf("seed %d: pool %v breaks the limits of %d and %d, or takes %d", seed, members, req.MaxPoolSize, req.MaxPoolsPerPerson, gone)
				}
			}
		}
		r.test(pools...)
		for i, x := range r.decode().Probability {
			if truth[uint32(i)] > 0 {
				if cases++; x < 0.8 {
					missed++
				}
			} else if x >= 0.8 {
				t.Errorf("seed %d: healthy person %d has %.2f", seed, i, x)
			}
		}
	}
	if missed > cases/12 {
		t.Errorf("%d of %d cases are not found", missed, cases)
	}
}

func TestClearPoolsTheUnlikelyAndTestsTheLikelyAlone(t *testing.T) {
	r := followup.Request{Probability: []float32{0.01, 0.5, 0.01, 0.01, 0.01, 0.01, 0.01, 0.4}, Sampled: slices.Repeat([]bool{true}, 8), MaxPoolSize: 3}
	r.Sampled[6] = false
	got := followup.Clear(r, [][]uint32{{5}}, []uint32{0, 1, 2, 3, 4, 5, 6, 7})
	// Persons 4 and 7 together take 1/2 + 0.41 tests each, which is less than one.
	if want := [][]uint32{{0, 2, 3}, {4, 7}, {1}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// tenPositivePools returns a round of 200 people in pools of 10, with a case in every second pool.
func tenPositivePools() followup.Request {
	truth := map[uint32]float64{}
	for k := range uint32(10) {
		truth[20*k+3] = 20 + float64(k)
	}
	r := newRound(200, truth)
	r.test(slices.Collect(slices.Chunk(everyone(200), 10))...)
	return r.decode()
}

func TestAPlanKeepsToTheMostTests(t *testing.T) {
	req := tenPositivePools()
	free := len(followup.Make(req))
	for _, most := range []int{1, 7, free - 5} {
		req.MostTests = most
		pools := followup.Make(req)
		if len(pools) > most || len(pools) < most/2 {
			t.Errorf("at most %d tests give %d pools, and no limit gives %d", most, len(pools), free)
		}
	}
}

func TestOnlySamplesThatAreWorthFindingAreFollowedUp(t *testing.T) {
	req := tenPositivePools()
	req.WorthOf = func(person int) levels.Vector {
		if person < 100 {
			return req.Worth
		}
		return levels.Vector{}
	}
	pooled := slices.Compact(slices.Sorted(slices.Values(slices.Concat(followup.Make(req)...))))
	if len(pooled) < 45 || slices.Max(pooled) >= 100 {
		t.Errorf("of the 50 samples in doubt below 100 and the 50 from 100 on, these are pooled: %v", pooled)
	}
}

func TestCostlyTransfersAreTradedForTests(t *testing.T) {
	req := tenPositivePools()
	robot := followup.Make(req)
	req.TransfersPerTest = 3
	hand := followup.Make(req)
	transfers := func(pools [][]uint32) int { return len(slices.Concat(pools...)) }
	if len(hand) <= len(robot) || 3*len(hand)+transfers(hand) >= 3*len(robot)+transfers(robot) {
		t.Errorf("by hand %d tests and %d transfers, and by robot %d and %d", len(hand), transfers(hand), len(robot), transfers(robot))
	}
}

func TestAFamilysWeakerCasesAreFoundToo(t *testing.T) {
	// Each positive pool holds two families of five, one of which has three cases.
	truth, family := map[uint32]float64{}, make([]int32, 200)
	for k := range uint32(5) {
		truth[40*k], truth[40*k+1], truth[40*k+3] = 18+float64(k), 25, 29
	}
	for i := range family {
		family[i] = int32(i / 5)
	}
	missed := func(sharedRisk float64) (count int) {
		r := newRound(200, truth)
		r.test(slices.Collect(slices.Chunk(everyone(200), 10))...)
		req := r.decode()
		req.Family, req.SharedRisk = family, sharedRisk
		r.test(followup.Make(req)...)
		for i, x := range r.decode().Probability {
			if truth[uint32(i)] > 0 && x < 0.8 {
				count++
			}
		}
		return count
	}
	aware, unaware := missed(0.5), missed(0)
	if aware > 0 || unaware == 0 {
		t.Errorf("of 15 cases, %d are missed by a plan that allows for families, and %d by one that does not", aware, unaware)
	}
}
