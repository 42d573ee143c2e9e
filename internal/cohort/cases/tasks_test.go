package cases_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/report"
	"github.com/gtpipe/gtpipe/internal/clock"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

// newSchool returns a cohort without cases. a and b are a family, c and d have only their class for one, and e is alone.
func newSchool(t *testing.T) site {
	s := site{logtest.EmptySite(t), t}
	s.usePolicy(input.Policy{})
	s.Send(logtest.Table(input.People, "person,family,class a,f1,7B b,f1,8A c,7B,7B d,7B,7B e,,7B"))
	return s
}

func (s site) read(day int) *cases.List {
	return logtest.Must(cases.Read(s.Log.View(), logtest.Day(day)))
}

// wantTasks compares the open tasks, each given as the person, the kind and any first day back.
func (s site) wantTasks(day int, want string) {
	s.t.Helper()
	var words []string
	for _, task := range s.read(day).Tasks {
		words = append(words, strings.TrimSpace(fmt.Sprintln(task.Person, task.Kind, strings.TrimPrefix(task.Until.Cell(), "2026-03-"))))
	}
	got := strings.Join(words, "; ")
	if got != want {
		s.t.Errorf("on day %d the tasks are %q, want %q", day, got, want)
	}
}

// tick logs an action as Prepare completes it.
func (s site) tick(kind input.ActionKind, day int, people ...string) []input.Action {
	s.t.Helper()
	actions, why, err := cases.Prepare(s.Log.View(), input.Action{Kind: kind, Date: logtest.Day(day), People: people})
	if err != nil || why != "" {
		s.t.Fatal(why, err)
	}
	s.Do(stages.Submission{Actions: actions})
	return actions
}

func (s site) round(results string) {
	s.Send(logtest.Table(input.Pools, "date,pool,person 2026-03-02,w1,c 2026-03-02,w1,d 2026-03-02,w2,d 2026-03-02,w2,e"))
	s.Submit(stages.Submission{CloseAll: true, Tables: []*input.Table{logtest.Table(input.Results, "date,pool,result "+results)}})
}

func TestWhoeverHasNoValidResultAwaitsARetest(t *testing.T) {
	for results, want := range map[string]string{
		"2026-03-02,w1,invalid 2026-03-02,w2,negative": "c retest",
		"2026-03-02,w2,negative":                       "c retest",
		"2026-03-02,w1,invalid 2026-03-02,w2,invalid":  "c retest; d retest; e retest",
	} {
		s := newSchool(t)
		s.round(results)
		s.wantTasks(3, want)
		c := s.read(3).Of("c")
		if c == nil || c.State != cases.AwaitingRetest || c.Evidence != cases.InvalidPools || c.Sample != logtest.Day(2) {
			t.Errorf("%s: c is %+v", results, c)
		}
		s.wantTasks(12, "")
	}
}

func TestARetestOrADismissalEndsTheWaitOfAnInvalidSample(t *testing.T) {
	s := newSchool(t)
	s.round("2026-03-02,w1,invalid 2026-03-02,w2,invalid")
	s.test("02,c,negative,pcr", "03,a,invalid,pcr", "03,b,invalid,antigen")
	s.act(input.Dismiss, 3, "d", 0)
	s.wantTasks(3, "a retest; b retest; e retest")
	s.test("04,b,negative,antigen", "04,e,negative,antigen")
	s.act(input.Dismiss, 4, "a", 0)
	s.wantTasks(4, "e retest")
	s.test("04,d,invalid,pcr")
	s.wantTasks(4, "d retest; e retest")
}

func TestADismissalCoversAnInvalidTestFromBeforeAShorterIsolation(t *testing.T) {
	s := newSchool(t)
	s.test("02,a,invalid,pcr")
	shorter := input.DefaultSettings()
	shorter.IsolationDays = 2
	s.Do(stages.Submission{Settings: &shorter, SettingsFrom: logtest.Day(5)})
	s.wantTasks(6, "a retest")
	s.act(input.Dismiss, 6, "a", 0)
	s.wantTasks(6, "")
}

func TestADismissalIsOfWhatTheListShows(t *testing.T) {
	s := newSchool(t)
	s.test("01,c,positive,pcr", "01,d,positive,pcr", "12,c,invalid,pcr", "12,d,invalid,pcr", "13,d,negative,pcr")
	s.want(13, "c awaiting-retest; d released 01 11")
	s.act(input.Dismiss, 13, "c", 0)
	s.act(input.Dismiss, 13, "d", 0)
	s.want(13, "c released 01 11")
	s.act(input.Dismiss, 14, "c", 0)
	s.want(14, "")
}

