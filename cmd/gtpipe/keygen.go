package main

import (
	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/internal/audit/signing"
)

func newKeygenCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "keygen FILE",
		Short: "Make a pair of keys for signing logs",
		Long: `Keygen writes a new Ed25519 private key to FILE and its public key to FILE.pub.
It overwrites neither. Keep the private key apart from the logs and their
backups, and give the public key to auditors.`,
		Example: `  gtpipe keygen operator.key
  gtpipe run examples/school --log school.log --sign-key operator.key
  gtpipe verify school.log --public-key operator.key.pub`,
		Args: arguments("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := signing.Generate(args[0]); err != nil {
				return err
			}
			cmd.PrintErrf("wrote the private key to %s and the public key to %[1]s.pub\n", args[0])
			return nil
		},
	}
}
