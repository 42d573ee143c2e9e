package replay_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

// chooser is a cohort of 12 people who are all alike, with a budget of 4 samples on Mondays.
type chooser struct {
	*logtest.Site
	plugins *host.Host
}

func newChooser(t *testing.T, denoiser string) chooser {
	site := logtest.EmptySite(t)
	faulty.Install(t, site.PluginDir, "echo", faulty.Echo)
	c := chooser{site, host.New(logtest.Plugins(site.PluginDir))}
	t.Cleanup(c.plugins.Close)
	settings, list := input.DefaultSettings(), "person"
	settings.Denoiser, settings.Budget = denoiser, input.Budget{SamplesPerWeek: 4, TestDays: 1}
	for i := range 12 {
		list += fmt.Sprintf(" p%02d", i)
	}
	site.Do(stages.Submission{Settings: &settings, Tables: []*input.Table{logtest.Table(input.People, list)}})
	return c
}

// choose returns the invitation for Monday 2 March, without logging it.
func (c chooser) choose(t *testing.T, seed uint64) *eventlog.Invitation {
	return logtest.Must(planner.Make(t.Context(), c.Log.View(), c.plugins, planner.Request{Date: logtest.Day(2), Seed: seed})).Choice.Invitation
}

func TestEveryInvitationIsReplayed(t *testing.T) {
	c := newChooser(t, input.Auto)
	first, second, third := c.Invite(logtest.Day(2), c.choose(t, 1)), c.Invite(logtest.Day(2), c.choose(t, 2)), c.Invite(logtest.Day(2), c.choose(t, 3))
	c.Do(stages.Submission{Retract: third})
	report := run(t, c.Close(), "", 2)
	superseded := map[uint64]bool{}
	for _, check := range report.Checks {
		superseded[check.Event] = check.Superseded
	}
	if report.Verdict != replay.Identical || len(superseded) != 3 || !superseded[first] || superseded[second] || !superseded[third] ||
		!strings.Contains(report.Summary(), "3 invitations") {
		t.Error(report)
	}
}

// swap asks the first person who was not chosen, in place of the first who was.
func swap(v *eventlog.Invitation) {
	in, out := slices.Index(v.GetReasons(), byte(budget.Routine)), slices.Index(v.GetReasons(), byte(budget.NotChosen))
	v.Reasons[in], v.Reasons[out] = v.GetReasons()[out], v.GetReasons()[in]
}

func TestForgedInvitations(t *testing.T) {
	c := newChooser(t, "bernoulli")
	seq := c.Invite(logtest.Day(2), c.choose(t, 1))
	honest := logtest.ReadEvents(c.Close())
	type event = *eventlog.Event
	relabel := func(from, to budget.Reason) func(event) {
		return func(e event) {
			e.GetInvitation().Reasons[slices.Index(e.GetInvitation().GetReasons(), byte(from))] = byte(to)
		}
	}
	for name, c := range map[string]struct {
		edit func(event)
		step string
	}{
		"another person":     {func(e event) { swap(e.GetInvitation()) }, "reason"},
		"one more person":    {relabel(budget.NotChosen, budget.Routine), "reason"},
		"another reason":     {relabel(budget.Routine, budget.Family), "reason"},
		"said to be at home": {relabel(budget.NotChosen, budget.AtHome), "reason"},
		"another person under cover of rounding": {func(e event) {
			v := e.GetInvitation()
			swap(v)
			v.Value[0] = math.Nextafter32(v.GetValue()[0], 1)
		}, "reason"},
		"a value 1% higher": {func(e event) { e.GetInvitation().Value[3] *= 1.01 }, "value"},
		"a member left out": {func(e event) {
			v := e.GetInvitation()
			v.People, v.Reasons, v.Value = v.GetPeople()[4:], v.GetReasons()[1:], v.GetValue()[1:]
		}, "id"},
		"a larger allowance": {func(e event) { *e.GetInvitation().AllowedSamples++ }, "samples allowed"},
		"a limit of tests":   {func(e event) { e.GetInvitation().AllowedTests = new(uint32(0)) }, "tests allowed"},
		"more pools":         {func(e event) { e.GetInvitation().PlannedTests++ }, "number of pools"},
		"another denoiser":   {func(e event) { e.GetInvitation().Denoiser.Name = "seir" }, "denoiser"},
		"no test day":        {func(e event) { e.Date++ }, "invitation"},
		"its own future":     {func(e event) { e.GetInvitation().AsOf = seq }, "last event"},
	} {
		t.Run(name, func(t *testing.T) {
			events := honest.Clone()
			c.edit(events[seq-1])
			d := firstDivergence(t, run(t, events.Forge(t, true), "", 0))
			if d.Event != seq || !strings.HasPrefix(d.Step, c.step) {
				t.Errorf("got %v", d)
			}
		})
	}
}

