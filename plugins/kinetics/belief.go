package kinetics

import "github.com/gtpipe/gtpipe/internal/maths/viralcourse"

// window is the number of past days whose force of infection is kept, and so can be revised.
// It is the length of the table viralcourse.Infectious.
const window = 10

// belief is one person's row of the state. The probabilities of being susceptible, recovered and
// at each age of an infection add up to 1. forces()[a] is the force of infection (the daily chance of
// infection) that was assumed a + 1 days ago, when an infection of age a began.
type belief [width]float32

const (
	susceptible = iota
	recovered
	firstAge
	firstForce = firstAge + ages
	width      = firstForce + window
)

// reinfection is a recovered person's chance of infection, relative to a susceptible person's.
//
//refit:try 0.03 0.3
const reinfection = 0.1

func (b *belief) ages() *[ages]float32     { return (*[ages]float32)(b[firstAge:]) }
func (b *belief) forces() *[window]float32 { return (*[window]float32)(b[firstForce:]) }

// open returns the probability that an exposure can infect the person.
func (b *belief) open() float32 { return b[susceptible] + reinfection*b[recovered] }

// positive returns the probability of virus today, and the part that comes from infections in the last days.
func (b *belief) positive(c *course, days int) (all, recent float32) {
	for a, p := range b.ages() {
		all += p * c.virus[a]
		if a < days {
			recent = all
		}
	}
	return all, recent
}

// infected returns the probability that the person is at any age of an infection.
func (b *belief) infected() (sum float32) {
	for _, p := range b.ages() {
		sum += p
	}
	return sum
}

// infectious returns the expected infectiousness so many days ago.
func (b *belief) infectious(ago int) (sum float32) {
	older := b.ages()[min(ago, ages):]
	for a, share := range viralcourse.Infectious[:min(window, len(older))] {
		sum += share * older[a]
	}
	return sum
}

// normalise scales the probabilities to add up to 1, and returns their former sum. Every possible state
// keeps a little probability, so that evidence can undo a belief and no number is subnormal.
func (b *belief) normalise() float32 {
	sum := float32(0)
	for _, p := range b[:firstForce] {
		sum += p
	}
	scale := 1 / sum
	for k, p := range b[:firstForce] {
		if p > 0 {
			b[k] = min(max(p*scale, 1e-12), 1)
		}
	}
	if b[susceptible]+b[recovered] < 1e-7 {
		b[susceptible] = 1e-7 - b[recovered]
	}
	return sum
}

// advance moves an old row on by some days. The days since have no infections yet.
func (b *belief) advance(old *belief, days int, immune float32) {
	*b = belief{susceptible: old[susceptible] + (1-immune)*old[recovered], recovered: immune * old[recovered]}
	for a, p := range old.ages() {
		if days < ages-a {
			b.ages()[a+days] = p
		} else {
			b[recovered] += p
		}
	}
	copy(b.forces()[min(days, window):], old.forces()[:])
}

// expose sets the force of infection of a + 1 days ago. If the day is not new, the probability of age a
// is scaled by new force / old force, which keeps the evidence of the tests since then.
func (b *belief) expose(a int, force float32, isNew bool) {
	if isNew {
		b.ages()[a] = force * b.open()
	} else {
		b.ages()[a] *= force / b.forces()[a]
	}
	if a < window {
		b.forces()[a] = force
	}
	b.normalise()
}

// byAge holds a number for each age of an infection.
type byAge [ages]float32

// observe applies a test of so many days ago. ratios is the result's likelihood ratio for each age on that day.
func (b *belief) observe(ago int, ratios *byAge) {
	for a := ago; a < ages; a++ {
		b.ages()[a] *= ratios[a-ago]
	}
	b.normalise()
}
