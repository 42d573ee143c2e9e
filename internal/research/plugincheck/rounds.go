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
	return &sdk.Round{People: people, Params: s.description.Params, FalsePositive: usual.FalsePositive, FalseNegative: usual.FalseNegative}
}

// full returns a round with the side information that the denoiser asks for,
// reaching back so many days. Some people lack each kind of it.
func (s *subject) full(people, days int) *sdk.Round {
	r, uses := s.bare(people), s.description.Uses
	random := rand.New(rand.NewPCG(uint64(people), uint64(days)))
	if uses.Families {
		r.Family = make([]int32, people)
		for i := range r.Family {
			if r.Family[i] = int32(i / 5); i%5 == 4 {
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
	for ago := days; ago >= 1; ago-- {
		day := sdk.Day{Ago: ago}
		if uses.Contacts {
			day.Contacts = contacts(random, people, ago%2 == 1)
		}
		for i := ago % 3; uses.Tests && i < people; i += 3 {
			if infected(i) {
				day.Positive = append(day.Positive, uint32(i))
			} else {
				day.Negative = append(day.Negative, uint32(i))
			}
		}
		if len(day.Contacts.A)+len(day.Positive)+len(day.Negative) > 0 {
			r.Days = append(r.Days, day)
		}
	}
	return r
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