func TestAnInvitationThatCannotBeCheckedSaysWhy(t *testing.T) {
	c := newChooser(t, "echo")
	seq := c.Invite(logtest.Day(2), c.choose(t, 1))
	path := c.Close()
	report := run(t, path, c.PluginDir, 0)
	if report.Verdict != replay.Identical {
		t.Errorf("with the drop-in: %v", report)
	}
	report = run(t, path, "", 0)
	if report.Verdict != replay.Unchecked || report.Checks[0].Gaps[0].Part != replay.DenoiserPart {
		t.Errorf("without the drop-in: %v", report)
	}
	events := logtest.ReadEvents(path)
	events[seq-1].GetInvitation().Version = "99"
	report = run(t, events.Forge(t, true), c.PluginDir, 0)
	if report.Verdict != replay.Unchecked || report.Checks[0].Gaps[0].Part != replay.ChoicePart || !report.Checks[0].Gaps[0].OtherVersion {
		t.Errorf("with another version: %v", report)
	}
}

// The choice of another CPU is made here from values of which one is a little higher. Among
// people who are alike, that moves the person across the cut-off only for some priors.
func TestRoundingMayMoveSomebodyAcrossTheCutOff(t *testing.T) {
	c := newChooser(t, "bernoulli")
	for try := range 100 {
		settings := input.DefaultSettings()
		settings.Denoiser, settings.Budget = "bernoulli", input.Budget{SamplesPerWeek: 4, TestDays: 1}
		settings.Params = map[string]float64{"prevalence": 0.01 + 0.0001*float64(try)}
		c.Do(stages.Submission{Settings: &settings})
		own := c.choose(t, 1)
		nudged := &budget.Invitation{Invitation: own, Date: logtest.Day(2), Members: eventlog.SplitIDs(own.GetPeople())}
		lucky := slices.Index(own.GetReasons(), byte(budget.NotChosen))
		own.Value[lucky] *= 1 + 0.9*replay.Tolerance
		process := logtest.Must(c.plugins.Acquire(t.Context(), "bernoulli"))
		elsewhere := logtest.Must(planner.RechooseFromValues(t.Context(), c.Log.View(), process, nudged))
		if nudged.Says(elsewhere) {
			continue
		}
		c.Invite(logtest.Day(2), elsewhere)
		report := logtest.Must(replay.Run(t.Context(), c.Log.View(), logtest.Plugins(""), replay.Options{}))
		want := replay.ChangedReason{Person: nudged.Members[lucky], Logged: budget.Routine, Recomputed: budget.NotChosen}
		if report.Verdict != replay.WithinTolerance || report.ChangedReasons != 2 || !slices.Contains(report.Checks[0].ChangedReasons, want) {
			t.Errorf("got %v", report)
		}
		strict := logtest.Must(replay.Run(t.Context(), c.Log.View(), logtest.Plugins(""), replay.Options{Strict: true}))
		if firstDivergence(t, strict).Step != "reason from the inputs alone" {
			t.Errorf("a strict replay gives %v", strict)
		}
		return
	}
	t.Fatal("no difference within the tolerance moved anybody")
}
