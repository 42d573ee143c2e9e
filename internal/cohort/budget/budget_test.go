package budget_test

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

func TestMain(m *testing.M) { logtest.Main(m) }

// day counts from 1 March 2026, so the days 2, 9, 16 and so on are Mondays.
func day(n int) input.Day { return logtest.Day(1) + input.Day(n-1) }

type site struct {
	*logtest.Site
	t *testing.T
}

func newSite(t *testing.T, b input.Budget) site {
	s := site{logtest.EmptySite(t), t}
	s.SetBudget(input.Undated, b)
	return s
}

// send logs rows, each of which begins with the date of a day, and returns their batch.
func (s site) send(kind input.Kind, n int, header string, rows ...string) uint64 {
	date := day(n).String()
	return s.Send(logtest.Table(kind, "date,"+header+" "+date+","+strings.Join(rows, " "+date+",")))
}

// spend logs so many pools for a day, each of two people.
func (s site) spend(n, pools int) {
	var rows []string
	for j := range pools {
		rows = append(rows, fmt.Sprintf("w%d,a%d", j, j), fmt.Sprintf("w%d,b%d", j, j))
	}
	s.send(input.Pools, n, "pool,person", rows...)
}

// invite logs an invitation that asks some people, who are in byte order, and passes over the person "z".
func (s site) invite(n int, tests uint32, people ...string) uint64 {
	reasons := append(slices.Repeat([]byte{byte(budget.Routine)}, len(people)), byte(budget.NotChosen))
	return s.Invite(day(n), &eventlog.Invitation{
		People: eventlog.JoinIDs(append(people, "z")), Reasons: reasons, Value: make([]float32, len(reasons)), PlannedTests: tests,
	})
}

func (s site) week(n int) *budget.Week { return logtest.Must(budget.ReadWeek(s.Log.View(), day(n))) }

func (s site) wantTests(n int, want budget.Account) {
	s.t.Helper()
	got := s.week(n).Tests
	if got != want {
		s.t.Errorf("tests of the week of %s: got %+v, want %+v", day(n), got, want)
	}
}

// wantDay checks a day's pools, PCRs, samples, held tests and held samples.
func (s site) wantDay(n int, want [5]int) {
	s.t.Helper()
	d := s.week(n).Days[day(n)-day(n).Monday()]
	got := [5]int{d.Pools, d.PCRs, d.Samples, d.HeldTests, d.HeldSamples}
	if got != want || d.Date != day(n) {
		s.t.Errorf("%s: got %v for %s, want %v", day(n), got, d.Date, want)
	}
}

func TestAWeekRunsFromMondayToSunday(t *testing.T) {
	s := newSite(t, input.Budget{TestsPerWeek: 10, SamplesPerWeek: 25})
	s.spend(8, 10)
	s.spend(9, 3)
	s.spend(15, 4)
	s.spend(16, 1)
	for _, n := range []int{9, 12, 15} {
		s.wantTests(n, budget.Account{Budget: 10, Spent: 7, Left: 3})
	}
	got, want := s.week(9).Samples, budget.Account{Budget: 25, Carried: 5, Spent: 14, Left: 16}
	if got != want {
		t.Errorf("samples: got %+v, want %+v", got, want)
	}
}

func TestWhatAWeekCarriesOver(t *testing.T) {
	for name, c := range map[string]struct {
		// before is the spending of the weeks before, of 10 tests each.
		before []int
		want   int
	}{
		"nothing before the first spending": {[]int{0, 0, 0}, 0},
		"the rest":                          {[]int{6}, 4},
		"at most one week's budget":         {[]int{1, 0, 0}, 10},
		"the older rest is spent first":     {[]int{6, 7}, 7},
		"a spent rest is gone":              {[]int{6, 14}, 0},
		"no debt":                           {[]int{15}, 0},
		"no debt from two weeks ago":        {[]int{15, 8}, 2},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t, input.Budget{TestsPerWeek: 10})
			for week, pools := range c.before {
				if pools > 0 {
					s.spend(4+7*week, pools)
				}
			}
			s.wantTests(2+7*len(c.before), budget.Account{Budget: 10, Carried: c.want, Left: 10 + c.want})
		})
	}
}

