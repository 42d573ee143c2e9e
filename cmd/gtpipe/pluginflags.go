package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/plugins/builtin"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// pluginFlags say where denoisers are found and how long they may take.
type pluginFlags struct {
	dir     string
	timeout time.Duration
}

func (f *pluginFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.dir, "plugins", "", "`folder` of drop-in denoisers, each named "+host.Prefix+"NAME")
	cmd.Flags().DurationVar(&f.timeout, "plugin-timeout", host.DefaultTimeout, "how long a denoiser may take to start or to answer")
}

// config shows what a denoiser prints on the command's standard error.
func (f *pluginFlags) config(cmd *cobra.Command) (host.Config, error) {
	if f.timeout < 0 {
		return host.Config{}, usagef("--plugin-timeout must not be negative")
	}
	source, err := builtin.Source(f.dir)
	stderr := cmd.ErrOrStderr()
	return host.Config{Source: source, Timeout: f.timeout, Output: func(denoiser, line string) {
		_, _ = stderr.Write([]byte(denoiser + ": " + line + "\n")) // nowhere is left to report a failure
	}}, err
}
