package prevention

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/closedloop"
)

// scripted is a method that does what a test says on each test day.
type scripted struct {
	noScreening
	do func(date input.Day, present []string) error
}

func (s scripted) screen(_ context.Context, date input.Day, present []string) error {
	return s.do(date, present)
}

func mustTrial(t *testing.T, c Config, budget input.Budget, seed uint64) *trial {
	t.Helper()
	trial, err := newTrial(c, budget, seed)
	if err != nil {
		t.Fatal(err)
	}
	return trial
}

// healthy returns three weeks among 100 people who are never infected, ill or absent.
func healthy() Config {
	c := DefaultConfig()
	c.Weeks, c.Community.People, c.Community.Imports, c.Community.Colds, c.Community.Absent = 3, 100, 0, 0, 0
	return c
}

func TestAMethodThatBreaksTheRulesFailsTheTrial(t *testing.T) {
	// A stage pools so many people from the head of the list, in pools of a size.
	type stage struct{ people, size int }
	const mondays input.Weekdays = 1
	for name, test := range map[string]struct {
		weeks   [3][]stage
		refusal string
	}{
		"all of the budget":           {[3][]stage{{{40, 4}}, {{40, 8}, {5, 1}}, {{10, 1}}}, ""},
		"last week's savings":         {[3][]stage{{{4, 1}}, {{64, 4}}, {{10, 1}}}, ""},
		"savings of two weeks ago":    {[3][]stage{nil, nil, {{21, 1}}}, "21 tests, and the week has 20 left"},
		"next week's tests":           {[3][]stage{{{11, 1}}}, "11 tests, and the week has 10 left"},
		"a second stage over budget":  {[3][]stage{{{40, 8}, {6, 1}}}, "6 tests, and the week has 5 left"},
		"too many samples":            {[3][]stage{{{41, 10}}}, "41 samples, and the week has 40 left"},
		"a sample that was not taken": {[3][]stage{{{4, 4}, {5, 5}}}, "pooled p5"},
		"a pool that is too large":    {[3][]stage{{{33, 33}}}, "more than 32 samples"},
		"a third stage":               {[3][]stage{{{1, 1}, {1, 1}, {1, 1}}}, "more than 2 stages"},
	} {
		c := healthy()
		trial := mustTrial(t, c, input.Budget{TestsPerWeek: 10, SamplesPerWeek: 40, TestDays: mondays}, 1001)
		err := trial.run(t.Context(), scripted{do: func(date input.Day, present []string) error {
			for _, s := range test.weeks[(date-c.Community.Start)/input.DaysPerWeek] {
				_, err := closedloop.TestPools(trial.test, date, "w", slices.Collect(slices.Chunk(present[:s.people], s.size)))
				if err != nil {
					return err
				}
			}
			return nil
		}})
		if (err == nil) != (test.refusal == "") || err != nil && !strings.Contains(err.Error(), test.refusal) {
			t.Errorf("%s: got %v, want %q", name, err, test.refusal)
		}
	}
}

func TestTheSecondStageSendsHomeADayLater(t *testing.T) {
	c := healthy()
	trial, daysAway := mustTrial(t, c, input.Budget{TestsPerWeek: 10}, 1001), map[string][]input.Day{}
	err := trial.run(t.Context(), scripted{do: func(date input.Day, present []string) error {
		for _, id := range []string{"p1", "p2"} {
			if !slices.Contains(trial.community.Present(), id) {
				daysAway[id] = append(daysAway[id], date-c.Community.Start)
			}
			if date > c.Community.Start {
				if slices.Contains(present, id) {
					t.Errorf("%s was found, and can be sampled on %s", id, date)
				}
				continue
			}
			_, err := closedloop.TestPools(trial.test, date, id, [][]string{{"p1", "p2"}})
			if err == nil {
				_, err = trial.convict([]string{id}, date)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}})
	untilTheTenthDay := []input.Day{1, 2, 3, 4, 5, 6, 7, 8, 9}
	if err != nil || !slices.Equal(daysAway["p1"], untilTheTenthDay) || !slices.Equal(daysAway["p2"], untilTheTenthDay[1:]) {
		t.Errorf("the days at home are %v (%v)", daysAway, err)
	}
	want := Tally{Tests: 2, Samples: 2, Transfers: 4, Found: 2, Wrong: 2}
	if trial.tally != want {
		t.Errorf("got %+v, want %+v", trial.tally, want)
	}
}

// A rival that left tests unspent, or traced badly, would flatter gtpipe.
func TestDorfmanSpendsTheBudgetAndGainsFromTracing(t *testing.T) {
	const seeds = 6
	c, budget := DefaultConfig(), input.Budget{TestsPerWeek: 150, SamplesPerWeek: 1500, TestDays: input.MondayToFriday}
	sums := map[bool]*Tally{false: {}, true: {}}
	for tracing, sum := range sums {
		for seed := range uint64(seeds) {
			trial := mustTrial(t, c, budget, 1001+seed)
			err := trial.runDorfman(t.Context(), 8, tracing)
			if err != nil {
				t.Fatal(err)
			}
			sum.add(trial.tally)
		}
		if sum.Tests < seeds*c.Weeks*budget.TestsPerWeek*95/100 {
			t.Errorf("with tracing %t, the method spent only %+v", tracing, sum)
		}
	}
	if sums[true].Infected > sums[false].Infected*9/10 {
		t.Errorf("tracing took %+v to %+v", sums[false], sums[true])
	}
}
