package input

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // a container or a Windows machine may have no zones of its own
)

// Settings say how a cohort's rounds are planned, decoded and called, and how strictly its files are read.
type Settings struct {
	Denoiser string `json:"denoiser"`
	Decoder  string `json:"decoder"`
	// DecoderVersion chooses a version of the decoder. Empty keeps the version that made the
	// cohort's earlier decisions, and gives a cohort without such decisions the latest version.
	DecoderVersion string `json:"decoder_version"`
	// Params holds the denoiser's parameters that are not left at their defaults.
	Params map[string]float64 `json:"params"`
	// FalsePositive and FalseNegative are the error rates of one test.
	FalsePositive float64 `json:"false_positive"`
	FalseNegative float64 `json:"false_negative"`
	CtCutoff      float64 `json:"ct_cutoff"`
	// A tested person is called positive, or retest, from these probabilities.
	PositiveThreshold float64 `json:"positive_threshold"`
	RetestThreshold   float64 `json:"retest_threshold"`
	// ClearByTest calls nobody negative unless one of their pools, or their own test, was negative.
	// Whoever only an inference clears is called retest.
	ClearByTest bool `json:"clear_by_test"`
	// StrictFiles stops a file that has a column, row or sheet which is neither read nor
	// declared harmless. The value given last holds for files of every date, and affects no round.
	StrictFiles bool `json:"strict_files"`
	// TimeZone is the IANA name of the zone whose clock says what day it is, such as "Europe/Helsinki".
	// Empty is the machine's own zone. As for StrictFiles, the value given last holds, and affects no round.
	TimeZone string `json:"time_zone"`

	Lab
	Policy
	Budget
}

// DefaultSettings returns the settings of a cohort that was given none.
func DefaultSettings() Settings {
	return Settings{
		Denoiser: Auto, Decoder: Auto, Params: map[string]float64{},
		FalsePositive: 0.001, FalseNegative: 0.02, CtCutoff: DefaultCtCutoff,
		PositiveThreshold: 0.8, RetestThreshold: 0.05,
		Lab: DefaultLab(), Policy: DefaultPolicy(),
	}
}

// Check returns an *Error if a number is impossible. Whether the denoiser and
// decoder exist is for the pipeline to say.
func (s Settings) Check() error {
	const file = "settings"
	switch {
	case !(s.FalsePositive >= 0 && s.FalsePositive < 0.5):
		return Errorf(file, 0, "the false-positive rate %g must be at least 0 and below 0.5 (0.001 is 0.1%%)", s.FalsePositive)
	case !(s.FalseNegative >= 0 && s.FalseNegative < 0.5):
		return Errorf(file, 0, "the false-negative rate %g must be at least 0 and below 0.5 (0.02 is 2%%)", s.FalseNegative)
	case !(s.CtCutoff > 0 && s.CtCutoff <= MaxCt):
		return Errorf(file, 0, "the Ct cutoff %g must be above 0 and at most %d", s.CtCutoff, MaxCt)
	case !(s.RetestThreshold > 0 && s.RetestThreshold <= s.PositiveThreshold && s.PositiveThreshold <= 1):
		return Errorf(file, 0, "the thresholds must keep 0 < retest (%g) ≤ positive (%g) ≤ 1", s.RetestThreshold, s.PositiveThreshold)
	}
	_, err := s.zone()
	return cmp.Or(err, s.checkLab(), s.check(), s.checkBudget())
}

func (s Settings) zone() (*time.Location, error) {
	if s.TimeZone == "" {
		return time.Local, nil
	}
	zone, err := time.LoadLocation(s.TimeZone)
	if err != nil {
		return nil, Errorf("settings", 0, "%.60q is not a time zone; give a name such as Europe/Helsinki or UTC", s.TimeZone)
	}
	return zone, nil
}

// DayAt returns the cohort's date at a moment.
func (s Settings) DayAt(moment time.Time) (Day, error) {
	zone, err := s.zone()
	if err != nil {
		return Undated, err
	}
	return NewDay(moment.In(zone).Date())
}

// String gives every setting on one line. Equal settings give equal strings.
func (s Settings) String() string {
	var params strings.Builder
	for _, name := range slices.Sorted(maps.Keys(s.Params)) {
		fmt.Fprintf(&params, " %s=%g", name, s.Params[name])
	}
	decoder := s.Decoder
	if s.DecoderVersion != "" {
		decoder += " version " + s.DecoderVersion
	}
	text := fmt.Sprintf("denoiser %s%s, decoder %s, false positives %g, false negatives %g, Ct cutoff %g, positive from %g, retest from %g",
		s.Denoiser, &params, decoder, s.FalsePositive, s.FalseNegative, s.CtCutoff, s.PositiveThreshold, s.RetestThreshold) + s.labWords() + s.words() + s.budgetWords()
	if s.ClearByTest {
		text += ", cleared only by a negative test"
	}
	if s.StrictFiles {
		text += ", strict files"
	}
	if s.TimeZone != "" {
		text += ", time zone " + s.TimeZone
	}
	return text
}

// SameForRounds reports whether two settings are equal apart from StrictFiles and TimeZone.
func (s Settings) SameForRounds(other Settings) bool {
	other.StrictFiles, other.TimeZone = s.StrictFiles, s.TimeZone
	return s.String() == other.String()
}
