package plugincheck

import (
	"math/rand/v2"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// bare returns a round without side information.
func (s *subject) bare(people int) *sdk.Round {
	usual := input.DefaultSettings()
	r := &sdk.Round{People: people, Params: s.description.Params, FalsePositive: usual.FalsePositive, FalseNegative: usual.FalseNegative}
	if s.description.Uses.HomeTests {
		policy := input.DefaultPolicy()
		r.HomeFalsePositive, r.HomeFalseNegative = policy.AntigenFalsePositive, policy.AntigenFalseNegative
	}
	return r
}

// full returns a round with the side information that the denoiser asks for,
// reaching back so many days. Some people lack each kind of it.
func (s *subject) full(people, days int) *sdk.Round {
	r, uses := s.bare(people), s.description.Uses
	random := rand.New(rand.NewPCG(uint64(people), uint64(days)))
	if uses.Families {
		r.Family = make([]int32, people)
		for i := range r.Family {
			r.Family[i] = int32(i / 5)
			if i%5 == 4 {
				r.Family[i] = -1
			}
		}
	}
	if uses.Risk {
		r.Risk = slices.Repeat([]float32{-1}, people)
		for i := 0; i < people; i += 7 {
			r.Risk[i] = []float32{0.1, 0, 0.4, 1}[i/7%4]
		}
	}
	if uses.Groups {
		r.Groupings = groupings(people)
	}
	if uses.HomeTests {
		r.HomeTests.Positive, r.HomeTests.Negative = results(people, 1, 11)
	}
	for ago := days; ago >= 1; ago-- {
		day := sdk.Day{Ago: ago}
		if uses.Contacts {
			day.Contacts = contacts(random, people, ago%2 == 1)
		}
		if uses.Tests {
			day.Positive, day.Negative = results(people, ago%3, 3)
		}
		if uses.HomeTests {
			day.HomeTests.Positive, day.HomeTests.Negative = results(people, ago%7, 7)
		}
		// Some of the people at home are infected, and some have contacts all the same.
		for i := ago % 2; uses.AtHome && i < people; i += 13 {
			day.AtHome = append(day.AtHome, uint32(i))
		}
		tested := len(day.Positive) + len(day.Negative) + len(day.HomeTests.Positive) + len(day.HomeTests.Negative)
		if len(day.Contacts.A)+tested+len(day.AtHome) > 0 {
			r.Days = append(r.Days, day)
		}
	}
	return r
}

// results tests every so many people from the first on, without error.
func results(people, first, every int) (positive, negative []uint32) {
	for i := first; i < people; i += every {
		if infected(i) {
			positive = append(positive, uint32(i))
		} else {
			negative = append(negative, uint32(i))
		}
	}
	return positive, negative
}

// groupings returns a bus that every other person takes, classes of 25, and desks of one person each.
func groupings(people int) []sdk.Grouping {
	bus, class, desk := make([]int32, people), make([]int32, people), make([]int32, people)
	for i := range int32(people) {
		bus[i], class[i], desk[i] = -(i % 2), i/25, i
	}
	return []sdk.Grouping{{Name: "bus", Group: bus}, {Name: "class", Group: class}, {Name: "desk", Group: desk}}
}

func contacts(random *rand.Rand, people int, measured bool) sdk.Contacts {
	var c sdk.Contacts
	for a := 0; a < people-1; a += 1 + random.IntN(3) {
		c.A, c.B = append(c.A, uint32(a)), append(c.B, uint32(a+1+random.IntN(min(people-1-a, 20))))
		if measured {
			c.Minutes, c.Proximity = append(c.Minutes, float32(random.IntN(120))), append(c.Proximity, 1+9*random.Float32())
		}
	}
	return c
}

func infected(person int) bool { return person%23 == 1 }

// evidence returns pseudodata as a decoder might, with a few people untested.
func evidence(people int, seed uint64) sdk.Pseudodata {
	random := rand.New(rand.NewPCG(seed, 0))
	in := uniform(people, 0.5, 1<<20)
	for i := range people {
		if i%17 == 16 {
			continue
		}
		llr := 2*random.NormFloat64() - 4
		if infected(i) {
			llr = -llr
		}
		in.Delta[i] = 0.05 + random.Float32()
		in.V[i] = 0.5 + in.Delta[i]*float32(llr)
	}
	return in
}

func uniform(people int, v, delta float32) sdk.Pseudodata {
	return sdk.Pseudodata{V: slices.Repeat([]float32{v}, people), Delta: slices.Repeat([]float32{delta}, people)}
}

// next returns the round that comes so many days after one that left a state,
// with newcomers spread among its people.
func (s *subject) next(state sdk.State, people, joiners, elapsed int) *sdk.Round {
	r := s.full(people+joiners, min(max(elapsed, s.description.ContactDays), sdk.MaxDays))
	if state.Width == 0 && len(state.Shared) == 0 {
		return r
	}
	r.Elapsed = elapsed
	r.State = sdk.State{Width: state.Width, Shared: state.Shared, PerPerson: make([]float32, r.People*state.Width)}
	for i := range r.People {
		if joined := len(r.State.Joined); i%3 == 0 && joined < joiners {
			r.State.Joined = append(r.State.Joined, uint32(i))
		} else {
			copy(r.State.Of(i), state.Of(i-joined))
		}
	}
	return r
}
