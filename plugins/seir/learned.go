package seir

import (
	"math"

	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// The causes of an infection. Each has a rate of its own.
const (
	stray = iota
	contact
	// A family stands for daily contact. It matters less to someone whose
	// contacts were recorded that day, so the two cases are kept apart.
	familyRecorded
	familyUnrecorded
	causes
)

const (
	// memory is the share of what was learned that is kept for a day.
	memory = 0.97
	// The usual rates weigh as much as this many infections, and the given
	// course as much as this many people of each age in a cohort of 1,000.
	pseudoInfections = 1.0
	pseudoPatients   = 10.0
	usualStray       = 2e-4
	usualContact     = 0.1
	usualRecorded    = 0.002
	usualUnrecorded  = 0.1
)

var usualRates = [causes]float64{usualStray, usualContact, usualRecorded, usualUnrecorded}

// tally is expected events, and the exposure in which they happened.
type tally struct{ events, exposure float64 }

func (t *tally) add(events, exposure float64) {
	t.events += events
	t.exposure += exposure
}

// mean returns events per exposure, drawn to a usual value that weighs as much
// as the given exposure.
func (t tally) mean(usual, weight float64) float64 {
	return (t.events + usual*weight) / (t.exposure + weight)
}

// learned is the cohort's part of the state: the sufficient statistics of
// online expectation-maximisation.
type learned struct {
	weights    tally // the contacts' total weight, and their number
	infections [causes]tally
	recoveries []tally // by age
}

func (l *learned) tallies() []*tally {
	all := []*tally{&l.weights}
	for c := range l.infections {
		all = append(all, &l.infections[c])
	}
	for a := range l.recoveries {
		all = append(all, &l.recoveries[a])
	}
	return all
}

// recall reads what was learned, faded by the days since. Recoveries are
// dropped if the course has been set to another length.
func recall(r *sdk.Round, ages int) learned {
	l := learned{recoveries: make([]tally, ages)}
	all, shared := l.tallies(), r.State.Shared
	if len(shared) != 2*len(all) {
		all = all[:min(1+causes, len(shared)/2)]
	}
	kept := math.Pow(memory, float64(r.Elapsed))
	for k, t := range all {
		*t = tally{kept * shared[2*k], kept * shared[2*k+1]}
	}
	return l
}

func (l *learned) shared() []float64 {
	var values []float64
	for _, t := range l.tallies() {
		values = append(values, t.events, t.exposure)
	}
	return values
}

func (l *learned) rate(cause int) float64 {
	return l.infections[cause].mean(usualRates[cause], pseudoInfections/usualRates[cause])
}

// hazards returns the daily chance of recovery at each age. The given course
// weighs more in a large cohort, because the ages of the first cases are only
// guessed, and that error does not average out.
func (l *learned) hazards(given []float64, people int) []float64 {
	weight := pseudoPatients * max(1, float64(people)/1000)
	hazards := make([]float64, len(given))
	for a, t := range l.recoveries {
		hazards[a] = min(t.mean(given[a], weight), 0.9)
	}
	return hazards
}

func (l *learned) fitted() []sdk.Fitted {
	return []sdk.Fitted{
		{Name: "stray", Value: l.rate(stray)},
		{Name: "contact_rate", Value: l.rate(contact)},
		{Name: "family_rate", Value: l.rate(familyUnrecorded)},
	}
}
