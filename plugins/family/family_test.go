package family_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gtpipe/gtpipe/internal/testkit/denoisetest"
	"github.com/gtpipe/gtpipe/plugins/family"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// summed returns the posterior of one family from the paper's sum over all
// patterns, with the Gaussian densities written out.
func summed(in sdk.Pseudodata, viral, member float64) []float64 {
	posterior, total := make([]float64, len(in.V)), 0.0
	for pattern := range 1 << len(in.V) {
		prior, density := viral, 1.0
		for i, v := range in.V {
			x := float64(pattern >> i & 1)
			prior *= x*member + (1-x)*(1-member)
			density *= math.Exp(-(float64(v) - x) * (float64(v) - x) / (2 * float64(in.Delta[i])))
		}
		if pattern == 0 {
			prior += 1 - viral
		}
		total += prior * density
		for i := range posterior {
			posterior[i] += prior * density * float64(pattern>>i&1)
		}
	}
	for i := range posterior {
		posterior[i] /= total
	}
	return posterior
}

func TestItMatchesTheSumOverAllPatterns(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for size := 1; size <= 12; size++ {
		var in sdk.Pseudodata
		for range size {
			in.V = append(in.V, 2*random.Float32()-0.5)
			in.Delta = append(in.Delta, 0.1+random.Float32())
		}
		m := denoisetest.Open(t, family.Denoiser(), sdk.Round{People: size, Family: make([]int32, size)})
		xhat, in := denoisetest.Settle(m, in)
		for i, want := range summed(in, in.Previous("pi_vf", 0), in.Previous("pi_ind", 0)) {
			if math.Abs(float64(xhat[i])-want) > 1e-6 {
				t.Errorf("family of %d: x̂[%d] = %g, want %g", size, i, xhat[i], want)
			}
		}
	}
}

func TestTheFitFindsBothRates(t *testing.T) {
	const viral, member = 0.12, 0.7
	random := rand.New(rand.NewPCG(1, 3))
	var r sdk.Round
	var truth []bool
	for f := range int32(8000) {
		hit := random.Float64() < viral
		for range 1 + random.IntN(8) {
			r.Family, truth = append(r.Family, f), append(truth, hit && random.Float64() < member)
		}
	}
	r.People = len(truth)
	_, in := denoisetest.Settle(denoisetest.Open(t, family.Denoiser(), r), denoisetest.Noisy(truth, random))
	if math.Abs(in.Previous("pi_vf", 0)-viral) > 0.012 || math.Abs(in.Previous("pi_ind", 0)-member) > 0.025 {
		t.Errorf("fitted %v, want %g and %g", in.Fitted, viral, member)
	}
}
