package effects_test

import (
	"reflect"
	"testing"
	"time"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/clock"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/service/effects"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

func TestMain(m *testing.M) {
	clock.Set(today.Time().Add(12 * time.Hour))
	logtest.Main(m)
}

var today = logtest.Day(6)

func preview(t *testing.T, s *logtest.Site, sub stages.Submission) *effects.Effects {
	t.Helper()
	before := s.Log.View()
	sub.DryRun = true
	e := logtest.Must(effects.Of(t.Context(), s.Submit(sub), logtest.Plugins("")))
	if s.Log.View().Seq() != before.Seq() {
		t.Fatal("the preview logged something")
	}
	return e
}

func TestAPreviewSaysWhatSavingDoesToLaterRounds(t *testing.T) {
	tests := func(result string) *input.Table {
		return logtest.Table(input.Status, "sample_date,person,result 2026-03-03,p13,"+result+" 2026-03-03,p14,"+result)
	}
	for _, correction := range []*input.Table{logtest.Results(3, 7, 18, 15), tests("negative")} {
		s := logtest.NewSite(t)
		// The pools of the 4th fit several stories, so the round before counts.
		for day, infected := range [][]int{{7}, {7, 13}, {7, 13, 14, 19, 20}, {7, 13}} {
			s.Send(logtest.Results(2+day, infected...))
		}
		s.Send(tests("positive"))
		batch := check(t, s, stages.Submission{Tables: []*input.Table{correction}})
		check(t, s, stages.Submission{Retract: batch})
	}
}

// check compares the preview of a correction with what saving it does, and returns any batch that was saved.
func check(t *testing.T, s *logtest.Site, sub stages.Submission) uint64 {
	t.Helper()
	before, shown := s.Log.View(), preview(t, s, sub)
	batch := s.Do(sub)
	after := s.Log.View()

	var rounds []effects.Round
	for _, date := range cohort.Decided(before) {
		was := logtest.Must(cohort.ReadDecision(before, cohort.Outcome(before, date).Seq))
		is := logtest.Must(cohort.ReadDecision(after, cohort.Outcome(after, date).Seq))
		if changes := cohort.Changes(was, is); changes != nil {
			rounds = append(rounds, effects.Round{Date: date, Changes: changes})
		}
	}
	if !reflect.DeepEqual(shown.Rounds, rounds) || len(rounds) < 2 {
		t.Errorf("the preview has %+v, and saving gave %+v", shown.Rounds, rounds)
	}
	for _, change := range shown.Cases {
		if saved := logtest.Must(cases.Read(after, today)).Of(change.Person); !cases.Alike(saved, change.After) {
			t.Errorf("the preview has %+v, and saving gave %+v", change.After, saved)
		}
	}
	return batch
}

func TestRetractingARoundsOnlyResultsNamesTheCasesThatGo(t *testing.T) {
	s := logtest.NewSite(t)
	results := s.Send(logtest.Results(2, 13))
	e := preview(t, s, stages.Submission{Retract: results})
	if len(e.Rounds) != 1 || !e.Rounds[0].Withdrawn || len(e.Cases) != 1 || e.Cases[0].Person != "p13" || e.Cases[0].After != nil {
		t.Errorf("got %+v", e)
	}
}

func TestFirstResultsATestAndAnActionNameTheirCases(t *testing.T) {
	isolate := input.Action{Kind: input.Isolate, Date: today, People: []string{"p13"}, Reason: "symptoms"}
	for name, sub := range map[string]stages.Submission{
		"results": {Tables: []*input.Table{logtest.Results(2, 13)}},
		"test":    {Tables: []*input.Table{logtest.Table(input.Status, "date,person,result,test 2026-03-05,p13,positive,antigen")}},
		"action":  {Actions: []input.Action{isolate}},
	} {
		e := preview(t, logtest.NewSite(t), sub)
		if len(e.Cases) != 1 || e.Cases[0].Person != "p13" || e.Cases[0].Before != nil || e.Cases[0].After.State != cases.Isolating {
			t.Errorf("%s: got %+v", name, e)
		}
	}
}

func TestASecondRegisterNamesThoseWhomItPutsBack(t *testing.T) {
	s := logtest.EmptySite(t)
	s.Send(logtest.Table(input.People, "person a b c"), logtest.Table(input.Samples, "date,person,present 2026-03-09,a,no 2026-03-09,b,yes 2026-03-09,c,yes"))
	e := preview(t, s, stages.Submission{Tables: []*input.Table{logtest.Table(input.Samples, "date,person,present 2026-03-09,a,yes 2026-03-09,b,no")}})
	want := []effects.PlanChange{{Person: "a", Before: "no sample"}, {Person: "b", After: "no sample"}}
	if !reflect.DeepEqual(e.Plan, want) || e.PlanDate != logtest.Day(9) {
		t.Errorf("got %+v", e)
	}
}

func TestALongPreviewStopsAndSaysSo(t *testing.T) {
	s := logtest.EmptySite(t)
	s.Use(1, "bernoulli", "dd")
	results := input.NewBuilder(input.Results, "results")
	for day := range input.Day(65) {
		if err := results.Add(input.Row{Date: logtest.Day(1) + day, Group: "A", Result: input.Negative}); err != nil {
			t.Fatal(err)
		}
	}
	s.Send(logtest.Table(input.Pools, "pool,person A,a A,b"), results.Table())
	e := preview(t, s, stages.Submission{Tables: []*input.Table{logtest.Table(input.Pools, "pool,person A,c")}})
	if len(e.Rounds) != 60 || e.Unexamined != 5 {
		t.Errorf("%d rounds are shown, and %d are left", len(e.Rounds), e.Unexamined)
	}
}
