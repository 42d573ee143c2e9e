package riskpools

import (
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/families"
)

// Cases come in families. A pool that holds a whole family is therefore positive less often than its members' priors suggest.

const (
	// Until a cohort has had cases, the shared risk is the share of a family that an infection usually
	// reaches, times usualOverlap, the chance that two such infections show in pools on the same day.
	usualOverlap = 0.8 //refit:try 0.4 1 --max-pool-size 10 --every 7 --no-contacts
	// That guess weighs as much as usualRelatives relatives of cases.
	usualRelatives = 10.0 //refit:try 3 30 --max-pool-size 10 --every 7 --no-contacts
)

// SharedRisk estimates the chance that a given relative of a case shows in a pool too, beyond the chance that anybody does.
// family is as in Stages. probability is each person's in the last round, and is negative if that round did not test the person.
func SharedRisk(family []int32, probability []float32) float64 {
	index := families.New(len(probability), family)
	pairs, beyond := countPairs(index, probability)
	return (beyond + usualRelatives*usualOverlap*index.UsualSpread()) / (pairs + usualRelatives)
}

// countPairs returns the expected number of pairs of a case and a relative, and how many more of those
// relatives are cases than chance would have it. People with a negative probability are left out.
func countPairs(index families.Index, probability []float32) (pairs, beyond float64) {
	var tested, allCases, casePairs float64
	for f := range index.Len() {
		var members, cases, squares float64
		for _, i := range index.Members(f) {
			x := float64(probability[i])
			if x >= 0 {
				members, cases, squares = members+1, cases+x, squares+x*x
			}
		}
		tested, allCases = tested+members, allCases+cases
		pairs += cases * (members - 1)
		casePairs += cases*cases - squares
	}
	return pairs, max(casePairs-pairs*allCases/max(tested, 1), 0)
}

// discountForeseen takes out of the shared risk what the priors of some samples foresee already, as they do for the relatives of a known case.
func (m *model) discountForeseen(samples []sample) {
	if m.Family == nil {
		return
	}
	loads := slices.Repeat([]float32{-1}, len(m.Family))
	for _, s := range samples {
		loads[s.person] = float32(s.load)
	}
	pairs, beyond := countPairs(families.New(len(loads), m.Family), loads)
	m.SharedRisk = max(m.SharedRisk-beyond/(pairs+usualRelatives), 0)
}

// clusters returns the expected number of clusters of cases, for each case. With the shared risk ρ, a case has Binomial(r, ρ) other
// cases among r relatives, and so counts as E[1 / (1 + Binomial(r, ρ))] = (1 − (1 − ρ)^(r+1)) / ((r + 1)·ρ) clusters.
func (m *model) clusters(relatives float64) float64 {
	if m.SharedRisk == 0 || relatives == 0 {
		return 1
	}
	return (1 - math.Pow(1-m.SharedRisk, relatives+1)) / ((relatives + 1) * m.SharedRisk)
}

// familyOf returns a person's family, or −1.
func (m *model) familyOf(person uint32) int32 {
	if m.Family == nil {
		return -1
	}
	return m.Family[person]
}

// byFamily splits samples into families, in the order of each family's first sample. Somebody without a family is a family of one.
func (m *model) byFamily(samples []sample) (all [][]sample) {
	place := map[int32]int{}
	for k, s := range samples {
		f := m.familyOf(s.person)
		at, isKnown := place[f]
		if isKnown {
			all[at] = append(all[at], s)
			continue
		}
		if f >= 0 {
			place[f] = len(all)
		}
		all = append(all, samples[k:k+1:k+1])
	}
	return all
}

// relativesAmong returns the mean number of a sample's relatives among some samples, in which relatives must be next to each other.
func (m *model) relativesAmong(samples []sample) float64 {
	pairs, before := 0, 0
	for k := 1; k < len(samples) && m.Family != nil; k++ {
		before++
		f := m.Family[samples[k].person]
		if f < 0 || f != m.Family[samples[k-1].person] {
			before = 0
		}
		pairs += before
	}
	return 2 * float64(pairs) / float64(len(samples))
}
