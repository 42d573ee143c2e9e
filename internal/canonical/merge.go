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
	return dropUnusedIDs(take(both, at))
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
