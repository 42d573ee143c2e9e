package sampling

import (
	"math"

	"github.com/gtpipe/gtpipe/input"
)

// Week says on which days samples are taken. Index 0 is Monday.
type Week [input.DaysPerWeek]bool

// gapWeight is the further share of the budget that a day gets for each day without samples before it.
// More infections have come into sight by then. With samples from Monday to Friday, Monday weighs 1 + 2 × gapWeight.
//
//refit:try 0.1 0.6 budget --tests-per-week 150
const gapWeight = 0.35

func (w Week) weight(day int) float64 {
	weight := 1.0
	for ago := 1; ago < input.DaysPerWeek && !w[(day-ago+input.DaysPerWeek)%input.DaysPerWeek]; ago++ {
		weight += gapWeight
	}
	return weight
}

// mostCatchingUp bounds a day's part, as a multiple of its part in a week that goes to plan. The bound keeps something
// for earlier days that are yet to be planned. After a holiday, it passes the rest on to the next week.
const mostCatchingUp = 2

// Share returns today's part of a week's budget, of which so much is left. Both amounts may be NoLimit. The rest is kept for
// the later days of the week on which samples are taken. done marks the later days that have had their part already.
func (w Week) Share(budget, left, today int, done Week) int {
	if left == NoLimit {
		return NoLimit
	}
	var whole, remaining float64
	for day, isTestDay := range w {
		if !isTestDay {
			continue
		}
		whole += w.weight(day)
		if day == today || day > today && !done[day] {
			remaining += w.weight(day)
		}
	}
	share := math.Round(float64(left) * w.weight(today) / remaining)
	return int(min(share, math.Ceil(mostCatchingUp*float64(budget)*w.weight(today)/whole)))
}
