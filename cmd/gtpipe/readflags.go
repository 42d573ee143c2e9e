package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

// addReadFlags gives cmd a flag for each option of reading, except those named
// and those for which cmd already has a flag of its own. A command that takes
// no targets reads only lists of people, and gets none for runs and layouts.
func addReadFlags(cmd *cobra.Command, opts *table.Options, except ...string) {
	if slices.Contains(except, "target") {
		except = append(except, "ignore-column", "ignore-target", "ignore-sample", "empty-slot", "real-person", "step", "clock")
	}
	for _, option := range reading.OptionList() {
		if cmd.Flags().Lookup(option.Name) == nil && !slices.Contains(except, option.Name) {
			cmd.Flags().Var(&readFlag{opts: opts, option: option}, option.Name, option.Help)
		}
	}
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
