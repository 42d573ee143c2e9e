package fixedpools_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/internal/maths/fixedpools"
)

// hidden returns how many healthy people have no clean pool, and so cannot be
// cleared, when random people fall ill.
func hidden(members [][]uint32, people, cases int, rng *rand.Rand) (count int) {
	infected, cleared := make([]bool, people), make([]bool, people)
	for _, i := range rng.Perm(people)[:cases] {
		infected[i] = true
	}
	for _, pool := range members {
		if !slices.ContainsFunc(pool, func(i uint32) bool { return infected[i] }) {
			for _, i := range pool {
				cleared[i] = true
			}
		}
	}
	for i := range people {
		if !infected[i] && !cleared[i] {
			count++
		}
	}
	return count
}

// randomEven cuts three shuffles of the people into equal pools.
func randomEven(people, pools int, rng *rand.Rand) [][]uint32 {
	members := make([][]uint32, pools)
	for layer := range 3 {
		for place, person := range rng.Perm(people) {
			pool := layer*pools/3 + place%(pools/3)
			members[pool] = append(members[pool], uint32(person))
		}
	}
	return members
}

func TestHidesFewerThanARandomDesign(t *testing.T) {
	const people = 1000
	rng := rand.New(rand.NewPCG(1, 2))
	for _, pools := range []int{150, 300, 375} {
		d, err := fixedpools.Fixed(people, pools, 1)
		if err != nil {
			t.Fatal(err)
		}
		ours, random := 0, 0
		for range 2000 {
			ours += hidden(d.Members, people, 20, rng)
			random += hidden(randomEven(people, pools, rng), people, 20, rng)
		}
		if ours > random {
			t.Errorf("%d pools hide %d healthy people, and random ones %d", pools, ours, random)
		}
	}
}
