package seir

import "github.com/gtpipe/gtpipe/internal/maths/logistic"

// belief is one person's row of the state: the probabilities of being
// susceptible, recovered, and 1, 2, … days into an infection, and the risk
// that the last round knew of. The last age stands for all later ones too.
type belief []float32

const (
	susceptible = iota
	recovered
	knownRisk
	firstAge
)

// reinfection is how open a recovered person is to an infection that the
// forecast did not see coming. It is not 0, as the recovery may be a mistake.
const reinfection = 0.1

// leastNegative is kept as the chance that anybody is negative, so that
// evidence can always undo a belief.
const leastNegative = 1e-7

func (b belief) ages() []float32 { return b[firstAge:] }

func (b belief) positive() float64 { return b.since(1) }

// since returns the probability of being at least age days into an infection.
func (b belief) since(age int) float64 {
	sum := 0.0
	for _, p := range b[min(firstAge+age-1, len(b)):] {
		sum += float64(p)
	}
	return min(sum, 1)
}

// open is the probability that an unforeseen infection would take.
func (b belief) open() float64 { return float64(b[susceptible]) + reinfection*float64(b[recovered]) }

// age moves the infection on by a day, and returns the mass that recovered.
func (b belief) age(hazard []float64) float64 {
	ages, gone, carried := b.ages(), 0.0, 0.0
	for a, h := range hazard {
		p := float64(ages[a])
		ages[a] = float32(carried)
		gone += p * h
		carried = p * (1 - h)
	}
	ages[len(ages)-1] += float32(carried)
	return gone
}

// spread adds mass that was infected at some time in the last days, at least 1.
func (b belief) spread(mass, days float64) {
	ages := b.ages()
	for a := 0; a < len(ages) && float64(a) < days; a++ {
		ages[a] += float32(mass * min(days-float64(a), 1) / days)
	}
}

// infect makes the person positive with the given chance, if they are not yet.
// It returns the mass that moved.
func (b belief) infect(chance, days float64) float64 {
	mass := chance * float64(b[susceptible]+b[recovered])
	b[susceptible] *= float32(1 - chance)
	b[recovered] *= float32(1 - chance)
	b.spread(mass, days)
	return mass
}

// observe applies evidence with the given likelihood ratio, and returns the
// factor by which the positive mass grew.
func (b belief) observe(ratio float64) float64 {
	negative := 1 / (b.positive()*ratio + float64(b[susceptible]+b[recovered]))
	b[susceptible] = flush(float64(b[susceptible]) * negative)
	b[recovered] = flush(float64(b[recovered]) * negative)
	b.scale(ratio * negative)
	return ratio * negative
}

func (b belief) scale(factor float64) {
	ages := b.ages()
	for a, p := range ages {
		ages[a] = flush(float64(p) * factor)
	}
}

// flush drops what is too small to matter. Subnormal numbers are slow, and
// zeros take no room in the log.
func flush(p float64) float32 {
	if p < 1e-12 {
		return 0
	}
	return float32(logistic.Clamp(p, 0, 1))
}
