package kinetics_test

import (
	"math"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/internal/testkit/denoisetest"
	"github.com/gtpipe/gtpipe/plugins/kinetics"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

const people = 200

// found returns the evidence that some people have a Ct, and that the others' pools were negative.
func found(m *sdk.Model, cts map[int]float64) sdk.Pseudodata {
	llr, evidence := make([]float32, people), make([]float32, 0, people*sdk.Levels)
	for i := range people {
		total := 0.0
		for k, p := range shape(m, i) {
			ratio := 0.005 + math.Exp(-math.Exp2(34.5-sdk.LevelCt(k)))
			if ct, is := cts[i]; is {
				ratio = 1e7 * math.Exp(-(sdk.LevelCt(k)-ct)*(sdk.LevelCt(k)-ct))
			}
			evidence, total = append(evidence, float32(ratio)), total+p*ratio
		}
		llr[i] = float32(math.Log(total))
	}
	in := denoisetest.Evidence(llr...)
	in.Evidence = evidence
	return in
}

func shape(m *sdk.Model, person int) (levels [sdk.Levels]float64) {
	n := len(m.Shape.Profiles) / sdk.Levels
	for at, p := range m.Shape.Profiles {
		levels[at%sdk.Levels] += float64(p * m.Shape.Mixture[person*n+at/sdk.Levels])
	}
	return levels
}

func meanCt(m *sdk.Model, person int) (mean float64) {
	for k, p := range shape(m, person) {
		mean += p * sdk.LevelCt(k)
	}
	return mean
}

// next finishes a round on some findings, and opens another some days later.
func next(t *testing.T, d sdk.Denoiser, m *sdk.Model, cts map[int]float64, r sdk.Round) *sdk.Model {
	_, in := denoisetest.Settle(m, found(m, cts))
	r.People, r.State = people, m.Finish(in).State
	return denoisetest.Open(t, d, r)
}

// forBoth runs a test on kinetics and on kinetics2.
func forBoth(t *testing.T, test func(*testing.T, sdk.Denoiser)) {
	for _, d := range []sdk.Denoiser{kinetics.Denoiser(), kinetics.Denoiser2()} {
		t.Run(d.Name, func(t *testing.T) { test(t, d) })
	}
}

func meeting(ago int, a, b uint32) sdk.Day {
	return sdk.Day{Ago: ago, Contacts: sdk.Contacts{A: []uint32{a}, B: []uint32{b}}}
}

func TestACaseFoundTodayRaisesThoseWhoMetThemBefore(t *testing.T) {
	forBoth(t, func(t *testing.T, d sdk.Denoiser) {
		family := slices.Repeat([]int32{-1}, people)
		family[0], family[1] = 0, 0
		// Person 2 met the case two days before the round in which it was found, and person 4 met somebody healthy.
		first := denoisetest.Open(t, d, sdk.Round{People: people, Family: family, Days: []sdk.Day{meeting(2, 0, 2), meeting(1, 3, 4)}})
		without, _ := denoisetest.Settle(first, found(first, nil))
		with, _ := denoisetest.Settle(first, found(first, map[int]float64{0: 24}))
		if with[0] < 0.99 || with[1] < 2*without[1] || with[1] < 2*with[9] {
			t.Errorf("the case has %.3f, and their housemate goes from %.4f to %.4f beside a stranger's %.4f", with[0], without[1], with[1], with[9])
		}
		second := next(t, d, first, map[int]float64{0: 24}, sdk.Round{Family: family, Elapsed: 3, Days: []sdk.Day{meeting(5, 0, 2), meeting(4, 3, 4)}})
		if p := second.Prior; p[1] < 3*p[9] || p[2] < 1.5*p[9] || p[4] > 1.2*p[9] {
			t.Errorf("three days on the housemate has %.4f, the contact %.4f, a healthy person's contact %.4f and a stranger %.4f", p[1], p[2], p[4], p[9])
		}
		if !slices.ContainsFunc(second.Explain(2), func(r sdk.Reason) bool { return r.Kind == "contact" && r.Ago == 5 && r.Others[0] == 0 }) {
			t.Errorf("the contact's reasons are %+v", second.Explain(2))
		}
	})
}

func TestALoadFallsAndEndsInAWeakTail(t *testing.T) {
	forBoth(t, func(t *testing.T, d sdk.Denoiser) {
		first := denoisetest.Open(t, d, sdk.Round{People: people})
		var priors, cts []float64
		for _, days := range []int{2, 7, 12, 30} {
			m := next(t, d, first, map[int]float64{0: 17}, sdk.Round{Elapsed: days})
			priors, cts = append(priors, float64(m.Prior[0])), append(cts, meanCt(m, 0))
		}
		// The daily swabs have virus in 94%, 67% and 39% of samples so long after the peak.
		if priors[0] < 0.85 || math.Abs(priors[1]-0.67) > 0.15 || math.Abs(priors[2]-0.39) > 0.15 || priors[3] > 0.02 {
			t.Errorf("2, 7, 12 and 30 days after a peak the priors are %.3f", priors)
		}
		if !slices.IsSorted(cts[:3]) || cts[0] > 27 || cts[2] < 31 {
			t.Errorf("the mean Cts are %.1f", cts)
		}
	})
}

func TestWeakerSamplesAreLearned(t *testing.T) {
	forBoth(t, func(t *testing.T, d sdk.Denoiser) {
		later := func(ct float64) float64 {
			m := denoisetest.Open(t, d, sdk.Round{People: people})
			for round := range 4 {
				cts := map[int]float64{}
				for k := range 6 {
					cts[6*round+k] = ct + float64(k) - 2.5
				}
				m = next(t, d, m, cts, sdk.Round{Elapsed: 4})
			}
			_, in := denoisetest.Settle(m, found(m, nil))
			return in.Previous("later", math.NaN())
		}
		if strong, weak := later(20), later(31); !(strong < -1 && weak > 2) {
			t.Errorf("cases near Ct 20 put the course %.1f later, and near 31 %.1f", strong, weak)
		}
	})
}

func TestNegativePoolsLeaveMoreChanceOfWeakVirusUnderKinetics2(t *testing.T) {
	// afterNegatives returns a person's probability after three rounds of negative pools, and the prior of a strong sample in the last.
	afterNegatives := func(d sdk.Denoiser) (probability, strong float64) {
		m := denoisetest.Open(t, d, sdk.Round{People: people})
		for round := range 2 {
			m = next(t, d, m, map[int]float64{2 * round: 24, 2*round + 1: 29}, sdk.Round{Elapsed: 4})
		}
		xhat, _ := denoisetest.Settle(m, found(m, map[int]float64{4: 24, 5: 29}))
		total := 0.0
		for k, p := range shape(m, 99) {
			total += p
			if sdk.LevelCt(k) < 30 {
				strong += p * float64(m.Prior[99])
			}
		}
		if math.Abs(total-1) > 1e-4 {
			t.Errorf("the levels of %s add up to %g", d.Name, total)
		}
		return float64(xhat[99]), strong
	}
	first, firstStrong := afterNegatives(kinetics.Denoiser())
	second, secondStrong := afterNegatives(kinetics.Denoiser2())
	// On real courses the lowest probabilities of kinetics are 2 to 2.6 times too small.
	if second < 1.8*first || second > 3.5*first {
		t.Errorf("the probability is %.5f under kinetics and %.5f under kinetics2", first, second)
	}
	if math.Abs(secondStrong/firstStrong-1) > 0.3 {
		t.Errorf("the prior of a strong sample is %.5f under kinetics and %.5f under kinetics2", firstStrong, secondStrong)
	}
}