func TestASecondIsolationIsANewTask(t *testing.T) {
	s := newSchool(t)
	s.test("02,e,positive,pcr")
	s.tick(input.SentHome, 2, "e")
	s.act(input.Release, 5, "e", 0)
	s.wantTasks(5, "e welcome-back 05; e tell-return 05")
	s.tick(input.WelcomedBack, 5, "e")
	s.wantTasks(5, "")
	s.act(input.Isolate, 5, "e", logtest.Day(9))
	s.wantTasks(5, "e send-home 09")
}

func TestAPositiveAfterAnEarlyReleaseSendsHomeAgain(t *testing.T) {
	for _, day := range []int{5, 7} {
		s := newSchool(t)
		s.test("02,e,positive,pcr")
		s.tick(input.SentHome, 2, "e")
		s.act(input.Release, 5, "e", 0)
		s.test(fmt.Sprintf("%02d,e,positive,antigen", day))
		s.wantTasks(day, "e send-home 12")
		// A release in the knowledge of that test holds.
		s.act(input.Release, day, "e", 0)
		s.want(day, fmt.Sprintf("e released 02 %02d", day))
	}
}

func TestAChangedDayOfReturnIsToBeTold(t *testing.T) {
	s := newSchool(t)
	s.test("02,d,positive,pcr", "03,e,positive,pcr")
	actions := s.tick(input.SentHome, 3, "d", "e")
	if len(actions) != 2 || actions[0].Until != logtest.Day(12) || actions[1].Until != logtest.Day(13) {
		t.Errorf("the actions are %+v", actions)
	}
	s.wantTasks(3, "")
	s.usePolicy(input.Policy{IsolationDays: 12})
	s.wantTasks(4, "d tell-return 14; e tell-return 15")
	s.tick(input.Told, 4, "d")
	s.wantTasks(4, "e tell-return 15")
	// e was never told, and has come back too early.
	s.wantTasks(13, "e send-home 15")
	s.tick(input.SentHome, 13, "e")
	s.wantTasks(13, "")
}

func TestATickWithoutADayStandsForTheDayOfItsTime(t *testing.T) {
	s := newSchool(t)
	s.test("02,e,positive,pcr")
	released := eventlog.NewAction("nurse", input.Action{Kind: input.SentHome, Date: logtest.Day(2), People: []string{"e"}})
	logtest.Must(s.Log.Append(func(a *eventlog.Appender) { a.Add(logtest.Day(2), released) }))
	s.wantTasks(3, "")
	s.act(input.Isolate, 3, "e", logtest.Day(20))
	s.wantTasks(3, "e tell-return 20")
}

func TestTheFamilyOfACaseIsToBeTested(t *testing.T) {
	begin := func() site {
		s := newSchool(t)
		s.test("01,b,negative,pcr", "02,a,positive,pcr", "02,c,positive,pcr", "02,e,positive,pcr")
		s.tick(input.SentHome, 2, "a", "c", "e")
		s.wantTasks(2, "b test-family")
		return s
	}
	s := begin()
	s.wantTasks(12, "a welcome-back 12; c welcome-back 12; e welcome-back 12")
	s.test("02,b,negative,antigen")
	s.wantTasks(2, "")

	s = begin()
	s.tick(input.Advised, 3, "b")
	s.wantTasks(3, "")
}

func TestAdviceToTestAndTheEndOfACaseAreTickedApart(t *testing.T) {
	for tick, left := range map[input.ActionKind]string{input.Told: "b test-family", input.Advised: "b tell-no-case"} {
		s := newSchool(t)
		s.test("01,b,positive,pcr", "02,a,positive,pcr")
		s.tick(input.SentHome, 2, "a", "b")
		s.test("01,b,negative,pcr")
		s.tick(tick, 3, "b")
		s.wantTasks(3, left)
	}
}

func TestATickFromBeforeABackdatedReleaseDoesNotCoverALaterPositive(t *testing.T) {
	s := newSchool(t)
	s.test("01,e,positive,pcr")
	s.tick(input.SentHome, 5, "e")
	s.act(input.Release, 3, "e", 0)
	s.test("04,e,positive,antigen")
	s.wantTasks(5, "e send-home 11")
}

func TestARelativesTestCountsForAsLongAsTheIsolationLasts(t *testing.T) {
	s := newSchool(t)
	s.act(input.Isolate, 2, "a", 0)
	s.test("02,b,negative,antigen", "10,a,positive,pcr")
	s.wantTasks(15, "a send-home 20")
}

func TestAClassThatStandsInForTheFamilyIsNotToBeTested(t *testing.T) {
	s := site{logtest.EmptySite(t), t}
	s.Send(logtest.Table(input.People, "person,class a,7B b,7B"))
	s.test("02,a,positive,pcr")
	s.wantTasks(2, "a send-home 12")
}

