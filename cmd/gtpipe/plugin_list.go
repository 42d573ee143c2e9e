package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/internal/research/plugincheck"
)

func newPluginListCommand() *cobra.Command {
	var plugins pluginFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the denoisers, what they use, and their parameters",
		Long:    "List the built-in denoisers and those of the plugin folder. Each is started, to ask what it is.",
		Example: "  gtpipe plugin list\n  gtpipe plugin list --plugins denoisers --json",
		Args:    arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			config, err := plugins.config(cmd)
			if err != nil {
				return err
			}
			list, broken, err := plugincheck.List(cmd.Context(), config)
			if err != nil {
				return err
			}
			if err := printReport(cmd, list, asJSON); err != nil || broken == 0 {
				return err
			}
			return fmt.Errorf("%s did not answer; 'gtpipe plugin check' says what to fix", phrase.Count(broken, "denoiser"))
		},
	}
	plugins.add(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the list as JSON")
	return cmd
}
