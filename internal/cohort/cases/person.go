package cases

import (
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// LineOf returns one person's elements of the Line that Read would give. LineOf folds only that
// person's positive findings and actions, and so is cheap enough to ask about many past views.
func LineOf(view eventlog.View, person string, date input.Day) ([]Case, error) {
	h := &history{date: date}
	var err error
	h.now, err = gatherFindingsOf(view, person, date)
	if err != nil {
		return nil, err
	}
	h.policies, err = gatherPolicies(view, date)
	if err != nil {
		return nil, err
	}
	everybodys, err := gatherActions(view, date)
	if err != nil {
		return nil, err
	}
	h.actions = map[input.Day][]action{}
	for day, actions := range everybodys {
		for _, a := range actions {
			if slices.Contains(a.People, person) {
				a.People = []string{person}
				h.actions[day] = append(h.actions[day], a)
			}
		}
	}
	return fold(h).Line, nil
}

// gatherFindingsOf returns a snapshot that has only one person's positive calls and tests, up to the date last.
func gatherFindingsOf(view eventlog.View, person string, last input.Day) (snapshot, error) {
	s := snapshot{rounds: map[input.Day]decision{}, tests: map[input.Day]cohort.TestResults{}}
	for _, date := range view.Dates(eventlog.TypeDecision, input.Undated, last) {
		counted := CountedDecision(view, date)
		if counted.Seq == 0 {
			continue
		}
		digest, err := cohort.ReadDigest(view, counted.Seq)
		if err != nil {
			return snapshot{}, err
		}
		if digest.Call(person) == calls.Positive {
			s.rounds[date] = decision{callBook: digest, seq: digest.Seq, positive: []string{person}}
		}
	}
	dates, err := cohort.TestDates(view, input.FirstDay, last)
	if err != nil {
		return snapshot{}, err
	}
	for _, date := range dates {
		results, err := cohort.TestResultsOn(view, date)
		if err != nil {
			return snapshot{}, err
		}
		test, positive := results.Positive[person]
		if positive {
			s.tests[date] = cohort.TestResults{Positive: map[string]input.TestType{person: test}}
		}
	}
	return s, nil
}
