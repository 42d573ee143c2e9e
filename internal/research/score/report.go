// Package score compares calls with the truth. It does no I/O.
package score

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/gtpipe/gtpipe/warning"
)

// Rate is a quotient, usually from 0 to 1, or NaN when there was nothing to divide by.
type Rate float64

// Defined reports whether r is a number.
func (r Rate) Defined() bool { return !math.IsNaN(float64(r)) }

// String gives four decimals, or "n/a".
func (r Rate) String() string {
	if !r.Defined() {
		return "n/a"
	}
	return strconv.FormatFloat(float64(r), 'f', 4, 64)
}

// MarshalJSON gives null for a Rate that is not defined.
func (r Rate) MarshalJSON() ([]byte, error) {
	if !r.Defined() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(r))
}

// ratio is NaN for 0/0.
func ratio[T int | float64](part T, whole int) Rate { return Rate(float64(part) / float64(whole)) }

// Errors are the mistakes made by one rule for flagging people.
type Errors struct {
	// FPR is the mean over rounds of the share of healthy people flagged, and
	// FNR that of infected people not flagged. A round with nobody healthy, or
	// nobody infected, is left out of that mean.
	FPR Rate `json:"fpr"`
	FNR Rate `json:"fnr"`
	// Success is the share of rounds without a mistake.
	Success Rate `json:"success_probability"`
	// The mistakes in person-days.
	FalsePositives int `json:"false_positives"`
	FalseNegatives int `json:"false_negatives"`
}

// Total returns FPR + FNR, in which a rate that is not defined counts as 0.
func (e Errors) Total() float64 {
	total := 0.0
	for _, r := range []Rate{e.FPR, e.FNR} {
		if r.Defined() {
			total += float64(r)
		}
	}
	return total
}

// Point is the result of flagging every probability from Threshold up, with
// the rates averaged as in Errors.
type Point struct {
	Threshold float32
	FPR, FNR  float64
}

// Bin holds the person-days with a probability from From up to To.
type Bin struct {
	From  float64 `json:"from"`
	To    float64 `json:"to"`
	Count int     `json:"count"`
	// Predicted is their mean probability, and Observed the share infected.
	Predicted Rate `json:"predicted"`
	Observed  Rate `json:"observed"`
}

// Report holds every score. Its counts are in person-days, save for Rounds.
type Report struct {
	Rounds     int `json:"rounds"`
	PersonDays int `json:"person_days"`
	Infected   int `json:"infected"`
	// Untested people are in every score, by their probability.
	Untested         int `json:"untested"`
	UntestedInfected int `json:"untested_infected"`
	// Unlisted were infected on the date of a round that has no row for them.
	// They are in no score.
	Unlisted int `json:"unlisted_infected"`

	// Positive flags the people called positive; Retest adds those called retest.
	Positive Errors `json:"at_positive"`
	Retest   Errors `json:"at_retest"`
	// Precision is the share of positive calls that are right, and Missed the
	// share of infected person-days that are called negative.
	Precision Rate `json:"precision"`
	Missed    Rate `json:"missed"`

	// TotalError is the least FPR + FNR of any one threshold, and Best holds its
	// parts. Threshold is the highest that reaches it; it lies just above every
	// probability when flagging nobody is best.
	TotalError float64 `json:"total_error"`
	Threshold  float32 `json:"best_threshold"`
	Best       Errors  `json:"at_best"`
	// MostSuccess is the highest success probability of any one threshold.
	MostSuccess Rate `json:"most_success_probability"`

	// AUC is the chance that an infected person-day has a higher probability
	// than a healthy one, over all rounds together. Ties count half.
	AUC Rate `json:"auc"`
	// Brier is the mean squared difference between probability and truth.
	Brier       Rate  `json:"brier"`
	Calibration []Bin `json:"calibration"`
	// ROC holds the corners of the curve, from flagging nobody to everybody.
	ROC []Point `json:"-"`

	// List has warnings that say why the scores may mislead.
	warning.List
}
