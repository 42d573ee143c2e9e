package eventlog_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// logAndFork returns two views that both end with an event: one of a file, and one of a fork.
func logAndFork(t *testing.T, body eventlog.Body) []eventlog.View {
	log, err := eventlog.Open(filepath.Join(t.TempDir(), "a.log"), eventlog.Options{Scratch: true})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = log.Close() })
	var views []eventlog.View
	for _, l := range []*eventlog.Log{log.View().Fork(), log} {
		_, err = l.Append(func(a *eventlog.Appender) { a.Add(input.FirstDay, body) })
		if err != nil {
			t.Fatal(err)
		}
		views = append(views, l.View())
	}
	return views
}

func rowsOf(t *testing.T, kind input.Kind, rows []input.Row) *eventlog.Rows {
	b := input.NewBuilder(kind, "made up")
	for _, row := range rows {
		if err := b.Add(row); err != nil {
			t.Fatal(err)
		}
	}
	parts, err := canonical.Split(b.Table())
	if err != nil {
		t.Fatal(err)
	}
	return eventlog.NewRows(1, parts[0].Table, false)
}

func TestSkimmedPeopleAreThoseOfTheDecodedRows(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	outcomes := map[bool]int{}
	for trial := range 12 {
		var rows []input.Row
		var known []string
		for i := range 1 + random.IntN(900) {
			row := input.Row{Person: fmt.Sprint("p", i), Group: fmt.Sprint("f", random.IntN(400)), Risk: input.Number{Value: random.Float32(), Given: i%2 == 0}}
			if trial%3 > 0 {
				row.Groups = input.Groups(fmt.Sprint("class\t", random.IntN(300)))
			}
			if i == 0 || random.IntN(10) > 0 {
				rows = append(rows, row)
			}
			if random.IntN(11) < trial {
				known = append(known, row.Person)
			}
		}
		slices.Sort(known)
		logged := rowsOf(t, input.People, rows)
		want := slices.Collect(logged.PeopleBeyond(known).Rows())
		sought := fmt.Sprint("class\t", random.IntN(600))
		wantFound := slices.ContainsFunc(rows, func(row input.Row) bool { return string(row.Groups) == sought })
		asked := map[string]int{}
		search := &eventlog.DetailSearch{Matches: func(d *eventlog.Detail) bool {
			asked[d.GetGroups()]++
			return d.GetGroups() == sought
		}}
		for _, view := range logAndFork(t, logged) {
			got, found, err := view.PeopleBeyond(view.Seq(), eventlog.JoinIDs(known), search)
			if err != nil {
				t.Fatal(err)
			}
			if !slices.Equal(slices.Collect(got.Rows()), want) || found != wantFound {
				t.Fatalf("trial %d: got %d rows and found %v, want %d rows and %v", trial, got.Len(), found, len(want), wantFound)
			}
			outcomes[found]++
		}
		for groups, times := range asked {
			if times > 1 {
				t.Fatalf("trial %d: the search was asked %d times about %q", trial, times, groups)
			}
		}
	}
	if outcomes[true] == 0 || outcomes[false] == 0 {
		t.Errorf("the searches should both succeed and fail, but gave %v", outcomes)
	}
}

func TestAPoolOfOneIsFoundWhereverItLies(t *testing.T) {
	// From pool 128 on, a pool's number takes two bytes.
	const pools = 300
	for _, single := range []int{-1, 0, 127, 128, 129, 256, pools - 1} {
		var rows []input.Row
		for pool := range pools {
			for member := range 2 + pool%3 {
				if member == 0 || pool != single {
					rows = append(rows, input.Row{Group: fmt.Sprintf("w%03d", pool), Person: fmt.Sprint("p", member)})
				}
			}
		}
		for _, view := range logAndFork(t, rowsOf(t, input.Pools, rows)) {
			found, err := view.HasPoolOfOne(view.Seq())
			if err != nil || found != (single >= 0) {
				t.Errorf("with pool %d alone: %t, %v", single, found, err)
			}
		}
	}
}

func TestSkimmingRefusesAnEventOfAnotherType(t *testing.T) {
	for _, view := range logAndFork(t, &eventlog.Prior{People: "a\nb\n", Probability: []float32{0, 1}}) {
		people, err := view.PeopleOfPrior(view.Seq())
		if people != "a\nb\n" || err != nil {
			t.Errorf("got %q, %v", people, err)
		}
		_, err = view.HasPoolOfOne(view.Seq())
		if err == nil || !strings.Contains(err.Error(), "another type") {
			t.Errorf("a prior as rows: %v", err)
		}
		_, err = view.PeopleOfPrior(view.Seq() + 1)
		if err == nil {
			t.Error("an event beyond the view was read")
		}
	}
}
