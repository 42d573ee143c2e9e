package experiment

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/score"
)

func TestCurvesAreReadBetweenTheirCorners(t *testing.T) {
	roc := []score.Point{{FNR: 1}, {FNR: 0.6}, {FPR: 0.2, FNR: 0.2}, {FPR: 0.2, FNR: 0.1}, {FPR: 1}}
	for fpr, want := range map[float64]float64{0: 0.6, 0.1: 0.4, 0.2: 0.1, 0.6: 0.05, 1: 0} {
		if got := fnrAt(roc, fpr); math.Abs(got-want) > 1e-12 {
			t.Errorf("at %g: got %g, want %g", fpr, got, want)
		}
	}
}

const day0 = input.FirstDay

// daily has a row for each day from first to last, counted from day0.
func daily(row input.Row, first, last input.Day) (rows []input.Row) {
	for row.Date = day0 + first; row.Date <= day0+last; row.Date++ {
		rows = append(rows, row)
	}
	return rows
}

func tableOf(t *testing.T, kind input.Kind, rows ...[]input.Row) *input.Table {
	t.Helper()
	b := input.NewBuilder(kind, "test")
	for _, row := range slices.Concat(rows...) {
		if err := b.Add(row); err != nil {
			t.Fatal(err)
		}
	}
	return b.Table()
}

func TestNewLengthsKeepTheOnsets(t *testing.T) {
	s := &Study{
		Truth: tableOf(t, input.Truth, daily(input.Row{Person: "early"}, 0, 3), daily(input.Row{Person: "long"}, 1, 5),
			daily(input.Row{Person: "short"}, 2, 2), daily(input.Row{Person: "late"}, 9, 9)),
		Tables: []*input.Table{
			tableOf(t, input.Results, daily(input.Row{Group: "w1", Result: input.Negative}, 4, 9)),
			tableOf(t, input.Status, daily(input.Row{Person: "long", Result: input.Positive}, 2, 3), daily(input.Row{Person: "short", Result: input.Negative}, 3, 3)),
		},
	}
	changed, err := s.withLengths(2, 2, 1)
	if err != nil {
		t.Fatal(err)
	}
	truth := map[string][]int{}
	for row := range changed.Truth.Rows() {
		truth[row.Person] = append(truth[row.Person], int(row.Date-day0))
	}
	if got, want := fmt.Sprint(truth), "map[early:[0 1 2 3] late:[9] long:[1 2] short:[2 3]]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got, want := changed.table(input.Status).Result, []input.Result{input.Positive, input.Negative, input.Positive}; !slices.Equal(got, want) {
		t.Errorf("got the individual results %v, want %v", got, want)
	}

	sparse, err := s.sampled(2)
	if err != nil || !slices.Equal(sparse.rounds(), []input.Day{day0 + 5, day0 + 8}) {
		t.Fatalf("sampled %v (%v)", sparse.rounds(), err)
	}
	if _, err := sparse.withLengths(2, 2, 1); err == nil {
		t.Error("lengths were changed without a round for every day")
	}
}

func TestPresenceFollowsTheStudysPools(t *testing.T) {
	s := &Study{Tables: []*input.Table{tableOf(t, input.Pools, []input.Row{
		{Group: "w1", Person: "p10"}, {Group: "w1", Person: "p2"}, {Group: "w2", Person: "p10"}, {Date: day0, Group: "w1", Person: "p3"},
	})}}
	if got := fmt.Sprint(s.present(day0), s.present(day0+1)); got != "[p3] [p2 p10]" {
		t.Errorf("got %s", got)
	}
}
