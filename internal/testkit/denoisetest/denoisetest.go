// Package denoisetest drives a denoiser in process, for the tests of the
// built-in ones.
package denoisetest

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// Open opens a round with the usual error rates, and defaults for the
// parameters that it does not set.
func Open(t testing.TB, d sdk.Denoiser, r sdk.Round) *sdk.Model {
	t.Helper()
	params, err := sdk.Resolve(d.Params, r.Params)
	if err != nil {
		t.Fatal(err)
	}
	r.Params, r.FalsePositive, r.FalseNegative = params, 0.001, 0.02
	m, err := d.Open(&r)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// Evidence returns pseudodata with the given log-likelihood ratios.
func Evidence(llr ...float32) sdk.Pseudodata {
	in := sdk.Pseudodata{Delta: slices.Repeat([]float32{1}, len(llr))}
	for _, l := range llr {
		in.V = append(in.V, 0.5+l)
	}
	return in
}

// Noisy returns the truth plus Gaussian noise with a standard deviation of 0.25.
func Noisy(truth []bool, random *rand.Rand) sdk.Pseudodata {
	in := sdk.Pseudodata{V: make([]float32, len(truth)), Delta: slices.Repeat([]float32{0.0625}, len(truth))}
	for i, positive := range truth {
		in.V[i] = float32(0.25 * random.NormFloat64())
		if positive {
			in.V[i]++
		}
	}
	return in
}

// Settle denoises the same evidence until the fit has settled. It returns x̂,
// and the evidence with the fitted parameters.
func Settle(m *sdk.Model, in sdk.Pseudodata) ([]float32, sdk.Pseudodata) {
	xhat := make([]float32, len(in.V))
	for range 20 {
		in.Fitted = m.Denoise(in, xhat)
	}
	return xhat, in
}
