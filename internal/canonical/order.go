// Package canonical sorts, compares and merges tables.
//
// A table is canonical when it has one date, its ids are in byte order and all
// used, each contact has Person below Other, and its rows are sorted and
// distinct. That form does not depend on the order in which rows arrived, and
// so neither does any number computed from it.
package canonical

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

// keys returns the columns that a table is sorted by; minor may be nil.
func keys(t *input.Table) (major, minor []uint32) {
	switch t.Kind {
	case input.Contacts:
		return t.Person, t.Other
	case input.Pools:
		return t.Group, t.Person
	case input.Results:
		return t.Group, nil
	default:
		return t.Person, nil
	}
}

// compareKeys orders rows of tables that share their ids by what they are about.
func compareKeys(a *input.Table, i uint32, b *input.Table, j uint32) int {
	majorA, minorA := keys(a)
	majorB, minorB := keys(b)
	if c := cmp.Compare(majorA[i], majorB[j]); c != 0 || minorA == nil {
		return c
	}
	return cmp.Compare(minorA[i], minorB[j])
}

// compare is compareKeys, except that a pair's meetings of different length or
// proximity are different rows, and so are a person's tests of different types.
func compare(a *input.Table, i uint32, b *input.Table, j uint32) int {
	if c := compareKeys(a, i, b, j); c == 0 && a.Kind == input.Status {
		return cmp.Compare(a.DetailOf(int(i)).Test, b.DetailOf(int(j)).Test)
	} else if c != 0 || a.Kind != input.Contacts {
		return c
	}
	return cmp.Or(cmp.Compare(a.Minutes[i], b.Minutes[j]), cmp.Compare(a.Proximity[i], b.Proximity[j]))
}

// agree reports whether two rows that compare equal also say the same.
func agree(a *input.Table, i uint32, b *input.Table, j uint32) bool {
	if (a.Detail != nil || b.Detail != nil) && a.DetailOf(int(i)) != b.DetailOf(int(j)) {
		return false
	}
	switch a.Kind {
	case input.People:
		return a.Group[i] == b.Group[j] && a.Risk[i] == b.Risk[j]
	case input.Results:
		// A result that follows from its Ct is read anew under each cutoff.
		return a.Ct[i] == b.Ct[j] && a.FromCt[i] == b.FromCt[j] && (a.FromCt[i] || a.Result[i] == b.Result[j])
	case input.Status:
		return a.Result[i] == b.Result[j]
	default:
		return true
	}
}

// sortedOrder returns the row numbers in the order of compare, keeping equal
// rows in their own order. It counts by the major key and sorts within each.
func sortedOrder(t *input.Table) []uint32 {
	major, minor := keys(t)
	end := make([]uint32, max(len(t.PersonIDs), len(t.GroupIDs))+1)
	for _, m := range major {
		end[m+1]++
	}
	for m := 1; m < len(end); m++ {
		end[m] += end[m-1]
	}
	packed := make([]uint64, len(major)) // minor key, then row number
	for i, m := range major {
		key := uint64(i)
		if minor != nil {
			key |= uint64(minor[i]) << 32
		}
		packed[end[m]] = key
		end[m]++
	}
	order := make([]uint32, len(major))
	start := uint32(0)
	for _, stop := range end[:len(end)-1] {
		run, tied := packed[start:stop], false
		slices.Sort(run)
		for k, key := range run {
			order[int(start)+k] = uint32(key)
			tied = tied || k > 0 && key>>32 == run[k-1]>>32
		}
		if tied && (t.Kind == input.Contacts || t.Kind == input.Status) {
			slices.SortStableFunc(order[start:stop], func(i, j uint32) int { return compare(t, i, t, j) })
		}
		start = stop
	}
	return order
}

// take returns some rows of t as a new table with all of t's ids and no dates.
func take(t *input.Table, at []uint32) *input.Table {
	return &input.Table{
		Kind: t.Kind, Source: t.Source, PersonIDs: t.PersonIDs, GroupIDs: t.GroupIDs,
		Line: Gather(t.Line, at), Person: Gather(t.Person, at), Other: Gather(t.Other, at), Group: Gather(t.Group, at),
		Minutes: Gather(t.Minutes, at), Proximity: Gather(t.Proximity, at), Risk: Gather(t.Risk, at), Ct: Gather(t.Ct, at),
		Result: Gather(t.Result, at), FromCt: Gather(t.FromCt, at), Detail: Gather(t.Detail, at),
	}
}

// dropUnusedIDs changes t, which must own its key columns.
func dropUnusedIDs(t *input.Table) *input.Table {
	t.PersonIDs, t.GroupIDs = compact(t.PersonIDs, t.Person, t.Other), compact(t.GroupIDs, t.Group)
	return t
}
