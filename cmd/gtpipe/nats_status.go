package main

import (
	"cmp"
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/internal/phrase"
)

func newNATSStatusCommand() *cobra.Command {
	var f brokerFlags
	cmd := &cobra.Command{
		Use:     "status --nats URL",
		Short:   "List the cohorts on the broker, with their owners and waiting inputs",
		Example: "  gtpipe nats status --nats nats://127.0.0.1:4222",
		Args:    arguments(),
	}
	f.add(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		broker, err := f.dial(cmd)
		if err != nil {
			return err
		}
		defer broker.Close()
		statuses, err := broker.Statuses(cmd.Context())
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), statuses)
		}
		w := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
		fmt.Fprintln(w, "cohort\trunning\twaiting\tevents\towner")
		for _, s := range statuses {
			fmt.Fprintf(w, "%s\t%t\t%d\t%d\t%s\n", phrase.Printable(s.Cohort), s.Running, s.Waiting, s.Head.Seq, phrase.Printable(cmp.Or(s.Owner, "none")))
		}
		return w.Flush()
	}
	return cmd
}
