package main

import (
	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/audit/explain"
)

func newExplainCommand() *cobra.Command {
	var (
		log     logFlags
		plugins pluginFlags
		asJSON  bool
	)
	cmd := &cobra.Command{
		Use:   "explain LOG PERSON",
		Short: "Say why a person got their call",
		Long: `Explain gives a person's call with the threshold behind it, their prior and what
raised it, each test's result and weight, who else explains a positive pool,
x̂ by iteration, and every revision with the input that caused it.`,
		Example: `  gtpipe explain school.log p17
  gtpipe explain school.log p17 --date 2026-03-02 --json
  gtpipe explain school.log p17 --at 120    # as it stood before a revision
  gtpipe explain school.log p17 --at 2026-03-02T14:30`,
		Args: arguments("LOG", "PERSON"),
		RunE: func(cmd *cobra.Command, args []string) error {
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
	log.add(cmd, "the round to explain; the latest if not given")
	plugins.add(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the explanation as JSON")
	return cmd
}
