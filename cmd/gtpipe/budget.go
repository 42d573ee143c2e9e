package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/invitations"
	"github.com/gtpipe/gtpipe/internal/audit/report"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
)

func newBudgetCommand() *cobra.Command {
	var log logFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "budget LOG",
		Short: "Give a week's spending by day, and what is left of the budget",
		Long: `Budget counts the tests and samples of one week, which runs from Monday. Every pool
and every PCR of one person is a test, and home tests are not. An invitation holds
its tests and samples back until its date has pools. What a week leaves unspent
may be used in the next. "gtpipe run --tests-per-week" sets a budget.`,
		Example: "  gtpipe budget school.log\n  gtpipe budget school.log --date 2026-03-02 --json",
		Args:    arguments("LOG"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return log.read(cmd, args[0], func(view eventlog.View) error {
				date, err := budgetDate(view, log.day(cmd))
				if err != nil {
					return err
				}
				week, err := budget.ReadWeek(view, date)
				if err != nil {
					return err
				}
				return printReport(cmd, report.Spending{Week: week}, asJSON)
			})
		},
	}
	log.add(cmd, "a day of the week in question; if not given, the latest that the log knows, up to today, or that of a later invitation")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

// budgetDate returns the date whose week is shown. given may be nil.
func budgetDate(view eventlog.View, given *input.Day) (input.Day, error) {
	if given != nil && *given == input.Undated {
		return input.Undated, errors.New("a week needs a date")
	}
	if given != nil {
		return *given, nil
	}
	date, err := cohort.DefaultDate(view)
	date = max(date, invitations.Latest(view))
	if err == nil && date == input.Undated {
		return cohort.Today(view)
	}
	return date, err
}
