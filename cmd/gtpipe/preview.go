package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/internal/service/effects"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

// addPreviewFlag gives a command that writes to a log the flag --preview.
func addPreviewFlag(cmd *cobra.Command, preview *bool) {
	cmd.Flags().BoolVar(preview, "preview", false, "log nothing, and print whose call, case or place in the plan would change")
}

// printPreview prints what the write of a dry run would change.
func printPreview(cmd *cobra.Command, dryRun stages.Receipt, plugins host.Config) error {
	changes, err := effects.Of(cmd.Context(), dryRun, plugins)
	if err != nil {
		return err
	}
	_, err = fmt.Fprint(cmd.OutOrStdout(), changes)
	cmd.PrintErrln("this was a preview, and nothing was logged")
	return err
}
