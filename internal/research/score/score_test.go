package score_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/stat"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/score"
)

const day = input.FirstDay + 10

type row struct {
	p        float32
	infected bool
	call     calls.Call
}

func truthOf(t *testing.T, rows ...input.Row) *input.Table {
	t.Helper()
	b := input.NewBuilder(input.Truth, "truth")
	for _, r := range rows {
		if err := b.Add(r); err != nil {
			t.Fatal(err)
		}
	}
	return b.Table()
}

func scoreOf(t *testing.T, override calls.Thresholds, study ...[]row) *score.Report {
	t.Helper()
	var rounds []calls.Round
	var positives []input.Row
	for n, rows := range study {
		r := calls.Round{Date: day + input.Day(n)}
		for i, x := range rows {
			id := fmt.Sprint("p", i)
			if x.call == 0 {
				x.call = calls.DefaultThresholds().Call(x.p)
			}
			r.People, r.Probability, r.Calls = append(r.People, id), append(r.Probability, x.p), append(r.Calls, x.call)
			if x.infected {
				positives = append(positives, input.Row{Date: r.Date, Person: id})
			}
		}
		rounds = append(rounds, r)
	}
	report, err := score.Calls(rounds, truthOf(t, positives...), override)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func equal[T ~float64 | ~float32 | ~int](t *testing.T, what string, got T, want float64) {
	t.Helper()
	if !(math.Abs(float64(got)-want) < 1e-6) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestWorkedExample(t *testing.T) {
	r := scoreOf(t, calls.Thresholds{},
		[]row{{p: 0.9, infected: true}, {p: 0.5, infected: true}, {p: 0.5}, {p: 0}},
		[]row{{p: 0.01, infected: true, call: calls.Untested}, {p: 0.9}},
		[]row{{p: 0}, {p: 0.1, call: calls.Untested}})
	equal(t, "FPR at positive", r.Positive.FPR, (0+1+0)/3.)
	equal(t, "FNR at positive", r.Positive.FNR, (0.5+1)/2)
	equal(t, "success at positive", r.Positive.Success, 1/3.)
	equal(t, "FPR at retest", r.Retest.FPR, (0.5+1+0.5)/3)
	equal(t, "FNR at retest", r.Retest.FNR, (0+1)/2.)
	equal(t, "precision", r.Precision, 0.5)
	equal(t, "missed", r.Missed, 1/3.)
	equal(t, "total error", r.TotalError, 2/3.)
	equal(t, "threshold", r.Threshold, 0.01)
	equal(t, "AUC", r.AUC, (4.5+3.5+2)/15)
	equal(t, "Brier", r.Brier, (0.01+0.25+0.25+0.9801+0.81+0.01)/8)
	equal(t, "untested", r.Untested, 2)
	equal(t, "untested and infected", r.UntestedInfected, 1)
	var counts []int
	for _, bin := range r.Calibration {
		counts = append(counts, bin.Count)
	}
	if !slices.Equal(counts, []int{2, 0, 1, 1, 0, 2, 0, 2, 0, 0}) {
		t.Errorf("the bins hold %v", counts)
	}
	equal(t, "predicted", r.Calibration[7].Predicted, 0.9)
	equal(t, "observed", r.Calibration[7].Observed, 0.5)
}

func TestCallsStandUnlessOverridden(t *testing.T) {
	rows := []row{{p: 0.6, infected: true, call: calls.Positive}, {p: 0.1, call: calls.Negative}}
	for override, want := range map[calls.Thresholds][2]float64{
		{}: {0, 0}, {Positive: 0.7}: {1, 0}, {Retest: 0.1}: {0, 1}, {Positive: 0.02}: {1, 1},
	} {
		r := scoreOf(t, override, rows)
		if got := [2]float64{r.Positive.Total(), r.Retest.Total()}; got != want {
			t.Errorf("%+v: errors %v, want %v", override, got, want)
		}
	}
}

func randomRound(rng *rand.Rand, size int) []row {
	rows := make([]row, size)
	for i := range rows {
		level := rng.IntN(9) // few levels, so many ties
		rows[i] = row{p: float32(level) / 8, infected: rng.IntN(12) < level}
	}
	return rows
}

func bruteForce(study [][]row, threshold float32) (total, success float64) {
	rates := map[bool][]float64{}
	for _, rows := range study {
		all, wrong := map[bool]float64{}, map[bool]float64{}
		for _, x := range rows {
			if all[x.infected]++; x.infected != (x.p >= threshold) {
				wrong[x.infected]++
			}
		}
		for infected, n := range all {
			rates[infected] = append(rates[infected], wrong[infected]/n)
		}
		if len(wrong) == 0 {
			success++
		}
	}
	for _, r := range rates {
		total += stat.Mean(r, nil)
	}
	return total, success / float64(len(study))
}

func TestAgainstBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		study := make([][]row, 1+rng.IntN(6))
		for n := range study {
			study[n] = randomRound(rng, 1+rng.IntN(7))
		}
		r := scoreOf(t, calls.Thresholds{}, study...)
		least, most := 2.0, 0.0
		for level := range 10 {
			total, success := bruteForce(study, float32(level)/8)
			least, most = min(least, total), max(most, success)
		}
		equal(t, "total error", r.TotalError, least)
		equal(t, "most success", r.MostSuccess, most)
		total, success := bruteForce(study, r.Threshold)
		equal(t, "total error at the threshold", total, least)
		equal(t, "success at the threshold", r.Best.Success, success)
		for _, p := range r.ROC {
			total, _ := bruteForce(study, p.Threshold)
			equal(t, "a point of the curve", p.FPR+p.FNR, total)
		}
	}
}

func TestAgainstGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	rows := randomRound(rng, 300)
	var y []float64
	var classes []bool
	for i := range rows {
		if i%2 == 0 {
			rows[i].p *= rng.Float32()
		}
		y, classes = append(y, float64(rows[i].p)), append(classes, rows[i].infected)
	}
	stat.SortWeightedLabeled(y, classes, nil)
	tpr, fpr, thresholds := stat.ROC(nil, y, classes, nil)
	area := integrate.Trapezoidal(fpr, tpr)
	r := scoreOf(t, calls.Thresholds{}, rows)
	equal(t, "AUC", r.AUC, area)
	ours := 0.0
	for n, p := range r.ROC[1:] {
		i := slices.Index(thresholds, float64(p.Threshold))
		equal(t, "FPR", p.FPR, fpr[i])
		equal(t, "FNR", p.FNR, 1-tpr[i])
		ours += (p.FPR - r.ROC[n].FPR) * (1 - (p.FNR+r.ROC[n].FNR)/2)
	}
	equal(t, "the area under the corners", ours, area)
}

func TestUndefinedRatesAreNull(t *testing.T) {
	text, err := json.Marshal(scoreOf(t, calls.Thresholds{}, []row{{p: 0.1}, {p: 0}}))
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{`"fnr":null`, `"auc":null`, `"precision":null`, `"total_error":0,`, "nobody in these rounds is infected"} {
		if !strings.Contains(string(text), want) {
			t.Errorf("%s is not in %s", want, text)
		}
	}
}

func TestMismatch(t *testing.T) {
	round := func(date input.Day, p float32) calls.Round {
		return calls.Round{Date: date, People: []string{"7"}, Probability: []float32{p}}
	}
	one := []calls.Round{round(day, 1)}
	for _, c := range []struct {
		rounds         []calls.Round
		truth          []input.Row
		refuses, warns string
	}{
		{rounds: one, truth: []input.Row{{Person: "7"}}},
		{rounds: one, truth: []input.Row{{Date: day, Person: "007"}}, refuses: "nobody in the truth"},
		{rounds: one, truth: []input.Row{{Date: day + 1, Person: "7"}}, refuses: "no round does"},
		{rounds: []calls.Round{round(input.Undated, 1)}, truth: []input.Row{{Date: day, Person: "7"}}, refuses: "no round does"},
		{rounds: []calls.Round{round(day, float32(math.NaN()))}, refuses: "not from 0 to 1"},
		{refuses: "no calls"},
		{rounds: one, truth: []input.Row{{Date: day, Person: "7"}, {Date: day, Person: "8"}}, warns: "1 infected person-days have no row"},
		{rounds: []calls.Round{round(day, 1), round(day+1, 1)}, truth: []input.Row{{Date: day, Person: "7"}}, warns: "1 of 2 rounds lie outside"},
	} {
		r, err := score.Calls(c.rounds, truthOf(t, c.truth...), calls.Thresholds{})
		if (err != nil) != (c.refuses != "") || err != nil && !strings.Contains(err.Error(), c.refuses) {
			t.Errorf("got %v, want %q", err, c.refuses)
		}
		if err != nil {
			continue
		}
		if got := strings.Join(r.Warnings, "\n"); (got == "") != (c.warns == "") || !strings.Contains(got, c.warns) {
			t.Errorf("warned %q, want %q", got, c.warns)
		}
	}
}
