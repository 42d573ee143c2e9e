package eventlog

import (
	"slices"
	"strings"
	"sync"
)

// JoinIDs returns the logged form of a list of ids: each ends with a line feed.
func JoinIDs(ids []string) string {
	size := len(ids)
	for _, id := range ids {
		size += len(id)
	}
	var joined strings.Builder
	joined.Grow(size)
	for _, id := range ids {
		joined.WriteString(id)
		joined.WriteByte('\n')
	}
	return joined.String()
}

// SplitIDs undoes JoinIDs.
func SplitIDs(joined string) []string {
	if joined == "" {
		return nil
	}
	return strings.Split(joined[:len(joined)-1], "\n")
}

// IDs is SplitIDs, except that a Recent view shares the lists that it split lately.
func (v View) IDs(joined string) []string {
	if !v.recent || joined == "" {
		return SplitIDs(joined)
	}
	return v.holder(0).log.lists.split(joined)
}

// idLists holds the lists last used, the latest first. Most events of a round
// name the same people, families or pools, and so does the next round.
type idLists struct {
	mu    sync.Mutex
	lists [6]idList
}

type idList struct {
	joined string
	ids    []string
}

func (l *idLists) split(joined string) []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	at := slices.IndexFunc(l.lists[:], func(list idList) bool { return list.joined == joined })
	if at < 0 {
		at = len(l.lists) - 1
		l.lists[at] = idList{joined, SplitIDs(joined)}
	}
	found := l.lists[at]
	copy(l.lists[1:], l.lists[:at])
	l.lists[0] = found
	return found.ids
}
