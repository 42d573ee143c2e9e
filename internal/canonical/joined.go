package canonical

import "strings"

// MatchJoined compares two lists of ids in byte order, in which each id ends with a line feed.
// It goes through ids in order. For each run of n ids that known has too, from known's id number
// at on, MatchJoined calls shared. For each other id it calls other.
//
// Two days' lists are mostly alike, so comparing runs of bytes is far quicker than comparing id by id.
func MatchJoined(known, ids string, shared func(at, n int), other func(id string)) {
	for at := 0; ids != ""; {
		alike := strings.LastIndexByte(ids[:commonPrefix(known, ids)], '\n') + 1
		if alike > 0 {
			n := strings.Count(ids[:alike], "\n")
			shared(at, n)
			at += n
			known, ids = known[alike:], ids[alike:]
			continue
		}
		nextKnown, laterKnown, _ := strings.Cut(known, "\n")
		id, laterIDs, _ := strings.Cut(ids, "\n")
		if known != "" && nextKnown < id {
			at++
			known = laterKnown
		} else {
			other(id)
			ids = laterIDs
		}
	}
}

// commonPrefix returns the number of bytes with which both texts begin.
func commonPrefix(a, b string) int {
	const block = 64
	n, most := 0, min(len(a), len(b))
	for n+block <= most && a[n:n+block] == b[n:n+block] {
		n += block
	}
	for n < most && a[n] == b[n] {
		n++
	}
	return n
}
