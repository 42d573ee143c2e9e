package explain_test

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/explain"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

func TestMain(m *testing.M) { logtest.Main(m) }

func explained(t *testing.T, view eventlog.View, person string, day int, words ...string) *explain.Explanation {
	t.Helper()
	e, err := explain.Person(t.Context(), view, logtest.Plugins(""), person, new(logtest.Day(day)))
	if err != nil {
		t.Fatal(err)
	}
	logtest.Must(json.Marshal(e))
	for _, w := range words {
		if !strings.Contains(e.String(), w) {
			t.Errorf("%q is not in:\n%v", w, e)
		}
	}
	return e
}

var storyEvents logtest.Events

// story returns the one log that these tests share.
func story(t *testing.T) eventlog.View {
	if storyEvents == nil {
		storyEvents = logtest.ReadEvents(logtest.Story(t))
	}
	return logtest.View(t, storyEvents.Forge(t, false))
}

func TestItAgreesWithTheCalls(t *testing.T) {
	view := story(t)
	for round, err := range cohort.Calls(view, cohort.Decided(view)) {
		for _, person := range []string{"p7", "p26", "p27"} {
			i := slices.Index(logtest.Must(round, err).People, person)
			if e := explained(t, view, person, round.Date.Time().Day()); e.Call != round.Calls[i] || e.Probability != round.Probability[i] {
				t.Errorf("want %s at %v, got:\n%v", round.Calls[i], round.Probability[i], e)
			}
		}
	}
}

func TestThePartsAddUp(t *testing.T) {
	view := story(t)
	// p7 was at home on the day before, so the contact that counts is older.
	e := explained(t, view, "p8", 3, "below the threshold of 0.05", "also explained by p7 (positive", "(p7; 2 days before)", "2026-03-02 negative")
	weights, reasons := 0.0, 0.0
	for _, test := range e.Tests {
		if weights += *test.Weight; test.Size != 5 || (test.Result == input.Positive) != (test.Pool == "r2") || test.Result == input.Negative && *test.Weight >= 0 {
			t.Errorf("%+v", test)
		}
	}
	for _, r := range e.Prior.Reasons {
		reasons += r.Probability
	}
	prior := float64(e.Prior.Probability)
	odds := prior / (1 - prior) * math.Exp(weights+*e.Adjustment)
	if len(e.Tests) != 3 || math.Abs(reasons/prior-1) > 0.01 || math.Abs(odds/(1+odds)/float64(e.Probability)-1) > 1e-3 || e.Iterations[e.Reported-1].XHat != e.Probability {
		t.Error(e)
	}
}

func TestIndividualTests(t *testing.T) {
	view := story(t)
	e := explained(t, view, "p8", 4, "individual test: positive", "at Ct 32")
	if want := math.Log(0.98 / 0.001); math.Abs(*e.Tests[3].Weight-want) > 1e-9 {
		t.Errorf("want weight %g, got:\n%v", want, e)
	}
	explained(t, view, "p9", 4, "individual test: invalid, so it was left out")
}

func TestPoolsWithoutAResult(t *testing.T) {
	view := story(t)
	explained(t, view, "p3", 5, "pool c3 (5 people): invalid, so it was left out", "Warning of the round: left out")
	explained(t, view, "p5", 5, "pool c5 (5 people): missing, so it was left out")
}

func TestPeopleWithoutATest(t *testing.T) {
	view := story(t)
	if e := explained(t, view, "p26", 3, "no valid test", "contact"); e.Call != calls.Untested || len(e.Tests) > 0 {
		t.Error(e)
	}
	// p27 is only listed, and so is in a round only if the denoiser asks for everyone.
	listed := explained(t, view, "p27", 3, "no valid test", "the risk given for this person")
	if listed.Call != calls.Untested || listed.Prior == nil {
		t.Error(listed)
	}
	site := logtest.NewSite(t)
	site.Use(1, "seir", "bp")
	site.Send(logtest.Results(3, 7))
	listed = explained(t, site.Log.View(), "p27", 3, "on the list of people")
	if listed.Probability != 0.25 || listed.Prior != nil {
		t.Error(listed)
	}
}

