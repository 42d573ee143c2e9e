package kinetics

import (
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

const (
	// memory is the share of what was learned that is kept for a day.
	memory = 0.95
	// The later parameter weighs as much as this many cases.
	pseudoLoads = 6.0
	// A course that is one cycle later makes the cases that can be seen later by this much.
	seenShift = 0.5
	// The rates are learned from days that are some way back. So the forecast takes
	// over this share of a round's log-surge too, which fades by driftMemory a day.
	driftGain, driftMemory = 0.4, 0.97
)

// The usual rates, and how many infections each weighs as. That of stray is its
// share of the infections that keep up the prevalence parameter. Together they expect
// growth, since too many pools cost less than too few.
var (
	usualRates       = [causes]float64{0.2, 0.6, 0.3, 0.15}
	pseudoInfections = [causes]float64{1, 2, 3, 3}
	rateNames        = [causes]string{"stray", "community_rate", "contact_rate", "family_rate"}
)

// learned is the cohort's part of the state.
type learned struct {
	usual      [causes]float64
	usualLater float64
	// For each cause, the infections that it is expected to have made, and the exposure to it.
	infections, exposure [causes]float64
	// cases counts those whose load was seen, and cycles sums how much later they put the course.
	cases, cycles float64
	// drift is the logarithm of a factor on all rates.
	drift float64
}

func recall(r *sdk.Round) learned {
	l := learned{usual: usualRates, usualLater: r.Params["later"]}
	l.usual[stray] *= r.Params["prevalence"] / positiveDays
	if shared := r.State.Shared; len(shared) == 2*causes+3 {
		kept := math.Pow(memory, float64(r.Elapsed))
		for c := range causes {
			l.infections[c], l.exposure[c] = kept*shared[c], kept*shared[causes+c]
		}
		// The course changes more slowly than the rates do.
		l.cases, l.cycles = math.Sqrt(kept)*shared[2*causes], math.Sqrt(kept)*shared[2*causes+1]
		l.drift = logistic.Clamp(shared[2*causes+2], -1.5, 1.5) * math.Pow(driftMemory, float64(r.Elapsed))
	}
	return l
}

func (l *learned) shared() []float64 {
	return slices.Concat(l.infections[:], l.exposure[:], []float64{l.cases, l.cycles, l.drift})
}

func (l *learned) rates() (rates [causes]float32) {
	for c, weight := range pseudoInfections {
		rates[c] = float32(math.Exp(l.drift) * max((l.infections[c]+weight)/(l.exposure[c]+weight/l.usual[c]), 1e-9))
	}
	return rates
}

// later returns by how many cycles this cohort's samples read later than the course.
func (l *learned) later() float64 {
	return logistic.Clamp((l.cycles+pseudoLoads*l.usualLater)/(l.cases+pseudoLoads), -8, 8)
}

// learnLoads compares the cases of each profile before and after a round's
// evidence. The weakest profile is left out, since pools hardly show it.
func (l *learned) learnLoads(before, after []float64) {
	var expected, found, expectedCt, foundCt float64
	for k := range profiles - 1 {
		expected, expectedCt = expected+before[k], expectedCt+before[k]*profileCt(k)
		found, foundCt = found+after[k], foundCt+after[k]*profileCt(k)
	}
	if expected > 0 {
		l.cases, l.cycles = l.cases+found, l.cycles+found*l.later()+(foundCt-found*expectedCt/expected)/seenShift
	}
}

func (l *learned) fitted() (fitted []sdk.Fitted) {
	for c, rate := range l.rates() {
		fitted = append(fitted, sdk.Fitted{Name: rateNames[c], Value: float64(rate)})
	}
	return append(fitted, sdk.Fitted{Name: "later", Value: l.later()})
}
