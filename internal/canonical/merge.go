package canonical

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

// Overlay returns the rows of two canonical tables together, with newer's row
// where both have one. Either may be nil.
func Overlay(older, newer *input.Table) *input.Table {
	if older.Len() == 0 {
		return newer
	}
	if newer.Len() == 0 {
		return older
	}
	if newer.Kind == input.People && slices.Equal(older.PersonIDs, newer.PersonIDs) {
		return newer
	}
	a, b := align(older, newer)
	at := make([]uint32, 0, a.Len()+b.Len())
	walk(a, b, func(i, j uint32) {
		if j != Absent {
			i = uint32(a.Len()) + j
		}
		at = append(at, i)
	})
	both := &input.Table{
		Kind: a.Kind, PersonIDs: a.PersonIDs, GroupIDs: a.GroupIDs,
		Person: slices.Concat(a.Person, b.Person), Other: slices.Concat(a.Other, b.Other), Group: slices.Concat(a.Group, b.Group),
		Minutes: slices.Concat(a.Minutes, b.Minutes), Proximity: slices.Concat(a.Proximity, b.Proximity),
		Risk: slices.Concat(a.Risk, b.Risk), Ct: slices.Concat(a.Ct, b.Ct),
		Result: slices.Concat(a.Result, b.Result), FromCt: slices.Concat(a.FromCt, b.FromCt),
	}
	if a.Detail != nil || b.Detail != nil {
		both.Detail = make([]input.Detail, a.Len()+b.Len())
		copy(both.Detail, a.Detail)
		copy(both.Detail[a.Len():], b.Detail)
	}
	return dropUnusedIDs(take(both, at))
}

// Select returns the rows of a canonical table that keep accepts, or nil if there are none.
func Select(t *input.Table, keep func(i int) bool) *input.Table {
	var kept []uint32
	for i := range t.Len() {
		if keep(i) {
			kept = append(kept, uint32(i))
		}
	}
	switch len(kept) {
	case 0:
		return nil
	case t.Len():
		return t
	}
	return dropUnusedIDs(take(t, kept))
}

// Rename returns a canonical table with some of its people under other ids.
// Where two rows come to be about the same thing, the renamed one stands.
func Rename(t *input.Table, names map[string]string) *input.Table {
	named := make([]bool, len(t.PersonIDs))
	for i, id := range t.PersonIDs {
		named[i] = names[id] != ""
	}
	if !slices.Contains(named, true) {
		return t
	}
	renamed := func(i int) bool { return named[t.Person[i]] }
	moved := Select(t, renamed)
	moved = take(moved, every(moved.Len()))
	ids := make([]string, len(moved.PersonIDs))
	for i, id := range moved.PersonIDs {
		ids[i] = names[id]
	}
	var place []uint32
	moved.PersonIDs, place = sortIDs(ids)
	renumberInPlace(place, moved.Person)
	return Overlay(Select(t, func(i int) bool { return !renamed(i) }), take(moved, sortedOrder(moved)))
}

// Without returns older without the rows whose subject (a pair of people, for
// contacts) newer has rows for. Both are canonical and not nil.
func Without(older, newer *input.Table) *input.Table {
	a, b := align(older, newer)
	var kept []uint32
	j := uint32(0)
	for i := range uint32(a.Len()) {
		for int(j) < b.Len() && compareKeys(a, i, b, j) > 0 {
			j++
		}
		if int(j) == b.Len() || compareKeys(a, i, b, j) != 0 {
			kept = append(kept, i)
		}
	}
	return dropUnusedIDs(take(older, kept))
}

// Difference lists row numbers by how one table differs from an older one.
type Difference struct {
	// Added and Changed are rows of the newer table, and Was holds the older
	// row for each of Changed.
	Added, Changed, Was []uint32
	// Missing are the older table's rows that the newer has nothing on.
	Missing []uint32
}

// Compare returns how two canonical tables differ. Either may be nil.
func Compare(older, newer *input.Table) Difference {
	if older.Len() == 0 || newer.Len() == 0 {
		return Difference{Added: every(newer.Len()), Missing: every(older.Len())}
	}
	var d Difference
	a, b := align(older, newer)
	walk(a, b, func(i, j uint32) {
		switch {
		case i == Absent:
			d.Added = append(d.Added, j)
		case j == Absent:
			d.Missing = append(d.Missing, i)
		case !agree(a, i, b, j):
			d.Changed, d.Was = append(d.Changed, j), append(d.Was, i)
		}
	})
	return d
}

// Empty reports whether the two tables are the same.
func (d Difference) Empty() bool { return len(d.Added)+len(d.Changed)+len(d.Missing) == 0 }

func every(n int) []uint32 {
	at := make([]uint32, n)
	for i := range at {
		at[i] = uint32(i)
	}
	return at
}

// align returns the two tables over the same ids. Their rows stay in order.
func align(a, b *input.Table) (alignedA, alignedB *input.Table) {
	people, groups := Union(a.PersonIDs, b.PersonIDs), Union(a.GroupIDs, b.GroupIDs)
	over := func(t input.Table) *input.Table {
		if len(t.PersonIDs) != len(people) {
			place := Places(t.PersonIDs, people)
			t.Person, t.Other = Renumber(t.Person, place), Renumber(t.Other, place)
		}
		if len(t.GroupIDs) != len(groups) {
			t.Group = Renumber(t.Group, Places(t.GroupIDs, groups))
		}
		t.PersonIDs, t.GroupIDs = people, groups
		return &t
	}
	return over(*a), over(*b)
}

// walk visits the rows of two aligned tables in order, pairing those that
// compare equal. A row without a partner is paired with Absent.
func walk(a, b *input.Table, visit func(i, j uint32)) {
	i, j, endA, endB := uint32(0), uint32(0), uint32(a.Len()), uint32(b.Len())
	for i < endA || j < endB {
		var c int
		switch {
		case i == endA:
			c = 1
		case j == endB:
			c = -1
		default:
			c = compare(a, i, b, j)
		}
		switch {
		case c < 0:
			visit(i, Absent)
			i++
		case c > 0:
			visit(Absent, j)
			j++
		default:
			visit(i, j)
			i, j = i+1, j+1
		}
	}
}
