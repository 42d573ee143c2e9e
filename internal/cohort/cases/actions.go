package cases

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// Prepare returns the actions to log for an action. If the action would have no effect on
// the cases of its date, or names a person whom the log does not know, Prepare says why instead.
//
// An action sent-home or told that has no Until gets each person's first day back, if the
// person was to be given one. People with different days then get separate actions.
func Prepare(view eventlog.View, a input.Action) (actions []input.Action, why string, err error) {
	list, err := Read(view, a.Date)
	if err != nil {
		return nil, "", err
	}
	byUntil := map[input.Day][]string{}
	for _, person := range a.People {
		why, err = list.objection(view, a, person)
		if err != nil || why != "" {
			return nil, why, err
		}
		until := a.Until
		if a.Kind == input.SentHome || a.Kind == input.Told && list.toldOfReturn(person) {
			until = cmp.Or(until, list.Of(person).Until)
		}
		byUntil[until] = append(byUntil[until], person)
	}
	for _, until := range slices.Sorted(maps.Keys(byUntil)) {
		a.Until, a.People = until, byUntil[until]
		actions = append(actions, a)
	}
	return actions, "", nil
}

// toldOfReturn reports whether an action told is about a person's first day back.
func (l *List) toldOfReturn(person string) bool {
	c := l.Of(person)
	return c != nil && c.State == Isolating && !l.hasTask(person, TellNoCase) || l.hasTask(person, TellReturn)
}

// objection says why an action does not fit one of the people whom it names, or returns "".
func (l *List) objection(view eventlog.View, a input.Action, person string) (string, error) {
	var state State
	c := l.Of(person)
	if c != nil {
		state = c.State
	}
	switch {
	case (a.Kind == input.Release || a.Kind == input.SentHome) && state != Isolating:
		return fmt.Sprintf("%q is not isolating on %s", person, a.Date), nil
	case a.Kind == input.WelcomedBack && state != Released:
		return fmt.Sprintf("%q is not released on %s", person, a.Date), nil
	case a.Kind == input.Dismiss && c == nil:
		return fmt.Sprintf("%q is not on the list of cases on %s", person, a.Date), nil
	case a.Kind == input.Told && a.Until != input.Undated && state != Isolating && state != Released:
		return fmt.Sprintf("%q has no first day back on %s", person, a.Date), nil
	case c != nil:
		return "", nil
	}
	known, err := knows(view, person)
	if err != nil || known {
		return "", err
	}
	return fmt.Sprintf("the log knows no person %q", person), nil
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
	dates, err := cohort.TestDates(view, input.FirstDay, input.LastDay)
	if err != nil {
		return false, err
	}
	for _, date := range slices.Backward(dates) {
		events, err := cohort.TestEvents(view, date)
		if err != nil {
			return false, err
		}
		for _, seq := range events {
			tests, err := cohort.TestResultsOn(view.At(seq), date)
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
