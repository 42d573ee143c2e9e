package main

import (
	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/explain"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

func newExplainCommand() *cobra.Command {
	var (
		log     logFlags
		plugins pluginFlags
		asJSON  bool
		ofCase  bool
	)
	cmd := &cobra.Command{
		Use:   "explain LOG PERSON",
		Short: "Say why a person got their call, or why they are a case",
		Long: `Explain gives a person's call with the threshold behind it, their prior and what
raised it, each test's result and weight, who else explains a positive pool,
x̂ by iteration, and every revision with the input that caused it. On a budget it
says too why they were asked for a sample that day, or were not.

With --case it says instead why their latest case began, on the evidence as it
was known then, and what has changed since. Its first line is fit for a parent.`,
		Example: `  gtpipe explain school.log p17
  gtpipe explain school.log p17 --case
  gtpipe explain school.log p17 --date 2026-03-02 --json
  gtpipe explain school.log p17 --at 120    # as it stood before a revision
  gtpipe explain school.log p17 --at 2026-03-02T14:30`,
		Args: arguments("LOG", "PERSON"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if ofCase {
				return log.read(cmd, args[0], func(view eventlog.View) error { return printCase(cmd, view, args[1], log.day(cmd), asJSON) })
			}
			config, err := plugins.config(cmd)
			if err != nil {
				return err
			}
			return log.read(cmd, args[0], func(view eventlog.View) error {
				explanation, err := explain.Person(cmd.Context(), view, config, args[1], log.day(cmd))
				if err != nil {
					return err
				}
				return printReport(cmd, explanation, asJSON)
			})
		},
	}
	log.add(cmd, "the round to explain; the latest if not given. With --case, the day to report on")
	plugins.add(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the explanation as JSON")
	cmd.Flags().BoolVar(&ofCase, "case", false, "explain the person's latest case, and not a call")
	return cmd
}

// printCase prints the account of a person's latest case. Without a date, the day is the same as for the command cases.
func printCase(cmd *cobra.Command, view eventlog.View, person string, date *input.Day, asJSON bool) error {
	if date == nil {
		defaultDate, err := cohort.DefaultDate(view)
		if err != nil {
			return err
		}
		date = &defaultDate
	}
	account, err := explain.Case(view, person, *date)
	if err != nil {
		return err
	}
	return printReport(cmd, account, asJSON)
}
