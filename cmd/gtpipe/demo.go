package main

import (
	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/demo"
	"github.com/gtpipe/gtpipe/internal/offline"
	"github.com/gtpipe/gtpipe/plugins/builtin"
	"github.com/gtpipe/gtpipe/plugins/host"
)

func init() { commands = append(commands, newDemoCommand) }

func newDemoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Simulate an outbreak, decode it in several ways and compare them",
		Long:  "Demo needs no files and leaves none behind.",
		Args:  arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			source, err := builtin.Source("")
			if err != nil {
				return err
			}
			config := offline.Config{Log: eventlog.Options{Software: software()}, Plugins: host.Config{Source: source}}
			return demo.Run(cmd.Context(), cmd.OutOrStdout(), config)
		},
	}
	return cmd
}
