package bernoulli_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gtpipe/gtpipe/internal/testkit/denoisetest"
	"github.com/gtpipe/gtpipe/plugins/bernoulli"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

func TestTheFitFindsThePrevalence(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, want := range []float64{0.01, 0.08, 0.4} {
		truth := make([]bool, 40_000)
		for i := range truth {
			truth[i] = random.Float64() < want
		}
		m := denoisetest.Open(t, bernoulli.Denoiser(), sdk.Round{People: len(truth)})
		_, in := denoisetest.Settle(m, denoisetest.Noisy(truth, random))
		if got := in.Previous("prevalence", 0); math.Abs(got/want-1) > 0.15 {
			t.Errorf("prevalence = %g, want %g", got, want)
		}
	}
}

func TestRiskReplacesThePrevalence(t *testing.T) {
	m := denoisetest.Open(t, bernoulli.Denoiser(), sdk.Round{People: 3, Risk: []float32{0.25, -1, 0}})
	xhat, _ := denoisetest.Settle(m, denoisetest.Evidence(float32(math.Log(3)), 0, 20))
	for i, want := range []float64{0.5, 0.02, 1} {
		if math.Abs(float64(xhat[i])-want) > 0.003 {
			t.Errorf("x̂[%d] = %g, want %g", i, xhat[i], want)
		}
	}
}
