package followup

import (
	"cmp"
	"slices"
)

// Clear returns further pools for people who count as cleared only once a test of theirs is negative.
// planned are the pools that Make has chosen. Whoever is in none of those gets one pool, together with
// the people of similar probability. The pools are Dorfman's: a pool grows while that lowers the
// expected tests per member, 1/n + P(positive), given that a positive pool's members are tested alone.
func Clear(r Request, planned [][]uint32, people []uint32) (pools [][]uint32) {
	isPlanned := map[uint32]bool{}
	for _, i := range slices.Concat(planned...) {
		isPlanned[i] = true
	}
	people = slices.DeleteFunc(slices.Clone(people), func(i uint32) bool { return isPlanned[i] || !r.Sampled[i] })
	slices.SortStableFunc(people, func(a, b uint32) int { return cmp.Compare(r.Probability[a], r.Probability[b]) })
	for len(people) > 0 {
		negative := 1.0
		size, least := 1, 1.0
		for n, i := range people[:min(len(people), r.MaxPoolSize)] {
			negative *= 1 - float64(r.Probability[i])
			perMember := 1/float64(n+1) + 1 - negative
			if perMember < least {
				size, least = n+1, perMember
			}
		}
		pools = append(pools, slices.Sorted(slices.Values(people[:size])))
		people = people[size:]
	}
	return pools
}
