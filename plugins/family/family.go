// Package family is the paper's family denoiser. A family is viral with
// probability π_vf. Each member of a viral family is positive with probability
// π_ind, and nobody else is.
package family

import (
	"github.com/gtpipe/gtpipe/internal/maths/families"
	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/internal/maths/parallel"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

const (
	// The starting values weigh as much as this many viral families, and this
	// many members of them. They keep an all-negative round off 0/0.
	pseudoFamilies = 0.5
	pseudoMembers  = 10.0
)

// Denoiser returns the family denoiser.
func Denoiser() sdk.Denoiser {
	return sdk.Denoiser{
		Name: "family", Version: "1",
		Summary: "infections cluster in families; no memory of earlier rounds",
		Params: []sdk.Param{
			{Name: "prevalence", Help: "share of people expected to be positive, where the fit starts", Default: 0.02, Min: 1e-4, Max: 0.5},
		},
		Uses: sdk.Uses{Families: true},
		Open: open,
	}
}

// rates are π_vf and π_ind.
type rates struct{ viral, member float64 }

type model struct {
	*sdk.Round
	families families.Index
	expected rates
	ratio    []float64 // e^L
}

func open(r *sdk.Round) (*sdk.Model, error) {
	m := &model{Round: r, families: families.New(r.People, r.Family), ratio: make([]float64, r.People)}
	prevalence := r.Params["prevalence"]
	m.expected.member = max(m.families.UsualSpread(), prevalence/0.9)
	m.expected.viral = prevalence / m.expected.member
	prior := make([]float32, r.People)
	for i := range prior {
		prior[i] = float32(m.expected.viral * m.expected.member)
	}
	return &sdk.Model{Prior: prior, Denoise: m.denoise, Explain: m.explain}, nil
}

func (m *model) denoise(in sdk.Pseudodata, xhat []float32) []sdk.Fitted {
	parallel.For(m.People, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			m.ratio[i] = logistic.Odds(in.LLR(i))
		}
	})
	pi := m.improve(rates{in.Previous("pi_vf", m.expected.viral), in.Previous("pi_ind", m.expected.member)})
	parallel.For(m.families.Len(), func(lo, hi int) {
		for f := lo; f < hi; f++ {
			viral := m.viral(f, pi)
			for _, i := range m.families.Members(f) {
				xhat[i] = float32(viral * logistic.Posterior(pi.member, m.ratio[i]))
			}
		}
	})
	return []sdk.Fitted{{Name: "pi_vf", Value: pi.viral}, {Name: "pi_ind", Value: pi.member}}
}

// viral returns P(family f is viral | v). The paper's sum over 2^|F| patterns
// factorises into Π(1 − π_ind + π_ind·e^L).
func (m *model) viral(f int, pi rates) float64 {
	var evidence logistic.Product
	for _, i := range m.families.Members(f) {
		evidence.Times(1 - pi.member + pi.member*m.ratio[i])
	}
	return logistic.Posterior(pi.viral, evidence.Odds())
}

// improve takes one step of expectation-maximisation; more would overshoot, as
// the evidence depends on the rates. Untested people would only slow it down,
// so they are not counted.
func (m *model) improve(pi rates) rates {
	const tested, viralFamilies, exposed, positive = 0, 1, 2, 3
	sums := parallel.Sum(m.families.Len(), 4, func(lo, hi int, sums []float64) {
		for f := lo; f < hi; f++ {
			viral, seen := m.viral(f, pi), 0.0
			for _, i := range m.families.Members(f) {
				if m.ratio[i] != 1 {
					seen = 1
					sums[exposed] += viral
					sums[positive] += viral * logistic.Posterior(pi.member, m.ratio[i])
				}
			}
			sums[tested] += seen
			sums[viralFamilies] += seen * viral
		}
	})
	return rates{
		viral:  (sums[viralFamilies] + pseudoFamilies) / (sums[tested] + pseudoFamilies/m.expected.viral),
		member: (sums[positive] + pseudoMembers*m.expected.member) / (sums[exposed] + pseudoMembers),
	}
}

func (m *model) explain(person int) []sdk.Reason {
	p := m.expected.viral * m.expected.member
	if m.Family == nil || m.Family[person] < 0 {
		return []sdk.Reason{{Kind: "background", Text: "the prevalence expected of everybody", Probability: p}}
	}
	return []sdk.Reason{{
		Kind: "family", Text: "the chance that the infection is in the family, whose results count for this person too",
		Probability: p, Others: m.families.Others(int(m.Family[person]), person),
	}}
}
