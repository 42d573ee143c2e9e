package canonical_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// model is a table as a map from what a row is about to the row.
type model map[string]input.Row

func subject(kind input.Kind, r input.Row) string {
	switch kind {
	case input.Contacts:
		return fmt.Sprint(min(r.Person, r.Other), " ", max(r.Person, r.Other), " ", r.Minutes.Given, r.Minutes.Value)
	case input.Pools:
		return r.Group + " " + r.Person
	case input.Results:
		return r.Group
	}
	return r.Person
}

func randomModel(random *rand.Rand, kind input.Kind) model {
	// The ids share eight bytes or differ in them, and some tables use few of them.
	id := func() string { return fmt.Sprint([]string{"", "a-long-prefix-"}[random.IntN(2)], random.IntN(40)) }
	m := model{}
	for range 1 + random.IntN(1<<random.IntN(8)) {
		r := input.Row{Person: id()}
		switch kind {
		case input.People:
			r.Group = []string{"", "f1", "f2"}[random.IntN(3)]
		case input.Contacts:
			other := id() + "x"
			r.Person, r.Other = min(r.Person, other), max(r.Person, other)
			r.Minutes = input.Given(float32(random.IntN(3)))
		case input.Pools:
			r.Group = id()
		case input.Results:
			r = input.Row{Group: id(), Result: input.Result(1 + random.IntN(3))}
		case input.Samples:
			r.Barcode = fmt.Sprint(r.Person, "-", random.IntN(2))
		default:
			r.Result = input.Result(1 + random.IntN(3))
		}
		m[subject(kind, r)] = r
	}
	return m
}

// sorted builds the model's table from shuffled, doubled and reversed rows,
// sometimes beside those of a later date.
func sorted(t *testing.T, random *rand.Rand, kind input.Kind, m model) *input.Table {
	t.Helper()
	keys := slices.Sorted(maps.Keys(m))
	keys = append(keys, keys[0])
	random.Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
	b := input.NewBuilder(kind, "test")
	for _, key := range keys {
		r := m[key]
		if r.Date = input.FirstDay; kind == input.Contacts && random.IntN(2) == 0 {
			r.Person, r.Other = r.Other, r.Person
		}
		if err := b.Add(r); err != nil {
			t.Fatal(err)
		}
	}
	dates := 1 + random.IntN(2)
	if later := m[keys[0]]; dates == 2 {
		later.Date = input.FirstDay + 1
		if err := b.Add(later); err != nil {
			t.Fatal(err)
		}
	}
	given := slices.Collect(b.Table().Rows())
	parts, err := canonical.Split(b.Table())
	if err != nil || len(parts) != dates || parts[0].Repeats != 1 {
		t.Fatalf("got %+v, %v", parts, err)
	}
	if !slices.Equal(given, slices.Collect(b.Table().Rows())) {
		t.Fatal("splitting changed the table")
	}
	return parts[0].Table
}

func check(t *testing.T, table *input.Table, want model) {
	t.Helper()
	var sorted []input.Row
	people := map[string]bool{}
	for _, key := range slices.Sorted(maps.Keys(want)) {
		sorted = append(sorted, want[key])
		people[want[key].Person], people[want[key].Other] = true, true
	}
	delete(people, "")
	if got := slices.Collect(table.Rows()); !slices.Equal(got, sorted) {
		t.Fatalf("%s: got %v, want %v", table.Kind, got, sorted)
	}
	if !slices.Equal(table.PersonIDs, slices.Sorted(maps.Keys(people))) {
		t.Fatalf("%s: the ids %q are not those of its rows", table.Kind, table.PersonIDs)
	}
}

func TestTablesBehaveLikeMaps(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 500 {
		kind := input.Kinds()[trial%len(input.Kinds())]
		older, newer := randomModel(random, kind), randomModel(random, kind)
		a, b := sorted(t, random, kind, older), sorted(t, random, kind, newer)
		check(t, a, older)

		both, added, changed := maps.Clone(older), 0, 0
		for key, row := range newer {
			if was, ok := older[key]; !ok {
				added++
			} else if was != row {
				changed++
			}
			both[key] = row
		}
		check(t, canonical.Overlay(a, b), both)
		if d := canonical.Compare(a, b); len(d.Added) != added || len(d.Changed) != changed || len(d.Missing) != len(both)-len(newer) {
			t.Fatalf("%s: got %+v, want %d added and %d changed", kind, d, added, changed)
		}

		if kind == input.Contacts {
			maps.DeleteFunc(older, func(_ string, r input.Row) bool {
				return slices.ContainsFunc(slices.Collect(b.Rows()), func(n input.Row) bool { return n.Person == r.Person && n.Other == r.Other })
			})
			check(t, canonical.Without(a, b), older)
		}
	}
}

func TestAConflictNamesBothLines(t *testing.T) {
	b := input.NewBuilder(input.Results, "results.csv")
	err := errors.Join(
		b.Add(input.Row{Line: 2, Date: input.FirstDay, Group: "B7", Result: input.Positive}),
		b.Add(input.Row{Line: 3, Date: input.FirstDay + 1, Group: "B7", Result: input.Negative}),
		b.Add(input.Row{Line: 4, Date: input.FirstDay, Group: "B7", Result: input.Negative}))
	if err != nil {
		t.Fatal(err)
	}
	const want = `results.csv:4: pool "B7" on 2000-01-01 is negative here but positive on line 2`
	if _, err := canonical.Split(b.Table()); err == nil || !strings.HasPrefix(err.Error(), want) {
		t.Errorf("got %v", err)
	}
}
