package main

import (
	"errors"
	"fmt"
	"os/exec"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/plugins/host"
)

type replayFlags struct {
	log          logFlags
	settings     settingsFlags
	plugins      pluginFlags
	emulator     string
	strict, json bool
}

func newReplayCommand() *cobra.Command {
	var f replayFlags
	cmd := &cobra.Command{
		Use:   "replay LOG",
		Short: "Recompute a log's decisions and invitations, or try other settings on it",
		Long: `Replay recomputes the prior, every iteration and the calls of each decision,
and the values and reasons of each invitation, superseded ones included. It says
whether they are bit-identical, within tolerance, or where they first diverge.
It runs only built-in denoisers, and drop-ins from --plugins that have the logged
hash; what it cannot run it reports as unchecked. It never writes to the log.

With any of the settings (--denoiser, --decoder, --param, the thresholds, the
error rates or the cutoff) it lists the calls that would have changed instead.
Settings that are not given stay as the log has them.`,
		Example: `  gtpipe replay school.log
  gtpipe replay school.log --date 2026-03-02 --plugins denoisers --strict
  gtpipe replay school.log --denoiser family --positive-threshold 0.9`,
		Args: arguments("LOG"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.strict && f.settings.changed() {
				return usagef("--strict checks the logged decisions, and cannot go with other settings")
			}
			return f.log.read(cmd, args[0], func(view eventlog.View) error { return f.run(cmd, view) })
		},
	}
	f.log.add(cmd, "replay only this round")
	f.settings.add(cmd)
	f.plugins.add(cmd)
	cmd.Flags().StringVar(&f.emulator, "emulator", "", "if gtpipe runs under a `program` such as qemu-aarch64, start the built-in denoisers under it too")
	cmd.Flags().BoolVar(&f.strict, "strict", false, "fail also if a call or an invitation differs when made from the inputs alone, anything is left unchecked, or a round's calls are out of date or lacking")
	cmd.Flags().BoolVar(&f.json, "json", false, "print the report as JSON")
	return cmd
}

func (f *replayFlags) run(cmd *cobra.Command, view eventlog.View) error {
	plugins, err := f.plugins.config(cmd)
	if err != nil {
		return err
	}
	if f.emulator != "" {
		if err := emulate(plugins.Builtins, f.emulator); err != nil {
			return err
		}
	}
	status := startProgress()
	defer status.stop()
	opts := replay.Options{Date: f.log.day(cmd), Strict: f.strict, Progress: func(date input.Day) { status.setf("replaying %s", phrase.Round(date)) }}
	if f.settings.changed() {
		comparison, err := replay.WhatIf(cmd.Context(), view, plugins, opts, replay.Alternative{Settings: f.settings.apply, ByName: cmd.Flags().Changed("denoiser")})
		if status.clear(); err != nil {
			return err
		}
		return printReport(cmd, comparison, f.json)
	}
	report, err := replay.Run(cmd.Context(), view, plugins, opts)
	if status.clear(); err != nil {
		return err
	}
	if err := printReport(cmd, report, f.json); err != nil {
		return err
	}
	switch incomplete := report.Verdict == replay.Unchecked || len(report.Unsettled) > 0; {
	case report.Verdict == replay.Diverged:
		return errors.New("the replay diverges from the log")
	case incomplete && f.strict:
		return errors.New("the replay left something unchecked or unsettled")
	case report.ChangedCalls > 0:
		cmd.PrintErrln("warning: small differences add up to other calls; --strict makes that a failure")
	case report.ChangedReasons > 0:
		cmd.PrintErrln("warning: small differences add up to another choice of people; --strict makes that a failure")
	case incomplete:
		cmd.PrintErrln("warning: the replay left something unchecked or unsettled; --strict makes that a failure")
	}
	return nil
}

// emulate has an emulator start the built-in denoisers. They are this program
// run again, which the system cannot do by itself if it is for another CPU.
func emulate(builtins []host.Executable, emulator string) error {
	path, err := exec.LookPath(emulator)
	if err != nil {
		return fmt.Errorf("--emulator: %w", err)
	}
	for i := range builtins {
		exe := &builtins[i]
		exe.Path, exe.Args = path, append([]string{exe.Path}, exe.Args...)
	}
	return nil
}
