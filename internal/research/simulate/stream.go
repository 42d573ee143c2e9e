package simulate

import "math/rand/v2"

// purpose keeps apart the random numbers drawn for different ends.
type purpose uint64

const (
	forFamilies purpose = iota + 1
	forFamilyContacts
	forOutsideContacts
	forCourse
	forStrays
	forImport
	forLoss
	forUnknown
	forPoolTest
	forIndividualTest
	forAttempt
	forLoads
	forSwabs
	forTransfers
	forSwaps
	forClasses
	forTraits
	forAbsences
	forClassContacts
	forFriendships
	forColds
	forHomeTests
)

// stream gives random numbers that are addressed by purpose, day and index.
// So a day's contacts can be drawn again instead of being kept, and a setting
// changes only the random numbers of its own purpose.
type stream struct {
	*rand.Rand
	source *rand.PCG
	seed   uint64
}

func newStream(seed uint64) stream {
	source := new(rand.PCG)
	return stream{Rand: rand.New(source), source: source, seed: seed}
}

// at moves the stream to the start of an address, and returns it.
func (s stream) at(p purpose, day int, index uint64) stream {
	high := mix(mix(mix(s.seed)+uint64(p)) + uint64(day))
	s.source.Seed(high, mix(high+index))
	return s
}

// between draws a number uniformly from a range.
func (s stream) between(least, most float64) float64 { return least + (most-least)*s.Float64() }

// mix is the SplitMix64 step. PCG needs it because close seeds give related streams.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
