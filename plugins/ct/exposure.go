package ct

import (
	"math"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// Exposure is tabulated at λ = 2^lowest, 2^(lowest+1), … 2^highest, so that
// fitting λ never goes back to the contacts.
const (
	lowest, highest = -5, 4
	knots           = highest - lowest + 1
)

// exposure is 1 − Π(1 − p̂) over one person's contacts, at each tabulated λ.
type exposure [knots]float32

// period is the contacts of the SI period.
type period struct {
	days       []sdk.Day
	history    history
	meanWeight float64
}

func newPeriod(r *sdk.Round, h history) period {
	p, count := period{history: h}, 0
	for _, day := range r.Days {
		if day.Ago > int(r.Params["delay"]) && day.Ago <= len(h) {
			p.days = append(p.days, day)
			count += len(day.Contacts.A)
			for k := range day.Contacts.A {
				p.meanWeight += day.Contacts.Weight(k)
			}
		}
	}
	p.meanWeight /= float64(max(count, 1))
	return p
}

// each visits the contacts with their strength τ·d·Ψ, where it is above 0.
// τ·d is in units of its mean, and Ψ is the belief that either was positive.
func (p period) each(visit func(ago int, a, b uint32, strength float64)) {
	for _, day := range p.days {
		belief := p.history.on(day.Ago)
		for k, a := range day.Contacts.A {
			b := day.Contacts.B[k]
			psi := float64(belief[a]) + float64(belief[b])*(1-float64(belief[a]))
			if strength := day.Contacts.Weight(k) * psi; strength > 0 {
				visit(day.Ago, a, b, strength/p.meanWeight)
			}
		}
	}
}

// exposures uses the paper's p̂ = exp(−1/(λ·τ·d·Ψ)), which halving λ squares.
func (p period) exposures(people int) []exposure {
	// A p̂ below e^−negligible is lost beside the floor of the prior.
	const negligible = 25
	table := make([]exposure, people)
	p.each(func(_ int, a, b uint32, strength float64) {
		exponent := 1 / (strength * (1 << highest))
		if exponent > negligible {
			return
		}
		chance := math.Exp(-exponent)
		for k := knots - 1; k >= 0 && exponent <= negligible; k-- {
			table[a][k] += float32(chance) * (1 - table[a][k])
			table[b][k] += float32(chance) * (1 - table[b][k])
			chance *= chance
			exponent *= 2
		}
	})
	return table
}

// spline reads exposures at one λ, by Catmull-Rom interpolation in log₂ λ. Its
// slope is continuous, so a fit that uses it cannot jump.
type spline struct {
	first           int
	weights, slopes [4]float64
}

func interpolate(logLambda float64) spline {
	x := logistic.Clamp(logLambda, lowest+1, highest-1) - lowest
	k := min(int(x), knots-3)
	t := x - float64(k)
	return spline{
		first:   k - 1,
		weights: [4]float64{t * (t*(2-t) - 1) / 2, (t*t*(3*t-5) + 2) / 2, t * (t*(4-3*t) + 1) / 2, t * t * (t - 1) / 2},
		slopes:  [4]float64{(t*(4-3*t) - 1) / 2, t * (9*t - 10) / 2, (t*(8-9*t) + 1) / 2, t * (3*t - 2) / 2},
	}
}

func (s *spline) value(e *exposure) float64 { return logistic.Clamp(s.combine(&s.weights, e), 0, 1) }

func (s *spline) slope(e *exposure) float64 { return s.combine(&s.slopes, e) }

func (s *spline) combine(w *[4]float64, e *exposure) float64 {
	y := e[s.first:][:4]
	return w[0]*float64(y[0]) + w[1]*float64(y[1]) + w[2]*float64(y[2]) + w[3]*float64(y[3])
}
