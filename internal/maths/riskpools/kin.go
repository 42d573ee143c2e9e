package riskpools

import (
	"math"
	"slices"
)

// Cases come in families. A pool that holds a whole family is therefore positive less often than its members' priors suggest.

// usualSharedRisk is the shared risk of a cohort that has had no case yet. It weighs as much as usualRelatives relatives of cases.
const (
	usualSharedRisk = 0.25 //refit:try 0.1 0.5 --max-pool-size 10 --every 7 --no-contacts
	usualRelatives  = 10.0 //refit:try 3 30 --max-pool-size 10 --every 7 --no-contacts
)

// SharedRisk estimates the chance that a given relative of a case shows in a pool too, beyond the chance that anybody does.
// It takes the families and the probabilities of the people whom one round tested. A family of −1 stands for none.
func SharedRisk(family []int32, probability []float32) float64 {
	type sums struct{ members, cases, squares float64 }
	byFamily := make([]sums, slices.Max(append([]int32{-1}, family...))+1)
	prevalence := 0.0
	for i, f := range family {
		x := float64(probability[i])
		prevalence += x / float64(len(family))
		if f >= 0 {
			byFamily[f] = sums{byFamily[f].members + 1, byFamily[f].cases + x, byFamily[f].squares + x*x}
		}
	}
	relatives, infected := 0.0, 0.0
	for _, f := range byFamily {
		relatives += f.cases * (f.members - 1)
		infected += f.cases*f.cases - f.squares
	}
	beyond := max(infected-prevalence*relatives, 0)
	return (beyond + usualRelatives*usualSharedRisk) / (relatives + usualRelatives)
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
func (m *model) byFamily(samples []sample) (families [][]sample) {
	place := map[int32]int{}
	for k, s := range samples {
		f := m.familyOf(s.person)
		at, isKnown := place[f]
		if isKnown {
			families[at] = append(families[at], s)
			continue
		}
		if f >= 0 {
			place[f] = len(families)
		}
		families = append(families, samples[k:k+1:k+1])
	}
	return families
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
