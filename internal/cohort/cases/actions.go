package cases

import (
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// Unfit says why an action would have no effect, or names a person whom the log does not
// know. For an action that fits the cases on the action's date, Unfit returns "".
func Unfit(view eventlog.View, a input.Action) (why string, err error) {
	list, err := Read(view, a.Date)
	if err != nil {
		return "", err
	}
	for _, person := range a.People {
		c := list.Of(person)
		switch a.Kind {
		case input.Release, input.SentHome:
			if c == nil || c.State != Isolating {
				return fmt.Sprintf("%q is not isolating on %s", person, a.Date), nil
			}
		case input.WelcomedBack:
			if c == nil || c.State != Released {
				return fmt.Sprintf("%q is not released on %s", person, a.Date), nil
			}
		case input.Dismiss:
			if c == nil {
				return fmt.Sprintf("%q is not on the list of cases on %s", person, a.Date), nil
			}
		default:
			if c != nil {
				continue
			}
			known, err := knows(view, person)
			if err != nil {
				return "", err
			}
			if !known {
				return fmt.Sprintf("the log knows no person %q", person), nil
			}
		}
	}
	return "", nil
}

// knows reports whether a person is on the list of people, has ever had a
// positive individual test, or is in the latest round's decision.
func knows(view eventlog.View, person string) (bool, error) {
	listed, err := cohort.People(view, input.LastDay)
	if err != nil {
		return false, err
	}
	if listed.Table != nil && slices.Contains(listed.PersonIDs, person) {
		return true, nil
	}
	for _, date := range slices.Backward(view.Dates(eventlog.TypeStatus, input.FirstDay, input.LastDay)) {
		for _, e := range view.Entries(eventlog.TypeStatus, date) {
			tests, err := cohort.TestResultsOn(view.At(e.Seq), date)
			if err != nil {
				return false, err
			}
			_, positive := tests.Positive[person]
			if positive {
				return true, nil
			}
		}
	}
	decided := view.Dates(eventlog.TypeDecision, input.Undated, input.LastDay)
	if len(decided) == 0 {
		return false, nil
	}
	latest := view.Last(eventlog.TypeDecision, decided[len(decided)-1])
	decision, err := cohort.ReadDecision(view, latest.Seq)
	if err != nil {
		return false, err
	}
	_, found := decision.Find(person)
	return found, nil
}