func TestARetractedActionWasNeverDone(t *testing.T) {
	s := newSchool(t)
	s.test("02,e,positive,pcr")
	s.act(input.Dismiss, 5, "e", 0)
	s.wantTasks(5, "")
	dismissal := s.Log.View().Last(eventlog.TypeAction, logtest.Day(5))
	s.Do(stages.Submission{Retract: dismissal.Seq, Reason: "the wrong pupil"})
	s.wantTasks(5, "e send-home 12")
	if date := logtest.Must(cohort.DefaultDate(s.Log.View())); date != logtest.Day(2) {
		t.Errorf("the default date is %s", date)
	}
}

func TestAPrecautionIsNoNewCase(t *testing.T) {
	s := newSchool(t)
	s.test("02,c,positive,pcr", "02,d,positive,pcr")
	s.act(input.Isolate, 2, "a", 0)
	s.wantTasks(2, "a send-home 12; c send-home 12; d send-home 12")
	people := logtest.Must(roster.Read(s.Log.View(), logtest.Day(2)))
	if clusters := people.Clusters(s.read(2), 3); len(clusters) != 0 {
		t.Errorf("the clusters are %v", clusters)
	}
	s.act(input.Isolate, 12, "e", 0)
	weeks := logtest.Must(report.Summarise(s.Log.View(), logtest.Day(12))).Weeks
	if last := weeks[len(weeks)-1]; last.NewCases != "0" {
		t.Errorf("the last week is %+v", last)
	}
}

func TestARetestWhileFollowUpPoolsWaitIsNoDisagreement(t *testing.T) {
	s := newSchool(t)
	s.Send(logtest.Table(input.Pools, "date,pool,person 2026-03-02,w1,c 2026-03-02,w1,d 2026-03-02,w1,e"), logtest.Table(input.Results, "date,pool,result 2026-03-02,w1,positive"))
	s.Send(logtest.Table(input.Pools, "date,pool,person 2026-03-02,w2,c 2026-03-02,w2,d"))
	s.wantTasks(3, "c retest; d retest; e retest")
	s.test("02,c,negative,pcr", "02,d,positive,pcr")
	s.wantTasks(3, "d send-home 12; e retest")
}

func TestTheUndatedRoundsCaseCanBeDismissed(t *testing.T) {
	s := newSchool(t)
	s.Send(logtest.Table(input.Pools, "pool,person w1,e w2,c w2,d"), logtest.Table(input.Results, "pool,result w1,positive w2,positive"))
	s.wantTasks(3, "c retest; d retest; e send-home 13")
	s.act(input.Dismiss, 3, "e", 0)
	s.act(input.Dismiss, 3, "c", 0)
	s.wantTasks(3, "d retest")
	s.wantTasks(4, "d retest")
}

func TestWhatIsDatedAheadIsPendingAndMovesNoDefaultDate(t *testing.T) {
	s := newSchool(t)
	t.Cleanup(clock.Set(time.Date(2026, 3, 3, 23, 30, 0, 0, time.UTC)))
	settings := logtest.Must(cohort.SettingsToday(s.Log.View()))
	settings.TimeZone = "Europe/Helsinki"
	s.Do(stages.Submission{Settings: &settings})
	wantDefault := func(day int) {
		t.Helper()
		got := logtest.Must(cohort.DefaultDate(s.Log.View()))
		if got != logtest.Day(day) {
			t.Errorf("the default date is %s, want day %d", got, day)
		}
	}
	s.Send(logtest.Table(input.Pools, "date,pool,person 2026-03-20,w1,c"))
	wantDefault(20)
	s.test("02,e,positive,pcr", "21,d,negative,pcr")
	wantDefault(4)
	s.act(input.Release, 8, "e", 0)
	s.Send(logtest.Table(input.People, "person,joined,left z,2026-03-09, c,,2026-03-25"))
	settings.IsolationDays = 5
	s.Do(stages.Submission{Settings: &settings, SettingsFrom: logtest.Day(10)})

	var got []string
	for _, p := range logtest.Must(s.read(4).Listing(s.Log.View())).Pending {
		got = append(got, fmt.Sprint(p.Date.Cell()[8:], " ", p.What, p.People))
	}
	const want = "21 tests[d]; 08 action[e]; 09 joiners[z]; 10 settings[]; 20 pools[]; 25 leavers[c]"
	if strings.Join(got, "; ") != want {
		t.Errorf("pending: %q, want %q", got, want)
	}
	s.want(4, "e isolating 02 12")
}
