package simulate

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/input"
)

func tableOf(kind input.Kind, rows ...input.Row) *input.Table {
	b := newBuilder(kind)
	for _, row := range rows {
		must(0, b.Add(row))
	}
	return b.Table()
}

func rowsFrom(t *input.Table, first input.Day) []input.Row {
	return slices.DeleteFunc(slices.Collect(t.Rows()), func(r input.Row) bool { return r.Date < first })
}

func TestTestingLeavesTheOutbreakAlone(t *testing.T) {
	small := func(c *Config) { c.People, c.Days = 200, 10 }
	a := must(outbreak(small).Study(DefaultTesting()))
	if again := must(outbreak(small).Study(DefaultTesting())); !reflect.DeepEqual(a, again) {
		t.Error("one seed gave two studies")
	}
	b := must(outbreak(small).Study(Testing{Pools: 51, Interval: 3, StartUp: 12, Unknown: 0.25, FalseNegative: 0.1}))
	first := FirstTestDay - 8
	if !slices.Equal(rowsFrom(a.Truth, first), rowsFrom(b.Truth, first)) || !slices.Equal(rowsFrom(a.Contacts, first), rowsFrom(b.Contacts, first)) {
		t.Error("the way of testing changed the outbreak")
	}
	if want := []input.Day{FirstTestDay, FirstTestDay + 3, FirstTestDay + 6, FirstTestDay + 9}; !slices.Equal(b.Rounds, want) || b.Results.Len() != 4*51 {
		t.Errorf("%d results on %v", b.Results.Len(), b.Rounds)
	}
	if len(b.Status.PersonIDs) != 150 || b.Status.Len() != 12*150 {
		t.Errorf("%d status rows on %d people", b.Status.Len(), len(b.Status.PersonIDs))
	}
	truth := slices.Collect(b.Truth.Rows())
	for row := range b.Status.Rows() {
		if slices.Contains(truth, input.Row{Date: row.Date, Person: row.Person}) != (row.Result == input.Positive) {
			t.Fatalf("%v is not the truth", row)
		}
	}
}

func TestTinyPopulations(t *testing.T) {
	for _, people := range []int{1, 2, 3, 7, 30} {
		s := must(outbreak(func(c *Config) { c.People, c.Days, c.OutsidePairs = people, 3, 500 }).Study(DefaultTesting()))
		if len(s.Pools.PersonIDs) != people || len(s.Pools.GroupIDs) > people || len(rowsFrom(s.Truth, FirstTestDay)) == 0 {
			t.Errorf("%d people: %d in %d pools, %d rows of truth", people, len(s.Pools.PersonIDs), len(s.Pools.GroupIDs), s.Truth.Len())
		}
	}
}

func TestErrorRates(t *testing.T) {
	s := must(outbreak(func(c *Config) { c.Prevalence = 0.06 }).Study(Testing{Interval: 1, FalsePositive: 0.05, FalseNegative: 0.2}))
	exact := must(must(NewLab(s.Truth, Assay{})).Results(s.Pools, s.Rounds...))
	var all, wrong [input.Invalid]float64
	for i, state := range exact.Result {
		if all[state]++; s.Results.Result[i] != state {
			wrong[state]++
		}
	}
	near(t, "the false-positive rate", wrong[input.Negative]/all[input.Negative], 0.05, 0.01)
	near(t, "the false-negative rate", wrong[input.Positive]/all[input.Positive], 0.2, 0.02)
	last := s.Rounds[len(s.Rounds)-1]
	if !slices.Equal(rowsFrom(must(s.Lab.Results(s.Pools, last)), last), rowsFrom(s.Results, last)) {
		t.Error("a round tested alone gave other results")
	}
}

func TestLab(t *testing.T) {
	const day = FirstTestDay
	lab := must(NewLab(tableOf(input.Truth, input.Row{Date: day, Person: "a"}, input.Row{Date: day + 1, Person: "c"}), Assay{}))
	pools := tableOf(input.Pools,
		input.Row{Group: "x", Person: "a"}, input.Row{Group: "x", Person: "b"}, input.Row{Group: "y", Person: "c"},
		input.Row{Date: day + 1, Group: "x", Person: "c"})
	want := []input.Row{
		{Date: day, Group: "x", Result: input.Positive}, {Date: day, Group: "y", Result: input.Negative},
		{Date: day + 1, Group: "x", Result: input.Positive},
		{Date: day + 2, Group: "x", Result: input.Negative}, {Date: day + 2, Group: "y", Result: input.Negative},
	}
	if got := rowsFrom(must(lab.Results(pools, day, day+1, day+2)), day); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
	if got := must(lab.Retest([]string{"a", "c"}, day)).Result; !slices.Equal(got, []input.Result{input.Positive, input.Negative}) {
		t.Errorf("retests gave %v", got)
	}
	if _, err := lab.Results(tableOf(input.Pools, input.Row{Date: day, Group: "x", Person: "a"}), day+1); err == nil {
		t.Error("a date without pools was accepted")
	}
}

func BenchmarkStudy(b *testing.B) {
	for _, size := range [][3]int{{1000, 8, 50}, {100_000, 8, 8}, {1_000_000, 2, 2}} {
		b.Run(fmt.Sprint(size[0]), func(b *testing.B) {
			plan := DefaultTesting()
			plan.StartUp = size[1]
			for b.Loop() {
				must(outbreak(func(c *Config) { c.People, c.Days = size[0], size[2] }).Study(plan))
			}
		})
	}
}
