package input

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// Ids of every length from a small alphabet differ in single bytes, on both
// sides of the length up to which the interner keeps them in its slots.
func TestBuilderNumbersIDsInOrderOfFirstSight(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	b, want := NewBuilder(Truth, ""), map[string]uint32{}
	var ids []string
	for range 100_000 {
		id := make([]byte, 1+random.IntN(16))
		for i := range id {
			id[i] = "01"[random.IntN(2)]
		}
		if _, ok := want[string(id)]; !ok {
			want[string(id)] = uint32(len(want))
		}
		ids = append(ids, string(id))
		if err := b.Add(Row{Person: string(id)}); err != nil {
			t.Fatal(err)
		}
	}
	got := b.Table()
	for i, id := range ids {
		if got.Person[i] != want[id] || got.Row(i).Person != id {
			t.Fatalf("row %d: %q is number %d (%q), want %d", i, id, got.Person[i], got.Row(i).Person, want[id])
		}
	}
}

func TestBuilderRefuses(t *testing.T) {
	for _, c := range []struct {
		kind Kind
		row  Row
		want string
	}{
		{People, Row{}, "the person is missing"},
		{People, Row{Person: "a\x00"}, "control character"},
		{People, Row{Person: strings.Repeat("a", MaxIDLength+1)}, "longer than"},
		{People, Row{Person: "a", Risk: Given(1.5)}, "above 1"},
		{Pools, Row{Person: "a"}, "the pool is missing"},
		{Pools, Row{Person: "a", Group: "A1", Date: LastDay + 1}, "check the year"},
		{Contacts, Row{Person: "a", Other: "b"}, "the date is missing"},
		{Contacts, Row{Date: FirstDay, Person: "a", Other: "a"}, "themselves"},
		{Contacts, Row{Date: FirstDay, Person: "a", Other: "b", Minutes: Given(-1)}, "negative"},
		{Results, Row{Group: "A1", Result: Negative, Ct: Given(float32(math.NaN()))}, "NaN"},
		{Status, Row{Date: FirstDay, Person: "a"}, "the result must be"},
	} {
		c.row.Line = 7
		var fault *Error
		err := NewBuilder(c.kind, "f").Add(c.row)
		if !errors.As(err, &fault) || fault.File != "f" || fault.Line != 7 || !strings.Contains(fault.Cause, c.want) {
			t.Errorf("%+v: got %v, want %q", c.row, err, c.want)
		}
	}
}
