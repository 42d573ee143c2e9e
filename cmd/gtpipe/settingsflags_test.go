package main

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/clock"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

func TestRunLeavesLaterSettingsAhead(t *testing.T) {
	t.Cleanup(clock.Set(time.Date(2026, 3, 3, 12, 0, 0, 0, time.UTC)))
	log := logtest.Must(eventlog.Open(filepath.Join(t.TempDir(), "test.log"), eventlog.Options{Scratch: true}))
	defer log.Close()
	later := input.DefaultSettings()
	later.IsolationDays = 5
	logtest.Must(log.Append(func(a *eventlog.Appender) {
		a.Add(input.Undated, eventlog.NewSettings("", input.DefaultSettings()))
		a.Add(logtest.Day(10), eventlog.NewSettings("", later))
	}))
	submit := func(arg string) (sub stages.Submission, err error) {
		var f cohortFlags
		cmd := &cobra.Command{}
		f.add(cmd)
		err = cmd.ParseFlags([]string{arg})
		if err == nil {
			_, err = f.submit(log.View(), &sub)
		}
		return sub, err
	}

	sub := logtest.Must(submit("--exempt-days=20"))
	if sub.Settings.ExemptDays != 20 || sub.Settings.IsolationDays != 10 {
		t.Errorf("a change gives %v", sub.Settings)
	}
	sub = logtest.Must(submit("--time-zone=Europe/Helsinki"))
	if sub.Settings.TimeZone != "Europe/Helsinki" || sub.SettingsFrom != input.LastDay || !sub.Settings.SameForRounds(later) {
		t.Errorf("a time zone gives %v from %s", sub.Settings, sub.SettingsFrom)
	}
	_, err := submit("--time-zone=Nowhere")
	if err == nil {
		t.Error("an unknown zone passes")
	}
}
