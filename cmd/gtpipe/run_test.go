package main

import (
	"io"
	"path/filepath"
	"testing"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

func TestStrictFilesHoldForTheSameRun(t *testing.T) {
	for name, c := range map[string]struct {
		args           []string
		logged, strict bool
		// from is the first date that the command's settings reach.
		from input.Day
	}{
		"off by default":       {},
		"kept by the log":      {logged: true, strict: true},
		"turned on":            {args: []string{"--strict-files"}, strict: true, from: input.LastDay},
		"turned off":           {args: []string{"--strict-files=false"}, logged: true, from: input.LastDay},
		"with another setting": {args: []string{"--strict-files", "--decoder=bp"}, strict: true, from: input.Undated},
	} {
		t.Run(name, func(t *testing.T) {
			log := logtest.Must(eventlog.Open(filepath.Join(t.TempDir(), "test.log"), eventlog.Options{Scratch: true}))
			defer log.Close()
			if c.logged {
				settings := input.DefaultSettings()
				settings.StrictFiles = true
				logtest.Must(log.Append(func(a *eventlog.Appender) { a.Add(input.Undated, eventlog.NewSettings("", settings)) }))
			}
			var f runFlags
			cmd := &cobra.Command{}
			cmd.SetContext(t.Context())
			cmd.SetErr(io.Discard)
			f.settings.add(cmd)
			if err := cmd.ParseFlags(c.args); err != nil {
				t.Fatal(err)
			}
			status := startProgress()
			defer status.stop()

			sub := logtest.Must(f.submission(cmd, log.View(), "../../examples/school", status))
			if f.read.Strict != c.strict {
				t.Errorf("the files were read with Strict %t, want %t", f.read.Strict, c.strict)
			}
			if sub.SettingsFrom != c.from {
				t.Errorf("the settings hold from %v, want %v", sub.SettingsFrom, c.from)
			}
		})
	}
}
