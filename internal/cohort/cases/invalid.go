package cases

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// ownTests says who had an individual test of any type of one date's samples. Both lists are in byte order.
type ownTests struct{ valid, invalid []string }

func (o ownTests) hasValid(person string) bool {
	_, found := slices.BinarySearch(o.valid, person)
	return found
}

func readOwnTests(view eventlog.View, date input.Day) (ownTests, error) {
	return cohort.KeptForTests(view, date, func(view eventlog.View, date input.Day) (ownTests, error) {
		tests, err := cohort.Tests(view, date)
		if err != nil {
			return ownTests{}, err
		}
		var own ownTests
		for row := range tests.Rows() {
			if row.Result == input.Invalid {
				own.invalid = append(own.invalid, row.Person)
			} else {
				own.valid = append(own.valid, row.Person)
			}
		}
		slices.Sort(own.valid)
		slices.Sort(own.invalid)
		return own, nil
	})
}

// inFailedPools returns the people in those of a round's pools that are invalid, or
// that have no result although the round is closed.
func inFailedPools(view eventlog.View, date input.Day) ([]string, error) {
	return cohort.KeptForPools(view, date, func(view eventlog.View, date input.Day) ([]string, error) {
		// The results alone show that most rounds have no such pool, and are far smaller than the pools.
		results, err := cohort.Rows(view, input.Results, date)
		if err != nil || results.Table == nil {
			return nil, err
		}
		if view.Last(eventlog.TypeClose, date).Seq == 0 && !slices.Contains(results.Result, input.Invalid) {
			return nil, nil
		}
		pools, err := cohort.ReadPools(view, date)
		if err != nil {
			return nil, err
		}
		var people []string
		for i := range pools.Layout.Len() {
			// The Ct cutoff only tells positive from negative.
			result, _ := pools.ResultOf(int(pools.Layout.Group[i]), input.DefaultCtCutoff)
			if result == input.Invalid || result == 0 && pools.Closed {
				people = append(people, pools.Layout.PersonIDs[pools.Layout.Person[i]])
			}
		}
		slices.Sort(people)
		return slices.Compact(people), nil
	})
}