func TestARestThatTheNextWeekHasUsedIsNotSpentTwice(t *testing.T) {
	s := newSite(t, input.Budget{TestsPerWeek: 10})
	s.spend(2, 4)
	s.spend(9, 10)
	s.wantTests(6, budget.Account{Budget: 10, Spent: 4, Left: 6})
	s.invite(10, 4, "a")
	s.wantTests(6, budget.Account{Budget: 10, Spent: 4, Lent: 4, Left: 2})
	s.spend(11, 5)
	s.wantTests(6, budget.Account{Budget: 10, Spent: 4, Lent: 6})
	s.wantTests(9, budget.Account{Budget: 10, Carried: 6, Spent: 15, Held: 4, Left: -3})
}

func TestAnInvitationHoldsBackUntilItsDateHasPools(t *testing.T) {
	s := newSite(t, input.Budget{TestsPerWeek: 10})
	first := s.invite(3, 2, "a0", "b0", "c")
	s.wantDay(3, [5]int{0, 0, 0, 2, 3})
	second := s.invite(3, 5, "a0")
	s.wantTests(3, budget.Account{Budget: 10, Held: 5, Left: 5})
	s.Do(stages.Submission{Retract: second})
	s.wantDay(3, [5]int{0, 0, 0, 2, 3})

	// A sample that has come is no longer held, whether or not it was asked for.
	s.send(input.Samples, 3, "person,state", "a0,received", "z,received")
	s.wantDay(3, [5]int{0, 0, 2, 2, 2})
	pools := s.send(input.Pools, 3, "pool,person", "w1,a0", "w1,z")
	s.wantDay(3, [5]int{1, 0, 2, 0, 0})
	s.Do(stages.Submission{Retract: pools})
	s.wantDay(3, [5]int{0, 0, 2, 2, 2})
	s.Do(stages.Submission{Retract: first})
	s.wantDay(3, [5]int{0, 0, 2, 0, 0})
}

func TestAnUndatedLayoutCountsOnEachDateWithResults(t *testing.T) {
	s := newSite(t, input.Budget{TestsPerWeek: 10})
	s.Send(logtest.Table(input.Pools, "pool,person A,p1 A,p2 B,p2 B,p3"))
	s.wantTests(2, budget.Account{Budget: 10, Left: 10})
	s.send(input.Results, 2, "pool,result", "A,negative", "B,negative")
	s.send(input.Results, 4, "pool,result", "A,negative", "stray,negative")
	s.wantDay(2, [5]int{2, 0, 3})
	s.wantDay(3, [5]int{})
	s.wantDay(4, [5]int{3, 0, 3})
}

func TestFollowUpPoolsAreTestsButNoSamples(t *testing.T) {
	s := newSite(t, input.Budget{TestsPerWeek: 10})
	s.spend(2, 2)
	s.send(input.Results, 2, "pool,ct", "w0,25", "w1,0")
	s.send(input.Pools, 2, "pool,person", "w2,a0", "w3,b0")
	s.wantDay(2, [5]int{4, 0, 4})
}

func TestIndividualTests(t *testing.T) {
	s := newSite(t, input.Budget{TestsPerWeek: 10})
	s.spend(6, 2)
	s.send(input.Results, 6, "pool,ct", "w0,25", "w1,0")
	// On Monday a0's tube of Friday is retested, and two others give new samples. Home tests are free.
	tests := s.send(input.Status, 9, "person,result,test", "a0,positive,pcr", "c,negative,pcr", "d,invalid,pcr", "c,negative,antigen", "e,positive,antigen")
	s.wantDay(6, [5]int{2, 0, 4})
	s.wantDay(9, [5]int{0, 3, 2})
	s.wantTests(9, budget.Account{Budget: 10, Carried: 8, Spent: 3, Left: 15})
	s.Do(stages.Submission{Retract: tests})
	s.wantDay(9, [5]int{})
}

