// Package simulate generates outbreaks in a population of families, and draws
// the results that a lab would report on them. It does no I/O.
//
// An Outbreak is what happens, and depends on its Config alone. Outbreak.Study
// tests one with a fixed design; a Lab tests any pools against any truth.
//
// A Community is stepped one day at a time, so that sending somebody home changes what happens next.
package simulate

import (
	"errors"
	"fmt"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/maths/viralcourse"
)

// FirstTestDay (2026-01-13) is the date of every outbreak's first round.
const FirstTestDay input.Day = 20466

// maxDays bounds every span of days, which keeps all dates valid.
const maxDays = 3650

// Config describes an outbreak. Start from DefaultConfig.
type Config struct {
	People int
	// Days is the number of test days. They lie around the peak.
	Days int
	// OutsidePairs is the number of meetings a day between people of different
	// families, per 1,000 people.
	OutsidePairs float64
	// Prevalence, unless 0, is the mean share of people to be positive on the
	// test days. It replaces OutsidePairs; see NewOutbreak.
	Prevalence float64
	// An infection is detectable for Shortest to Longest days, uniformly. The
	// infectious days, 3 to 7 of 14, scale with the mean length.
	Shortest, Longest int
	// Immunity is the mean number of days for which the recovered are immune;
	// 0 means for ever.
	Immunity float64
	// ImportCases susceptible people are infected from outside, and are first
	// positive on test day ImportDay, counted from 1.
	ImportCases, ImportDay int
	// Loads gives each infection a viral load that rises and falls. Somebody then
	// counts as positive only on the days when their sample has virus.
	Loads bool
	// Courses, if given, replaces the built-in rise and fall. Each infection then follows the
	// swabs of one course, drawn at random, until the infection ends. A day without a swab has no virus.
	Courses [][]viralcourse.Swab
	Seed    uint64
}

// DefaultConfig returns the paper's population with its fewest outside pairs.
func DefaultConfig() Config {
	return Config{People: 1000, Days: 50, OutsidePairs: 20, Shortest: 14, Longest: 14, ImportDay: 1, Seed: 1}
}

// Validate names every setting that is out of range.
func (c Config) Validate() error {
	err := errors.Join(
		within("the number of people", c.People, 1, input.MaxPeople),
		within("the number of test days", c.Days, 1, maxDays),
		within("outside pairs per 1,000 people", c.OutsidePairs, 0, maxOutsidePairs),
		within("the prevalence, as a share,", c.Prevalence, 0, 1),
		within("the shortest infection", c.Shortest, 1, maxDays),
		within("the longest infection", c.Longest, c.Shortest, maxDays),
		within("the days of immunity", c.Immunity, 0, maxDays),
	)
	if err != nil || c.ImportCases == 0 {
		return err
	}
	return errors.Join(
		within("the number of imported cases", c.ImportCases, 0, c.People),
		within("the day of the import", c.ImportDay, 1, c.Days),
	)
}

// within is written so that NaN fails.
func within[T int | float64](what string, v, least, most T) error {
	if v >= least && v <= most {
		return nil
	}
	return fmt.Errorf("%s must be from %v to %v, not %v", what, least, most, v)
}
