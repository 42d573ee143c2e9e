// Package logistic converts between probabilities, odds and log-odds without
// ever returning an infinity.
package logistic

import "math"

// Limit bounds log-odds: e^±Limit and its square are ordinary float64 values,
// and a probability of e^−Limit is an ordinary float32.
const Limit = 60

// Clamp returns x limited to [lo, hi].
func Clamp(x, lo, hi float64) float64 {
	if x < lo {
		return lo
	}
	if x > hi {
		return hi
	}
	return x
}

// Odds returns e^x, with x limited to ±Limit.
func Odds(x float64) float64 { return math.Exp(Clamp(x, -Limit, Limit)) }

// Sigmoid returns the probability whose log-odds are x.
func Sigmoid(x float64) float64 { return 1 / (1 + Odds(-x)) }

// Logit returns the log-odds of p, limited to ±Limit.
func Logit(p float64) float64 { return Clamp(math.Log(p/(1-p)), -Limit, Limit) }

// Posterior applies Bayes' rule to a prior and a likelihood ratio above 0.
func Posterior(prior, ratio float64) float64 {
	return prior * ratio / (prior*ratio + (1 - prior))
}

// Product multiplies any number of factors between e^−2·Limit and e^2·Limit,
// and takes a logarithm only when it must. The zero value is the empty product.
type Product struct {
	log, pending float64
}

// Times multiplies the product by x.
func (p *Product) Times(x float64) {
	if p.pending != 0 {
		x *= p.pending
	}
	if x > 1e200 || x < 1e-200 {
		p.log += math.Log(x)
		x = 1
	}
	p.pending = x
}

// Log returns the logarithm of the product.
func (p *Product) Log() float64 {
	if p.pending == 0 {
		return 0
	}
	return p.log + math.Log(p.pending)
}

// Odds returns the product, limited to e^±Limit.
func (p *Product) Odds() float64 {
	if p.log == 0 && p.pending > 1e-20 && p.pending < 1e20 {
		return p.pending
	}
	return Odds(p.Log())
}
