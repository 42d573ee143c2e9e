package decoder

import (
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/internal/maths/parallel"
)

// factors are the factors on the prior's odds that Misfit forgives, because
// denoisers fit the overall prevalence for themselves.
var factors = [...]float64{1.0 / 16, 1.0 / 8, 0.25, 0.5, 1, 2, 4, 8}

// Misfit says whether the results fit a prior badly. The score is how much
// better, in nats, they are predicted by one prevalence for everybody than by
// the prior at its best factor. A prior that knows something scores below 0.
func Misfit(p *Problem, prior []float32) (score float64, bad bool) {
	if p.pools() == 0 {
		return 0, false
	}
	score = flatFit(p) - priorFit(p, prior)
	return score, score > 8+0.02*float64(p.pools())
}

// priorFit returns the log-likelihood of the results, taken as independent.
func priorFit(p *Problem, prior []float32) float64 {
	return slices.Max(parallel.Sum(p.pools(), len(factors), func(lo, hi int, totals []float64) {
		var fits [len(factors)]logistic.Product
		for j := lo; j < hi; j++ {
			var inverse [len(factors)]float64 // 1/P(nobody is positive)
			for k := range inverse {
				inverse[k] = 1
			}
			for _, i := range p.pool(j) {
				odds := float64(prior[i]) / (1 - float64(prior[i]) + 1e-12)
				for k, factor := range factors {
					inverse[k] *= 1 + factor*odds
				}
			}
			clean, infected := p.likelihoods(j)
			for k := range fits {
				fits[k].Times(infected + (clean-infected)/inverse[k])
			}
		}
		for k := range fits {
			totals[k] = fits[k].Log()
		}
	}))
}

// flatFit is priorFit for the best prior that is the same for everybody.
func flatFit(p *Problem) float64 {
	// Pools of one size and result are alike, so one stands for them all.
	type kind struct{ pool, count int }
	var kinds []kind
	index := map[int]int{}
	for j, positive := range p.Positive {
		key := len(p.pool(j))
		if positive {
			key = -key
		}
		k, ok := index[key]
		if !ok {
			k, index[key] = len(kinds), len(kinds)
			kinds = append(kinds, kind{pool: j})
		}
		kinds[k].count++
	}
	best := math.Inf(-1)
	for hazard := 1e-6; hazard < 5; hazard *= 1.25 {
		fit := 0.0
		for _, k := range kinds {
			clean, infected := p.likelihoods(k.pool)
			fit += float64(k.count) * math.Log(infected+(clean-infected)*math.Exp(-hazard*float64(len(p.pool(k.pool)))))
		}
		best = max(best, fit)
	}
	return best
}
