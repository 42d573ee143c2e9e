package sampling

import "github.com/gtpipe/gtpipe/internal/maths/levels"

const (
	// marginalShare is what the last test of a day prevents, relative to the day's mean test.
	//refit:try 0.4 2 budget --tests-per-week 150
	marginalShare = 1.2
	// MostWorth caps the tests that it is worth to find one case in the second stage.
	MostWorth = 50
)

// SecondStageWorth says how many tests it is worth to find a case in the second stage of a day.
type SecondStageWorth struct {
	outlook Outlook
	prior   []float32
	shape   *levels.Shape
	// stake is the spread at stake at each age, in units of what one test prevents elsewhere.
	stake byAge
}

// NewSecondStageWorth returns the worths for a day whose first stage had a number of tests, of samples with a total value.
// The outlook, the prior and its shape are those from before the first stage.
func NewSecondStageWorth(o Outlook, prior []float32, shape *levels.Shape, week Week, today int, totalValue float64, tests int) *SecondStageWorth {
	const leastPrice = 1e-9
	price := max(marginalShare*totalValue/float64(max(tests, 1)), leastPrice)
	w := &SecondStageWorth{outlook: o, prior: prior, shape: shape, stake: week.atStake(today, secondStageDelay)}
	for a := range w.stake {
		w.stake[a] /= price
	}
	return w
}

// Of returns the worth of finding that a person has each level of viral load. A level can come early or
// late in an infection, so the worth is the mean over the ages that the person's outlook allows:
//
//	reach × Σ over ages of P(age) × P(level | age) × stake(age) / P(level)
func (w *SecondStageWorth) Of(person int) (worth levels.Vector) {
	infected, reach := w.outlook.of(person)
	shape := w.shape.Of(person)
	for level := range worth {
		var recent, stake float64
		for a, p := range infected {
			joint := float64(p * levelsAt[a][level])
			recent, stake = recent+joint, stake+joint*w.stake[a]
		}
		// The prior also has the infections that are older than the outlook.
		all := max(recent, float64(w.prior[person]*shape[level]))
		if all > 0 {
			worth[level] = float32(min(reach*stake/all, MostWorth))
		}
	}
	return worth
}
