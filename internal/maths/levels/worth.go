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

// WrongCall is about what it is worth, in tests, not to call a healthy person positive. Only plans use it.
const WrongCall = 40 //refit:try 20 80

const (
	// A person's concern is concernPerTest times the worth that their sample is expected to carry. At the default
	// retest threshold of 0.05, somebody is then retested if the retest is expected to be worth 0.83 of a test.
	concernPerTest = 0.06 //refit:try 0.04 0.09 --then retests
	// The concern is at least leastWeight times the probability, even for a sample too weak to need catching.
	leastWeight = 0.15 //refit:try 0.05 0.4 --then retests
)

// ConcernWeight returns the factor that turns the probability of a case of some worth into a concern,
// to which the retest threshold applies.
func ConcernWeight(worth float32) float32 { return max(concernPerTest*worth, leastWeight) }

// FollowUpPrices returns the prices of a test and of a transfer in a plan of follow-up pools, if a number of
// transfers cost as much as one test. With 0, transfers are free. The unit is a usual pool together with its transfers,
// so that a price on transfers shifts work from pipetting to tests, and does not make a doubt less worth settling.
func FollowUpPrices(transfersPerTest float64) (test, transfer float64) {
	const usualSize = 8
	if transfersPerTest == 0 {
		return 1, 0
	}
	return transfersPerTest / (transfersPerTest + usualSize), 1 / (transfersPerTest + usualSize)
}
