package explain_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/explain"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

// ward is a cohort in which the pools of 2 March show ann to be positive and clear bob, and leave cat and dan in doubt.
type ward struct {
	*logtest.Site
	results uint64
}

func newWard(t *testing.T) ward {
	w := ward{Site: logtest.EmptySite(t)}
	w.policy(input.Policy{})
	w.Send(logtest.Table(input.People, "person ann bob cat dan eve"),
		logtest.Table(input.Pools, "pool,person A,ann A,bob B,ann B,bob2 C,bob C,bob2 D,cat D,dan"))
	w.results = w.Send(logtest.Table(input.Results, "date,pool,result 2026-03-02,A,positive 2026-03-02,B,positive 2026-03-02,C,negative 2026-03-02,D,positive"))
	return w
}

func (w ward) policy(policy input.Policy) {
	settings := input.DefaultSettings()
	settings.Denoiser, settings.Decoder, settings.Policy = "bernoulli", "bp", policy
	settings.PositiveThreshold = 0.8
	w.Do(stages.Submission{Settings: &settings})
}

func (w ward) act(kind input.ActionKind, person string, day int, until input.Day) (event uint64) {
	action := input.Action{Kind: kind, People: []string{person}, Date: logtest.Day(day), Until: until, Reason: "sat next to dan"}
	w.Do(stages.Submission{Actions: []input.Action{action}})
	entries := w.Log.View().Since(0)
	return entries[len(entries)-1].Seq
}

func (w ward) test(rows string) (batch uint64) {
	return w.Send(logtest.Table(input.Status, "date,person,result,test "+rows))
}

func (w ward) clearPools() (batch uint64) {
	return w.Send(logtest.Table(input.Results, "date,pool,result 2026-03-02,A,negative 2026-03-02,B,negative"))
}

func (w ward) retract(event uint64) { w.Do(stages.Submission{Retract: event, Reason: "it was dan's"}) }

func TestTheLeadSaysWhyTheCaseBeganAndWhatHasChanged(t *testing.T) {
	const (
		screened = "the screening of their sample of 2 March showed an infection"
		atHome   = "They are to stay at home because " + screened + ", and may come back on "
		wasACase = "They are not a case, and need not stay at home. They were counted as a case because " + screened + ", but "
	)
	for name, c := range map[string]struct {
		person string
		day    int
		then   func(ward)
		state  cases.State
		lead   string
	}{
		"nothing since": {"ann", 5, func(ward) {}, cases.Isolating, atHome + "12 March."},
		"over":          {"ann", 12, func(ward) {}, cases.Released, "They were to stay at home because " + screened + ", and have been free to come back since 12 March."},
		"a later negative round": {"ann", 5, func(w ward) {
			w.Send(logtest.Table(input.Results, "date,pool,result 2026-03-04,A,negative 2026-03-04,B,negative 2026-03-04,C,negative 2026-03-04,D,negative"))
		}, cases.Isolating, atHome + "12 March. A negative result of 4 March does not end the time at home early."},
		// The list of cases now gives the PCR as the evidence, but the PCR came later.
		"confirmed": {"ann", 5, func(w ward) { w.test("2026-03-02,ann,positive,pcr") }, cases.Isolating, atHome + "12 March. A PCR test of their own was positive too."},
		"a new policy": {"ann", 5, func(w ward) { w.policy(input.Policy{IsolationDays: 5}) }, cases.Isolating,
			atHome + "7 March. A change of policy moved the day back from 12 March to 7 March."},
		"overruled": {"ann", 5, func(w ward) { w.act(input.Isolate, "ann", 3, logtest.Day(15)) }, cases.Isolating,
			atHome + "15 March. The coordinator moved the day back from 12 March to 15 March."},
		"a release dated ahead": {"ann", 5, func(w ward) { w.act(input.Release, "ann", 9, 0) }, cases.Isolating,
			atHome + "12 March. A decision of the coordinator that is not yet in force says that they may come back on 9 March."},
		"corrected":                {"ann", 5, func(w ward) { w.clearPools() }, explain.CaseUndone, wasACase + "corrected or later results no longer show that."},
		"retracted":                {"ann", 5, func(w ward) { w.retract(w.results) }, explain.CaseUndone, wasACase + "that result has been withdrawn."},
		"not a case":               {"ann", 5, func(w ward) { w.act(input.Dismiss, "ann", 3, 0) }, explain.CaseUndone, wasACase + "the coordinator has since decided that they were not a case."},
		"the correction retracted": {"ann", 5, func(w ward) { w.retract(w.clearPools()) }, cases.Isolating, atHome + "12 March. The case was withdrawn for a time, and now holds again."},
		"corrected, but positive since": {"ann", 5, func(w ward) { w.test("2026-03-04,ann,positive,antigen"); w.clearPools() }, cases.Isolating,
			"They were first asked to stay at home because " + screened + ", and may come back on 14 March. That has since been corrected or withdrawn, " +
				"but the case stands because their rapid test of 4 March was positive; a later or corrected result moved the day back from 12 March to 14 March."},
		"a retest before its round": {"eve", 9, func(w ward) {
			w.test("2026-03-07,eve,positive,pcr")
			w.Send(logtest.Table(input.Pools, "date,pool,person 2026-03-06,E,eve 2026-03-06,E,bob"), logtest.Table(input.Results, "date,pool,result 2026-03-06,E,positive"))
		}, cases.Isolating, "They are to stay at home because a PCR test of their sample of 6 March was positive, and may come back on 16 March. " +
			"That test was first counted for their sample of 7 March; a later or corrected result moved the day back from 17 March to 16 March."},
		"to be confirmed now": {"ann", 5, func(w ward) { w.policy(input.Policy{ConfirmCases: true}) }, cases.AwaitingRetest,
			"They need a test of their own, because the screening of their sample of 2 March points to an infection that has to be confirmed. " +
				"They were counted as a case because " + screened + ", but under a change of policy that is no longer enough."},
		"a home test retracted": {"eve", 5, func(w ward) { w.retract(w.test("2026-03-04,eve,positive,antigen")) }, explain.CaseUndone,
			"They are not a case, and need not stay at home. They were counted as a case because their rapid test of 4 March was positive, but that result has been withdrawn."},
		"two cases become one": {"ann", 30, func(w ward) { w.test("2026-03-14,ann,positive,antigen"); w.policy(input.Policy{IsolationDays: 14}) }, cases.Released,
			"They were to stay at home because " + screened + ", and have been free to come back since 16 March. " +
				"A rapid test of their own was positive too; a change of policy moved the day back from 12 March to 16 March."},
		"a precaution": {"eve", 5, func(w ward) { w.act(input.Isolate, "eve", 4, 0) }, cases.Isolating,
			"They are to stay at home because the coordinator decided so on 4 March, and may come back on 14 March."},
		"a second case": {"ann", 26, func(w ward) { w.test("2026-03-25,ann,positive,antigen") }, cases.Isolating,
			"They are to stay at home because their rapid test of 25 March was positive, and may come back on 4 April."},
		"in doubt": {"cat", 5, func(ward) {}, cases.AwaitingRetest,
			"They need another test, because the screening of their sample of 2 March gave no clear answer. They do not count as a case for now."},
		"no retest needed": {"cat", 5, func(w ward) { w.act(input.Dismiss, "cat", 3, 0) }, explain.NoCase,
			"They are not a case, and no test on record asks them to stay at home. The screening of their sample of 2 March did not clear them, but the coordinator has decided against another test."},
		"pooled but on no list": {"bob2", 5, func(ward) {}, explain.NoCase,
			"They are not a case, and no test on record asks them to stay at home. The screening of their sample of 2 March found no infection."},
		"only a negative home test": {"guest", 5, func(w ward) { w.test("2026-03-04,guest,negative,antigen") }, explain.NoCase,
			"They are not a case, and no test on record asks them to stay at home."},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWard(t)
			c.then(w)
			account, err := explain.Case(w.Log.View(), c.person, logtest.Day(c.day))
			if err != nil {
				t.Fatal(err)
			}
			if account.State != c.state || account.Lead != c.lead {
				t.Errorf("want %s: %s\ngot %s", c.state, c.lead, account)
			}
		})
	}
}

