package canonical

import (
	"encoding/binary"
	"slices"
	"strings"
)

// keyed is an id's place and eight of its bytes as a number, which settle most
// of the order without following a pointer.
type keyed struct {
	key uint64
	at  uint32
}

// sortIDs returns ids in byte order, and the new place of each.
func sortIDs(ids []string) (sorted []string, place []uint32) {
	shared := sharedPrefix(ids)
	keys := make([]keyed, len(ids))
	for i, id := range ids {
		var first [8]byte
		copy(first[:], id[shared:])
		keys[i] = keyed{binary.BigEndian.Uint64(first[:]), uint32(i)}
	}
	keys = radixSort(keys)
	for start, stop := 0, 0; start < len(keys); start = stop {
		for stop < len(keys) && keys[stop].key == keys[start].key {
			stop++
		}
		if stop-start > 1 {
			slices.SortFunc(keys[start:stop], func(a, b keyed) int { return strings.Compare(ids[a.at], ids[b.at]) })
		}
	}
	sorted, place = make([]string, len(ids)), make([]uint32, len(ids))
	for i, k := range keys {
		sorted[i], place[k.at] = ids[k.at], uint32(i)
	}
	return sorted, place
}

// sharedPrefix returns the length of the start that all ids have in common.
func sharedPrefix(ids []string) int {
	if len(ids) == 0 {
		return 0
	}
	prefix := ids[0]
	for _, id := range ids {
		for !strings.HasPrefix(id, prefix) {
			prefix = prefix[:len(prefix)-1]
		}
	}
	return len(prefix)
}

// radixSort sorts by key a byte at a time, skipping the bytes that never differ.
func radixSort(keys []keyed) []keyed {
	var differ uint64
	for _, k := range keys {
		differ |= k.key ^ keys[0].key
	}
	spare := make([]keyed, len(keys))
	for shift := 0; shift < 64; shift += 8 {
		if byte(differ>>shift) == 0 {
			continue
		}
		var next [256]int
		for _, k := range keys {
			next[byte(k.key>>shift)]++
		}
		total := 0
		for digit, count := range next {
			next[digit], total = total, total+count
		}
		for _, k := range keys {
			digit := byte(k.key >> shift)
			spare[next[digit]] = k
			next[digit]++
		}
		keys, spare = spare, keys
	}
	return keys
}
