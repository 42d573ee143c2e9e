package ct_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/internal/testkit/denoisetest"
	"github.com/gtpipe/gtpipe/plugins/ct"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// meetings returns a round in which 2k met 2k+1 yesterday, and 2k was surely positive.
func meetings(minutes []float32) sdk.Round {
	day := sdk.Day{Ago: 1, Contacts: sdk.Contacts{Minutes: minutes}}
	state := sdk.State{Width: 1}
	for k := range uint32(len(minutes)) {
		day.Contacts.A, day.Contacts.B = append(day.Contacts.A, 2*k), append(day.Contacts.B, 2*k+1)
		state.PerPerson = append(state.PerPerson, 1, 0)
	}
	return sdk.Round{People: 2 * len(minutes), Days: []sdk.Day{day}, Elapsed: 1, State: state, Params: sdk.Params{"carry": 0}}
}

// printed is the paper's chance of infection by a contact, mapped into [floor, ceiling].
func printed(lambda, weight, floor, ceiling float64) float64 {
	return floor + (ceiling-floor)*math.Exp(-1/(lambda*weight))
}

func TestThePriorIsThePapersInAnyUnit(t *testing.T) {
	for _, unit := range []float32{1, 3600} {
		for _, lambda := range []float64{0.3, 1, 2.7} {
			r := meetings([]float32{0, 0.5 * unit, 1 * unit, 2.5 * unit})
			r.State.Shared = []float64{math.Log2(lambda), 0.01, 0.5}
			m := denoisetest.Open(t, ct.Denoiser(), r)
			for k, weight := range []float64{0, 0.5, 1, 2.5} {
				if got, want := float64(m.Prior[2*k+1]), printed(lambda, weight, 0.01, 0.5); math.Abs(got-want) > 0.003 {
					t.Errorf("λ %g, weight %g: prior %g, want %g", lambda, weight, got, want)
				}
			}
		}
	}
}

func TestTheFitFindsLambda(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 4))
	for _, lambda := range []float64{0.5, 3} {
		var minutes []float32
		var truth []bool
		for range 20_000 {
			weight := random.ExpFloat64()
			chance := printed(lambda, weight, 0.02, 0.6)
			minutes, truth = append(minutes, float32(weight)), append(truth, random.Float64() < chance, random.Float64() < chance)
		}
		_, in := denoisetest.Settle(denoisetest.Open(t, ct.Denoiser(), meetings(minutes)), denoisetest.Noisy(truth, random))
		if got := in.Previous("lambda", 0); math.Abs(got/lambda-1) > 0.25 {
			t.Errorf("fitted %v, want λ = %g", in.Fitted, lambda)
		}
	}
}

func TestOnlyContactsOfTheSIPeriodCount(t *testing.T) {
	r := sdk.Round{People: 8, Params: sdk.Params{"si_period": 3, "delay": 2}}
	for ago := 7; ago >= 1; ago-- {
		r.Days = append(r.Days, sdk.Day{Ago: ago, Contacts: sdk.Contacts{A: []uint32{0}, B: []uint32{uint32(ago)}}})
	}
	r.Days[0].Positive = []uint32{0}
	prior := denoisetest.Open(t, ct.Denoiser(), r).Prior
	for ago := 1; ago <= 7; ago++ {
		if raised, want := prior[ago] > 0.02, ago >= 3 && ago <= 5; raised != want {
			t.Errorf("a contact %d days ago gives the prior %g", ago, prior[ago])
		}
	}
}

func TestABeliefIsCarriedOverDaysWithoutATest(t *testing.T) {
	first := denoisetest.Open(t, ct.Denoiser(), sdk.Round{People: 4})
	_, in := denoisetest.Settle(first, denoisetest.Evidence(15, -8, -8, -8))
	met := sdk.Day{Ago: 2, Contacts: sdk.Contacts{A: []uint32{0, 2}, B: []uint32{1, 3}}}
	m := denoisetest.Open(t, ct.Denoiser(), sdk.Round{People: 4, Elapsed: 6, State: first.Finish(in).State, Days: []sdk.Day{met}})
	if m.Prior[1] < 5*m.Prior[3] {
		t.Errorf("priors %v: meeting a positive person should count", m.Prior)
	}
	if !slices.ContainsFunc(m.Explain(1), func(r sdk.Reason) bool { return r.Ago == 2 && slices.Equal(r.Others, []int{0}) }) {
		t.Errorf("the contact is not among %v", m.Explain(1))
	}
}
