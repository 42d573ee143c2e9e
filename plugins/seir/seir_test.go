package seir_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/internal/testkit/denoisetest"
	"github.com/gtpipe/gtpipe/plugins/sdk"
	"github.com/gtpipe/gtpipe/plugins/seir"
)

// after returns the state that a round with the given evidence leaves.
func after(t *testing.T, r sdk.Round, llr ...float32) sdk.State {
	t.Helper()
	m := denoisetest.Open(t, seir.Denoiser(), r)
	_, in := denoisetest.Settle(m, denoisetest.Evidence(llr...))
	return m.Finish(in).State
}

func prior(t *testing.T, r sdk.Round) []float32 {
	t.Helper()
	return denoisetest.Open(t, seir.Denoiser(), r).Prior
}

// onset returns the state in which person 0 has just turned positive, and the others have not.
func onset(t *testing.T, r sdk.Round) sdk.State {
	t.Helper()
	llr := slices.Repeat([]float32{-12}, r.People)
	r.State, r.Elapsed = after(t, r, llr...), 1
	llr[0] = 25
	return after(t, r, llr...)
}

func TestAnInfectionLastsForTheCourse(t *testing.T) {
	for _, course := range []float64{7, 14, 30} {
		r := sdk.Round{People: 50, Params: sdk.Params{"course": course}}
		r.State = onset(t, r)
		days := 1.0
		for r.Elapsed = 1; r.Elapsed <= 60; r.Elapsed++ {
			p := prior(t, r)
			days += float64(p[0])
		}
		if math.Abs(days/course-1) > 0.08 {
			t.Errorf("with a course of %g days, an infection lasts %g", course, days)
		}
	}
}

func TestAContactCountsOnlyWhileInfectious(t *testing.T) {
	r := sdk.Round{People: 4}
	r.State, r.Elapsed = onset(t, r), 12
	// Person 0 is 1, 5 and 12 days into the infection.
	for k, ago := range []int{12, 8, 1} {
		r.Days = append(r.Days, sdk.Day{Ago: ago, Contacts: sdk.Contacts{A: []uint32{0}, B: []uint32{uint32(k + 1)}}})
	}
	m := denoisetest.Open(t, seir.Denoiser(), r)
	if p := m.Prior; p[2] < p[1]+0.05 || math.Abs(float64(p[1]-p[3])) > 0.005 {
		t.Errorf("priors %v: only person 2 was exposed", p)
	}
	top := slices.MaxFunc(m.Explain(2), func(a, b sdk.Reason) int { return int(1e6 * (a.Probability - b.Probability)) })
	if top.Kind != "contact" || top.Ago != 8 || !slices.Equal(top.Others, []int{0}) {
		t.Errorf("the main reason is %+v", top)
	}
}

func TestAFamilyStandsForContact(t *testing.T) {
	r := sdk.Round{People: 4, Family: []int32{0, 0, 1, 1}}
	r.State, r.Elapsed = onset(t, r), 6
	if p := prior(t, r); p[1] < 0.2 || p[2] > 0.05 {
		t.Errorf("priors %v: only person 1 lives with a case", p)
	}
}

func TestRisk(t *testing.T) {
	r := sdk.Round{People: 2, Risk: []float32{0.4, 0.001}}
	if p := prior(t, r); math.Abs(float64(p[0])-0.4) > 0.005 || math.Abs(float64(p[1])-0.001) > 1e-4 {
		t.Errorf("with no history the priors are %v", p)
	}
	r.State, r.Elapsed, r.Risk = after(t, r, -12, -12), 1, []float32{0.4, 0.6}
	if p := prior(t, r); p[0] < 0.02 || p[0] > 0.05 || p[1] < 0.55 {
		t.Errorf("after negative tests, a standing and a new risk give %v", p)
	}
}

func TestNewcomersResultsAndLongGaps(t *testing.T) {
	r := sdk.Round{People: 4}
	r.State, r.Elapsed = after(t, r, -12, -12, -12, -12), 2
	r.State.Joined = []uint32{3}
	clear(r.State.Of(3))
	r.Days = []sdk.Day{{Ago: 5, Positive: []uint32{1}}, {Ago: 1, Positive: []uint32{0}}}
	if p := prior(t, r); p[0] < 0.5 || p[1] < 0.5 || p[2] > 0.01 || p[3] < 0.02 {
		t.Errorf("priors %v of two positive results, one of them late, a negative person and a newcomer", p)
	}
	r.State, r.Elapsed, r.Days = onset(t, sdk.Round{People: 4}), 1e6, nil
	if got, want := prior(t, r), prior(t, sdk.Round{People: 4}); !slices.Equal(got, want) {
		t.Errorf("after ages the priors are %v, want %v", got, want)
	}
}

func TestTheFitFindsTheRates(t *testing.T) {
	const people, stray, chance = 3000, 0.002, 0.03
	random := rand.New(rand.NewPCG(1, 6))
	r, truth := sdk.Round{People: people}, make([]bool, people)
	infected := slices.Repeat([]int{math.MaxInt32}, people)
	var in sdk.Pseudodata
	for day := range 50 {
		for i := range truth {
			truth[i] = day > infected[i] && day <= infected[i]+11
		}
		m := denoisetest.Open(t, seir.Denoiser(), r)
		in = denoisetest.Noisy(truth, random)
		in.Fitted = m.Denoise(in, make([]float32, people))
		var contacts sdk.Contacts
		for a := range people {
			if random.Float64() < stray {
				infected[a] = min(infected[a], day)
			}
			for b := a + 1 + random.IntN(people/3); b < people; b += 1 + random.IntN(people/3) {
				contacts.A, contacts.B = append(contacts.A, uint32(a)), append(contacts.B, uint32(b))
				for _, pair := range [][2]int{{a, b}, {b, a}} {
					if age := day - infected[pair[0]]; age >= 3 && age <= 7 && random.Float64() < chance {
						infected[pair[1]] = min(infected[pair[1]], day)
					}
				}
			}
		}
		r.State, r.Elapsed, r.Days = m.Finish(in).State, 1, []sdk.Day{{Ago: 1, Contacts: contacts}}
	}
	for name, want := range map[string]float64{"stray": stray, "contact_rate": chance, "course": 11} {
		if got := in.Previous(name, 0); math.Abs(got/want-1) > 0.25 {
			t.Errorf("%s = %g, want %g", name, got, want)
		}
	}
}
