package builtin_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/internal/testkit/denoisetest"
	"github.com/gtpipe/gtpipe/plugins/builtin"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// awkwardRound draws side information and parameters from their extremes.
func awkwardRound(random *rand.Rand, d sdk.Denoiser, people int, state sdk.State) sdk.Round {
	r := sdk.Round{People: people, State: state, Params: sdk.Params{}}
	for _, p := range d.Params {
		r.Params[p.Name] = pick(random, p.Default, p.Default, p.Default, p.Min, p.Max)
	}
	if state.Width > 0 {
		r.Elapsed = pick(random, 1, 1, 7, 90, 5000)
		r.State.Joined = []uint32{uint32(people - 1)}
		r.State.PerPerson = slices.Clone(state.PerPerson)
		clear(r.State.Of(people - 1))
	}
	size, risky := pick(random, 0, 3, 500), random.IntN(2) == 0
	for i := range people {
		if size > 0 {
			r.Family = append(r.Family, int32(i/size))
		}
		if risky {
			r.Risk = append(r.Risk, pick[float32](random, -1, -1, 0, 0.3, 1))
		}
	}
	// A generator of its own keeps the other draws the same for every denoiser.
	more := rand.New(rand.NewPCG(uint64(people), uint64(size)+uint64(r.Elapsed)))
	somebody := func() []uint32 { return []uint32{more.Uint32N(uint32(people))} }
	if d.Uses.Groups {
		r.Groupings = awkwardGroupings(more, people)
	}
	if d.Uses.HomeTests {
		r.HomeFalsePositive, r.HomeFalseNegative = pick(more, 0, 0.005, 0.49), pick(more, 0, 0.3, 0.5)
		r.HomeTests = sdk.HomeTests{Positive: somebody(), Negative: somebody()}
	}
	for ago := pick(random, 0, 1, 9); ago > 0; ago-- {
		day := sdk.Day{Ago: ago, Positive: []uint32{random.Uint32N(uint32(people))}, Negative: []uint32{random.Uint32N(uint32(people))}}
		if d.Uses.HomeTests {
			day.HomeTests = sdk.HomeTests{Positive: somebody(), Negative: somebody()}
		}
		if d.Uses.AtHome {
			day.AtHome = pick(more, nil, []uint32{0}, somebody())
		}
		unit := pick[float32](random, 0, 1, 1e30)
		for i := 1; i < people; i++ {
			c := &day.Contacts
			c.A, c.B, c.Minutes = append(c.A, 0), append(c.B, uint32(i)), append(c.Minutes, unit*random.Float32())
		}
		r.Days = append(r.Days, day)
	}
	return r
}

// awkwardGroupings returns up to five groupings, from groups of one to a group of everybody. Person 0 may be in no group.
func awkwardGroupings(random *rand.Rand, people int) (groupings []sdk.Grouping) {
	for _, name := range []string{"bus", "class", "desk", "site", "team"}[:random.IntN(6)] {
		g, size, without := sdk.Grouping{Name: name}, pick(random, 1, 2, 25, 500), random.IntN(2)
		g.Group = slices.Repeat([]int32{-1}, without)
		for i := range people - without {
			g.Group = append(g.Group, int32(i/size))
		}
		groupings = append(groupings, g)
	}
	return groupings
}

func awkwardEvidence(random *rand.Rand, people int) sdk.Pseudodata {
	var in sdk.Pseudodata
	values := pick(random, []float32{-3e38}, []float32{3e38}, []float32{0.5}, []float32{-3e38, 0, 0.5, 1, 3e38})
	for range people {
		in.V, in.Delta = append(in.V, pick(random, values...)), append(in.Delta, pick[float32](random, 1e-38, 0.2, 3e38))
	}
	return in
}

func probabilities(values []float32) bool {
	return !slices.ContainsFunc(values, func(p float32) bool { return !(p >= 0 && p <= 1) })
}

func TestTheMathsSurvivesAwkwardRounds(t *testing.T) {
	for _, d := range builtin.Denoisers() {
		for seed := range uint64(30) {
			random := rand.New(rand.NewPCG(seed, 5))
			people, state := pick(random, 1, 2, 7, 30, 500), sdk.State{}
			for round := range 4 {
				m := denoisetest.Open(t, d, awkwardRound(random, d, people, state))
				if problem := examine(m, awkwardEvidence(random, people), awkwardEvidence(random, people), &state); problem != "" {
					t.Fatalf("%s, seed %d, round %d: %s", d.Name, seed, round, problem)
				}
			}
		}
	}
}

// examine says what is wrong with a model, if anything, and replaces the state.
func examine(m *sdk.Model, in, other sdk.Pseudodata, state *sdk.State) string {
	xhat, fitted := denoisetest.Settle(m, in)
	if !probabilities(m.Prior) || !probabilities(xhat) {
		return "a prior or x̂ is no probability"
	}
	for _, person := range []int{0, len(xhat) - 1} {
		sum := 0.0
		for _, reason := range m.Explain(person) {
			sum += reason.Probability
		}
		if !(math.Abs(sum-float64(m.Prior[person])) < 1e-4) {
			return "the reasons do not add up to the prior"
		}
	}
	var numbers []float64
	if m.Outlook != nil {
		outlook := m.Outlook()
		if !probabilities(outlook.Infected) || slices.Min(outlook.Reach) < 0 {
			return "the outlook is out of range"
		}
		for _, reach := range outlook.Reach {
			numbers = append(numbers, float64(reach))
		}
	}
	for _, f := range fitted.Fitted {
		numbers = append(numbers, f.Value)
	}
	if m.Finish != nil {
		*state = m.Finish(fitted).State
		numbers = append(numbers, state.Shared...)
		m.Denoise(other, slices.Clone(xhat))
		if !probabilities(state.PerPerson) || !reflect.DeepEqual(*state, m.Finish(fitted).State) {
			return "the state is out of range, or depends on earlier calls"
		}
	}
	if slices.ContainsFunc(numbers, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
		return "a fitted or shared value is not finite"
	}
	if again, _ := denoisetest.Settle(m, in); !slices.Equal(again, xhat) {
		return "x̂ depends on earlier calls"
	}
	return ""
}
