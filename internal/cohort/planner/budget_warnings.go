package planner

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// warnings returns what an operator should know about the day's choice. invitation may be nil.
func (d *testDay) warnings(invitation *eventlog.Invitation) []warning.Warning {
	all, aboutDate := warnOfOverspending(d.week), warning.Subjects{Dates: []input.Day{d.Date}}
	switch {
	case !d.isTestDay:
		all = append(all, warning.New(warning.NothingToSpend, aboutDate,
			"%s is a %s, and the test days are %s, so nobody is sampled", d.Date, d.Date.Time().Weekday(), d.week.TestDays))
	case d.tests == 0 || d.samples == 0:
		all = append(all, warning.New(warning.NothingToSpend, aboutDate,
			"the budget for the week of %s has nothing to spare for %s, so nobody is sampled", d.week.Monday, d.Date))
	}
	if d.week.Tests.Limited() && d.req.Then == riskpools.Retests && d.tests > 0 {
		const uncapped = "individual retests count against the budget, and can pass it; "
		w := warning.New(warning.RetestsUncapped, aboutDate, uncapped+"--then follow-up, and later design --follow-up, keep both stages within it")
		all = append(all, w.Plainly(uncapped+"follow-up pools keep both stages within it"))
	}
	untested := d.untestedSamples()
	if len(untested) > 0 {
		all = append(all, warning.New(warning.SamplesUntested, warning.Subjects{People: untested, Dates: aboutDate.Dates},
			"the budget has no tests for %s of %s: %s; give the number of pools, or raise the budget",
			phrase.Count(len(untested), "sample"), d.Date, phrase.IDs(untested)))
	}
	if invitation != nil && d.standing != nil {
		all = append(all, warnOfOtherPeople(d.standing, invitation)...)
	}
	return all
}

// warnOfOverspending warns of tests and samples that no plan asked for, once they pass the budget.
func warnOfOverspending(week *budget.Week) (all []warning.Warning) {
	warn := func(a budget.Account, noun string) {
		if a.Left < 0 {
			all = append(all, warning.New(warning.OverBudget, warning.Subjects{Dates: []input.Day{week.Monday}},
				"the week of %s has passed its budget by %s", week.Monday, phrase.Count(-a.Left, noun)))
		}
	}
	warn(week.Tests, "test")
	warn(week.Samples, "sample")
	return all
}

// untestedSamples returns the people who have given a sample, or have been asked for one, and are in no pool for want of tests.
func (d *testDay) untestedSamples() (people []string) {
	for _, i := range d.candidates {
		if d.chosenBefore && !d.reasons[i].Invited() {
			people = append(people, d.People[i])
		}
	}
	return people
}

// warnOfOtherPeople warns if a new choice asks other people than the date's invitation, whose people may have been told.
func warnOfOtherPeople(standing *budget.Invitation, event *eventlog.Invitation) []warning.Warning {
	before, now := standing.Invited(), budget.NewInvitation(event).Invited()
	either := len(canonical.Union(before, now))
	added, dropped := either-len(before), either-len(now)
	if added+dropped == 0 {
		return nil
	}
	const changes = "%s has an invitation already (event %d); this choice asks %s more, and no longer asks %d. "
	args := []any{standing.Date, standing.Seq, phrase.Count(added, "person"), dropped}
	w := warning.New(warning.OtherPeopleInvited, warning.Subjects{Dates: []input.Day{standing.Date}}, changes+"--invited pools the people of the invitation that holds", args...)
	return []warning.Warning{w.Plainly(changes+"Tell them, if they have heard of the earlier list", args...)}
}