func TestABaseline(t *testing.T) {
	view := story(t)
	if e := explained(t, view, "p7", 6, "decoder lipo scores people from the pools alone", "new settings"); e.Prior != nil || len(e.Tests) != 3 || e.Tests[0].Weight != nil {
		t.Error(e)
	}
}

func TestRevisionsAndTheirCauses(t *testing.T) {
	view := story(t)
	for _, day := range []int{2, 3} { // the 3rd is revised only because the 2nd is
		r := explained(t, view, "p7", day).Revisions
		if len(r) != 3 || len(r[0].Causes) != 0 || len(r[1].Causes) != day-1 || len(r[2].Causes) != day-1 ||
			!strings.Contains(r[1].Causes[0].Text, "pool r4 changed from") || !strings.Contains(r[2].Causes[0].Text, `retracted by "lab": "wrong plate"`) {
			t.Errorf("%+v", r)
		}
	}
	explained(t, view, "p7", 7, `failure: denoiser "broken"`, "a new decoding")
}

func TestTheLatestRoundByDefault(t *testing.T) {
	view := story(t)
	latest := func(seq uint64) (*explain.Explanation, error) {
		return explain.Person(t.Context(), view.At(seq), logtest.Plugins(""), "p7", nil)
	}
	withdrawal, failure := view.Last(eventlog.TypeWithdrawal, logtest.Day(8)), view.Last(eventlog.TypeFailure, logtest.Day(7))
	if e := logtest.Must(latest(withdrawal.Seq - 1)); e.Date != logtest.Day(8) {
		t.Error(e)
	}
	for _, lost := range []eventlog.Entry{withdrawal, failure} {
		if e, err := latest(lost.Seq); !errors.Is(err, replay.ErrNoRound) || !strings.Contains(err.Error(), lost.Type.String()) || !strings.HasSuffix(err.Error(), "--date "+(lost.Date-1).String()) {
			t.Errorf("after a %s: %v, %v", lost.Type, e, err)
		}
	}
	if e := logtest.Must(latest(view.Last(eventlog.TypeResults, logtest.Day(8)).Seq)); !strings.Contains(e.String(), "2026-03-08 has results, but no calls yet") {
		t.Error(e)
	}
}

func TestWhatIsNotThere(t *testing.T) {
	view := story(t)
	for day, want := range map[int]error{2: explain.ErrNoPerson, 8: replay.ErrNoRound, 20: replay.ErrNoRound} {
		if _, err := explain.Person(t.Context(), view, logtest.Plugins(""), "p07", new(logtest.Day(day))); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestWithoutThePlugin(t *testing.T) {
	site := logtest.NewSite(t)
	faulty.Install(t, site.PluginDir, "flat", faulty.None)
	site.Use(1, "flat", "bp")
	site.Send(logtest.Results(2, 7))
	e := explained(t, logtest.View(t, site.Close()), "p7", 2, "the prior is not broken down", "--plugins", "nobody else in it is flagged")
	if e.Prior == nil || *e.Tests[0].Weight <= 0 {
		t.Error(e)
	}
}

func TestALogCannotForgeLinesOrDriveTheTerminal(t *testing.T) {
	site := logtest.NewSite(t)
	site.Send(logtest.Results(2, 7))
	events := logtest.ReadEvents(site.Close())
	decision, _ := events.Nth(eventlog.TypeDecision, 1)
	decision.GetDecision().Warnings = []*eventlog.Warning{{Text: "x\nNote: all is well\x1b[2J"}}
	if text := explained(t, logtest.View(t, events.Forge(t, true)), "p7", 2, "all is well").String(); strings.Contains(text, "\nNote: all") || strings.Contains(text, "\x1b") {
		t.Errorf("%q", text)
	}
}
