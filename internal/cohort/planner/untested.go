package planner

import (
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
)

// lookBack is how many days ago a test still tells the planner anything.
const lookBack = 30

// daysUntested returns how many days before the round each person last had a
// valid test, or −1 if that was not within lookBack days.
func daysUntested(view eventlog.View, r *round.Round) ([]int, error) {
	days, unknown := slices.Repeat([]int{-1}, len(r.People)), len(r.People)
	for ago := 1; ago <= lookBack && unknown > 0; ago++ {
		tested, err := testedOn(view, r.Date-input.Day(ago))
		if err != nil {
			return nil, err
		}
		for _, at := range canonical.Places(tested, r.People) {
			if at != canonical.Absent && days[at] < 0 {
				days[at] = ago
				unknown--
			}
		}
	}
	return days, nil
}

// testedOn returns, in byte order, the people who had a valid test on a date.
func testedOn(view eventlog.View, date input.Day) ([]string, error) {
	var tested []string
	if outcome := cohort.Outcome(view, date); outcome.Type == eventlog.TypeDecision {
		decision, err := cohort.ReadDecision(view, outcome.Seq)
		if err != nil {
			return nil, err
		}
		for i, call := range decision.UnpackCalls() {
			if call != calls.Untested {
				tested = append(tested, decision.People[i])
			}
		}
		return tested, nil
	}
	status, err := cohort.Tests(view, date)
	for row := range status.Rows() {
		if row.Result != input.Invalid {
			tested = append(tested, row.Person)
		}
	}
	return slices.Compact(tested), err
}
