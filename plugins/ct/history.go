package ct

import (
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// history holds, for each day from yesterday back to the start of the SI
// period, the belief that each person was positive.
type history [][]float32

func (h history) on(ago int) []float32 { return h[ago-1] }

// recall builds the history from the carried state and the individual tests.
// A day without a test keeps the belief of the day before.
func recall(r *sdk.Round) history {
	unknown := float32(r.Params["prevalence"])
	h := make(history, reach(r.Params))
	for k := range h {
		h[k] = slices.Repeat([]float32{unknown}, r.People)
		if r.State.Width == 0 {
			continue
		}
		column := min(max(k+1-r.Elapsed, 0), r.State.Width-1)
		for i := range h[k] {
			h[k][i] = r.State.Of(i)[column]
		}
		for _, i := range r.State.Joined {
			h[k][i] = unknown
		}
	}
	// A test replaces the belief, which may be stale, rather than adding to it.
	positive := logistic.Posterior(float64(unknown), (1-r.FalseNegative)/max(r.FalsePositive, 1e-9))
	negative := logistic.Posterior(float64(unknown), max(r.FalseNegative, 1e-9)/(1-r.FalsePositive))
	for _, day := range r.Days {
		// A test that came late does not replace the round that followed it.
		since := 0
		if r.State.Width > 0 && day.Ago > r.Elapsed {
			since = r.Elapsed
		}
		for k := since; k < min(day.Ago, len(h)); k++ {
			for _, i := range day.Negative {
				h[k][i] = float32(negative)
			}
			for _, i := range day.Positive {
				h[k][i] = float32(positive)
			}
		}
	}
	return h
}

// own returns the latest belief of the SI period, faded by its age. It is 0 for
// someone who has never been tested.
func (h history) own(r *sdk.Round) []float32 {
	latest := int(r.Params["delay"]) + 1
	own := slices.Clone(h.on(latest))
	kept := float32(math.Pow(r.Params["carry"], float64(max(latest, r.Elapsed))))
	unknown := float32(r.Params["prevalence"])
	for i := range own {
		if own[i] == unknown {
			own[i] = 0
		}
		own[i] *= kept
	}
	return own
}

// next returns the state for the next round: today's beliefs, then the
// history but for its oldest day.
func (h history) next(today []float32) sdk.State {
	s := sdk.State{Width: len(h), PerPerson: make([]float32, len(h)*len(today))}
	for i, belief := range today {
		row := s.Of(i)
		row[0] = belief
		for ago := 1; ago < len(row); ago++ {
			row[ago] = h.on(ago)[i]
		}
	}
	return s
}
