package effects

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/stages"
)

// PlanChange says why a plan leaves a person out, before and after a write. One of the reasons is empty.
type PlanChange struct {
	Person string `json:"person"`
	Before string `json:"before"`
	After  string `json:"after"`
}

const notAMember = "not a member"

// planDate returns the date of the plan that a write bears on: the date of an invitation, or of a register
// whose round has no results, or else the first date from today on without results.
func planDate(before, view eventlog.View, written []stages.Batch, today input.Day) input.Day {
	date := today
	for _, invited := range view.Dates(eventlog.TypeInvitation, input.FirstDay, input.LastDay) {
		if budget.InvitationAt(before, invited) != budget.InvitationAt(view, invited) {
			date = invited
		}
	}
	for _, b := range written {
		if b.Kind == input.Samples.String() && len(b.Dates) > 0 && !cohort.HasRows(view, input.Results, slices.Max(b.Dates)) {
			date = slices.Max(b.Dates)
		}
	}
	for date < input.LastDay && cohort.HasRows(view, input.Results, date) {
		date++
	}
	return date
}

// changedPlan leaves out the people whose case changes, and the people whom the write lists for the first time.
// On a budget, nobody's place changes unless the day's people are settled both before and after the write.
func changedPlan(before, after eventlog.View, date input.Day, shown []CaseChange) ([]PlanChange, error) {
	changes := []PlanChange{}
	listed, err := cohort.Members(before, date)
	if err != nil || listed.Table == nil {
		return changes, err
	}
	choiceBefore, errBefore := readChoice(before, date)
	choiceAfter, errAfter := readChoice(after, date)
	err = cmp.Or(errBefore, errAfter)
	if err != nil || choiceBefore.isOpen() || choiceAfter.isOpen() {
		return changes, err
	}
	was, errBefore := leftOut(before, date, listed.PersonIDs, choiceBefore)
	is, errAfter := leftOut(after, date, listed.PersonIDs, choiceAfter)
	err = cmp.Or(errBefore, errAfter)
	if err != nil {
		return nil, err
	}
	either := maps.Clone(was)
	maps.Copy(either, is)
	for _, change := range shown {
		delete(either, change.Person)
	}
	for person := range either {
		_, wasListed := slices.BinarySearch(listed.PersonIDs, person)
		if wasListed && (was[person] == "") != (is[person] == "") {
			changes = append(changes, PlanChange{person, was[person], is[person]})
		}
	}
	slices.SortFunc(changes, func(a, b PlanChange) int { return input.CompareIDs(a.Person, b.Person) })
	return changes, nil
}

// leftOut gives the reason for each of some people, in byte order, whom the plan of a date leaves out.
func leftOut(view eventlog.View, date input.Day, people []string, chosen choice) (map[string]string, error) {
	why, errBarred := planner.Barred(view, date)
	listed, err := cohort.Members(view, date)
	err = cmp.Or(errBarred, err)
	if err != nil {
		return nil, err
	}
	chosen.narrow(why, people)
	ids := cmp.Or(listed.Table, &input.Table{}).PersonIDs
	for i, at := range canonical.Places(people, ids) {
		if at == canonical.Absent || !listed.DetailOf(int(at)).Belongs(date) {
			why[people[i]] = notAMember
		}
	}
	return why, nil
}
