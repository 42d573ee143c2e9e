package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/timeline"
)

func newTimelineCommand() *cobra.Command {
	var log logFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "timeline LOG PERSON",
		Short: "Give everything that happened to one person, in order",
		Long: `Timeline gives a line to each thing that was entered about a person, with who
entered it and why, to each of their calls, to each change of their cases, and
to what was done about them.`,
		Example: "  gtpipe timeline school.log p17",
		Args:    arguments("LOG", "PERSON"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return log.read(cmd, args[0], func(view eventlog.View) error {
				first, last := input.Undated, input.LastDay
				date := log.day(cmd)
				if date != nil {
					first, last = *date, *date
				}
				steps, err := timeline.Read(view, args[1], first, last)
				if err != nil {
					return err
				} else if len(steps.Steps) == 0 {
					return fmt.Errorf("%s holds nothing about %q; ids are text, so case and leading zeros count", args[0], args[1])
				}
				return printReport(cmd, steps, asJSON)
			})
		},
	}
	log.add(cmd, "only what is about this day, or has no date")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}
