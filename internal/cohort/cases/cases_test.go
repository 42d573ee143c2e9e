package cases_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

func TestMain(m *testing.M) { logtest.Main(m) }

// site is a cohort in which p7 is a case from 1 March, which list leaves out.
type site struct {
	*logtest.Site
	t *testing.T
}

func newSite(t *testing.T, policy input.Policy) site {
	s := site{logtest.NewSite(t), t}
	s.usePolicy(policy)
	return s
}

func (s site) usePolicy(policy input.Policy) {
	settings := input.DefaultSettings()
	settings.Decoder, settings.Denoiser, settings.Policy = "bp", "bernoulli", policy
	s.Do(stages.Submission{Settings: &settings})
}

// test takes rows of day, person, result and type.
func (s site) test(rows ...string) uint64 {
	text := "sample_date,person,result,test"
	for _, row := range rows {
		text += " 2026-03-" + row
	}
	return s.Send(logtest.Table(input.Status, text))
}

func (s site) act(kind input.ActionKind, day int, person string, until input.Day) {
	s.Do(stages.Submission{Actor: "nurse", Actions: []input.Action{{Kind: kind, Date: logtest.Day(day), People: []string{person}, Until: until, Reason: "why"}}})
}

func list(view eventlog.View, day int) string {
	l := logtest.Must(cases.Read(view, logtest.Day(day)))
	var words []string
	for _, c := range l.Cases {
		if c.Person != "p7" {
			words = append(words, strings.TrimSpace(fmt.Sprintln(c.Person, c.State, c.Since.Cell(), c.Until.Cell())))
		}
	}
	for _, u := range l.Undone {
		if u.Told == input.Undated {
			words = append(words, u.Person+" undone")
		}
	}
	return strings.ReplaceAll(strings.Join(words, "; "), "2026-03-", "")
}

func (s site) want(day int, want string) {
	s.t.Helper()
	if got := list(s.Log.View(), day); got != want {
		s.t.Errorf("on day %d the cases are %q, want %q", day, got, want)
	}
}

func TestACaseOutlastsItsRoundAndLaterNegatives(t *testing.T) {
	s := newSite(t, input.Policy{})
	s.Send(logtest.Results(2, 13))
	s.test("03,p13,negative,antigen", "03,p20,positive,antigen", "03,p20,negative,pcr")
	s.Send(logtest.Results(4))
	s.want(1, "")
	s.want(2, "p13 isolating 02 12")
	s.want(11, "p13 isolating 02 12; p20 isolating 03 13")
	s.want(12, "p13 released 02 12; p20 isolating 03 13")
}

func TestAPositiveThatLingersIsNoNewCase(t *testing.T) {
	s := newSite(t, input.Policy{IsolationDays: 5})
	s.test("02,p1,positive,pcr", "08,p1,positive,pcr", "02,p2,positive,pcr", "10,p2,positive,pcr")
	s.want(10, "p1 released 02 07; p2 isolating 10 15")
	s.usePolicy(input.Policy{IsolationDays: 5, ExemptDays: 20})
	s.want(10, "p1 released 02 07; p2 released 02 07")
	if exempt := logtest.Must(cases.Read(s.Log.View(), logtest.Day(21))).Exempt(); len(exempt) != 2 || exempt["p1"] != logtest.Day(22) {
		t.Errorf("the exempt are %v", exempt)
	}
}

func TestAPolicyRevisesNoRoundAndCanAskForAnIndividualTest(t *testing.T) {
	s := newSite(t, input.Policy{})
	s.Send(logtest.Results(2, 13))
	s.usePolicy(input.Policy{ConfirmCases: true, IsolationDays: 7, ExemptDays: 30})
	if n := len(s.Log.View().Entries(eventlog.TypeDecision, logtest.Day(2))); n != 1 {
		t.Errorf("the round has %d decisions", n)
	}
	s.want(3, "p13 awaiting-retest; p13 undone")
	s.test("03,p13,negative,antigen")
	s.want(3, "p13 awaiting-retest; p13 undone")
	s.Send(logtest.Table(input.Status, "date,person,result 2026-03-04,p13,positive"))
	s.want(4, "p13 isolating 02 09")
}

