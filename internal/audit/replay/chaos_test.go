package replay_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

// The results below contradict each other, though the error rates say that
// they hardly can, and bp's messages never settle on who is to blame.
func TestChaosIsNotTakenForTampering(t *testing.T) {
	pools, results := "date,pool,person", "date,pool,result"
	for j, members := range [][]int{{1, 4, 5, 6}, {1, 4}, {1, 2, 3}, {3, 5, 6}, {2, 6}, {2, 3, 4, 5}, {1, 2}, {3, 4, 5, 6}} {
		for _, p := range members {
			pools += fmt.Sprintf(" 2026-03-02,w%d,p%d", j, p)
		}
		results += fmt.Sprintf(" 2026-03-02,w%d,%s", j, []input.Result{input.Positive, input.Negative}[j/4])
	}
	site, settings := logtest.NewSite(t), input.DefaultSettings()
	faulty.Install(t, site.PluginDir, "flat", faulty.None)
	settings.Denoiser, settings.Decoder, settings.FalsePositive, settings.FalseNegative = "flat", "bp", 0, 0.001
	site.Do(stages.Submission{Settings: &settings, Tables: []*input.Table{logtest.Table(input.Pools, pools), logtest.Table(input.Results, results)}})
	path := site.Close()
	if report := run(t, path, site.PluginDir, 0); report.Verdict != replay.Identical {
		t.Fatal(report)
	}
	events := logtest.ReadEvents(path)
	decision, _ := events.Nth(eventlog.TypeDecision, 1)
	if decision.GetDecision().GetConverged() {
		t.Skip("this version of bp settles the round")
	}

	// Late on, another CPU could have arrived at any evidence; at the start it could not.
	last, _ := events.Nth(eventlog.TypeIteration, len(decision.GetDecision().GetIterations()))
	last.GetIteration().V[0]++
	report := run(t, events.Forge(t, true), "", 0)
	if report.Verdict != replay.Unchecked || !slices.ContainsFunc(report.Checks[0].Gaps, func(g replay.Gap) bool { return g.Part == replay.DecoderPart }) {
		t.Error(report)
	}
	first, seq := events.Nth(eventlog.TypeIteration, 1)
	first.GetIteration().V[0]++
	if d := firstDivergence(t, run(t, events.Forge(t, true), "", 0)); d.Event != seq {
		t.Error(d)
	}
}
