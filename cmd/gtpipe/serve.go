package main

import (
	"os"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/gtpipe/gtpipe/internal/audit/signing"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/server"
)

// serveParts holds the optional parts of serve. A part defines its flags, and
// returns what applies them once they are read.
// Every flag of serve is also a variable of the environment and a key of the file.
var serveParts = []func(*pflag.FlagSet) func(*server.Config) error{inboxPart, natsPart}

type serveFlags struct {
	server        server.Config
	file, key     string
	level, format string
	maxUpload     int64
	plugins       pluginFlags
	parts         []func(*server.Config) error
}

func newServeCommand() *cobra.Command { return new(serveFlags).command() }

func (f *serveFlags) command() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve --data DIR",
		Short: "Run as a daemon that takes inputs over HTTP, from inbox folders and from NATS",
		Long: `Serve keeps each cohort's log in the data folder, takes inputs as they come, and
decodes a round once all its pools have results. /openapi.yaml lists the routes.

Each flag can also be set in the environment (--tls-cert as GTPIPE_TLS_CERT) or in
the --config file (tls-cert: FILE). A flag wins over the environment, and that
over the file.`,
		Example: `  gtpipe serve --data data
  gtpipe serve --data data --listen :8377 --tls-cert cert.pem --tls-key key.pem
  gtpipe serve --config /etc/gtpipe/serve.yaml`,
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			config, err := f.config(cmd)
			if err != nil {
				return err
			}
			s, err := server.Open(config)
			if err != nil {
				return err
			}
			return s.Run(cmd.Context())
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.file, "config", "", "YAML `file` of settings")
	flags.StringVar(&f.server.Daemon.Dir, "data", "", "`folder` of the cohorts' logs; made if it is not there (required)")
	flags.StringVar(&f.server.Listen, "listen", server.DefaultListen, "`address` to listen on; any but loopback needs tokens")
	flags.StringVar(&f.server.TLSCert, "tls-cert", "", "serve HTTPS with the certificate chain in this PEM `file`")
	flags.StringVar(&f.server.TLSKey, "tls-key", "", "PEM `file` of the certificate's key")
	flags.StringSliceVar(&f.server.AllowHosts, "allow-host", nil, "host `names` under which a proxy serves the daemon; needs tokens")
	flags.StringVar(&f.key, "sign-key", "", "sign the logs with the private key in this `file`")
	flags.Int64Var(&f.maxUpload, "max-upload", daemon.DefaultMaxUpload>>20, "most `MiB` in an upload, packed or unpacked")
	flags.StringVar(&f.level, "log-level", "info", "least `level` to log: debug, info, warn or error")
	flags.StringVar(&f.format, "log-format", "auto", "`format` of standard error: json, text, or auto for text on a terminal")
	f.plugins.add(cmd)
	for _, part := range serveParts {
		f.parts = append(f.parts, part(flags))
	}
	return cmd
}

func (f *serveFlags) config(cmd *cobra.Command) (config server.Config, err error) {
	if err := fillFromEnvironment(cmd.Flags()); err != nil {
		return config, err
	}
	if err := fillFromFile(cmd.Flags(), f.file); err != nil {
		return config, err
	}
	config = f.server
	switch {
	case config.Daemon.Dir == "":
		return config, usagef("missing --data DIR")
	case (config.TLSCert == "") != (config.TLSKey == ""):
		return config, usagef("--tls-cert and --tls-key go together")
	case f.maxUpload < 1 || f.maxUpload > 1<<20:
		return config, usagef("--max-upload must be from 1 to %d MiB", 1<<20)
	}
	config.Daemon.MaxUpload, config.Daemon.Log.Software = f.maxUpload<<20, software()
	if config.Daemon.Logger, err = newLogger(f.level, f.format); err != nil {
		return config, err
	}
	if config.Daemon.Plugins, err = f.plugins.config(cmd); err != nil {
		return config, err
	}
	if config.Daemon.Log.Signer, err = signing.ReadPrivate(f.key); err != nil {
		return config, err
	}
	for _, apply := range f.parts {
		if err := apply(&config); err != nil {
			return config, err
		}
	}
	return config, nil
}

// newLogger returns a logger that writes to standard error.
func newLogger(level, format string) (zerolog.Logger, error) {
	least, err := zerolog.ParseLevel(level)
	if err != nil || least < zerolog.DebugLevel || least > zerolog.ErrorLevel {
		return zerolog.Logger{}, usagef("--log-level %q is not debug, info, warn or error", level)
	}
	logger, terminal := zerolog.New(os.Stderr), term.IsTerminal(int(os.Stderr.Fd()))
	switch {
	case format == "text" || format == "auto" && terminal:
		logger = zerolog.New(zerolog.ConsoleWriter{Out: os.Stderr, NoColor: !terminal, TimeFormat: time.DateTime})
	case format != "json" && format != "auto":
		return logger, usagef("--log-format %q is not json, text or auto", format)
	}
	return logger.Level(least).With().Timestamp().Logger(), nil
}
