package levels

import "github.com/gtpipe/gtpipe/internal/maths/logistic"

// Finding a case is worth so many tests if its Ct is at the limit that must be
// caught, and if it is rampCycles stronger or more. Past the limit it falls away in fadeCycles.
const (
	weakWorth, strongWorth = 36.0, 50.0
	rampCycles, fadeCycles = 5.0, 1.2
	// Any case that is found no longer troubles the rounds that follow.
	leastWorth = 1
)

// Worth returns how many tests it is worth to find a case of each level, when
// samples up to a Ct on the standard scale must be caught.
func Worth(catch float64) Vector {
	var v Vector
	for k := range v {
		margin := catch - Ct(k)
		v[k] = float32(leastWorth + weakWorth*logistic.Clamp(1+(margin-0.5)/fadeCycles, 0, 1) + (strongWorth-weakWorth)*logistic.Clamp(margin/rampCycles, 0, 1))
	}
	return v
}
