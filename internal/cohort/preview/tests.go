package preview

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// OwnTests returns the people who would lose a positive individual test under a
// draft, and the people who would gain one.
func OwnTests(draft *cohort.Draft) (lost, gained []string, err error) {
	logged := cohort.NewDraft(draft.View())
	for _, date := range draft.Changed(input.Status) {
		before, err := testedPositive(logged, date)
		if err != nil {
			return nil, nil, err
		}
		after, err := testedPositive(draft, date)
		if err != nil {
			return nil, nil, err
		}
		lost = append(lost, difference(before, after)...)
		gained = append(gained, difference(after, before)...)
	}
	slices.SortFunc(lost, input.CompareIDs)
	slices.SortFunc(gained, input.CompareIDs)
	return slices.Compact(lost), slices.Compact(gained), nil
}

func testedPositive(inputs *cohort.Draft, date input.Day) (map[string]bool, error) {
	tests, err := inputs.Tests(date)
	if err != nil {
		return nil, err
	}
	people := map[string]bool{}
	for row := range tests.Rows() {
		if row.Result == input.Positive {
			people[row.Person] = true
		}
	}
	return people, nil
}

// difference returns the people who are in the first set and not in the second.
func difference(first, second map[string]bool) (people []string) {
	for person := range first {
		if !second[person] {
			people = append(people, person)
		}
	}
	return people
}
