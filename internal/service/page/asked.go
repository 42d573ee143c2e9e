package page

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
)

// expectation says from whom a date on a budget expects a sample: the people who were invited, who gave
// a sample all the same, or who are in the date's pools. No view may count anybody else as missing.
// A nil *expectation stands for a date without a budget, which expects everybody.
type expectation struct {
	// people is in byte order.
	people []string
	// invitation is nil until a choice is logged.
	invitation *budget.Invitation
}

// readExpectation returns nil for a date without a budget.
func readExpectation(view eventlog.View, date input.Day) (*expectation, error) {
	if date == input.Undated {
		return nil, nil
	}
	settings, errSettings := cohort.SettingsOn(view, date)
	invitation, errInvitation := budget.ReadInvitation(view, date)
	hasResults := cohort.HasRows(view, input.Results, date)
	// A round that was tested by invitation stays one, even if the budget has been taken off since.
	onBudget := settings.HasBudget() || invitation != nil && hasResults
	err := cmp.Or(errSettings, errInvitation)
	if err != nil || !onBudget {
		return nil, err
	}
	pools, err := cohort.ReadPools(view, date)
	if err != nil {
		return nil, err
	}
	e := &expectation{invitation: invitation}
	for i := range pools.Samples.Len() {
		// A register of a whole class has most people as missing, though they were never asked.
		if invitation == nil || pools.Samples.DetailOf(i).State != input.Missing {
			e.people = append(e.people, pools.Samples.PersonIDs[i])
		}
	}
	if invitation != nil {
		e.people = canonical.Union(e.people, invitation.Invited())
	}
	poolsAreMade := hasResults || len(view.InForce(input.Pools, date)) > 0
	if poolsAreMade && pools.Layout.Table != nil {
		e.people = canonical.Union(e.people, canonical.Union(pools.Layout.PersonIDs, pools.Unsampled))
	}
	return e, nil
}

func (e *expectation) expects(person string) bool {
	if e == nil {
		return true
	}
	_, found := slices.BinarySearch(e.people, person)
	return found
}

// reasonOf returns the invitation's reason for a person, or 0 if no invitation lists the person.
func (e *expectation) reasonOf(person string) budget.Reason {
	if e == nil || e.invitation == nil {
		return 0
	}
	i, found := slices.BinarySearch(e.invitation.Members, person)
	if !found {
		return 0
	}
	return e.invitation.ReasonOf(i)
}

// whyNotAsked says in words why no sample is expected from a person, and is empty if one is.
func (e *expectation) whyNotAsked(person string) string {
	if e.expects(person) {
		return ""
	}
	return cmp.Or(e.reasonOf(person).Text(), "not asked")
}

// registerLines returns the lines of a date's register. The people who are expected come first, and expected counts them.
func registerLines(view eventlog.View, date input.Day) (lines []roster.Sample, expected int, err error) {
	all, errAll := roster.Register(view, date)
	e, errExpectation := readExpectation(view, date)
	err = cmp.Or(errAll, errExpectation)
	if err != nil || e == nil {
		return all, len(all), err
	}
	samples, err := roster.ReadSamples(view, date)
	if err != nil {
		return nil, 0, err
	}
	onRecord := cmp.Or(samples.Table, &input.Table{}).PersonIDs
	var others []roster.Sample
	for _, line := range all {
		// On a budget, a new sample is the usual way to settle a doubt, so awaiting a retest bars nobody.
		if line.Barred == cases.AwaitsRetest {
			line.Barred = ""
			_, isOnRecord := slices.BinarySearch(onRecord, line.Person)
			line.Unlisted = !isOnRecord && samples.Received > 0
			if !isOnRecord && !line.Unlisted {
				line.State = input.Received
			}
		}
		if e.expects(line.Person) {
			lines = append(lines, line)
			continue
		}
		line.State, line.Unlisted = input.Missing, false
		others = append(others, line)
	}
	return append(lines, others...), len(lines), nil
}