func TestAPoolOfOneIsAnIndividualTest(t *testing.T) {
	s := newSite(t, input.Policy{ConfirmCases: true})
	s.Send(logtest.Results(2, 13, 20))
	s.Send(logtest.Table(input.Pools, "pool,person one,p13 two,p20 two,p21"), logtest.Table(input.Results, "date,pool,ct 2026-03-02,one,30 2026-03-02,two,31"))
	s.want(3, "p13 isolating 02 12; p20 awaiting-retest")
}

func TestASecondPCRIsOfANewSampleAndDoesNotCorrectTheRetest(t *testing.T) {
	for _, files := range [][]string{{"2026-03-03,p13,positive 2026-03-04,p13,negative"}, {"2026-03-03,p13,positive", "2026-03-04,p13,negative", "2026-03-03,p13,positive"}} {
		s := newSite(t, input.Policy{ConfirmCases: true})
		s.Send(logtest.Results(2, 13))
		for _, rows := range files {
			s.Send(logtest.Table(input.Status, "date,person,result "+rows))
		}
		s.want(4, "p13 isolating 02 12")
		if own := logtest.Must(cases.Read(s.Log.View(), logtest.Day(4))).Of("p13").OwnTest; own != cases.ByPCR {
			t.Errorf("their own test is %q", own)
		}
		if n := len(s.Log.View().Entries(eventlog.TypeStatus, logtest.Day(4))); n != 1 {
			t.Errorf("the second test's day has %d events", n)
		}
	}
}

func TestACorrectionUndoesACaseUntilTheyAreTold(t *testing.T) {
	s := newSite(t, input.Policy{})
	s.Send(logtest.Results(2, 13))
	wrong := s.test("03,p20,positive,antigen")
	before := s.Log.View()
	s.Send(logtest.Results(2))
	s.Do(stages.Submission{Retract: wrong})
	s.want(3, "p13 undone; p20 undone")
	s.act(input.Told, 3, "p13", 0)
	s.want(3, "p20 undone")
	if got := list(s.Log.View().At(before.Seq()), 3); got != "p13 isolating 02 12; p20 isolating 03 13" {
		t.Errorf("as of event %d the cases are %q", before.Seq(), got)
	}
}

func TestRetractingATestThatLaterResultsMadeARetestUndoesItsCase(t *testing.T) {
	s := newSite(t, input.Policy{})
	// The test is of 4 March until a result of 2 March makes it a retest. Pool Y keeps the round from having calls.
	test := s.Send(logtest.Table(input.Status, "date,person,result 2026-03-04,x1,positive"))
	s.Send(logtest.Table(input.Pools, "date,pool,person 2026-03-02,X,x1 2026-03-02,X,x2 2026-03-02,Y,x3"))
	s.Send(logtest.Table(input.Results, "date,pool,result 2026-03-02,X,positive"))
	if c := logtest.Must(cases.Read(s.Log.View(), logtest.Day(3))).Of("x1"); c == nil || c.State != cases.Isolating {
		t.Fatalf("the case is %+v", c)
	}
	s.Do(stages.Submission{Retract: test})
	if got := list(s.Log.View(), 3); !strings.Contains(got, "x1 undone") {
		t.Errorf("the cases are %q", got)
	}
}

func TestWhoeverWasToldIsSentHomeAnewIfTheirCaseStandsAgain(t *testing.T) {
	s := newSite(t, input.Policy{})
	s.test("02,p20,positive,pcr")
	s.act(input.SentHome, 3, "p20", 0)
	correction := s.test("02,p20,negative,pcr")
	s.act(input.Told, 3, "p20", 0)
	s.Do(stages.Submission{Retract: correction})
	if c := logtest.Must(cases.Read(s.Log.View(), logtest.Day(4))).Of("p20"); c.State != cases.Isolating || c.SentHome != input.Undated {
		t.Errorf("the case is %+v", c)
	}
}

func TestEvidenceThatWasDismissedAndComesAgainUndoesNothing(t *testing.T) {
	s := newSite(t, input.Policy{})
	first := s.test("02,p20,positive,pcr")
	s.act(input.Dismiss, 3, "p20", 0)
	s.Do(stages.Submission{Retract: first})
	s.test("02,p20,positive,pcr")
	s.want(4, "")
}

