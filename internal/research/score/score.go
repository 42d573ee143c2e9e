package score

import (
	"errors"
	"fmt"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/warning"
)

// round is a round of calls with the truth about each of its rows.
type round struct {
	calls.Round
	infected []bool
	// sick and healthy count the rows that are infected and not.
	sick, healthy int
}

// Calls scores rounds against a truth table, which lists who was positive on
// which date; its undated rows hold in every round.
//
// The calls are taken as they were made. A threshold in override that is not 0
// makes that call afresh from the probabilities. Untested people, and rounds
// whose Calls are nil, are called by override or else by the default thresholds.
//
// It refuses calls and truth that plainly do not belong together.
func Calls(rounds []calls.Round, truth *input.Table, override calls.Thresholds) (*Report, error) {
	if err := CheckOverride(override); err != nil {
		return nil, err
	}
	report := &Report{List: warning.NewList()}
	matched, err := match(rounds, truth, report)
	if err != nil {
		return nil, err
	}
	positive, retest := rules(override)
	report.Positive, report.Retest = tally(matched, positive), tally(matched, retest)
	found := report.Infected - report.Positive.FalseNegatives
	report.Precision = ratio(found, found+report.Positive.FalsePositives)
	report.Missed = ratio(report.Retest.FalseNegatives, report.Infected)

	report.ROC, report.AUC = curve(matched)
	report.Threshold = bestThreshold(report.ROC)
	report.Best = tally(matched, func(p float32, _ calls.Call) bool { return p >= report.Threshold })
	report.TotalError = report.Best.Total()
	report.MostSuccess = mostSuccess(matched)
	report.Calibration, report.Brier = calibrate(matched)
	return report, nil
}

// CheckOverride refuses thresholds that Calls cannot use.
func CheckOverride(t calls.Thresholds) error {
	if !(t.Positive >= 0 && t.Positive <= 1 && t.Retest >= 0 && t.Retest <= 1) {
		return errors.New("a threshold must be a probability, at most 1")
	}
	if t.Positive > 0 && t.Retest > t.Positive {
		return fmt.Errorf("the retest threshold %g is above the positive threshold %g", t.Retest, t.Positive)
	}
	return nil
}

// rule says whether a row is flagged.
type rule func(probability float32, call calls.Call) bool

func rules(override calls.Thresholds) (positive, retest rule) {
	t := calls.DefaultThresholds()
	if override.Positive > 0 {
		t.Positive = override.Positive
	}
	if override.Retest > 0 {
		t.Retest = override.Retest
	}
	positive = func(p float32, call calls.Call) bool {
		if override.Positive > 0 || call == calls.Untested {
			call = t.Call(p)
		}
		return call == calls.Positive
	}
	retest = func(p float32, call calls.Call) bool {
		if override.Retest > 0 || call == calls.Untested {
			return t.Call(p) != calls.Negative || positive(p, call)
		}
		return call != calls.Negative || positive(p, call)
	}
	return positive, retest
}

func tally(rounds []round, flagged rule) Errors {
	var e Errors
	var fpr, fnr float64
	clean := 0
	for _, r := range rounds {
		fp, fn := 0, 0
		for i, p := range r.Probability {
			call := calls.Untested
			if r.Calls != nil {
				call = r.Calls[i]
			}
			switch flag := flagged(p, call); {
			case flag && !r.infected[i]:
				fp++
			case !flag && r.infected[i]:
				fn++
			}
		}
		fpr += float64(fp) / float64(max(r.healthy, 1))
		fnr += float64(fn) / float64(max(r.sick, 1))
		e.FalsePositives += fp
		e.FalseNegatives += fn
		if fp+fn == 0 {
			clean++
		}
	}
	withSick, withHealthy := countRounds(rounds)
	e.FPR, e.FNR, e.Success = ratio(fpr, withHealthy), ratio(fnr, withSick), ratio(clean, len(rounds))
	return e
}

// countRounds returns how many rounds count toward the FNR and the FPR.
func countRounds(rounds []round) (withSick, withHealthy int) {
	for _, r := range rounds {
		withSick += min(r.sick, 1)
		withHealthy += min(r.healthy, 1)
	}
	return withSick, withHealthy
}

// binEdges are finer at the ends, where nearly all probabilities lie.
var binEdges = [...]float64{0, 0.001, 0.01, 0.05, 0.2, 0.4, 0.6, 0.8, 0.95, 0.99, 1}

func calibrate(rounds []round) (bins []Bin, brier Rate) {
	c := NewCalibration(binEdges[:]...)
	for _, r := range rounds {
		for i, p := range r.Probability {
			c.Add(p, r.infected[i])
		}
	}
	return c.Bins(), c.Brier()
}
