package ct

import (
	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/internal/maths/parallel"
)

// fit is log₂ λ, and the priors of a person with no exposure and with full exposure.
type fit struct{ logLambda, floor, ceiling float64 }

func (f fit) prior(exposure float64) float64 { return f.floor + (f.ceiling-f.floor)*exposure }

const (
	fitSteps = 3
	// The usual values weigh as much as this many positive people at the
	// floor, this many people at the ceiling, and a Gaussian of this precision.
	// With less, the fit sharpens the prior in crowded pools until it confirms
	// its own mistakes.
	pseudoFloor   = 10.0
	pseudoCeiling = 100.0
	pseudoLambda  = 20.0
)

var usual = fit{logLambda: 0, floor: 0.005, ceiling: 0.2}

// improve takes a step towards the maximum of Σ log(1 − prior + prior·e^L):
// Fisher scoring for λ, and expectation-maximisation for the two ends.
func (m *model) improve(f fit) fit {
	const slope, curvature, low, lowPositive, high, highPositive = 0, 1, 2, 3, 4, 5
	at := interpolate(f.logLambda)
	sums := parallel.Sum(m.People, 6, func(lo, hi int, sums []float64) {
		for i := lo; i < hi; i++ {
			ratio := m.ratio[i]
			if ratio == 1 {
				continue
			}
			own := float64(m.own[i])
			e := at.value(&m.exposure[i])
			scale := (1 - own) / (1 + (own+(1-own)*f.prior(e))*(ratio-1))
			score := (ratio - 1) * scale * (f.ceiling - f.floor) * at.slope(&m.exposure[i])
			sums[slope] += score
			sums[curvature] += score * score
			sums[low] += (1 - e) * (1 + f.floor*(ratio-1)) * scale
			sums[lowPositive] += (1 - e) * f.floor * ratio * scale
			sums[high] += e * (1 + f.ceiling*(ratio-1)) * scale
			sums[highPositive] += e * f.ceiling * ratio * scale
		}
	})
	step := (sums[slope] + pseudoLambda*(usual.logLambda-f.logLambda)) / (sums[curvature] + pseudoLambda)
	return fit{
		logLambda: logistic.Clamp(f.logLambda+logistic.Clamp(step/2, -0.5, 0.5), lowest+1, highest-1),
		floor:     (sums[lowPositive] + pseudoFloor) / (sums[low] + pseudoFloor/usual.floor),
		ceiling:   (sums[highPositive] + pseudoCeiling*usual.ceiling) / (sums[high] + pseudoCeiling),
	}.ordered()
}

// ordered keeps exposure from ever lowering a prior.
func (f fit) ordered() fit {
	f.ceiling = max(f.ceiling, f.floor)
	return f
}
