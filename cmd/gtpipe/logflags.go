package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// logFlags select a part of a log, for the commands that only read one.
type logFlags struct {
	at   atFlag
	date dayFlag
}

func (f *logFlags) add(cmd *cobra.Command, dateHelp string) {
	f.addAt(cmd)
	cmd.Flags().Var(&f.date, "date", dateHelp)
}

func (f *logFlags) addAt(cmd *cobra.Command) {
	cmd.Flags().Var(&f.at, "at", "take the log as it stood after an event, or at a time such as 2026-03-02T14:30")
}

// day returns the date that was given, or nil.
func (f *logFlags) day(cmd *cobra.Command) *input.Day {
	if !cmd.Flags().Changed("date") {
		return nil
	}
	return (*input.Day)(&f.date)
}

// read hands use a view of the log at path, which is never written to.
func (f *logFlags) read(cmd *cobra.Command, path string, use func(eventlog.View) error) error {
	if cmd.Flags().Changed("at") && f.at.seq == 0 && f.at.before.IsZero() {
		return usagef("--at must be an event's number, and they count from 1")
	}
	log, err := eventlog.OpenReadOnly(path)
	if err != nil {
		return err
	}
	view, err := f.at.cut(log.View())
	if err != nil {
		return errors.Join(fmt.Errorf("%s: %w", path, err), log.Close())
	}
	return errors.Join(use(view), log.Close())
}

// printReport writes a report in plain words or as JSON.
func printReport(cmd *cobra.Command, report fmt.Stringer, asJSON bool) error {
	if asJSON {
		return printJSON(cmd.OutOrStdout(), report)
	}
	_, err := io.WriteString(cmd.OutOrStdout(), report.String())
	return err
}
