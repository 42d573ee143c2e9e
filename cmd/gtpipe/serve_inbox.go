package main

import (
	"cmp"
	"path/filepath"
	"time"

	"github.com/spf13/pflag"

	"github.com/gtpipe/gtpipe/internal/service/inbox"
	"github.com/gtpipe/gtpipe/internal/service/server"
)

func inboxPart(flags *pflag.FlagSet) func(*server.Config) error {
	var box inbox.Config
	flags.StringVar(&box.Dir, "inbox", "", "`folder` that holds each cohort's inbox (default DIR/inbox)")
	flags.DurationVar(&box.Settle, "inbox-settle", inbox.DefaultSettle, "how long a dropped file must stay unchanged before it is taken")
	return func(config *server.Config) error {
		if least := 10 * time.Millisecond; box.Settle < least {
			return usagef("--inbox-settle must be at least %v", least)
		}
		box.Dir = cmp.Or(box.Dir, filepath.Join(config.Daemon.Dir, "inbox"))
		config.Services = append(config.Services, box.Run)
		return nil
	}
}
