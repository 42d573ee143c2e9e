package score_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gtpipe/gtpipe/internal/research/score"
)

func TestIntervalsFollowStudent(t *testing.T) {
	undefined := score.Rate(math.NaN())
	for want, values := range map[string][]score.Rate{
		"0.2000 ± 0.2484": {0.1, undefined, 0.2, 0.3}, // tables give t = 4.303, and s/√n is 0.1/√3
		"0.1000":          {0.1},
		"n/a":             {undefined},
	} {
		got := score.MeanOf(values).String()
		if got != want {
			t.Errorf("%v: got %s, want %s", values, got, want)
		}
	}
}

func TestAPercentageIsOfTheTotals(t *testing.T) {
	count := func(run [2]int) (part, whole int) { return run[0], run[1] }
	for want, runs := range map[string][][2]int{"10.0 ± 0.0": {{1, 10}, {9, 90}}, "50.0": {{1, 2}}, "n/a": {{0, 0}, {1, 0}}} {
		got := score.PercentageOf(runs, count).Estimate().Text("%.1f")
		if got != want {
			t.Errorf("%v: got %s, want %s", runs, got, want)
		}
	}
	got := score.PercentageOf([][2]int{{1, 1}, {0, 99}}, count).Estimate().Mean
	if math.Abs(float64(got)-1) > 1e-9 {
		t.Errorf("1 of 1 and 0 of 99 give %v%%", got)
	}
}

// Two methods find a share that varies much from seed to seed, and the second finds another 5% of the whole.
func TestPairedIntervalsCoverTheTrueDifference(t *testing.T) {
	type run struct{ whole, first, second int }
	const experiments = 1000
	rng, covered, paired, alone := rand.New(rand.NewPCG(1, 2)), 0, 0.0, 0.0
	for range experiments {
		runs := make([]run, 10)
		for k := range runs {
			r, luck := &runs[k], 0.8*rng.Float64()
			r.whole = 100 + rng.IntN(200)
			r.first = int(luck * float64(r.whole))
			r.second = r.first + int(math.Round(0.05*float64(r.whole)+4*rng.NormFloat64()))
		}
		first := score.PercentageOf(runs, func(r run) (int, int) { return r.first, r.whole })
		difference := score.PercentageOf(runs, func(r run) (int, int) { return r.second, r.whole }).Minus(first)
		if math.Abs(float64(difference.Mean)-5) <= float64(difference.HalfWidth) {
			covered++
		}
		paired, alone = paired+float64(difference.HalfWidth), alone+float64(first.Estimate().HalfWidth)
	}
	if covered < 925 || covered > 975 || paired > alone/5 {
		t.Errorf("%d of %d intervals cover the truth; they are %.1f wide, and %.1f for one method", covered, experiments, paired/experiments, alone/experiments)
	}
}
