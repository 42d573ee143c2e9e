package pipeline_test

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
	"github.com/gtpipe/gtpipe/stages"
)

func TestOnlyTheRoundsThatAnInputReachesAreRevised(t *testing.T) {
	s := newSite(t)
	s.do(stages.Submission{Settings: new(input.DefaultSettings().Resolved(false))})
	s.send(grid(), results(2, 4, 6), csv(input.People, "person,family p1,f1 p2,f1 p3, p4,"))
	s.expect("decoded:1 decoded:1 decoded:1")

	if receipt := s.send(grid(), results(2, 4, 6)); receipt.Events != 0 {
		t.Errorf("a repeat added %d events", receipt.Events)
	}
	// Samples are taken before the day's contacts.
	s.send(csv(input.Contacts, "date,person_a,person_b d4,p1,p3"))
	s.expect("decoded:1 decoded:1 decoded:2")
	s.send(csv(input.Status, "date,person,result d4,p2,negative"))
	s.expect("decoded:1 decoded:2 decoded:3")
	// Neither a newcomer nor, under gamp, a Ct that leaves the result as it was reopens anything.
	s.send(csv(input.People, "person,family p5,f1"), csv(input.Results, "date,pool,ct d2,r1,31"))
	s.expect("decoded:1 decoded:2 decoded:3")
	if got := s.calls()[0]; got.People[4] != "p5" || got.Calls[4] != calls.Untested {
		t.Errorf("the newcomer is shown as %+v", got)
	}

	if receipt := s.send(csv(input.People, "person,family p5,f2")); len(receipt.Warnings) != 1 {
		t.Errorf("rewriting an undated row warns %q", receipt.Warnings)
	}
	s.send(csv(input.People, "date,person,family d7,p3,f1"))
	s.expect("decoded:1 decoded:2 decoded:3")

	later := input.DefaultSettings()
	later.Decoder = "bp"
	s.do(stages.Submission{Settings: &later, SettingsFrom: day(5)})
	s.expect("decoded:1 decoded:2 decoded:4")
	if receipt := s.do(stages.Submission{Settings: &later, SettingsFrom: day(5)}); receipt.Events != 0 {
		t.Errorf("repeated settings added %d events", receipt.Events)
	}
}

func TestADenoiserWithoutHistoryIsNotRerunForIt(t *testing.T) {
	s := newSite(t)
	s.use("bernoulli")
	s.send(grid(), results(2, 4))
	s.send(csv(input.Contacts, "date,person_a,person_b d1,p1,p3"))
	s.expect("decoded:1 decoded:1")
	s.send(csv(input.Results, "date,pool,result d2,r2,positive"))
	s.expect("decoded:2 decoded:1")
}

func TestARoundWaitsUntilCompleteOrClosed(t *testing.T) {
	s := newSite(t)
	s.send(csv(input.Results, "date,pool,result d2,r1,negative d2,c1,negative"))
	s.expect("waiting:0")
	s.send(grid(), results(4))
	s.expect("waiting:0 decoded:1")
	s.do(stages.Submission{Close: []input.Day{day(2)}})
	s.expect("decoded:1 decoded:2")
	if got, want := s.calls()[0].Calls, []calls.Call{calls.Negative, calls.Negative, calls.Negative, calls.Untested}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if _, err := s.Submit(t.Context(), stages.Submission{Close: []input.Day{day(3)}}); !errors.Is(err, stages.ErrConflict) {
		t.Errorf("closing a date without results gave %v", err)
	}
}

func TestRetractionRestoresTheCalls(t *testing.T) {
	s := newSite(t)
	s.send(grid(), results(2, 6))
	want := s.calls()
	for _, wrong := range []*input.Table{
		results(4),
		csv(input.Results, "date,pool,result d2,r1,negative"),
		csv(input.Pools, "pool,person extra,p9"),
		csv(input.Contacts, "date,person_a,person_b d1,p1,stranger"),
	} {
		batch := s.send(wrong).Batches[0].Seq
		if reflect.DeepEqual(s.calls(), want) {
			t.Fatalf("the wrong %s changed nothing", wrong.Kind)
		}
		s.do(stages.Submission{Retract: batch})
		if got := s.calls(); !reflect.DeepEqual(got, want) {
			t.Errorf("after retracting %s: got %v, want %v", wrong.Kind, got, want)
		}
	}
}

