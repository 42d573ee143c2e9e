package riskpools

import (
	"math/rand/v2"
	"slices"
)

// Share is one sample's share of some pools.
type Share struct {
	Person uint32
	// Pools is the number of pools that the sample goes into.
	Pools int
	// Load is the chance that the sample shows in a pool.
	Load float64
}

// Deal puts samples into at most a number of pools, for a caller who has decided how many pools each sample
// gets. The pools have about equal loads, and overlap as little as possible. They must have room for all shares.
func Deal(shares []Share, pools, maxPoolSize int, seed uint64) [][]uint32 {
	random := rand.New(rand.NewPCG(seed, 0))
	samples := make([]sample, len(shares))
	for k, s := range shares {
		samples[k] = sample{person: s.Person, rank: random.Uint32(), pools: uint32(s.Pools), load: s.Load + sizeLoad}
	}
	slices.SortFunc(samples, heavierFirst)
	return deal(&Request{Pools: pools, MaxPoolSize: maxPoolSize}, samples, random)
}
