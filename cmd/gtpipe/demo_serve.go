package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/research/demo"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/internal/service/server"
)

// serveDemo runs the daemon on two simulated schools, one of them on a budget, in a folder that it removes when it is stopped.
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
	cmd.PrintErrln("Simulating four weeks of testing at two schools…")
	var awaited *input.Table
	simulations, ctx := errgroup.WithContext(cmd.Context())
	simulations.Go(func() (err error) {
		awaited, err = demo.Programme(ctx, filepath.Join(dir, "school.log"), today, config)
		return err
	})
	simulations.Go(func() error {
		return demo.ProgrammeOnBudget(ctx, filepath.Join(dir, "school_on_a_budget.log"), today, config)
	})
	err = simulations.Wait()
	if err != nil {
		return err
	}
	late := filepath.Join(dir, "late-results.csv")
	err = writeOutput(cmd, late, func(w io.Writer) error { return table.Write(w, awaited) })
	if err != nil {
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
	cmd.PrintErrf("That school tests everybody. Today's round is waiting for the results in %s: drop that file on the page.\n", late)
	cmd.PrintErrf("A school on a budget has today's list of whom to swab at %s/#/school_on_a_budget\n", s.URL())
	cmd.PrintErrln("Ctrl-C stops the demo and removes its data.")
	return s.Run(cmd.Context())
}
