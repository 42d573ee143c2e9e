// Package ct is the paper's contact-tracing denoiser. A person's prior grows
// with the contacts of the SI period, each weighted by the belief that either
// of the two was positive on that day.
package ct

import (
	"math"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/internal/maths/parallel"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// Denoiser returns the ct denoiser.
func Denoiser() sdk.Denoiser {
	return sdk.Denoiser{
		Name: "ct", Version: "1",
		Summary: "recent contacts with people who were probably positive",
		Params: []sdk.Param{
			{Name: "si_period", Help: "days of contacts that make the prior", Default: 8, Min: 1, Max: 60, Whole: true},
			{Name: "delay", Help: "days by which results come late; the SI period ends so much earlier", Default: 0, Min: 0, Max: 30, Whole: true},
			{Name: "carry", Help: "share of a person's own belief that is kept per day as part of the prior; 0 uses contacts alone", Default: 0.7, Min: 0, Max: 0.99},
			{Name: "prevalence", Help: "belief in someone who has never been tested", Default: 0.05, Min: 1e-4, Max: 0.5},
		},
		Uses:        sdk.Uses{Contacts: true, Tests: true},
		ContactDays: reach,
		StateFormat: "beliefs-1",
		Open:        open,
	}
}

// reach is how many days before the round the SI period begins.
func reach(p sdk.Params) int { return int(p["si_period"] + p["delay"]) }

type model struct {
	*sdk.Round
	history  history
	period   period
	exposure []exposure
	// own is the part of each prior that is carried over from the person's last belief.
	own   []float32
	start fit
	ratio []float64 // e^L
}

func open(r *sdk.Round) (*sdk.Model, error) {
	m := &model{Round: r, history: recall(r), start: usual, ratio: make([]float64, r.People)}
	m.period = newPeriod(r, m.history)
	m.exposure = m.period.exposures(r.People)
	m.own = m.history.own(r)
	if s := r.State.Shared; len(s) == 3 {
		m.start = fit{s[0], s[1], s[2]}
	}
	prior := make([]float32, r.People)
	at := interpolate(m.start.logLambda)
	for i := range prior {
		prior[i] = float32(m.prior(m.start, &at, i))
	}
	return &sdk.Model{Prior: prior, Denoise: m.denoise, Finish: m.finish, Explain: m.explain}, nil
}

func (m *model) prior(f fit, at *spline, i int) float64 {
	own := float64(m.own[i])
	return own + (1-own)*f.prior(at.value(&m.exposure[i]))
}

func (m *model) previous(in sdk.Pseudodata) fit {
	return fit{
		logLambda: math.Log2(in.Previous("lambda", math.Exp2(m.start.logLambda))),
		floor:     in.Previous("floor", m.start.floor),
		ceiling:   in.Previous("ceiling", m.start.ceiling),
	}
}

func (m *model) denoise(in sdk.Pseudodata, xhat []float32) []sdk.Fitted {
	parallel.For(m.People, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			m.ratio[i] = logistic.Odds(in.LLR(i))
		}
	})
	f := m.previous(in)
	for range fitSteps {
		f = m.improve(f)
	}
	m.posterior(f, in, xhat)
	return []sdk.Fitted{
		{Name: "lambda", Value: math.Exp2(f.logLambda)},
		{Name: "floor", Value: f.floor},
		{Name: "ceiling", Value: f.ceiling},
	}
}

func (m *model) posterior(f fit, in sdk.Pseudodata, xhat []float32) {
	at := interpolate(f.logLambda)
	parallel.For(m.People, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			xhat[i] = float32(logistic.Posterior(m.prior(f, &at, i), logistic.Odds(in.LLR(i))))
		}
	})
}

func (m *model) finish(in sdk.Pseudodata) sdk.Outcome {
	f, today := m.previous(in), make([]float32, m.People)
	m.posterior(f, in, today)
	for i := range today {
		if in.LLR(i) == 0 {
			today[i] = m.history.on(1)[i]
		}
	}
	state := m.history.next(today)
	state.Shared = []float64{f.logLambda, f.floor, f.ceiling}
	return sdk.Outcome{State: state}
}

// explain shares the prior above the floor among the contacts, by their hazards.
func (m *model) explain(person int) []sdk.Reason {
	var reasons []sdk.Reason
	total, lambda := 0.0, math.Exp2(m.start.logLambda)
	m.period.each(func(ago int, a, b uint32, strength float64) {
		if int(b) == person {
			a, b = b, a
		}
		if int(a) != person {
			return
		}
		reason := sdk.Reason{
			Kind: "contact", Text: "a contact on a day when either may have been positive",
			Probability: -math.Log1p(-math.Exp(-1/(lambda*strength)) * (1 - 1e-12)), Others: []int{int(b)}, Ago: ago,
		}
		if reason.Probability > 0 {
			total += reason.Probability
			reasons = append(reasons, reason)
		}
	})
	at, own := interpolate(m.start.logLambda), float64(m.own[person])
	floor := (1 - own) * m.start.floor
	above := max(0, m.prior(m.start, &at, person)-own-floor)
	for k := range reasons {
		reasons[k].Probability = reasons[k].Probability / total * above
	}
	if own > 0 {
		reasons = append(reasons, sdk.Reason{Kind: "history", Text: "may have been positive when last tested", Probability: own})
	}
	return append(reasons, sdk.Reason{Kind: "background", Text: "the prior of someone with no risky contact", Probability: floor})
}