func TestARejectedSampleIsSpentAndAMissingSampleIsNot(t *testing.T) {
	s := newSite(t, input.Budget{SamplesPerWeek: 10})
	s.send(input.Samples, 2, "person,state,barcode", "a,received,T1", "b,rejected,T2", "c,missing,", "d,received,T4")
	s.send(input.Pools, 2, "pool,person", "w1,T1", "w1,b", "w1,c", "w1,d")
	s.send(input.Status, 2, "person,result", "T4,negative")
	s.wantDay(2, [5]int{1, 1, 3})
	s.wantTests(2, budget.Account{Spent: 2})
}

func TestABudgetThatChanges(t *testing.T) {
	s := newSite(t, input.Budget{})
	s.SetBudget(day(9), input.Budget{TestsPerWeek: 10})
	s.SetBudget(day(18), input.Budget{TestsPerWeek: 4})
	s.spend(2, 1)
	s.spend(9, 3)
	s.spend(16, 6)
	s.wantTests(2, budget.Account{Spent: 1})
	// A week without a limit has no rest.
	s.wantTests(9, budget.Account{Budget: 10, Spent: 3, Lent: 2, Left: 5})
	s.wantTests(17, budget.Account{Budget: 10, Carried: 7, Spent: 6, Left: 11})
	s.wantTests(18, budget.Account{Budget: 4, Carried: 7, Spent: 6, Left: 5})
	s.wantTests(23, budget.Account{Budget: 4, Carried: 4, Left: 8})
}

func TestReplanningFreesOnlyWhatIsNotSpentYet(t *testing.T) {
	s := newSite(t, input.Budget{TestsPerWeek: 10, SamplesPerWeek: 20})
	s.spend(2, 1)
	s.spend(3, 3)
	s.send(input.Status, 3, "person,result", "c,negative")
	s.send(input.Samples, 3, "person,state", "a0,rejected", "b0,missing")
	ledger := logtest.Must(budget.ReadLedger(s.Log.View(), day(3), 0))
	ledger.Replan()
	week := logtest.Must(ledger.Week())
	// Monday keeps its pool and two samples, and Tuesday keeps the PCR, the PCR's sample and the rejected sample.
	if week.Tests.Left != 8 || week.Samples.Left != 16 {
		t.Errorf("got %+v and %+v", week.Tests, week.Samples)
	}
}

func TestWhenPeopleLastGaveSamples(t *testing.T) {
	s := newSite(t, input.Budget{TestsPerWeek: 10})
	s.send(input.Pools, 3, "pool,person", "w1,a", "w1,b")
	s.send(input.Pools, 8, "pool,person", "w1,b", "w1,c")
	s.send(input.Pools, 9, "pool,person", "w1,b", "w1,d")
	s.invite(10, 1, "b", "c")
	s.send(input.Pools, 11, "pool,person", "w1,a", "w1,e")
	s.invite(12, 1, "c", "d")
	s.invite(13, 1, "a", "d")
	people := []string{"a", "b", "c", "d", "e"}
	ledger := logtest.Must(budget.ReadLedger(s.Log.View(), day(11), 14))
	want := budget.History{Waited: []int{8, 1, 1, 2, 8}, Streak: []int{0, 3, 2, 2, 0}}
	got := logtest.Must(ledger.History(people))
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	last := ledger.LastSamples(people)
	if !slices.Equal(last, []input.Day{day(3), day(9), day(8), day(9), input.Undated}) {
		t.Errorf("the last samples are of %v", last)
	}
}

// The numbers are those of docs/log-format.md.
func TestTheReasonsKeepTheirNumbers(t *testing.T) {
	var got []string
	for number := range 256 {
		reason := budget.Reason(number)
		if reason.Known() {
			got = append(got, fmt.Sprintf("%d %s %t", number, reason, reason.Invited()))
		}
	}
	const want = "1 routine true, 2 overdue true, 3 in-doubt true, 4 family true, 5 contact true, 6 group true, 7 risk true, 8 everybody true, " +
		"32 not-chosen false, 33 resting false, 34 absent false, 35 at-home false, 36 exempt false, 37 no-consent false, 38 no-sample false, 39 nothing-to-spend false"
	if strings.Join(got, ", ") != want {
		t.Errorf("got %q", got)
	}
}
