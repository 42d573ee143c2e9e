package main

import (
	"github.com/spf13/pflag"

	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/natsbridge"
	"github.com/gtpipe/gtpipe/internal/service/server"
)

func natsPart(flags *pflag.FlagSet) func(*server.Config) error {
	var bridge natsbridge.Config
	addNATSFlags(flags, &bridge.Address)
	flags.StringSliceVar(&bridge.Cohorts, "nats-cohort", nil, "own only the cohorts with these `names` on NATS, and create those that are new (default all in the folder)")
	return func(config *server.Config) error {
		if bridge.Address == (natsbridge.Address{}) && len(bridge.Cohorts) == 0 {
			return nil
		}
		if bridge.Address.URL == "" {
			return usagef("the --nats-* settings need --nats URL")
		}
		if err := bridge.Address.Check(); err != nil {
			return usagef("%v", err)
		}
		for _, name := range bridge.Cohorts {
			if err := daemon.CheckName(name); err != nil {
				return usagef("--nats-cohort: %v", err)
			}
		}
		config.Services = append(config.Services, bridge.Run)
		return nil
	}
}
