package report

import (
	"fmt"

	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// Spending is a week's spending for a reader. Its JSON is that of the week.
type Spending struct{ *budget.Week }

// String gives a line for each day, and then the accounts of tests and samples.
func (s Spending) String() string {
	var page phrase.Page
	title := "The week of " + s.Monday.String()
	if s.TestDays != 0 {
		title += ", with test days " + s.TestDays.String()
	}
	page.Linef("%s", title)
	const columns = "%-3.3s  %-10s  %7v  %7v  %7v  %10v  %12v"
	page.Linef(columns, "day", "date", "pools", "PCRs", "samples", "held tests", "held samples")
	for _, d := range s.Days {
		page.Linef(columns, d.Date.Time().Weekday(), d.Date, d.Pools, d.PCRs, d.Samples, d.HeldTests, d.HeldSamples)
	}
	page.Linef("tests: %s", accountWords(s.Tests))
	page.Linef("samples: %s", accountWords(s.Samples))
	return page.String()
}

func accountWords(a budget.Account) string {
	used := fmt.Sprintf("%d spent", a.Spent)
	if a.Held > 0 {
		used += fmt.Sprintf(", %d held for invitations", a.Held)
	}
	if !a.Limited() {
		return "no limit; " + used
	}
	allowed := fmt.Sprintf("%d a week", a.Budget)
	if a.Carried > 0 {
		allowed += fmt.Sprintf(" and %d carried over", a.Carried)
	}
	if a.Lent > 0 {
		used += fmt.Sprintf(", %d used by the next week", a.Lent)
	}
	if a.Left < 0 {
		return fmt.Sprintf("%s; %s; %d OVER THE BUDGET", allowed, used, -a.Left)
	}
	return fmt.Sprintf("%s; %s; %d left", allowed, used, a.Left)
}
