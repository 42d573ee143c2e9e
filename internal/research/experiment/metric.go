package experiment

import (
	"math"
	"sort"

	"github.com/gtpipe/gtpipe/internal/research/score"
	"github.com/gtpipe/gtpipe/warning"
)

// Metric names a number that is taken from every run.
type Metric string

// The metrics that tables and figures show. Package score defines them.
const (
	Prevalence     Metric = "prevalence"
	TestsPerPerson Metric = "tests_per_person"
	TotalError     Metric = "total_error"
	FPR            Metric = "fpr"
	FNR            Metric = "fnr"
	Threshold      Metric = "best_threshold"
	Success        Metric = "most_success_probability"
	PositiveFPR    Metric = "fpr_at_positive"
	PositiveFNR    Metric = "fnr_at_positive"
	Precision      Metric = "precision"
	Missed         Metric = "missed"
)

type measured struct {
	*score.Report
	tests int
}

func (m measured) perPersonDay(n int) score.Rate { return score.Rate(n) / score.Rate(m.PersonDays) }

// metrics is in the order of the CSV columns.
var metrics = []struct {
	name Metric
	of   func(measured) score.Rate
}{
	{TotalError, func(m measured) score.Rate { return score.Rate(m.TotalError) }},
	{FPR, func(m measured) score.Rate { return m.Best.FPR }},
	{FNR, func(m measured) score.Rate { return m.Best.FNR }},
	{Threshold, func(m measured) score.Rate { return score.Rate(m.Threshold) }},
	{Success, func(m measured) score.Rate { return m.MostSuccess }},
	{PositiveFPR, func(m measured) score.Rate { return m.Positive.FPR }},
	{PositiveFNR, func(m measured) score.Rate { return m.Positive.FNR }},
	{"success_probability_at_positive", func(m measured) score.Rate { return m.Positive.Success }},
	{"fpr_at_retest", func(m measured) score.Rate { return m.Retest.FPR }},
	{"fnr_at_retest", func(m measured) score.Rate { return m.Retest.FNR }},
	{Precision, func(m measured) score.Rate { return m.Precision }},
	{Missed, func(m measured) score.Rate { return m.Missed }},
	{"auc", func(m measured) score.Rate { return m.AUC }},
	{"brier", func(m measured) score.Rate { return m.Brier }},
	{Prevalence, func(m measured) score.Rate { return m.perPersonDay(m.Infected) }},
	{TestsPerPerson, func(m measured) score.Rate { return m.perPersonDay(m.tests) }},
}

// Run is the scores of one seed.
type Run struct {
	Seed   uint64                `json:"seed"`
	Rounds int                   `json:"rounds"`
	Scores map[Metric]score.Rate `json:"scores"`

	// curve holds the FNR at each of curveFPRs.
	curve    []float64
	warnings []warning.Warning
}

func newRun(seed uint64, report *score.Report, tests int) Run {
	run := Run{Seed: seed, Rounds: report.Rounds, Scores: map[Metric]score.Rate{}, warnings: report.WarningDetails}
	for _, m := range metrics {
		run.Scores[m.name] = m.of(measured{report, tests})
	}
	for _, fpr := range curveFPRs() {
		run.curve = append(run.curve, fnrAt(report.ROC, fpr))
	}
	return run
}

// leastFPR is where ROC curves begin.
const leastFPR = 1e-4

// curveFPRs returns the places at which the curves of several seeds are
// averaged: evenly spaced logarithms from leastFPR to 1.
func curveFPRs() []float64 {
	const steps = 120
	places := make([]float64, steps+1)
	for k := range places {
		places[k] = math.Pow(leastFPR, float64(steps-k)/steps)
	}
	return places
}

// fnrAt reads an ROC curve, along the straight line between two corners.
func fnrAt(roc []score.Point, fpr float64) float64 {
	k := sort.Search(len(roc), func(k int) bool { return roc[k].FPR > fpr })
	if k == len(roc) {
		return roc[k-1].FNR
	}
	a, b := roc[k-1], roc[k]
	return a.FNR + (b.FNR-a.FNR)*(fpr-a.FPR)/(b.FPR-a.FPR)
}

// curve returns the mean FNR at each of curveFPRs.
func (r *Row) curve() []float64 {
	mean := make([]float64, len(r.Runs[0].curve))
	for _, run := range r.Runs {
		for k, fnr := range run.curve {
			mean[k] += fnr / float64(len(r.Runs))
		}
	}
	return mean
}
