package riskpools_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gtpipe/gtpipe/internal/maths/followup"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
)

// simulated is a round whose truth is drawn from its priors, read by a simulated lab and decoded by the real decoder.
type simulated struct {
	levels.Problem
	riskpools.Request
	random *rand.Rand
	// truth is each sample's Ct, or 0 for no virus.
	truth []float64
}

// showing is the share of the simulated cases that show in a pool of 8 to 16, which is those before Ct 35.
const showing = 0.85

// simulate draws a round. Relatives have virus together, so that a case's relative is a case that shows with the chance Stages.SharedRisk.
func simulate(r riskpools.Request, seed uint64) *simulated {
	s := &simulated{Request: r, random: rand.New(rand.NewPCG(seed, 1)), truth: make([]float64, len(r.Prior))}
	s.Problem = levels.Problem{People: len(r.Prior), Start: []uint32{0}, Assay: r.Stages.Channel.Assay(), Bench: &levels.Bench{}}
	exposure := map[int32]float64{}
	for i, prior := range r.Prior {
		chance := float64(prior)
		if r.Stages.Family != nil {
			family := r.Stages.Family[i]
			if exposure[family] == 0 {
				exposure[family] = s.random.Float64()
			}
			chance = 0
			if exposure[family] < float64(prior)*showing/r.Stages.SharedRisk {
				chance = r.Stages.SharedRisk / showing
			}
		}
		if s.random.Float64() < chance {
			s.truth[i] = 41
			for s.truth[i] >= 41 || s.truth[i] < 9 {
				s.truth[i] = 27.5 + 7*s.random.NormFloat64()
			}
		}
	}
	return s
}

// test has the lab read some pools.
func (s *simulated) test(pools [][]uint32) {
	for _, members := range pools {
		copies, ct := 0.0, 0.0
		for _, i := range members {
			if s.truth[i] > 0 && s.random.Float64() > s.Stages.Channel.Missing() {
				copies += math.Exp2(levels.OneCopy-s.truth[i]) / float64(len(members))
			}
		}
		if copies > 0 && copies < 100 {
			copies = distuv.Poisson{Lambda: copies, Src: s.random}.Rand()
		}
		if copies > 0 {
			ct = min(levels.OneCopy-math.Log2(copies)+s.Assay.Scatter*s.random.NormFloat64(), 39.9)
		}
		s.Members, s.Bench.Neighbours = append(s.Members, members...), append(s.Bench.Neighbours, nil)
		s.Start, s.Positive, s.Ct = append(s.Start, uint32(len(s.Members))), append(s.Positive, ct > 0), append(s.Ct, float32(ct))
	}
}

func (s *simulated) decode() (solver *levels.Solver, probability []float32) {
	solver = levels.NewSolver(&s.Problem)
	eta, llr := make([]float64, s.People), make([]float64, s.People)
	for i, prior := range s.Prior {
		eta[i] = logistic.Logit(float64(prior))
	}
	for range 8 {
		solver.Step(eta, llr)
	}
	for i := range eta {
		probability = append(probability, float32(logistic.Sigmoid(eta[i]+llr[i])))
	}
	return solver, probability
}

// secondStage returns the retests or the follow-up pools that the results so far call for.
func (s *simulated) secondStage() (pools [][]uint32) {
	solver, probability := s.decode()
	worth := levels.Worth(s.Stages.Catch)
	if s.Stages.Then == riskpools.FollowUp {
		return followup.Make(followup.Request{
			Solver: solver, Probability: probability, Sampled: slices.Repeat([]bool{true}, s.People), Worth: worth,
			MaxPoolSize: s.MaxPoolSize, MaxPoolsPerPerson: 3, TransfersPerTest: s.Stages.TransfersPerTest,
		})
	}
	for k := range worth {
		worth[k] = levels.ConcernWeight(worth[k])
	}
	for i, x := range probability {
		posterior := solver.Posterior(i)
		if x < 0.8 && float64(x)*posterior.Dot(&worth) >= 0.05 {
			pools = append(pools, []uint32{uint32(i)})
		}
	}
	return pools
}

func inFamiliesOf(size int, sharedRisk float64, r riskpools.Request) riskpools.Request {
	r.Stages.SharedRisk = sharedRisk
	for i := range r.Prior {
		r.Stages.Family = append(r.Stages.Family, int32(i/size))
	}
	return r
}

func TestTheSecondStageTakesWhatThePlanExpects(t *testing.T) {
	uneven := twoStage(riskpools.Retests, 2000, 0.004, 32)
	for i := range 400 {
		uneven.Prior[i] = 0.0003 * float32(i)
	}
	for name, r := range map[string]riskpools.Request{
		"simple pools and retests":     twoStage(riskpools.Retests, 2000, 0.01, 8),
		"simple pools and follow-up":   twoStage(riskpools.FollowUp, 2000, 0.01, 8),
		"families and retests":         inFamiliesOf(4, 0.5, twoStage(riskpools.Retests, 2000, 0.02, 8)),
		"crossing pools and retests":   twoStage(riskpools.Retests, 2000, 0.02, 32),
		"crossing pools and follow-up": twoStage(riskpools.FollowUp, 2000, 0.02, 32),
		"uneven risks":                 uneven,
	} {
		const rounds = 8
		plan := mustMake(t, r)
		tests, transfers := 0.0, 0.0
		for seed := range uint64(rounds) {
			s := simulate(r, seed)
			s.test(plan.Pools)
			second := s.secondStage()
			tests += float64(len(second)) / rounds
			transfers += float64(len(slices.Concat(second...))) / rounds
		}
		// The first stage is certain, so only the second is compared. Chance alone moves the mean of the rounds by about a tenth,
		// and the plan also allows for an error in the priors, which these rounds do not have.
		wantTests, wantTransfers := plan.Expected.Tests-float64(len(plan.Pools)), plan.Expected.Transfers-float64(len(slices.Concat(plan.Pools...)))
		if math.Abs(wantTests/tests-1) > 0.35 || math.Abs(wantTransfers/transfers-1) > 0.4 {
			t.Errorf("%s: the plan expects %.0f tests and %.0f transfers after its %d pools, and they were %.0f and %.0f",
				name, wantTests, wantTransfers, len(plan.Pools), tests, transfers)
		}
	}
}

func TestDorfmansWorkIsWhatHisMethodTakes(t *testing.T) {
	for name, r := range map[string]riskpools.Request{
		"strangers": twoStage(riskpools.Retests, 200_000, 0.02, 32),
		"families":  inFamiliesOf(4, 0.5, twoStage(riskpools.Retests, 200_000, 0.02, 32)),
	} {
		everybody := make([]uint32, len(r.Prior))
		for i := range everybody {
			everybody[i] = uint32(i)
		}
		takes := func(size int) float64 {
			s := simulate(r, 1)
			s.test(slices.Collect(slices.Chunk(everybody, size)))
			tests := len(s.Positive)
			for j, positive := range s.Positive {
				if positive {
					tests += int(s.Start[j+1] - s.Start[j])
				}
			}
			return float64(tests)
		}
		d := riskpools.Expect(r.Stages, r.Prior, [][]uint32{everybody}, r.MaxPoolSize).Dorfman
		tests := takes(d.PoolSize)
		if math.Abs(d.Tests/tests-1) > 0.05 || takes(d.PoolSize/2) < tests || takes(2*d.PoolSize) < tests {
			t.Errorf("%s: expected %+v; that size takes %.0f tests, half of it %.0f and twice it %.0f", name, d, tests, takes(d.PoolSize/2), takes(2*d.PoolSize))
		}
	}
}
