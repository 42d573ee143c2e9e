package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gtpipe/gtpipe/internal/service/natsbridge"
	"github.com/gtpipe/gtpipe/warning"
)

func addNATSFlags(flags *pflag.FlagSet, a *natsbridge.Address) {
	flags.StringVar(&a.URL, "nats", "", "`URL` of the NATS broker, or several with commas between")
	flags.StringVar(&a.Creds, "nats-creds", "", "credentials `file` for the broker")
	flags.StringVar(&a.User, "nats-user", "", "user `name` for the broker")
	flags.StringVar(&a.Password, "nats-password", "", "the user's `password`; safer as GTPIPE_NATS_PASSWORD")
	flags.StringVar(&a.Token, "nats-token", "", "`token` for the broker; safer as GTPIPE_NATS_TOKEN")
	flags.StringVar(&a.CA, "nats-ca", "", "demand TLS, and trust the authorities in this PEM `file`")
	flags.StringVar(&a.Cert, "nats-cert", "", "PEM `file` of a client certificate for the broker")
	flags.StringVar(&a.Key, "nats-key", "", "PEM `file` of the client certificate's key")
}

// brokerFlags are those of a command that talks to the broker and ends.
type brokerFlags struct {
	address natsbridge.Address
	flags   pflag.FlagSet
}

func (f *brokerFlags) add(cmd *cobra.Command) {
	addNATSFlags(&f.flags, &f.address)
	cmd.Flags().AddFlagSet(&f.flags)
}

// dial takes from the environment what the command line leaves open, as serve does.
func (f *brokerFlags) dial(cmd *cobra.Command) (*natsbridge.Broker, error) {
	if err := fillFromEnvironment(&f.flags); err != nil {
		return nil, err
	}
	if f.address.URL == "" {
		return nil, usagef("missing --nats URL, or GTPIPE_NATS")
	}
	if err := f.address.Check(); err != nil {
		return nil, usagef("%v", err)
	}
	return natsbridge.Dial(f.address, func(err error) {
		printWarnings(cmd, warning.New(warning.BrokerFault, warning.Subjects{}, "%v", err))
	})
}
