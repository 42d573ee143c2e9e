package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/audit/signing"
)

type verifyFlags struct {
	head string
	keys []string
	json bool
}

func newVerifyCommand() *cobra.Command {
	var f verifyFlags
	cmd := &cobra.Command{
		Use:   "verify LOG",
		Short: "Check that a log has not been damaged or altered",
		Long: `Verify checks the file's pages, the hash chain, every event's form and
references, the index and the signatures, and names the first bad event.

Whoever can write the file can also rebuild its chain. To rule that out, give a
head that you were told earlier, or the operator's public key. To check that the
decisions follow from the inputs, use replay.`,
		Example: `  gtpipe verify school.log
  gtpipe verify school.log --public-key operator.key.pub --head "$HEAD"`,
		Args: arguments("LOG"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	cmd.Flags().StringVar(&f.head, "head", "", "a `hash` that the log must have had as its head, now or earlier")
	cmd.Flags().StringArrayVar(&f.keys, "public-key", nil, "`file` with the key that must have signed the log; repeat it if the key was changed")
	cmd.Flags().BoolVar(&f.json, "json", false, "print the report as JSON")
	return cmd
}

func (f *verifyFlags) run(cmd *cobra.Command, path string) error {
	var opts eventlog.VerifyOptions
	// An empty --head, as from an unset variable, must not pass for none.
	if cmd.Flags().Changed("head") {
		opts.Head = new(eventlog.Hash)
		if err := opts.Head.UnmarshalText([]byte(f.head)); err != nil {
			return usagef("--head: %v", err)
		}
	}
	for _, file := range f.keys {
		key, err := signing.ReadPublic(file)
		if err != nil {
			return err
		}
		opts.PublicKeys = append(opts.PublicKeys, key)
	}
	status := startProgress()
	status.setf("verifying %s", path)
	report, err := eventlog.Verify(cmd.Context(), path, opts)
	if status.stop(); err != nil {
		return err
	}
	if err := printReport(cmd, report, f.json); err != nil || report.OK {
		return err
	}
	return fmt.Errorf("%s does not verify: %w", path, report.Faults[0])
}