func TestWhoeverIsDismissedAtHomeIsToBeTold(t *testing.T) {
	s := newSite(t, input.Policy{})
	s.test("02,p20,positive,antigen")
	s.act(input.SentHome, 2, "p20", 0)
	s.act(input.Dismiss, 3, "p20", 0)
	s.want(3, "p20 undone")
	s.act(input.Told, 3, "p20", 0)
	s.want(3, "")
}

func TestAnUnconfirmedCallIsNotClearedByALaterSample(t *testing.T) {
	s := newSite(t, input.Policy{ConfirmCases: true})
	s.Send(logtest.Results(2, 13))
	retest := s.test("02,p13,positive,pcr")
	s.test("04,p13,negative,pcr")
	s.Do(stages.Submission{Retract: retest})
	if undone := logtest.Must(cases.Read(s.Log.View(), logtest.Day(4))).Undone; len(undone) != 1 || undone[0].NoRetest != cases.TestedSince {
		t.Errorf("undone are %+v", undone)
	}
}

func TestRetractedFollowUpResultsLeaveTheCasesOfTheFirstStage(t *testing.T) {
	s := newSite(t, input.Policy{})
	s.Send(logtest.Results(2, 13))
	s.Send(logtest.Table(input.Pools, "pool,person a,p20 b,p20 c,p20 d,p20"))
	more := s.Send(logtest.Table(input.Results, "date,pool,ct 2026-03-02,a,30 2026-03-02,b,30 2026-03-02,c,30 2026-03-02,d,30"))
	s.want(3, "p13 isolating 02 12; p20 isolating 02 12")
	s.Do(stages.Submission{Retract: more})
	s.want(3, "p13 isolating 02 12; p20 undone")
}

func TestAFurtherPoolReleasesNobody(t *testing.T) {
	s := newSite(t, input.Policy{})
	s.Send(logtest.Results(2, 13))
	s.Send(logtest.Table(input.Pools, "pool,person more,p1 more,p13"))
	s.want(2, "p13 isolating 02 12")
}

func TestOverruling(t *testing.T) {
	s := newSite(t, input.Policy{})
	s.test("02,p1,positive,pcr", "02,p2,positive,pcr", "02,p3,positive,pcr")
	s.act(input.Release, 6, "p1", 0)
	s.act(input.Isolate, 6, "p2", logtest.Day(20))
	s.act(input.Dismiss, 6, "p3", 0)
	s.act(input.Isolate, 6, "p4", logtest.Day(8))
	s.want(5, "p1 isolating 02 12; p2 isolating 02 12; p3 isolating 02 12")
	s.want(6, "p1 released 02 06; p2 isolating 02 20; p4 isolating 06 08")

	// What the coordinator could not have known counts again.
	s.test("05,p3,positive,pcr", "07,p4,positive,antigen")
	s.want(8, "p1 released 02 06; p2 isolating 02 20; p3 isolating 05 15; p4 isolating 06 17")

	for _, a := range []input.Action{{Kind: input.Release, People: []string{"p9"}}, {Kind: input.Isolate, People: []string{"nobody"}}} {
		a.Date = logtest.Day(8)
		_, why, err := cases.Prepare(s.Log.View(), a)
		if why == "" || err != nil {
			t.Errorf("%v passes", a)
		}
	}
}

func TestACaseByItsOwnPCRIsDisputedWhileTheRoundLeavesItInDoubt(t *testing.T) {
	s := newSite(t, input.Policy{})
	settings := input.DefaultSettings()
	settings.Decoder, settings.Denoiser, settings.RetestThreshold = "bp", "bernoulli", 1e-5
	s.Do(stages.Submission{Settings: &settings})
	s.Send(logtest.Results(2))
	s.test("02,p13,positive,pcr")
	disputed := func() bool { return logtest.Must(cases.Read(s.Log.View(), logtest.Day(4))).Of("p13").Disputed }
	if s.want(4, "p13 isolating 02 12"); !disputed() {
		t.Error("three negative pools do not dispute the test")
	}
	s.test("03,p13,negative,pcr")
	if s.want(4, "p13 isolating 02 12"); disputed() {
		t.Error("a new sample is still asked for")
	}
}
