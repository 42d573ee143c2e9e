package kinetics

import (
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/internal/maths/viralcourse"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

const (
	// memory is the share of the counts behind the rates that is kept for a day.
	//refit:try 0.9 0.98
	memory = 0.95
	// The parameter later weighs as much as pseudoLoads cases with a Ct.
	//refit:try 3 12
	pseudoLoads = 6.0
	// If the course is one cycle later, the mean Ct of the cases that pools show is later by
	// seenShift cycles. The shift is less than 1, because the weakest cases drop out of sight.
	//refit:try 0.3 0.8
	seenShift = 0.5
	// The rates are learned from days that lie some way back. To follow a change sooner,
	// each round adds driftGain × log(surge) to the drift.
	//refit:try 0.2 0.6
	driftGain = 0.4
	// driftMemory is the share of the drift that is kept for a day.
	//refit:try 0.9 0.99
	driftMemory = 0.97
	// mostDrift and mostLater are guards against absurd results. The first allows rates 4.5 times
	// too high or low, and the second is the range of the parameter later.
	mostDrift, mostLater = 1.5, 8
)

// The rates that are assumed before any is learned. Together they expect an outbreak to grow,
// since too many pools cost less than too few.
const (
	// usualStray is the share of infections that come from outside, at the parameter prevalence.
	//refit:try 0.1 0.4
	usualStray = 0.2
	// usualCommunity is the number of people whom a case infects without a recorded contact.
	//refit:try 0.4 0.9
	usualCommunity = 0.6
	// usualContact is the number of recorded contacts whom a case infects.
	//refit:try 0.15 0.6
	usualContact = 0.3
	// usualFamily is the chance that a case infects a given relative.
	//refit:try 0.08 0.3
	usualFamily = 0.15
	// usualLeak is the share of the spread that goes on although somebody is taken to be at home.
	//refit:try 0.05 0.4 budget --tests-per-week 150
	usualLeak = 0.15
	// groupShare is the share of usualCommunity that falls within a case's groups, if the cohort has groups.
	//refit:try 0.5 0.85 budget --tests-per-week 150 --no-contacts
	groupShare = 0.7
	// The usual rates weigh as much as 1 to 3 times priorInfections observed infections.
	//refit:try 0.4 3
	priorInfections = 1.0
)

var (
	usualRates       = [causes]float64{usualStray, usualCommunity, usualContact, usualFamily, usualLeak}
	pseudoInfections = [causes]float64{1, 2, 3, 3, 1, 2, 2, 2}
	rateNames        = [causes]string{"stray", "community_rate", "contact_rate", "family_rate", "leak", "group_rate", "group_rate_2", "group_rate_3"}
)

// learned is the cohort's part of the state.
type learned struct {
	// causes is the number of causes that the state has room for. A cause whose usual rate is 0 is not in use.
	causes     int
	usual      [causes]float64
	usualLater float64
	// For each cause, the expected number of infections so far, and the exposure. Their ratio estimates the rate.
	infections, exposure [causes]float64
	// cases counts the cases whose Ct was seen, and cycles sums their estimates of later.
	cases, cycles float64
	// drift is the logarithm of a factor on all rates.
	drift float64
}

// recall returns what the last round learned about the first so many causes.
func recall(r *sdk.Round, causes int) learned {
	l := learned{causes: causes, usualLater: r.Params["later"]}
	copy(l.usual[:causes], usualRates[:])
	shared := r.State.Shared
	if len(shared) == 2*causes+3 {
		kept := math.Pow(memory, float64(r.Elapsed))
		for c := range causes {
			l.infections[c], l.exposure[c] = kept*shared[c], kept*shared[causes+c]
		}
		// The course changes more slowly than the rates do.
		l.cases, l.cycles = math.Sqrt(kept)*shared[2*causes], math.Sqrt(kept)*shared[2*causes+1]
		l.drift = logistic.Clamp(shared[2*causes+2], -mostDrift, mostDrift) * math.Pow(driftMemory, float64(r.Elapsed))
	}
	return l
}

// shareWithGroups moves a part of the community's usual rate to a number of groupings.
func (l *learned) shareWithGroups(groupings int) {
	for g := range groupings {
		l.usual[firstGroup+g] = groupShare * usualCommunity / float64(groupings)
		l.usual[community] -= l.usual[firstGroup+g]
	}
}

func (l *learned) shared() []float64 {
	return slices.Concat(l.infections[:l.causes], l.exposure[:l.causes], []float64{l.cases, l.cycles, l.drift})
}

func (l *learned) rates() (rates [causes]float32) {
	for c, usual := range l.usual {
		if usual == 0 {
			continue
		}
		weight := priorInfections * pseudoInfections[c]
		rate := max((l.infections[c]+weight)/(l.exposure[c]+weight/usual), 1e-9)
		if c == leak {
			// The leak is a share of other rates, which have the drift already.
			rates[c] = float32(min(rate, 1))
		} else {
			rates[c] = float32(math.Exp(l.drift) * rate)
		}
	}
	return rates
}

// later returns by how many cycles this cohort's samples read later than the course.
func (l *learned) later() float64 {
	return logistic.Clamp((l.cycles+pseudoLoads*l.usualLater)/(l.cases+pseudoLoads), -mostLater, mostLater)
}

// learnLoads moves later by the difference between the cases' mean Ct after and before a round's
// evidence. Both slices hold expected cases by profile. Pools hardly show the weakest profile, so it is left out.
func (l *learned) learnLoads(before, after []float64) {
	var expected, found, expectedCt, foundCt float64
	for k := range profiles - 1 {
		expected, expectedCt = expected+before[k], expectedCt+before[k]*viralcourse.ProfileCt(k)
		found, foundCt = found+after[k], foundCt+after[k]*viralcourse.ProfileCt(k)
	}
	if expected > 0 {
		l.cases, l.cycles = l.cases+found, l.cycles+found*l.later()+(foundCt-found*expectedCt/expected)/seenShift
	}
}

func (l *learned) fitted() (fitted []sdk.Fitted) {
	for c, rate := range l.rates() {
		if rate > 0 {
			fitted = append(fitted, sdk.Fitted{Name: rateNames[c], Value: float64(rate)})
		}
	}
	return append(fitted, sdk.Fitted{Name: "later", Value: l.later()})
}
