package eventlog

import (
	"maps"
	"slices"
	"sync"

	"github.com/gtpipe/gtpipe/input"
)

// fork is the part of a Log that takes the place of a file.
type fork struct {
	// base is the view that the fork continues.
	base View

	mu sync.RWMutex
	// records[i] is event base.seq + 1 + i.
	records []Record
}

// Fork returns a log that starts as the view, and that keeps further events in memory.
// A fork shows what an append would lead to, while the file stays as it is.
//
// The events of a fork have no hashes. A fork needs no closing, and can be read for as long
// as the view's log is open. Size and Snapshot are not for forks.
func (v View) Fork() *Log {
	return &Log{path: v.log.path, fork: &fork{base: v}, catalog: v.log.catalog.upTo(v.seq)}
}

// holder returns the view of the log that holds the event seq: the view itself, or the base of a fork.
func (v View) holder(seq uint64) View {
	for v.log.fork != nil && seq <= v.log.fork.base.seq {
		v.log = v.log.fork.base.log
		v.seq = seq
	}
	return v
}

func (f *fork) record(seq uint64) Record {
	f.mu.RLock()
	defer f.mu.RUnlock()
	return f.records[seq-f.base.seq-1]
}

func (f *fork) keep(records []Record) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.records = append(f.records, records...)
}

// upTo returns a catalog of the events up to seq, which can grow apart from c.
func (c *catalog) upTo(seq uint64) *catalog {
	c.mu.RLock()
	defer c.mu.RUnlock()
	entries, _ := split(c.entries, seq)
	copied := &catalog{
		head: Head{Seq: seq}, entries: entries, grown: make(chan struct{}),
		topics: make(map[topic][]Entry, len(c.topics)), dates: maps.Clone(c.dates),
		repeats: map[uint64][]uint64{}, repeatedBy: map[uint64][]uint64{},
	}
	for t, filed := range c.topics {
		copied.topics[t], _ = split(filed, seq)
	}
	for typ, dates := range c.dates {
		copied.dates[typ] = slices.DeleteFunc(slices.Clone(dates), func(date input.Day) bool { return len(copied.topics[topic{typ, date}]) == 0 })
	}
	for batch, rows := range c.repeats {
		if batch <= seq {
			copied.repeats[batch] = rows
		}
	}
	for rows, batches := range c.repeatedBy {
		inView, _ := slices.BinarySearch(batches, seq+1)
		copied.repeatedBy[rows] = slices.Clip(batches[:inView])
	}
	return copied
}
