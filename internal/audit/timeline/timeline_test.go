package timeline_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/explain"
	"github.com/gtpipe/gtpipe/internal/audit/timeline"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

func TestMain(m *testing.M) { logtest.Main(m) }

// doubtfulSite has a round on 2 March whose one positive pool holds ann and bob. Ann's tube is T1.
func doubtfulSite(t *testing.T) *logtest.Site {
	site := logtest.EmptySite(t)
	site.Use(1, "bernoulli", "bp")
	site.Send(logtest.Table(input.Samples, "date,person,barcode 2026-03-02,ann,T1 2026-03-02,bob,T2 2026-03-02,cat,T3"),
		logtest.Table(input.Pools, "date,pool,person 2026-03-02,A,ann 2026-03-02,A,bob 2026-03-02,B,cat"),
		logtest.Table(input.Results, "date,pool,result 2026-03-02,A,positive 2026-03-02,B,negative"))
	return site
}

func read(site *logtest.Site, first, last input.Day) *timeline.Timeline {
	return logtest.Must(timeline.Read(site.Log.View(), "ann", first, last))
}

// wantInOrder checks that a timeline has some texts, in this order.
func wantInOrder(t *testing.T, got *timeline.Timeline, texts ...string) {
	t.Helper()
	for i := range texts {
		texts[i] = regexp.QuoteMeta(texts[i])
	}
	if !regexp.MustCompile("(?s)" + strings.Join(texts, ".*")).MatchString(got.String()) {
		t.Errorf("want %q in\n%s", texts, got)
	}
}

func act(site *logtest.Site, kind input.ActionKind, day int) (event uint64) {
	site.Do(stages.Submission{Actions: []input.Action{{Kind: kind, People: []string{"ann"}, Date: logtest.Day(day), Reason: "why not"}}})
	return site.Log.View().Last(eventlog.TypeAction, logtest.Day(day)).Seq
}

func TestTheCaseAndThePolicyThatMovedItAreShown(t *testing.T) {
	site := doubtfulSite(t)
	test := site.Send(logtest.Table(input.Status, "date,person,result 2026-03-02,ann,positive"))
	settings := input.DefaultSettings()
	settings.Denoiser, settings.Decoder, settings.IsolationDays = "bernoulli", "bp", 5
	site.Do(stages.Submission{Settings: &settings})
	act(site, input.SentHome, 3)
	act(site, input.WelcomedBack, 7)
	wantInOrder(t, read(site, input.Undated, input.LastDay), "own PCR test positive", "case began: positive by PCR on 2026-03-02, back on 2026-03-12",
		"day back moved from 2026-03-12 to 2026-03-07 by a change of policy, by lab", "sent home", "2026-03-07  isolation over", "welcomed back")
	wantInOrder(t, read(site, logtest.Day(5), input.LastDay), "case began", "isolation over")

	site.Do(stages.Submission{Retract: test})
	got := read(site, input.Undated, input.LastDay)
	wantInOrder(t, got, "own PCR test positive (retracted)", "case began", "taken back: own PCR test positive", "case undone by")
	if strings.Contains(got.String(), "isolation over") {
		t.Errorf("an undone case has an end:\n%s", got)
	}
}

func TestTheTestThatCountsIsTheOneThatExplainUses(t *testing.T) {
	for name, entries := range map[string][]string{
		"by barcode, then by id": {"2026-03-02,T1,positive", "2026-03-02,ann,negative"},
		"by id, then by barcode": {"2026-03-02,ann,positive", "2026-03-02,T1,negative"},
		"run on the next day":    {"2026-03-03,ann,positive"},
		"a barcode, run later":   {"2026-03-04,T1,positive"},
		"corrected back":         {"2026-03-03,ann,positive", "2026-03-03,ann,negative", "2026-03-03,ann,positive"},
	} {
		t.Run(name, func(t *testing.T) {
			site := doubtfulSite(t)
			for _, entry := range entries {
				site.Send(logtest.Table(input.Status, "date,person,result "+entry))
			}
			used := logtest.Must(explain.Brief(site.Log.View(), "ann", logtest.Day(2))).Tests[1]
			got := read(site, logtest.Day(2), logtest.Day(2))
			entered, counting := 0, 0
			for _, step := range got.Steps {
				if step.Counts == nil {
					continue
				}
				entered++
				if *step.Counts && step.Date == logtest.Day(2) && step.Actor == "lab" && strings.HasPrefix(step.Text, "own PCR test "+used.Result.String()) {
					counting++
				} else if !strings.Contains(step.Text, "does not count") {
					t.Errorf("this step passes for the test that counts: %+v", step)
				}
			}
			if entered != len(entries) || counting != 1 {
				t.Errorf("explain uses a %s test, and the timeline is\n%s", used.Result, got)
			}
		})
	}
}

func TestARetractedActionIsShownAsRetracted(t *testing.T) {
	site := doubtfulSite(t)
	site.Send(logtest.Table(input.Status, "date,person,result 2026-03-02,ann,positive"))
	site.Do(stages.Submission{Retract: act(site, input.Dismiss, 3), Reason: "wrong child"})
	wantInOrder(t, read(site, input.Undated, input.LastDay), "taken off the list of cases (retracted)", "case undone by an overrule",
		`taken back: taken off the list of cases, by lab: "wrong child"`, "case restored by the retraction of an overrule")
}

func TestAListSaysOnlyItsOwnColumns(t *testing.T) {
	site := logtest.EmptySite(t)
	for _, list := range []string{"person,family,class ann,f1,7B", "person,class ann,7B bob,7B", "person,class ann,8B", "person,family ann,"} {
		site.Send(logtest.Table(input.People, list))
	}
	var texts []string
	for _, step := range read(site, input.Undated, input.LastDay).Steps {
		texts = append(texts, step.Text)
	}
	const want = `on the list of people in family "f1", in class 7B | on the list of people, in class 8B | on the list of people; emptied: family`
	if strings.Join(texts, " | ") != want {
		t.Errorf("got %q", texts)
	}
}
