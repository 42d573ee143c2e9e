package replay_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/plugins/host"
)

func TestMain(m *testing.M) { logtest.Main(m) }

var storyEvents logtest.Events

// story returns a copy of the events of the one log that these tests share.
func story(t *testing.T) logtest.Events {
	if storyEvents == nil {
		storyEvents = logtest.ReadEvents(logtest.Story(t))
	}
	return storyEvents.Clone()
}

// run replays a log: one day of March, or all of it for day 0.
func run(t *testing.T, path, plugins string, day int) *replay.Report {
	t.Helper()
	var opts replay.Options
	if day != 0 {
		opts.Date = new(logtest.Day(day))
	}
	report, err := replay.Run(t.Context(), logtest.View(t, path), logtest.Plugins(plugins), opts)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func TestALogReplaysBitForBit(t *testing.T) {
	events := story(t)
	report := run(t, events.Forge(t, false), "", 0)
	var want, got []uint64
	for i, e := range events {
		if e.GetDecision() != nil || e.GetConfirmation() != nil || e.GetWithdrawal() != nil {
			want = append(want, uint64(i+1))
		}
	}
	for _, c := range report.Checks {
		got = append(got, c.Event)
	}
	if report.Verdict != replay.Identical || !slices.Equal(got, want) || len(report.Unsettled) > 0 || !report.Checks[0].Superseded {
		t.Errorf("want events %v replayed, got %v:\n%v", want, got, report)
	}
}

func TestOneDate(t *testing.T) {
	path := story(t).Forge(t, false)
	for _, c := range run(t, path, "", 3).Checks {
		if c.Date != logtest.Day(3) {
			t.Errorf("replayed %s", c.Date)
		}
	}
	_, err := replay.Run(t.Context(), logtest.View(t, path), logtest.Plugins(""), replay.Options{Date: new(logtest.Day(20))})
	if !errors.Is(err, replay.ErrNoRound) {
		t.Errorf("got %v", err)
	}
}

// firstDivergence returns the report's, and fails without one.
func firstDivergence(t *testing.T, report *replay.Report) *replay.Divergence {
	t.Helper()
	for _, c := range report.Checks {
		if c.Divergence != nil && report.Verdict == replay.Diverged {
			return c.Divergence
		}
	}
	t.Fatalf("no divergence:\n%v", report)
	return nil
}

func TestForgeriesDivergeAtTheirStep(t *testing.T) {
	const p7 = 24 // in byte order
	type event = *eventlog.Event
	for _, c := range []struct {
		typ          eventlog.Type
		edit         func(event)
		step, person string
		// blame is the type of the event that diverges, if it is not the edited one.
		blame eventlog.Type
	}{
		{eventlog.TypePrior, func(e event) { e.GetPrior().Probability[p7] /= 2 }, "prior", "p7", 0},
		{eventlog.TypeIteration, func(e event) { e.GetIteration().Xhat[p7] -= 0.001 }, "iteration 1: x̂", "p7", 0},
		{eventlog.TypeIteration, func(e event) { e.GetIteration().V[0] += 0.01 }, "iteration 1: evidence", "p1", 0},
		{eventlog.TypeIteration, func(e event) { rescale(e.GetIteration(), 0, 64) }, "iteration 1: Δ", "p1", 0},
		{eventlog.TypeIteration, func(e event) { e.GetIteration().Fitted[0].Value++ }, "iteration 1: fitted", "", 0},
		{eventlog.TypeState, func(e event) { e.GetState().PerPerson[0] /= 2 }, "hash of the state", "", eventlog.TypeDecision},
		{eventlog.TypeResults, func(e event) { e.GetRows().Ct[0] = 25 }, "fingerprint", "", eventlog.TypeDecision},
		{eventlog.TypeContacts, func(e event) { e.GetRows().Minutes[0]++ }, "fingerprint", "", eventlog.TypeDecision},
		{eventlog.TypeSettings, func(e event) { e.GetSettings().Denoiser = "ct" }, "denoiser", "", eventlog.TypeDecision},
		{eventlog.TypeDecision, func(e event) { e.GetDecision().Calls[p7] = 1 }, "call", "p7", 0},
		{eventlog.TypeDecision, func(e event) { e.GetDecision().Calls[p7], e.GetDecision().Probability[p7] = 1, 0 }, "probability", "p7", 0},
		{eventlog.TypeDecision, func(e event) { e.GetDecision().Reported = 1 }, "reported iteration", "", 0},
		{eventlog.TypeDecision, func(e event) { d := e.GetDecision(); d.Reported, d.Iterations = 1, d.Iterations[:1] }, "number of iterations", "", 0},
		{eventlog.TypeDecision, func(e event) { e.GetDecision().Converged = false }, "converged", "", 0},
		{eventlog.TypeDecision, func(e event) { e.GetDecision().Warnings = []*eventlog.Warning{{Code: "saturated"}} }, "warnings", "", 0},
		{eventlog.TypeDecision, func(e event) { e.GetDecision().Warnings = []*eventlog.Warning{{Code: "denoiser"}} }, "number of the denoiser's warnings", "", 0},
		{eventlog.TypeDecision, func(e event) { e.GetDecision().State, e.GetDecision().StateSha256 = 0, nil }, "state", "", 0},
		{eventlog.TypeDecision, func(e event) { p := e.GetDecision().Provenance; p.Inputs = p.Inputs[1:] }, "input events", "", 0},
		{eventlog.TypeDecision, func(e event) { e.GetDecision().Provenance.Basis.AsOf = 4 }, "state of the round", "", 0},
		{eventlog.TypeDecision, func(e event) { e.GetDecision().Provenance.Denoiser.UsesContacts = false }, "denoiser's description", "", 0},
	} {
		t.Run(c.step, func(t *testing.T) {
			events := story(t)
			_, end := events.Nth(eventlog.TypeDecision, 1)
			edited, seq := events.Nth(c.typ, 1)
			if c.edit(edited); c.blame != 0 {
				_, seq = events.Nth(c.blame, 1)
			}
			d := firstDivergence(t, run(t, events[:end].Forge(t, true), "", 0))
			if d.Event != seq || !strings.HasPrefix(d.Step, c.step) || d.Person != c.person {
				t.Errorf("want event %d, got %v", seq, d)
			}
		})
	}
}

// rescale moves a person's Δ by some steps of its last bit, and keeps their evidence.
func rescale(it *eventlog.Iteration, person int, steps uint16) {
	evidence := replay.Evidence(it.GetV()[person], it.UnpackDelta()[person])
	bits := uint16(it.Delta[2*person]) + uint16(it.Delta[2*person+1])<<8 + steps
	it.Delta[2*person], it.Delta[2*person+1] = byte(bits), byte(bits>>8)
	it.V[person] = float32(0.5 + evidence*float64(it.UnpackDelta()[person]))
}

func TestRoundingIsWithinTolerance(t *testing.T) {
	events := story(t)
	_, end := events.Nth(eventlog.TypeDecision, 1)
	first, _ := events.Nth(eventlog.TypeIteration, 1)
	rescale(first.GetIteration(), 0, 1)
	first.GetIteration().Fitted[0].Value += 3e-6
	report := run(t, events[:end].Forge(t, true), "", 0)
	if report.Verdict != replay.WithinTolerance || report.LargestDifference < 2.9e-6 || report.LargestDifference > 2e-5 {
		t.Error(report)
	}
}

func TestForgedScoresOfABaselineDiverge(t *testing.T) {
	events := story(t)
	for _, e := range events {
		if d := e.GetDecision(); d.GetProvenance().GetDecoder() == "dd" {
			d.Probability[0], d.Calls[0] = 1, 3
		}
	}
	if d := firstDivergence(t, run(t, events.Forge(t, true), "", 6)); d.Step != "probability" || d.Person != "p1" {
		t.Error(d)
	}
}

func TestFalseConfirmationsAndWithdrawalsDiverge(t *testing.T) {
	events := story(t)
	_, standing := events.Nth(eventlog.TypeDecision, 1)
	_, corrected := events.Nth(eventlog.TypeResults, 3)
	basis := &eventlog.Basis{AsOf: corrected}
	for step, event := range map[string]*eventlog.Event{
		"fingerprint of the inputs": {Body: &eventlog.Event_Confirmation{Confirmation: &eventlog.Confirmation{Basis: basis, Decision: standing}}},
		"state of the round":        {Body: &eventlog.Event_Withdrawal{Withdrawal: &eventlog.Withdrawal{Basis: basis}}},
	} {
		event.Date = int32(logtest.Day(2))
		forged := slices.Concat(events[:corrected], logtest.Events{event})
		if d := firstDivergence(t, run(t, forged.Forge(t, true), "", 2)); d.Event != corrected+1 || d.Step != step {
			t.Errorf("want %s, got %v", step, d)
		}
	}
}

func TestUnsettledRoundsAreNamed(t *testing.T) {
	events := story(t)
	_, arrived := events.Nth(eventlog.TypeResults, 1)
	_, corrected := events.Nth(eventlog.TypeResults, 3)
	_, failed := events.Nth(eventlog.TypeFailure, 1)
	for _, c := range []struct {
		end   uint64
		day   int
		words string
	}{{arrived, 2, "no decision yet"}, {corrected, 2, "out of date"}, {failed, 7, "failed"}} {
		report := run(t, events[:c.end].Forge(t, false), "", c.day)
		if len(report.Unsettled) != 1 || !strings.Contains(report.Unsettled[0].Reason, c.words) || !strings.Contains(report.Summary(), "UNSETTLED") {
			t.Errorf("want %q, got:\n%v", c.words, report)
		}
	}
}

func TestAnotherVersionIsNotTampering(t *testing.T) {
	for part, edit := range map[replay.Part]func(*eventlog.Provenance){
		replay.DecoderPart:  func(p *eventlog.Provenance) { p.DecoderVersion = "0" },
		replay.DenoiserPart: func(p *eventlog.Provenance) { p.Denoiser.Version = "0" },
	} {
		events := story(t)
		decision, end := events.Nth(eventlog.TypeDecision, 1)
		edit(decision.GetDecision().Provenance)
		report := run(t, events[:end].Forge(t, true), "", 0)
		if gaps := report.Checks[0].Gaps; report.Verdict != replay.Unchecked || len(gaps) != 1 || gaps[0].Part != part || !gaps[0].OtherVersion {
			t.Errorf("%s:\n%v", part, report)
		}
		// The other half is still checked.
		first, _ := events.Nth(eventlog.TypeIteration, 1)
		first.GetIteration().V[0] += 100
		if d := firstDivergence(t, run(t, events[:end].Forge(t, true), "", 0)); !strings.HasPrefix(d.Step, "iteration 1") {
			t.Error(d)
		}
	}
}

func TestADropInRunsOnlyIfItsHashMatches(t *testing.T) {
	site := logtest.NewSite(t)
	faulty.Install(t, site.PluginDir, "flat", faulty.None)
	site.Use(1, "flat", "gamp")
	site.Send(logtest.Results(2, 7))
	path := site.Close()

	impostors := t.TempDir()
	trace := filepath.Join(impostors, "ran")
	if err := errors.Join(
		os.WriteFile(filepath.Join(impostors, host.Prefix+"flat"), []byte("#!/bin/sh\ntouch '"+trace+"'\n"), 0o700),
		os.Rename(filepath.Join(site.PluginDir, host.Prefix+"flat"), filepath.Join(site.PluginDir, host.Prefix+"flat-old")),
	); err != nil {
		t.Fatal(err)
	}
	if report := run(t, path, site.PluginDir, 0); report.Verdict != replay.Identical {
		t.Error(report)
	}
	for dir, words := range map[string]string{"": "--plugins", impostors: "another hash"} {
		if report := run(t, path, dir, 0); report.Verdict != replay.Unchecked || !strings.Contains(report.String(), words) {
			t.Error(report)
		}
	}

	// Nor does a name lead anywhere, and the decoder's steps are checked all the same.
	for _, builtin := range []bool{false, true} {
		logged := &eventlog.Denoiser{Name: filepath.Join(impostors, host.Prefix+"flat"), Builtin: builtin}
		if _, _, err := replay.NewDenoisers(logtest.Plugins(impostors)).Acquire(t.Context(), logged, nil); err == nil {
			t.Error("a path was taken for a denoiser")
		}
	}
	if _, err := os.Stat(trace); err == nil {
		t.Error("an executable with another hash was run")
	}
	events := logtest.ReadEvents(path)
	first, _ := events.Nth(eventlog.TypeIteration, 1)
	first.GetIteration().Xhat[0] = 0.999
	if d := firstDivergence(t, run(t, events.Forge(t, true), "", 0)); !strings.HasPrefix(d.Step, "iteration 2: evidence") {
		t.Error(d)
	}
}

func TestMalformedInputsGiveAnError(t *testing.T) {
	events := story(t)
	pools, _ := events.Nth(eventlog.TypeOf(input.Pools), 1)
	slices.Reverse(pools.GetRows().Person)
	_, err := replay.Run(t.Context(), logtest.View(t, events.Forge(t, true)), logtest.Plugins(""), replay.Options{})
	if !errors.Is(err, eventlog.ErrDamaged) {
		t.Errorf("got %v", err)
	}
}

// BenchmarkOneDate opens a year's log of 1,000 people and replays its last round.
func BenchmarkOneDate(b *testing.B) {
	path, last := yearsLog(b)
	for b.Loop() {
		log := logtest.Must(eventlog.OpenReadOnly(path))
		if report := logtest.Must(replay.Run(b.Context(), log.View(), logtest.Plugins(""), replay.Options{Date: &last})); report.Verdict != replay.Identical {
			b.Fatal(report)
		}
		log.Close()
	}
}

func yearsLog(b *testing.B) (path string, last input.Day) {
	config := simulate.DefaultConfig()
	config.Days, config.Immunity = 365, 60
	study := logtest.Must(logtest.Must(simulate.NewOutbreak(config)).Study(simulate.DefaultTesting()))
	path = filepath.Join(b.TempDir(), "year.log")
	c := logtest.Must(offline.Open(path, offline.Config{Log: eventlog.Options{Scratch: true}, Plugins: logtest.Plugins("")}))
	if err := errors.Join(c.Feed(b.Context(), nil, study.Inputs()...), c.Close()); err != nil {
		b.Fatal(err)
	}
	return path, study.Rounds[len(study.Rounds)-1]
}
