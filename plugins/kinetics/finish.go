package kinetics

import (
	"fmt"
	"math"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/internal/maths/parallel"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

const (
	// Most infections do not show in a pool on their first lag days. The rates are
	// therefore learned from infections that are older.
	//refit:try 2 4
	lag = 3
	// A warning reports a surge above notableSurge that adds more than fewCases cases. A Poisson
	// count passes both bounds by chance in less than one round of 1,000.
	notableSurge, fewCases = 3.0, 8.0
)

// finish applies each person's own evidence to a copy of the beliefs, and learns the cohort's rates.
// The effect on contacts and relatives is worked out when the next round opens.
func (m *model) finish(in sdk.Pseudodata) sdk.Outcome {
	surge := in.Previous("surge", 1)
	beliefs := make([]belief, m.People)
	const forecast, before, after = 0, 1, 1 + profiles
	sums := parallel.Sum(m.People, 1+2*profiles, func(lo, hi int, sums []float64) {
		for i := lo; i < hi; i++ {
			b := &beliefs[i]
			*b = m.beliefs[i]
			if m.span > 0 || !m.hasRisk(i) {
				b.surge(m.unseen, float32(surge))
			}
			ratios, mass := ratiosByProfile(in, i), m.course.byProfile(b)
			evidence := b.update(m.course, &ratios)
			sums[forecast] += float64(m.recent[i])
			for k, p := range mass {
				sums[before+k] += float64(p)
				sums[after+k] += float64(p * ratios[k] / evidence)
			}
		}
	})
	next, expected := m.learn(beliefs), sums[forecast]
	if m.span > 0 {
		next.drift += driftGain * math.Log(surge)
	}
	if in.Evidence != nil {
		next.learnLoads(sums[before:][:profiles], sums[after:])
	}
	m.home.keep(beliefs)
	out := sdk.Outcome{State: sdk.State{Width: width, PerPerson: valuesOf(beliefs), Shared: next.shared()}}
	if m.span > 0 && surge > notableSurge && (surge-1)*expected > fewCases {
		out.Warnings = []string{fmt.Sprintf("there are about %.0f recent infections where history and contacts pointed to %.0f; "+
			"look for a source outside the cohort, or for missing contacts", surge*expected, expected)}
	}
	return out
}

// surge multiplies the force of infection of the last days.
func (b *belief) surge(days int, factor float32) {
	for a := range days {
		gain := factor
		if a < window {
			gain = min(factor, maxForce/b.forces()[a])
			b.forces()[a] *= gain
		}
		b.ages()[a] *= gain
	}
}

// ratiosByProfile returns the likelihood ratio of each profile that person i's tests give.
func ratiosByProfile(in sdk.Pseudodata, i int) (ratios [profiles]float32) {
	const most = 1e20
	byLevel := in.ByLevel(i)
	for k := range ratios {
		if byLevel == nil {
			ratios[k] = float32(min(logistic.Odds(in.LLR(i)), most))
		}
		for level, ratio := range byLevel {
			ratios[k] += profile[k][level] * min(ratio, most)
		}
	}
	return ratios
}

// update multiplies each age by the likelihood of the evidence, and returns the marginal likelihood.
func (b *belief) update(c *course, ratios *[profiles]float32) float32 {
	for a := range ages {
		likelihood := 1 - c.virus[a]
		for k, share := range &c.mixture[a] {
			likelihood += share * ratios[k]
		}
		b.ages()[a] *= likelihood
	}
	return b.normalise()
}

// learn shares the infections of the days that have newly come into sight among their causes.
func (m *model) learn(beliefs []belief) learned {
	next, p := m.learned, m.newPressure()
	for a := lag; a < min(m.unseen, window); a++ {
		m.press(p, beliefs, a)
		sums := parallel.Sum(m.families.Len(), 2*causes, func(lo, hi int, sums []float64) {
			m.eachForce(p, lo, hi, func(i uint32, by *[causes]float32, force float32) {
				b := &beliefs[i]
				// The mass is as it would be under this force, which knows today's evidence on the others.
				mass, gain := b.ages()[a], force/b.forces()[a]
				infected, open := mass*gain/(1+mass*(gain-1)), b.open()
				for _, later := range b.ages()[:a+1] {
					open += later
				}
				for c, part := range by {
					if part > 0 && (c != stray || !m.hasRisk(int(i))) {
						sums[c] += float64(infected * part / force)
						sums[causes+c] += float64(open * part / m.rates[c])
					}
				}
			})
		})
		for c := range causes {
			next.infections[c] += sums[c]
			next.exposure[c] += sums[causes+c]
		}
	}
	return next
}
