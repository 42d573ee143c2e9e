package sdk

import (
	"math"
	"slices"
)

// Simple makes the Open of a Denoiser from one function, which fills xhat with
// each person's probability of being positive. The prior is what that function
// answers when there is no evidence.
//
// A denoiser that fits parameters, carries state, explains itself or has work
// to do once per round writes its own Open.
func Simple(denoise func(r *Round, in Pseudodata, xhat []float32)) func(*Round) (*Model, error) {
	return func(r *Round) (*Model, error) {
		// This is what the decoders send for someone who is in no pool.
		const v, delta = 0.5, 1 << 20
		untested := Pseudodata{V: slices.Repeat([]float32{v}, r.People), Delta: slices.Repeat([]float32{delta}, r.People)}
		prior := make([]float32, r.People)
		denoise(r, untested, prior)
		return &Model{Prior: prior, Denoise: func(in Pseudodata, xhat []float32) []Fitted {
			denoise(r, in, xhat)
			return nil
		}}, nil
	}
}

// Posterior returns x̂ for person i by Bayes' rule: logit x̂ = logit prior + LLR.
// It is a probability for every prior from 0 to 1, however strong the evidence.
func (p Pseudodata) Posterior(i int, prior float64) float32 {
	return float32(1 / (1 + math.Exp(math.Log((1-prior)/prior)-p.LLR(i))))
}
