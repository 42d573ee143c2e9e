// Package bernoulli is the denoiser without side information: one prevalence,
// fitted to the round, for everybody who has no risk of their own.
package bernoulli

import (
	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/internal/maths/parallel"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

const (
	// pseudoCount is the weight of the starting prevalence, in positive people.
	// It keeps the fit off 0 when every pool is negative, and off 1 when none is.
	pseudoCount = 0.5
)

// Denoiser returns the bernoulli denoiser.
func Denoiser() sdk.Denoiser {
	return sdk.Denoiser{
		Name: "bernoulli", Version: "1",
		Summary: "one prevalence for everybody, or each person's given risk",
		Params: []sdk.Param{
			{Name: "prevalence", Help: "share of people expected to be positive, where the fit starts", Default: 0.02, Min: 1e-4, Max: 0.5},
		},
		Uses: sdk.Uses{Risk: true},
		Open: open,
	}
}

type model struct {
	*sdk.Round
	expected float64
	ratio    []float64 // e^L
}

func open(r *sdk.Round) (*sdk.Model, error) {
	m := &model{Round: r, expected: r.Params["prevalence"], ratio: make([]float64, r.People)}
	prior := make([]float32, r.People)
	for i := range prior {
		prior[i] = float32(m.prior(i, m.expected))
	}
	return &sdk.Model{Prior: prior, Denoise: m.denoise, Explain: m.explain}, nil
}

func (m *model) hasRisk(i int) bool { return m.Risk != nil && m.Risk[i] >= 0 }

// prior keeps a given risk off 0 and 1, where no test could change it.
func (m *model) prior(i int, prevalence float64) float64 {
	if m.hasRisk(i) {
		return logistic.Clamp(float64(m.Risk[i]), 1e-6, 1-1e-6)
	}
	return prevalence
}

func (m *model) denoise(in sdk.Pseudodata, xhat []float32) []sdk.Fitted {
	parallel.For(m.People, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			m.ratio[i] = logistic.Odds(in.LLR(i))
		}
	})
	prevalence := m.improve(in.Previous("prevalence", m.expected))
	parallel.For(m.People, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			xhat[i] = float32(logistic.Posterior(m.prior(i, prevalence), m.ratio[i]))
		}
	})
	return []sdk.Fitted{{Name: "prevalence", Value: prevalence}}
}

// improve takes one step of expectation-maximisation. The evidence itself
// depends on the prevalence, so maximising in full for each iteration's
// evidence would overshoot and never settle. Untested people would only slow
// the fit down, and are not counted.
func (m *model) improve(prevalence float64) float64 {
	const positive, tested = 0, 1
	sums := parallel.Sum(m.People, 2, func(lo, hi int, sums []float64) {
		for i := lo; i < hi; i++ {
			if !m.hasRisk(i) && m.ratio[i] != 1 {
				sums[positive] += logistic.Posterior(prevalence, m.ratio[i])
				sums[tested]++
			}
		}
	})
	return (sums[positive] + pseudoCount) / (sums[tested] + pseudoCount/m.expected)
}

func (m *model) explain(person int) []sdk.Reason {
	p := m.prior(person, m.expected)
	if m.hasRisk(person) {
		return []sdk.Reason{{Kind: "risk", Text: "the risk given for this person", Probability: p}}
	}
	return []sdk.Reason{{Kind: "background", Text: "the prevalence expected of everybody", Probability: p}}
}