func TestRetractingAWrongBatchKeepsWhatTheRightOneRepeats(t *testing.T) {
	const right = "date,person_a,person_b d1,p1,p2"
	clean, s := newSite(t), newSite(t)
	clean.send(grid(), results(2), csv(input.Contacts, right))
	s.send(grid(), results(2))
	wrong := s.send(csv(input.Contacts, right+" d1,p3,p4")).Batches[0].Seq
	s.send(csv(input.Contacts, right))
	s.do(stages.Submission{Retract: wrong})
	if got, want := s.calls(), clean.calls(); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAFailedRoundHasNoCallsUntilRetried(t *testing.T) {
	s := newSite(t)
	faulty.Install(t, s.plugins, "mine", faulty.None)
	s.use("mine")
	s.send(grid(), results(2))
	faulty.Install(t, s.plugins, "mine", faulty.NaN)
	s.send(csv(input.Results, "date,pool,result d2,r2,positive"))
	if s.expect("failed:1"); s.calls() != nil {
		t.Error("the calls from before the correction still stand")
	}
	faulty.Install(t, s.plugins, "mine", faulty.None)
	s.send(results(4))
	s.expect("failed:1 decoded:1")
	s.do(stages.Submission{Retry: []input.Day{day(2)}})
	s.expect("decoded:2 decoded:1")
}

func TestARefusedSubmissionLeavesNothing(t *testing.T) {
	s := newSite(t)
	s.send(grid(), csv(input.People, "person p1 p2 p3 p4"), results(2))
	before := s.log.View().Seq()
	for want, bad := range map[string]*input.Table{
		`results.csv:3: pool "B7" is not in the pools for 2026-03-04 (if it is no pool, declare it with --positive-control, --negative-control or --ignore-sample)`: csv(input.Results, "date,pool,result d4,r1,negative d4,B7,negative"),
		`status.csv:2: person "P1" is not on the list of people`:                                                                           csv(input.Status, "date,person,result d4,P1,negative"),
		"results.csv:2: 2062-03-04 is far from the cohort's other dates, such as 2026-03-02; check the year (a cohort may span ten years)": csv(input.Results, "date,pool,result 2062-03-04,r1,negative"),
	} {
		good := csv(input.Contacts, "date,person_a,person_b d3,p1,p2")
		_, err := s.Submit(t.Context(), stages.Submission{Tables: []*input.Table{good, bad}, Strict: true})
		if !errors.As(err, new(*input.Error)) || err.Error() != want || s.log.View().Seq() != before {
			t.Errorf("got %v and %d new events, want %s", err, s.log.View().Seq()-before, want)
		}
	}
}

func TestAWellIsOnePoolHoweverItIsWritten(t *testing.T) {
	s := newSite(t)
	s.send(csv(input.Pools, "pool,person A1,p1 A2,p2"), csv(input.Results, "date,pool,result d2,A1,negative d2,A02,negative"))
	s.send(csv(input.Pools, "pool,person A02,p3"))
	for _, c := range []struct {
		row  string
		want calls.Call
	}{{"A01,positive", calls.Positive}, {"A1,negative", calls.Negative}, {"A01,positive", calls.Positive}} {
		receipt := s.send(csv(input.Results, "date,pool,result d2,"+c.row))
		if got := s.calls()[0].Calls; receipt.Batches[0].Changed != 1 || !reflect.DeepEqual(got, []calls.Call{c.want, calls.Negative, calls.Negative}) {
			t.Errorf("after %s: %+v gives %v", c.row, receipt.Batches, got)
		}
		if warned := len(receipt.Warnings) > 0; warned != (c.want == calls.Negative) {
			t.Errorf("after %s: the warnings are %q", c.row, receipt.Warnings)
		}
	}
	both := csv(input.Results, "date,pool,result d4,A1,negative d4,A01,positive")
	if _, err := s.Submit(t.Context(), stages.Submission{Tables: []*input.Table{both}}); !errors.As(err, new(*input.Error)) {
		t.Errorf("two results for one well gave %v", err)
	}
}

func TestAColumnThatAListOfPeopleLacksIsKept(t *testing.T) {
	s := newSite(t)
	s.send(csv(input.People, "person,family,risk p1,f1,0.5 p2,f1,"))
	s.send(csv(input.People, "person p1 p2 p3"))
	s.send(csv(input.People, "date,person,risk d2,p1, d2,p2,0.25"))
	for date, want := range map[input.Day][]input.Row{
		day(1): {{Person: "p1", Group: "f1", Risk: input.Given(0.5)}, {Person: "p2", Group: "f1"}, {Person: "p3"}},
		day(2): {{Person: "p1", Group: "f1"}, {Person: "p2", Group: "f1", Risk: input.Given(0.25)}, {Person: "p3"}},
	} {
		if got := slices.Collect(must(cohort.People(s.log.View(), date)).Rows()); !slices.Equal(got, want) {
			t.Errorf("on %s the people are %v, want %v", date, got, want)
		}
	}
}

func TestALaterTestOfSomeoneNotInDoubtIsPointedOut(t *testing.T) {
	s := newSite(t)
	s.send(grid(), results(2))
	if got := s.send(csv(input.Status, "date,person,result d3,someone,positive")).Warnings; len(got) != 1 || !strings.Contains(got[0], "round of 2026-03-02") {
		t.Errorf("the warnings are %q", got)
	}
}

func TestADailyListOfPeopleLeavesPastRoundsAlone(t *testing.T) {
	s := newSite(t)
	people := "person,family,class p1,f1,7A p2,f2,7A"
	s.send(csv(input.People, people), grid())
	for date := 1; date <= 16; date++ {
		round := *results(1)
		round.Date = slices.Repeat([]input.Day{day(date)}, round.Len())
		s.send(&round)
	}
	events := func(text string) uint64 {
		before := s.log.View().Seq()
		s.send(csv(input.People, text))
		return s.log.View().Seq() - before
	}
	if n := events(strings.Replace(people, "7A", "7B", 1) + " joiner,f1,7A"); n != 2 {
		t.Errorf("a joiner and a change of class took %d events, and not just their batch and its rows", n)
	}
	for _, text := range []string{"person,family p2,f1", "person,family p3,f1"} {
		if n := events(text); n < 16 {
			t.Errorf("%q changes a family in every round, but took only %d events", text, n)
		}
	}
}
