// Package seir is the denoiser that follows people through time. It keeps, for
// each person, a distribution over being susceptible, so many days into an
// infection, or recovered. It moves that forward along contacts and families,
// and learns the rates of infection and recovery as it goes.
package seir

import (
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/internal/maths/parallel"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// Denoiser returns the seir denoiser.
func Denoiser() sdk.Denoiser {
	return sdk.Denoiser{
		Name: "seir", Version: "1",
		Summary: "follows each person through time, using contacts, families, individual results and risk",
		Params: []sdk.Param{
			{Name: "course", Help: "days for which an infection is expected to test positive", Default: 14, Min: 2, Max: 60},
			{Name: "infectious_from", Help: "first day after infection on which a person is fully infectious", Default: 3, Min: 1, Max: 60, Whole: true},
			{Name: "infectious_days", Help: "days for which a person is fully infectious", Default: 5, Min: 1, Max: 60, Whole: true},
			{Name: "waning", Help: "daily chance that a recovered person becomes susceptible again", Default: 0.002, Min: 0, Max: 1},
			{Name: "prevalence", Help: "share of people expected to be positive when nothing is known of them", Default: 0.02, Min: 1e-4, Max: 0.5},
		},
		Uses:        sdk.Uses{Families: true, Risk: true, Contacts: true, Tests: true},
		StateFormat: "ages-1",
		Open:        open,
	}
}

// model is a forecast and the guard that softens it.
type model struct {
	*forecast
	// usual is the guard before the pools, and blind the mean of stake.blind.
	usual guard
	blind float64
	// alone is what the guard needs of each person's forecast, and stakes is
	// the same given the evidence on their relatives.
	alone, stakes []stake
	ties          []tie
	hit           []float64 // by family
	ratio         []float64 // e^L
}

func open(r *sdk.Round) (*sdk.Model, error) {
	m := newModel(r)
	return &sdk.Model{Prior: m.prior(), Denoise: m.denoise, Finish: m.finish, Explain: m.explain}, nil
}

func newModel(r *sdk.Round) *model {
	m := &model{forecast: newForecast(r, nil), ratio: slices.Repeat([]float64{1}, r.People)}
	m.prepareGuard()
	m.prepareKin()
	return m
}

// prior must be called before any evidence is read.
func (m *model) prior() []float32 {
	prior := make([]float32, m.People)
	m.posterior(m.usual, prior)
	return prior
}

func (m *model) read(in sdk.Pseudodata) {
	parallel.For(m.People, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			m.ratio[i] = logistic.Odds(in.LLR(i))
		}
	})
	m.applyKin()
}

func (m *model) denoise(in sdk.Pseudodata, xhat []float32) []sdk.Fitted {
	m.read(in)
	g := m.previous(in)
	for range fitSteps {
		g = m.improve(g)
	}
	m.posterior(g, xhat)
	return append(g.fitted(), append(m.learned.fitted(), sdk.Fitted{Name: "course", Value: meanDays(m.hazard)})...)
}
