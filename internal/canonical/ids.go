package canonical

import (
	"slices"
	"strings"
)

// Union merges two sorted lists of ids. It returns a itself when b adds nothing.
func Union(a, b []string) []string {
	if len(a) == 0 {
		return b
	}
	var added []string
	for i, at := range Places(b, a) {
		if at == Absent {
			added = append(added, b[i])
		}
	}
	if len(added) == 0 {
		return a
	}
	union := make([]string, 0, len(a)+len(added))
	for _, id := range added {
		for len(a) > 0 && a[0] < id {
			union, a = append(union, a[0]), a[1:]
		}
		union = append(union, id)
	}
	return append(union, a...)
}

// Absent is the place of an id that a list lacks.
const Absent = ^uint32(0)

// Places returns where each of some sorted ids is in a sorted list.
func Places(ids, list []string) []uint32 {
	places := make([]uint32, len(ids))
	at := 0
	for i, id := range ids {
		places[i] = Absent
		for at < len(list) {
			c := strings.Compare(list[at], id)
			if c > 0 {
				break
			}
			if at++; c == 0 {
				places[i] = uint32(at - 1)
				break
			}
		}
	}
	return places
}

// Gather returns column[i] for each i of at. A nil column gives nil.
func Gather[T any](column []T, at []uint32) []T {
	if column == nil {
		return nil
	}
	out := make([]T, len(at))
	for k, i := range at {
		out[k] = column[i]
	}
	return out
}

// Renumber returns place[n] for each n of a column. A nil column gives nil.
func Renumber(column, place []uint32) []uint32 {
	if column == nil {
		return nil
	}
	return Gather(place, column)
}

// compact drops the ids that no column points to, and renumbers the columns in place.
func compact(ids []string, columns ...[]uint32) []string {
	if len(columns[0]) < len(ids)/16 {
		return compactFew(ids, columns)
	}
	place := make([]uint32, len(ids))
	for _, column := range columns {
		for _, n := range column {
			place[n] = 1
		}
	}
	if !slices.Contains(place, 0) {
		return ids
	}
	var kept []string
	for n, used := range place {
		if used == 1 {
			place[n], kept = uint32(len(kept)), append(kept, ids[n])
		}
	}
	for _, column := range columns {
		for k, n := range column {
			column[k] = place[n]
		}
	}
	return kept
}

// compactFew is compact at a cost that follows the rows, not the ids.
func compactFew(ids []string, columns [][]uint32) []string {
	used := slices.Concat(columns...)
	slices.Sort(used)
	used = slices.Compact(used)
	for _, column := range columns {
		for k, n := range column {
			at, _ := slices.BinarySearch(used, n)
			column[k] = uint32(at)
		}
	}
	return Gather(ids, used)
}