// The expected events come from reading the list of cases after every single event.
func TestEveryChangeIsAtTheEventThatMadeIt(t *testing.T) {
	w := newWard(t)
	w.test("2026-03-04,bob,negative,antigen")
	w.retract(w.clearPools())
	w.policy(input.Policy{IsolationDays: 7})
	w.act(input.SentHome, "ann", 3, 0)
	w.retract(w.test("2026-03-01,ann,positive,antigen"))
	w.act(input.Release, "ann", 6, 0)
	view, date := w.Log.View(), logtest.Day(7)

	var want []uint64
	var before cases.Case
	for seq := uint64(1); seq <= view.Seq(); seq++ {
		var now cases.Case
		for _, c := range logtest.Must(cases.Read(view.At(seq), date)).Line {
			if c.Person == "ann" {
				now = c
			}
		}
		if now.Since != before.Since || now.Until != before.Until {
			want = append(want, seq)
		}
		before = now
	}
	account := logtest.Must(explain.Case(view, "ann", date))
	if len(account.Changes) != len(want) || len(want) != 7 || *account.Round != logtest.Day(2) {
		t.Fatalf("want changes at %v:\n%s", want, account)
	}
	for i, change := range account.Changes {
		if change.Event != want[i] {
			t.Errorf("change %d is at event %d, not %d", i, change.Event, want[i])
		}
	}
	for _, text := range []string{`results (2026-03-02) from "results.csv" by "lab"`, `by a change of policy, entered by "lab"`, `"sat next to dan"`} {
		if !strings.Contains(account.String(), text) {
			t.Errorf("the technician's account lacks %s:\n%s", text, account)
		}
	}
}

func TestWhatIsDatedAheadIsPending(t *testing.T) {
	w := newWard(t)
	isolation := w.act(input.Isolate, "eve", 9, 0)
	w.Send(logtest.Table(input.People, "date,person,family,left 2026-03-10,eve,f9,2026-03-20"))
	pending := logtest.Must(explain.Case(w.Log.View(), "eve", logtest.Day(5))).Pending
	if len(pending) != 3 || pending[0].Action != isolation || !strings.Contains(pending[1].Text, "f9") || pending[2].Date != logtest.Day(20) {
		t.Errorf("got %+v", pending)
	}
}

func TestAnUnknownIDHasNoAccount(t *testing.T) {
	_, err := explain.Case(newWard(t).Log.View(), "Ann", logtest.Day(5))
	if !errors.Is(err, explain.ErrNoPerson) {
		t.Errorf("got %v", err)
	}
}

func TestTheUndatedRoundHasAnAccount(t *testing.T) {
	site := logtest.EmptySite(t)
	site.Send(logtest.Table(input.Pools, "pool,person A,ann B,ann C,bob"), logtest.Table(input.Results, "pool,result A,positive B,positive C,negative"))
	for _, date := range []input.Day{input.Undated, logtest.Day(5)} {
		account := logtest.Must(explain.Case(site.Log.View(), "ann", date))
		if !strings.HasPrefix(account.Lead, "They are to stay at home because the screening of their sample showed an infection") || *account.Round != input.Undated {
			t.Errorf("on %s: %s", date, account)
		}
	}
}
