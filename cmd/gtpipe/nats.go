package main

import "github.com/spf13/cobra"

func newNATSCommand() *cobra.Command {
	return newGroup("nats", "Send inputs through a NATS broker, and see or change who owns a cohort",
		newNATSSendCommand(), newNATSStatusCommand(), newNATSReleaseCommand())
}
