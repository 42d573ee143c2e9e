// Package prevention measures the infections that screening on a weekly budget prevents. gtpipe and
// Dorfman's pools each screen the same simulated communities, and are compared with no screening at all.
//
// On each test day a method chooses whom to sample among the people who are present and have never been found.
// Whoever its first pools convict is at home from the next day. The method may test the same
// samples once more, and whoever those tests convict is at home a day later still.
package prevention

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
	"github.com/gtpipe/gtpipe/internal/service/offline"
)

// Config is all that the experiment's numbers depend on. Start from DefaultConfig.
type Config struct {
	// Community is simulated once for each seed. Its Start must be a Monday. CoursesFrom names the source of its Courses.
	Community   simulate.CommunityConfig `json:"community"`
	CoursesFrom string                   `json:"courses,omitzero"`
	Weeks       int                      `json:"weeks"`
	// Budgets are for the whole community. Each limits the tests.
	Budgets []input.Budget `json:"budgets"`
	// Scatter and Mishaps are as in simulate.Assay, and hold for every method. gtpipe is told neither.
	Scatter float64 `json:"scatter"`
	Mishaps float64 `json:"mishaps"`
	// Lab is what gtpipe is told. Its largest pool binds every method.
	Lab input.Lab `json:"lab"`
	// Denoisers each get a row for each budget. Without any, gtpipe runs with its default.
	Denoisers []string `json:"denoisers,omitzero"`
	// Dorfman asks for the rows of Dorfman's pools.
	Dorfman bool `json:"dorfman"`
	// The seeds are Seed, Seed+1 and so on, Seeds in all.
	Seed  uint64 `json:"seed"`
	Seeds int    `json:"seeds"`

	Offline offline.Config `json:"-"`
	// Progress, if set, is told of each run that ends, one call at a time.
	Progress func(done, total int) `json:"-"`
}

// SamplesPerTest gives the usual samples of a budget. With ten samples for each test, both limits matter.
const SamplesPerTest = 10

// UsualTests returns three budgets of tests a week for a community: 8, 15 and 30 for each 100 people.
func UsualTests(people int) []int {
	var tests []int
	for _, per100 := range []int{8, 15, 30} {
		tests = append(tests, max(1, (per100*people+50)/100))
	}
	return slices.Compact(tests)
}

// DefaultConfig returns eight weeks in the default community. The caller must add Budgets.
func DefaultConfig() Config {
	lab := input.DefaultLab()
	lab.MaxPoolSize = 32
	return Config{Community: simulate.DefaultCommunity(), Weeks: 8, Scatter: simulate.DefaultTesting().Scatter, Lab: lab, Dorfman: true, Seed: 1, Seeds: 5}
}

func (c Config) assay(seed uint64) simulate.Assay {
	usual := simulate.DefaultTesting()
	return simulate.Assay{FalsePositive: usual.FalsePositive, FalseNegative: usual.FalseNegative, Scatter: c.Scatter, Mishaps: c.Mishaps, Seed: seed}
}

// settings returns what gtpipe is told, apart from the denoiser.
func (c Config) settings(budget input.Budget) input.Settings {
	s := input.DefaultSettings()
	s.Lab, s.Budget, s.IsolationDays = c.Lab, budget, c.Community.IsolationDays
	return s
}

// Nobody in a simulate.Community is infected twice, which is not plausible for longer than mostWeeks.
const mostWeeks, mostSeeds = 48, 1000

// Validate names every setting that is out of range.
func (c Config) Validate() error {
	all := []error{c.Community.Validate(), c.assay(c.Seed).Validate()}
	refuse := func(wrong bool, format string, args ...any) {
		if wrong {
			all = append(all, fmt.Errorf(format, args...))
		}
	}
	refuse(c.Community.Start != c.Community.Start.Monday(), "screening must start on a Monday, as a budget's week does")
	refuse(c.Weeks < 1 || c.Weeks > mostWeeks, "the number of weeks must be from 1 to %d", mostWeeks)
	refuse(c.Seeds < 1 || c.Seeds > mostSeeds, "the number of seeds must be from 1 to %d", mostSeeds)
	refuse(c.Lab.MaxPoolSize < 2, "the largest pool must hold at least 2 samples")
	refuse(c.Community.Absent == 1, "somebody must be present")
	refuse(len(c.Budgets) == 0, "give at least one number of tests a week")
	var settingsErr error
	for k, budget := range c.Budgets {
		refuse(budget.TestsPerWeek < 1, "the tests a week must be at least 1, not %d", budget.TestsPerWeek)
		refuse(slices.Contains(c.Budgets[:k], budget), "the budget of %d tests a week is given twice", budget.TestsPerWeek)
		if settingsErr == nil && budget.TestsPerWeek >= 1 {
			settingsErr = c.settings(budget).Check()
		}
	}
	return errors.Join(append(all, settingsErr)...)
}
