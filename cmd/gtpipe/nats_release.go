package main

import (
	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/internal/service/daemon"
)

func newNATSReleaseCommand() *cobra.Command {
	var f brokerFlags
	cmd := &cobra.Command{
		Use:   "release COHORT --nats URL",
		Short: "Let another data folder own a cohort",
		Long: `Release frees a cohort whose daemon has stopped or no longer has its log. The
first daemon whose log holds the cohort's whole history then takes it.`,
		Example: "  gtpipe nats release school --nats nats://127.0.0.1:4222",
		Args:    arguments("COHORT"),
	}
	f.add(cmd)
	forget := cmd.Flags().Bool("forget", false, "accept any log, such as an older backup; what that lacks must be sent again")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := daemon.CheckName(args[0]); err != nil {
			return usagef("%v", err)
		}
		broker, err := f.dial(cmd)
		if err != nil {
			return err
		}
		defer broker.Close()
		head, err := broker.Release(cmd.Context(), args[0], *forget)
		switch {
		case err != nil:
			return err
		case head.Seq == 0:
			cmd.PrintErrf("Released %s. The first daemon with any log of that name takes it.\n", args[0])
		default:
			cmd.PrintErrf("Released %s. The first daemon whose log contains event %d (%s) takes it.\n", args[0], head.Seq, head.Hash)
		}
		return nil
	}
	return cmd
}
