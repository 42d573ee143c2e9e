package main

import "github.com/spf13/cobra"

func newPluginCommand() *cobra.Command {
	cmd := newGroup("plugin", "Start, list and check denoisers", newPluginNewCommand(), newPluginListCommand(), newPluginCheckCommand())
	cmd.Example = "  gtpipe plugin new mine --lang python\n  gtpipe plugin check mine --plugins mine\n  gtpipe plugin list --plugins mine"
	return cmd
}
