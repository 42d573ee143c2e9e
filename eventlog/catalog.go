package eventlog

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sync"

	bolt "go.etcd.io/bbolt"

	"github.com/gtpipe/gtpipe/input"
)

// topic is the events of one type about one date.
type topic struct {
	typ  Type
	date input.Day
}

// catalog is the index in memory. Its slices only ever grow at the end, so a
// prefix of one can be read without the lock.
type catalog struct {
	mu      sync.RWMutex
	head    Head
	entries []Entry
	// topics lists a retraction under each topic that it takes rows from too.
	topics map[topic][]Entry
	// dates is sorted, and replaced when a date falls in the middle.
	dates map[Type][]input.Day
	// repeats gives the Rows events that a batch says again, and repeatedBy the reverse.
	repeats, repeatedBy map[uint64][]uint64
	// grown is closed and replaced whenever the head moves.
	grown chan struct{}
}

func loadCatalog(tx *bolt.Tx) (*catalog, error) {
	events, index := tx.Bucket(eventsBucket), tx.Bucket(indexBucket)
	if events == nil || index == nil {
		return nil, errors.New("a bucket is missing")
	}
	var entries []Entry
	var last uint64
	err := index.ForEach(func(key, value []byte) error {
		entry, err := decodeEntry(key, value, last)
		if err != nil {
			return fmt.Errorf("the index entry after event %d %w", last, err)
		}
		entries, last = append(entries, entry), entry.Seq
		return nil
	})
	if err != nil {
		return nil, err
	}
	key, _ := events.Cursor().Last()
	if len(key) != chunkKeySize || binary.BigEndian.Uint64(key) < max(last, 1) {
		return nil, fmt.Errorf("event %d is missing", max(last, 1))
	}
	head, err := storedHead(events, binary.BigEndian.Uint64(key))
	if err != nil {
		return nil, err
	}
	// Entries lost from the end would leave no gap to notice.
	for seq := last + 1; seq <= head.Seq; seq++ {
		record, err := readRecord(events, seq)
		if err != nil {
			return nil, err
		}
		if _, indexed := record.entry(seq); indexed {
			return nil, fmt.Errorf("event %d is missing from the index", seq)
		}
	}
	var batches []Record
	for _, e := range entries {
		if e.Type == TypeBatch && e.Batch != 0 {
			record, err := readRecord(events, e.Seq)
			if err != nil {
				return nil, err
			}
			batches = append(batches, record)
		}
	}
	c := &catalog{
		topics: make(map[topic][]Entry), dates: make(map[Type][]input.Day), grown: make(chan struct{}),
		repeats: make(map[uint64][]uint64), repeatedBy: make(map[uint64][]uint64),
	}
	c.extend(head, entries, batches)
	return c, nil
}

// end returns the head and the last event that has an entry.
func (c *catalog) end() (head Head, lastIndexed uint64) {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.head, c.entries[len(c.entries)-1].Seq
}

// extend adds entries. Of their records it needs the batches that repeat rows.
func (c *catalog) extend(head Head, entries []Entry, records []Record) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, record := range records {
		for _, rows := range record.GetBatch().GetRepeats() {
			c.repeats[record.Seq], c.repeatedBy[rows] = append(c.repeats[record.Seq], rows), append(c.repeatedBy[rows], record.Seq)
		}
	}
	for _, e := range entries {
		c.file(topic{e.Type, e.Date}, e)
		if e.Type == TypeRetraction {
			for _, rows := range c.rowsOf(c.entries, e.Batch) {
				c.file(topic{rows.Type, rows.Date}, e)
			}
		}
		c.entries = append(c.entries, e)
	}
	c.head = head
	close(c.grown)
	c.grown = make(chan struct{})
}

func (c *catalog) file(t topic, e Entry) {
	c.topics[t] = append(c.topics[t], e)
	dates := c.dates[t.typ]
	if at, known := slices.BinarySearch(dates, t.date); at == len(dates) {
		c.dates[t.typ] = append(dates, t.date)
	} else if !known {
		c.dates[t.typ] = slices.Insert(slices.Clone(dates), at, t.date)
	}
}

// split cuts entries into those up to seq and those after it.
func split(entries []Entry, seq uint64) (upTo, after []Entry) {
	at, found := slices.BinarySearchFunc(entries, seq, func(e Entry, seq uint64) int { return cmp.Compare(e.Seq, seq) })
	if found {
		at++
	}
	return entries[:at:at], entries[at:]
}

// find returns an event's entry, or the zero Entry.
func find(entries []Entry, seq uint64) Entry {
	if upTo, _ := split(entries, seq); len(upTo) > 0 && upTo[len(upTo)-1].Seq == seq {
		return upTo[len(upTo)-1]
	}
	return Entry{}
}

func (c *catalog) rowsOf(entries []Entry, batch uint64) []Entry {
	before, after := split(entries, batch)
	n := 0
	for n < len(after) && after[n].Type.IsRows() && after[n].Batch == batch {
		n++
	}
	rows := after[:n:n]
	if len(c.repeats[batch]) == 0 || find(before, batch).Seq == 0 {
		return rows
	}
	for _, seq := range c.repeats[batch] {
		if e := find(before, seq); e.Type.IsRows() {
			e.Batch = batch
			rows = append(rows, e)
		}
	}
	return slices.SortedFunc(slices.Values(rows), func(a, b Entry) int { return cmp.Compare(a.Date, b.Date) })
}
