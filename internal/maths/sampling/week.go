package sampling

import "math"

const daysPerWeek = 7

// Week says on which days samples are taken. Index 0 is Monday.
type Week [daysPerWeek]bool

// gapWeight is the further share of the budget that a day gets for each day without samples before it.
// More infections have come into sight by then. With samples from Monday to Friday, Monday weighs 1 + 2 × gapWeight.
//
//refit:try 0 0.6 budget
const gapWeight = 0.35

func (w Week) weight(day int) float64 {
	weight := 1.0
	for ago := 1; ago < daysPerWeek && !w[(day-ago+daysPerWeek)%daysPerWeek]; ago++ {
		weight += gapWeight
	}
	return weight
}

// Share returns today's part of what is left of a week's budget, which may be NoLimit. The rest is kept for the later
// days of the week on which samples are taken. done marks the later days that have had their part already.
func (w Week) Share(left, today int, done Week) int {
	if left == NoLimit {
		return NoLimit
	}
	all := w.weight(today)
	for day := today + 1; day < daysPerWeek; day++ {
		if w[day] && !done[day] {
			all += w.weight(day)
		}
	}
	return int(math.Round(float64(max(left, 0)) * w.weight(today) / all))
}
