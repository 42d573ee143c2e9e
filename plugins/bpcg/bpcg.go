// Package bpcg is the denoiser that, under the decoder bp, makes belief
// propagation on a combined graph (Karimi, Heidarzadeh, Narayanan and Sprintson,
// 2022). It is a baseline for experiments, and remembers nothing between rounds.
//
// Yesterday each person was positive with probability p, and each positive
// infected each of that day's contacts with probability q. Someone is positive
// today if they were yesterday or were infected.
package bpcg

import (
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

const (
	// The sweeps end once no message changes by more than tolerance. Those after
	// the first undamped go half the way, which calms the loops within families.
	maxSweeps = 40
	undamped  = 8
	tolerance = 1e-6
)

// Denoiser returns the bpcg denoiser.
func Denoiser() sdk.Denoiser {
	return sdk.Denoiser{
		Name: "bpcg", Version: "1",
		Summary: "a baseline for experiments: one day of spread along yesterday's contacts",
		Params: []sdk.Param{
			{Name: "prevalence", Help: "share of people who were positive yesterday", Default: 0.01, Min: 1e-4, Max: 0.5},
			{Name: "contagion", Help: "chance that a positive person infects a contact", Default: 0.1, Min: 0, Max: 1},
		},
		Uses:        sdk.Uses{Contacts: true},
		ContactDays: func(sdk.Params) int { return 1 },
		Open:        open,
	}
}

// graph has a node for each person's status yesterday, and a factor for each
// person's status today, which also holds the evidence of the pools.
type graph struct {
	p, q float64
	// sources lists, for each factor, the person and then their contacts.
	sources [][]uint32
	// messages go from each factor to its sources, and yesterday is each node's
	// belief. Both are log-odds.
	messages  [][]float64
	yesterday []float64
	// Scratch for one factor: whether each source makes the person positive, and whether any later one does.
	by, byLater []chance
}

// chance is a probability with its complement, so that neither loses its digits.
type chance struct{ yes, no float64 }

var never = chance{0, 1}

func (a chance) or(b chance) chance { return chance{a.yes + a.no*b.yes, a.no * b.no} }

// weigh returns the likelihood of evidence with the given ratio.
func (a chance) weigh(ratio float64) float64 { return a.yes*ratio + a.no }

func open(r *sdk.Round) (*sdk.Model, error) {
	g := &graph{
		p: r.Params["prevalence"], q: r.Params["contagion"],
		sources: make([][]uint32, r.People), messages: make([][]float64, r.People), yesterday: make([]float64, r.People),
	}
	for i := range g.sources {
		g.sources[i] = []uint32{uint32(i)}
	}
	for _, day := range r.Days {
		for k, a := range day.Contacts.A {
			// A pair's meetings lie side by side, and count once.
			b := day.Contacts.B[k]
			if again := k > 0 && a == day.Contacts.A[k-1] && b == day.Contacts.B[k-1]; day.Ago == 1 && !again {
				g.sources[a], g.sources[b] = append(g.sources[a], b), append(g.sources[b], a)
			}
		}
	}
	prior := make([]float32, r.People)
	for i, sources := range g.sources {
		g.messages[i], prior[i] = make([]float64, len(sources)), float32(g.prior(i))
	}
	return &sdk.Model{Prior: prior, Denoise: g.denoise, Explain: g.explain}, nil
}

func (g *graph) prior(i int) float64 {
	return 1 - (1-g.p)*math.Pow(1-g.p*g.q, float64(len(g.sources[i])-1))
}

// passes is the chance that a factor's kth source, if positive, makes its person so.
func (g *graph) passes(k int) chance {
	if k == 0 {
		return chance{1, 0}
	}
	return chance{g.q, 1 - g.q}
}

func (g *graph) denoise(in sdk.Pseudodata, xhat []float32) []sdk.Fitted {
	for i := range xhat {
		g.yesterday[i] = logistic.Logit(g.p)
		clear(g.messages[i])
	}
	for sweep, change := 0, math.Inf(1); sweep < maxSweeps && change > tolerance; sweep++ {
		step := 1.0
		if change = 0; sweep >= undamped {
			step = 0.5
		}
		for i := range xhat {
			change = max(change, g.update(i, logistic.Odds(in.LLR(i)), step))
		}
	}
	for i := range xhat {
		today, ratio := g.gather(i), logistic.Odds(in.LLR(i))
		xhat[i] = float32(today.yes * ratio / today.weigh(ratio))
	}
	return nil
}

// gather fills the scratch for factor i, and returns the chance that the
// person is positive today, by all but their own evidence.
func (g *graph) gather(i int) chance {
	n := len(g.sources[i])
	g.by, g.byLater = slices.Grow(g.by[:0], n)[:n], slices.Grow(g.byLater[:0], n)[:n]
	byAny := never
	for k, source := range slices.Backward(g.sources[i]) {
		odds, passes := logistic.Odds(g.yesterday[source]-g.messages[i][k]), g.passes(k)
		g.by[k], g.byLater[k] = chance{odds * passes.yes / (1 + odds), (1 + odds*passes.no) / (1 + odds)}, byAny
		byAny = byAny.or(g.by[k])
	}
	return byAny
}

// update renews the messages of factor i, and returns their largest change.
func (g *graph) update(i int, ratio, step float64) (largest float64) {
	g.gather(i)
	byEarlier := never
	for k, source := range g.sources[i] {
		others := byEarlier.or(g.byLater[k])
		change := step * (math.Log(others.or(g.passes(k)).weigh(ratio)/others.weigh(ratio)) - g.messages[i][k])
		g.messages[i][k] += change
		g.yesterday[source] += change
		byEarlier, largest = byEarlier.or(g.by[k]), max(largest, math.Abs(change))
	}
	return largest
}

func (g *graph) explain(person int) []sdk.Reason {
	reasons := []sdk.Reason{{Kind: "background", Text: "the prevalence expected of everybody", Probability: g.p}}
	if contacts := g.sources[person][1:]; len(contacts) > 0 {
		met := sdk.Reason{Kind: "contact", Text: "contacts of the day before", Probability: max(g.prior(person)-g.p, 0), Ago: 1}
		for _, other := range contacts {
			met.Others = append(met.Others, int(other))
		}
		reasons = append(reasons, met)
	}
	return reasons
}
