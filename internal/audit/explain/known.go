package explain

import (
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
)

// checkKnown returns an error that wraps ErrNoPerson if a person is on no list, and in no round, pool, register or test.
func checkKnown(view eventlog.View, person string) error {
	for _, has := range []func(eventlog.View, string) (bool, error){isListed, isInRound, hasTest} {
		known, err := has(view, person)
		if err != nil || known {
			return err
		}
	}
	return fmt.Errorf("%w %q in the log; ids are text, so case and leading zeros count", ErrNoPerson, person)
}

func isListed(view eventlog.View, person string) (bool, error) {
	people, err := roster.Read(view, input.LastDay)
	return err == nil && people.Has(person), err
}

// isInRound looks at the latest decision, which has everybody of the earlier rounds, and at the pools and registers of undecided dates.
func isInRound(view eventlog.View, person string) (bool, error) {
	decided := cohort.Decided(view)
	if len(decided) > 0 {
		latest, err := cohort.ReadDecision(view, cohort.Outcome(view, decided[len(decided)-1]).Seq)
		if err != nil {
			return false, err
		}
		_, found := latest.Find(person)
		if found {
			return true, nil
		}
	}
	dates := slices.Concat(cohort.DatesWith(view, input.Pools, input.Undated, input.LastDay), cohort.DatesWith(view, input.Samples, input.Undated, input.LastDay))
	for _, date := range dates {
		if slices.Contains(decided, date) {
			continue
		}
		pools, err := cohort.ReadPools(view, date)
		if err != nil {
			return false, err
		}
		if names(pools.Planned, person) || names(pools.Layout.Table, person) || names(pools.Samples, person) {
			return true, nil
		}
	}
	return false, nil
}

// hasTest looks for a valid PCR or a positive test, which are kept in memory, and then for any other test.
func hasTest(view eventlog.View, person string) (bool, error) {
	dates, err := cohort.TestDates(view, input.FirstDay, input.LastDay)
	if err != nil {
		return false, err
	}
	for _, date := range dates {
		results, err := cohort.TestResultsOn(view, date)
		if err != nil {
			return false, err
		}
		_, positive := results.Positive[person]
		if positive || results.HasPCR(person) {
			return true, nil
		}
		// Working out whose samples the tests are of is slow, so the id must be in the rows as they were given.
		given, err := cohort.Rows(view, input.Status, date)
		if err != nil {
			return false, err
		}
		if !names(given.Table, person) {
			continue
		}
		tests, err := TestsOf(view, person, date, date)
		if err != nil || len(tests) > 0 {
			return len(tests) > 0, err
		}
	}
	return false, nil
}

// names reports whether a canonical table, which may be nil, has a person.
func names(t *input.Table, person string) bool {
	if t == nil {
		return false
	}
	_, found := slices.BinarySearch(t.PersonIDs, person)
	return found
}

// TestsOf returns the tests that count for a person's samples from first to last. Each row's Date is that of its sample.
func TestsOf(view eventlog.View, person string, first, last input.Day) ([]input.Row, error) {
	dates, err := cohort.TestDates(view, first, last)
	if err != nil {
		return nil, err
	}
	var own []input.Row
	for _, date := range dates {
		tests, err := cohort.Tests(view, date)
		if err != nil {
			return nil, err
		}
		for row := range tests.Rows() {
			if row.Person == person {
				row.Date = date
				own = append(own, row)
			}
		}
	}
	return own, nil
}
