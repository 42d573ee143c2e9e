package levels

import "github.com/gtpipe/gtpipe/internal/maths/logistic"

// What it is worth, in tests, to find a case. The worths are a policy: they set how many tests a
// programme spends to avoid a miss. Retest calls rest on them, so a release's values cannot change.
const (
	// Any case that is found is worth leastWorth, because the case no longer troubles the rounds that follow.
	leastWorth = 1
	// A case at the Ct that must be caught is worth weakWorth more, and a case that is rampCycles stronger is worth strongWorth more.
	weakWorth   = 36.0 //refit:try 24 50
	strongWorth = 50.0 //refit:try 36 75
	rampCycles  = 5.0  //refit:try 2 8
	// Beyond the Ct that must be caught, the worth falls to leastWorth within fadeCycles.
	fadeCycles = 1.2 //refit:try 0.6 2.5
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
