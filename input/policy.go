package input

import (
	"cmp"
	"fmt"
)

// Policy says who counts as a case and what follows for them, and how far an
// antigen test is trusted. A zero field stands for its default.
type Policy struct {
	// IsolationDays counts from a case's first positive sample to their first day back.
	IsolationDays int `json:"isolation_days"`
	// ExemptDays keeps a case out of planned pools for so many days from that sample.
	ExemptDays int `json:"exempt_days"`
	// ConfirmCases makes a positive call wait for a positive individual test.
	ConfirmCases bool `json:"confirm_cases"`

	AntigenFalsePositive float64 `json:"antigen_false_positive"`
	AntigenFalseNegative float64 `json:"antigen_false_negative"`
}

// DefaultPolicy returns the policy of a cohort that was given none. A log that
// names no policy has this one, so it never changes.
func DefaultPolicy() Policy {
	return Policy{IsolationDays: 10, AntigenFalsePositive: 0.005, AntigenFalseNegative: 0.3}
}

// WithDefaults fills in the fields that are zero.
func (p Policy) WithDefaults() Policy {
	d := DefaultPolicy()
	p.IsolationDays = cmp.Or(p.IsolationDays, d.IsolationDays)
	p.AntigenFalsePositive = cmp.Or(p.AntigenFalsePositive, d.AntigenFalsePositive)
	p.AntigenFalseNegative = cmp.Or(p.AntigenFalseNegative, d.AntigenFalseNegative)
	return p
}

func (p Policy) check() error {
	const file, year = "settings", 366
	switch {
	case p.IsolationDays < 0 || p.IsolationDays > year:
		return Errorf(file, 0, "the isolation of %d days must be from 1 to %d", p.IsolationDays, year)
	case p.ExemptDays < 0 || p.ExemptDays > year:
		return Errorf(file, 0, "the exemption of %d days must be from 0 to %d", p.ExemptDays, year)
	case !(p.AntigenFalsePositive >= 0 && p.AntigenFalsePositive < 0.5 && p.AntigenFalseNegative >= 0 && p.AntigenFalseNegative < 1-p.AntigenFalsePositive):
		return Errorf(file, 0, "an antigen test's false-positive rate (%g) must be from 0 to below 0.5, and with its false-negative rate (%g) add up to less than 1",
			p.AntigenFalsePositive, p.AntigenFalseNegative)
	}
	return nil
}

// words continues Settings.String with what differs from the default.
func (p Policy) words() (text string) {
	p, d := p.WithDefaults(), DefaultPolicy()
	if p.IsolationDays != d.IsolationDays {
		text += fmt.Sprintf(", isolation for %d days", p.IsolationDays)
	}
	if p.ExemptDays != 0 {
		text += fmt.Sprintf(", exempt for %d days", p.ExemptDays)
	}
	if p.ConfirmCases {
		text += ", cases need an individual test"
	}
	if p.AntigenFalsePositive != d.AntigenFalsePositive || p.AntigenFalseNegative != d.AntigenFalseNegative {
		text += fmt.Sprintf(", antigen false positives %g and negatives %g", p.AntigenFalsePositive, p.AntigenFalseNegative)
	}
	return text
}
