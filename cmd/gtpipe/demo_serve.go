package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/research/demo"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/internal/service/server"
)

// serveDemo runs the daemon on a simulated cohort, in a folder that it removes when it is stopped.
func serveDemo(cmd *cobra.Command, listen string, config offline.Config) (err error) {
	dir, err := os.MkdirTemp("", "gtpipe-demo-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	today, err := input.NewDay(time.Now().Date())
	if err != nil {
		return err
	}
	cmd.PrintErrln("Simulating four weeks of testing at a school…")
	awaited, err := demo.Programme(cmd.Context(), filepath.Join(dir, "school.log"), today, config)
	if err != nil {
		return err
	}
	late := filepath.Join(dir, "late-results.csv")
	if err := writeOutput(cmd, late, func(w io.Writer) error { return table.Write(w, awaited) }); err != nil {
		return err
	}
	logger, err := newLogger("warn", "auto")
	if err != nil {
		return err
	}
	s, err := server.Open(server.Config{Listen: listen, Daemon: daemon.Config{Dir: dir, Log: config.Log, Plugins: config.Plugins, Logger: logger}})
	if err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Open %s/#/school\n", s.URL())
	cmd.PrintErrf("Today's round is waiting for the results in %s: drop that file on the page.\nCtrl-C stops the demo and removes its data.\n", late)
	return s.Run(cmd.Context())
}
