package budget

import (
	"cmp"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// Week is what a week may spend, and what it has spent.
type Week struct {
	Monday   input.Day      `json:"monday"`
	TestDays input.Weekdays `json:"test_days"`
	Tests    Account        `json:"tests"`
	Samples  Account        `json:"samples"`
	// Days runs from Monday to Sunday.
	Days []Day `json:"days"`
}

// Account is a week's tests or samples: Left = Budget + Carried − Spent − Held − Lent.
type Account struct {
	// Budget is 0 if there is no limit. Only Spent and Held are then set.
	Budget int `json:"budget"`
	// Carried is what the week before left unspent, up to that week's own budget.
	Carried int `json:"carried"`
	Spent   int `json:"spent"`
	// Held is kept back for the invitations of dates that have no pools yet.
	Held int `json:"held"`
	// Lent is what the next week has already taken of this week's rest.
	Lent int `json:"lent"`
	// Left is negative if the week has passed its budget.
	Left int `json:"left"`
}

// Limited reports whether the account has a limit.
func (a Account) Limited() bool { return a.Budget > 0 }

// ReadWeek returns the week that holds a date, under the budget that holds on the date.
func ReadWeek(view eventlog.View, date input.Day) (*Week, error) {
	l, err := ReadLedger(view, date, 0)
	if err != nil {
		return nil, err
	}
	return l.Week()
}

// Week returns the week that holds the ledger's date.
func (l *Ledger) Week() (*Week, error) {
	monday := l.date.Monday()
	// budgets has an element for each week from carryWeeks before the date's week to the week after.
	var budgets []input.Budget
	for week := -carryWeeks; week <= 1; week++ {
		date := l.date
		if week != 0 {
			date = monday + input.Day((week+1)*input.DaysPerWeek-1)
		}
		settings, _, err := cohort.Settings(l.view, date)
		if err != nil {
			return nil, err
		}
		budgets = append(budgets, settings.Budget)
	}
	w := &Week{Monday: monday, TestDays: budgets[carryWeeks].TestDays, Days: l.week(0)}
	w.Tests = l.account(budgets, func(b input.Budget) int { return b.TestsPerWeek }, (*Day).tests)
	w.Samples = l.account(budgets, func(b input.Budget) int { return b.SamplesPerWeek }, (*Day).samples)
	for _, d := range w.Days {
		w.Tests.Spent, w.Tests.Held = w.Tests.Spent+d.Pools+d.PCRs, w.Tests.Held+d.HeldTests
		w.Samples.Spent, w.Samples.Held = w.Samples.Spent+d.Samples, w.Samples.Held+d.HeldSamples
	}
	return w, nil
}

// week returns the days of a week, which is counted from the week of the ledger's date.
func (l *Ledger) week(week int) []Day {
	return l.days[int(l.date.Monday()-l.days[0].Date)+week*input.DaysPerWeek:][:input.DaysPerWeek]
}

// account works out what is carried, lent and left. A week spends what it has carried over first,
// so it passes on at most its own budget. Weeks before the programme's first spending pass nothing on.
func (l *Ledger) account(budgets []input.Budget, limitOf func(input.Budget) int, usedOn func(*Day) int) Account {
	a := Account{Budget: limitOf(budgets[carryWeeks])}
	if !a.Limited() {
		return a
	}
	used := func(week int) (sum int) {
		for _, d := range l.week(week) {
			sum += usedOn(&d)
		}
		return sum
	}
	begun := false
	for week := -carryWeeks; week < 0; week++ {
		limit := limitOf(budgets[carryWeeks+week])
		begun = begun || used(week) > 0
		if begun {
			a.Carried = min(max(limit+a.Carried-used(week), 0), limit)
		}
	}
	rest := a.Budget + a.Carried - used(0)
	nextLimit := cmp.Or(limitOf(budgets[carryWeeks+1]), used(1))
	a.Lent = min(max(used(1)-nextLimit, 0), max(rest, 0))
	a.Left = rest - a.Lent
	return a
}
