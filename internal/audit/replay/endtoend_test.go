package replay_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

// The operator's denoiser has the auditor's hash, but adds less than the
// tolerance to its state in each round.
func TestSmallDifferencesDoNotAddUpUnseen(t *testing.T) {
	site, settings := logtest.NewSite(t), input.DefaultSettings()
	script := fmt.Sprintf("#!/bin/sh\nexec '%s/%sinner'\n", site.PluginDir, host.Prefix)
	logtest.Must(0, os.WriteFile(filepath.Join(site.PluginDir, host.Prefix+"mine"), []byte(script), 0o700))
	faulty.Install(t, site.PluginDir, "inner", faulty.Creeping)
	// A lone positive test gives 0.01 × 0.98 / (0.01 × 0.98 + 0.99 × 0.001) = 0.9083,
	// and each round's 0.00009 on the prior adds 0.00074.
	settings.Denoiser, settings.Decoder, settings.PositiveThreshold = "mine", "bp", 0.91
	results := "date,pool,result"
	for day := 2; day <= 6; day++ {
		results += fmt.Sprintf(" %s,A,positive", logtest.Day(day))
	}
	site.Do(stages.Submission{Settings: &settings, Mode: stages.Replace, Tables: []*input.Table{logtest.Table(input.Pools, "pool,person A,p3"), logtest.Table(input.Results, results)}})
	view := logtest.View(t, site.Close())
	run := func(opts replay.Options) *replay.Report {
		return logtest.Must(replay.Run(t.Context(), view, logtest.Plugins(site.PluginDir), opts))
	}
	if report := run(replay.Options{Strict: true}); report.Verdict != replay.Identical {
		t.Fatal(report)
	}

	faulty.Install(t, site.PluginDir, "inner", faulty.Steady)
	if report := run(replay.Options{}); report.Verdict != replay.WithinTolerance || report.ChangedCalls != 2 {
		t.Error(report)
	}
	var verdicts []replay.Verdict
	report := run(replay.Options{Strict: true})
	for _, c := range report.Checks {
		verdicts = append(verdicts, c.Verdict)
	}
	if fmt.Sprint(verdicts) != "[within-tolerance within-tolerance diverged diverged diverged]" || strings.Count(report.String(), "from the inputs alone, p3: positive") != 2 {
		t.Error(report)
	}
	report = run(replay.Options{Strict: true, Date: new(logtest.Day(6))})
	if last := report.Checks[len(report.Checks)-1]; last.Event != view.Last(eventlog.TypeDecision, logtest.Day(6)).Seq || len(last.ChangedCalls) != 1 {
		t.Error(report)
	}
}
