package bpcg_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/internal/testkit/denoisetest"
	"github.com/gtpipe/gtpipe/plugins/bpcg"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

const people = 7

// enumerate sums the model over everyone's status yesterday and today.
func enumerate(p, q float64, met sdk.Contacts, likelihood func(today int) float64) []float64 {
	positive, total := make([]float64, people), 0.0
	for yesterday := range 1 << people {
		weight, escapes := 1.0, make([]float64, people)
		for i := range escapes {
			escapes[i] = float64(1 - yesterday>>i&1)
			weight *= []float64{p, 1 - p}[int(escapes[i])]
		}
		for k, a := range met.A {
			b := met.B[k]
			escapes[a] *= 1 - q*float64(yesterday>>b&1)
			escapes[b] *= 1 - q*float64(yesterday>>a&1)
		}
		for today := range 1 << people {
			joint := weight * likelihood(today)
			for i, escape := range escapes {
				joint *= []float64{escape, 1 - escape}[today>>i&1]
			}
			total += joint
			for i := range positive {
				positive[i] += joint * float64(today>>i&1)
			}
		}
	}
	for i := range positive {
		positive[i] /= total
	}
	return positive
}

func open(t *testing.T, p, q float64, days ...sdk.Day) *sdk.Model {
	return denoisetest.Open(t, bpcg.Denoiser(), sdk.Round{People: people, Days: days, Params: sdk.Params{"prevalence": p, "contagion": q}})
}

func near(t *testing.T, got []float32, want []float64, tolerance float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(float64(got[i])-want[i]) <= tolerance) {
			t.Fatalf("got %v, want %.6f", got, want)
		}
	}
}

// A contact ties two people's statuses both ways, which is a loop once both
// have evidence. So in these trees no two tested people have met.
var path = sdk.Contacts{A: []uint32{0, 1, 2, 3, 4, 4}, B: []uint32{1, 2, 3, 4, 5, 6}}

// The combined graph is a tree: persons 0 and 2 share the untested contact 1,
// and pools join 2 to 3 and 3 to 5, who has met 6. Person 4 is on their own.
func TestUnderBPItIsExactOnACombinedTree(t *testing.T) {
	met := sdk.Contacts{A: []uint32{0, 1, 5}, B: []uint32{1, 2, 6}}
	pools, tested := [][]uint32{{0}, {2, 3}, {3, 4, 5}}, []int{0, 2, 3, 4, 5}
	const p, q = 0.1, 0.4
	for results := range 1 << len(pools) {
		problem := &decoder.Problem{People: people, Start: []uint32{0}, FalsePositive: 0.01, FalseNegative: 0.05}
		for j, members := range pools {
			problem.Members = append(problem.Members, members...)
			problem.Start, problem.Positive = append(problem.Start, uint32(len(problem.Members))), append(problem.Positive, results>>j&1 == 1)
		}
		want := enumerate(p, q, met, func(today int) float64 {
			likelihood := 1.0
			for j, members := range pools {
				reads := problem.FalsePositive
				if slices.ContainsFunc(members, func(i uint32) bool { return today>>i&1 == 1 }) {
					reads = 1 - problem.FalseNegative
				}
				likelihood *= []float64{1 - reads, reads}[results>>j&1]
			}
			return likelihood
		})
		m := open(t, p, q, sdk.Day{Ago: 1, Contacts: met})
		bp, err := decoder.Latest("bp")
		if err != nil {
			t.Fatal(err)
		}
		outcome, err := bp.Run(t.Context(), problem, m.Prior, func(v, delta []float32) ([]float32, error) {
			xhat := make([]float32, people)
			m.Denoise(sdk.Pseudodata{V: v, Delta: delta}, xhat)
			return xhat, nil
		})
		if err != nil {
			t.Fatal(err)
		}
		// The decoder stops once x̂ hardly moves, short of the last digits.
		for _, i := range tested {
			near(t, outcome.XHat[i:], want[i:i+1], 3e-3)
		}
	}
}

func TestTheDenoiserIsExactOnATree(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 10 {
		p, q, llr, tested := 0.01+0.2*random.Float64(), random.Float64(), make([]float32, people), []int{0, 2, 4}
		for _, i := range tested {
			llr[i] = float32(4 * random.NormFloat64())
		}
		m, xhat := open(t, p, q, sdk.Day{Ago: 1, Contacts: path}), make([]float32, people)
		near(t, m.Prior, enumerate(p, q, path, func(int) float64 { return 1 }), 1e-6)
		m.Denoise(denoisetest.Evidence(llr...), xhat)
		want := enumerate(p, q, path, func(today int) float64 {
			sum := 0.0
			for i, l := range llr {
				sum += float64(l) * float64(today>>i&1)
			}
			return math.Exp(sum)
		})
		for _, i := range tested {
			near(t, xhat[i:], want[i:i+1], 1e-5)
		}
	}
}

func TestOnlyYesterdayCountsAndEachPairOnce(t *testing.T) {
	twice := sdk.Contacts{A: []uint32{0, 0}, B: []uint32{1, 1}}
	m := open(t, 0.1, 0.5, sdk.Day{Ago: 2, Contacts: path}, sdk.Day{Ago: 1, Contacts: twice})
	near(t, m.Prior, []float64{0.145, 0.145, 0.1, 0.1, 0.1, 0.1, 0.1}, 1e-7)
}
