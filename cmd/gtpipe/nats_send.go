package main

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/service/natsbridge"
	"github.com/gtpipe/gtpipe/warning"
)

func newNATSSendCommand() *cobra.Command {
	var f brokerFlags
	in := natsbridge.Input{Options: map[string][]string{}}
	cmd := &cobra.Command{
		Use:   "send COHORT KIND FILE --nats URL",
		Short: "Send a file of any size to the daemon that owns a cohort",
		Long: `Send returns once the broker has stored the file. With --wait it goes on until
the daemon has logged it, and prints the receipt, or fails with the reason for
a refusal. KIND is people, contacts, pools, results or status, and FILE may be -
for standard input. The KIND close has no FILE, and has the round on --date
decoded though results are missing.

The --nats flags can also be set in the environment, as GTPIPE_NATS and so on.`,
		Example: `  gtpipe nats send school contacts contacts.csv.gz --nats nats://127.0.0.1:4222
  gtpipe nats send school results plate7.xlsx --date 2026-03-02 --target N1,N2 --wait 1m
  gtpipe nats send school close --date 2026-03-02`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) > 1 && args[1] == natsbridge.CloseKind {
				return arguments("COHORT", "KIND")(cmd, args)
			}
			return arguments("COHORT", "KIND", "FILE")(cmd, args)
		},
	}
	f.add(cmd)
	wait := cmd.Flags().Duration("wait", 0, "wait this `long` for the daemon's receipt, as in 30s")
	addHeaderFlags(cmd, in.Options)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		in.Cohort, in.Kind = args[0], args[1]
		if err := in.Check(); err != nil {
			return usagef("%v", err)
		}
		switch {
		case len(args) == 2:
			in.File = strings.NewReader("")
		case args[2] == "-":
			in.File = cmd.InOrStdin()
		default:
			file, err := os.Open(args[2])
			if err != nil {
				return err
			}
			defer file.Close()
			if in.File = file; in.Options["name"] == nil {
				in.Options["name"] = []string{filepath.Base(args[2])}
			}
		}
		broker, err := f.dial(cmd)
		if err != nil {
			return err
		}
		defer broker.Close()
		return sendInput(cmd, broker, in, *wait)
	}
	return cmd
}

// addHeaderFlags gives cmd a flag for each upload option, which is passed on as text.
func addHeaderFlags(cmd *cobra.Command, headers map[string][]string) {
	add := func(name string) func(string) error {
		return func(value string) error {
			headers[name] = append(headers[name], value)
			return nil
		}
	}
	flags := cmd.Flags()
	flags.Func("name", "the file's `name` in messages and the log (default FILE's)", add("name"))
	flags.BoolFunc("replace", "drop the rows that the file lacks, on the dates that it covers", add("replace"))
	flags.BoolFunc("strict", "refuse rows about pools or people that are not known yet", add("strict"))
	flags.BoolFunc("remember", "keep the options of reading as the cohort's conventions", add("remember"))
	flags.BoolFunc("dry-run", "check the file and log nothing", add("dry-run"))
	for _, option := range reading.OptionList() {
		flags.Var(headerFlag{option.Value, add(option.Name)}, option.Name, option.Help)
	}
}

type headerFlag struct {
	placeholder string
	set         func(string) error
}

func (f headerFlag) String() string     { return "" }
func (f headerFlag) Type() string       { return f.placeholder }
func (f headerFlag) Set(s string) error { return f.set(s) }

func sendInput(cmd *cobra.Command, broker *natsbridge.Broker, in natsbridge.Input, wait time.Duration) error {
	sent, err := broker.Send(cmd.Context(), in, wait > 0)
	if err != nil {
		return err
	}
	cmd.PrintErrf("The broker has stored it as input %d.\n", sent.Seq)
	// The input is stored, so a failure to ask must not make it look lost.
	if owned, err := broker.Owned(cmd.Context(), in.Cohort); err == nil && !owned {
		printWarnings(cmd, warning.New(warning.NoDaemon, warning.Subjects{},
			"no daemon owns a cohort named %q; the input waits until one does", in.Cohort))
	}
	if wait <= 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(cmd.Context(), wait)
	defer cancel()
	receipt, err := sent.Await(ctx)
	if err != nil {
		return err
	}
	return printJSON(cmd.OutOrStdout(), receipt)
}
