package main

import (
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

// addReadFlags gives cmd a flag for each option of reading, except those named
// and those for which cmd already has a flag of its own. A command that takes
// no targets reads only lists of people, and gets none for runs and layouts.
func addReadFlags(cmd *cobra.Command, opts *table.Options, except ...string) {
	if slices.Contains(except, "target") {
		except = append(except, "ignore-target", "ignore-sample", "early-run", "empty-slot", "step", "clock")
	}
	for _, option := range reading.OptionList() {
		if cmd.Flags().Lookup(option.Name) == nil && !slices.Contains(except, option.Name) {
			cmd.Flags().Var(&readFlag{opts: opts, option: option}, option.Name, option.Help)
		}
	}
}

// strictFilesFlag is --strict-files, which outranks the cohort's setting if it is given.
type strictFilesFlag struct {
	flag *pflag.Flag
	on   bool
}

// add gives cmd the flag. The note ends the flag's help.
func (f *strictFilesFlag) add(cmd *cobra.Command, note string) {
	const name = "strict-files"
	cmd.Flags().BoolVar(&f.on, name, false, "refuse a file with a column, row or sheet that is neither read nor declared harmless; "+note)
	f.flag = cmd.Flags().Lookup(name)
}

func (f *strictFilesFlag) given() bool { return f.flag.Changed }

// or returns the flag's value if the flag was given, and otherwise the cohort's setting.
func (f *strictFilesFlag) or(setting bool) bool {
	if f.given() {
		return f.on
	}
	return setting
}

// readFlag is a flag that sets one option of reading.
type readFlag struct {
	opts   *table.Options
	option reading.Option
	text   string
}

func (f *readFlag) String() string { return f.text }
func (f *readFlag) Type() string   { return f.option.Value }

func (f *readFlag) Set(s string) error {
	f.text = s
	return f.opts.Set(f.option.Name, s)
}
