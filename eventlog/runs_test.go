package eventlog_test

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

func TestVerifyFindsAMalformedRun(t *testing.T) {
	s := logtest.EmptySite(t)
	export := logtest.Export(2, "2026-03-02 12:00", "A1:w1:31", "7:w2:", "H12:PC:28")
	batch := s.Send(export)
	events := logtest.ReadEvents(s.Close())
	samples := events[batch-1].GetBatch().GetRuns()[0].GetSamples().List()
	if !reflect.DeepEqual(samples, export.Runs[0].Samples) {
		t.Errorf("the samples read back as %v", samples)
	}
	for name, spoil := range map[string]func(*eventlog.Run){
		"":                func(*eventlog.Run) {},
		"out of range":    func(r *eventlog.Run) { r.RanOn = int32(input.LastDay + 1) },
		"unknown verdict": func(r *eventlog.Run) { r.Verdict = "fine" },
		"unknown role":    func(r *eventlog.Run) { r.Controls[0].Role = "" },
		"a Ct":            func(r *eventlog.Run) { r.Controls[0].Ct = float32(math.NaN()) },
		"more wells":      func(r *eventlog.Run) { r.InternalControls[0].Failed = 9 },
		"differ in":       func(r *eventlog.Run) { r.Samples.WellNames = "A1\n" },
		"half of a place": func(r *eventlog.Run) { r.Samples.Row[1] = 1 },
	} {
		forged := events.Clone()
		spoil(forged[batch-1].GetBatch().GetRuns()[0])
		report := logtest.Must(eventlog.Verify(t.Context(), forged.Forge(t, true), eventlog.VerifyOptions{}))
		if report.OK != (name == "") || !strings.Contains(report.String(), name) {
			t.Errorf("%q: %s", name, report)
		}
	}
}
