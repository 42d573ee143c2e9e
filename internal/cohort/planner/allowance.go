package planner

import (
	"cmp"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/maths/sampling"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// allowance is one day's part of the week's budget.
type allowance struct {
	week      *budget.Week
	isTestDay bool
	// tests and samples may be sampling.NoLimit.
	tests, samples int
	// longestWait is the number of days without a sample after which somebody is overdue.
	longestWait int
}

// testWeek returns the days of the week on which samples are expected, and the number of the date's day, from 0 for
// Monday. A budget without test days allows every day. Samples are then expected from Monday to Friday, and on the date.
func testWeek(b input.Budget, date input.Day) (week sampling.Week, today int) {
	monday := date.Monday()
	for day := range week {
		week[day] = b.ExpectedDays().Has(monday + input.Day(day))
	}
	today = int(date - monday)
	week[today] = week[today] || b.TestDays == 0
	return week, today
}

// longestWait returns the days after which one of so many members is overdue.
func longestWait(b input.Budget, lab sampling.Lab, members int) int {
	// A sample usually takes three places in pools.
	const usualPlaces = 3
	samples := cmp.Or(b.SamplesPerWeek, sampling.NoLimit)
	if b.TestsPerWeek > 0 {
		samples = min(samples, b.TestsPerWeek*max(lab.MaxPoolSize/usualPlaces, 1))
	}
	return sampling.LongestWait(members, samples)
}

// leftOf returns what an account has left to spend, or sampling.NoLimit.
func leftOf(a budget.Account) int {
	if !a.Limited() {
		return sampling.NoLimit
	}
	return max(a.Left, 0)
}

// allot gives the day its part of what the week has left.
func (d *testDay) allot(ledger *budget.Ledger) (err error) {
	d.week, err = ledger.Week()
	if err != nil {
		return err
	}
	week, today := testWeek(d.Settings.Budget, d.Date)
	d.isTestDay = week[today]
	if !d.isTestDay {
		return nil
	}
	var planned sampling.Week
	for day := range planned {
		planned[day] = d.week.Days[day].IsPlanned()
	}
	testsLeft := leftOf(d.week.Tests)
	shareOf := func(a budget.Account) int { return week.Share(a.Budget+a.Carried, leftOf(a), today, planned) }
	d.tests, d.samples = shareOf(d.week.Tests), shareOf(d.week.Samples)
	if d.chosenBefore {
		// These samples are spent whatever the plan does, and the invitation's tests were kept back for them.
		d.samples = sampling.NoLimit
		if d.standing != nil {
			d.tests = min(max(d.tests, int(d.standing.GetAllowedTests())), testsLeft)
		}
	}
	if d.req.Pools > testsLeft {
		return input.Errorf("", 0, "%s would pass the budget, which has %s left for the week of %s; ask for fewer, or raise the budget",
			phrase.Count(d.req.Pools, "pool"), phrase.Count(testsLeft, "test"), d.week.Monday)
	}
	if d.req.Pools > 0 {
		d.tests = d.req.Pools
	}
	return nil
}
