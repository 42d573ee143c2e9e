package eventlog

import (
	"fmt"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/gtpipe/gtpipe/input"
)

// View is the log as it stood after some event. Later appends do not change
// it, it holds no lock, and it is safe for concurrent use. Do not change the
// slices that it returns.
type View struct {
	log    *Log
	seq    uint64
	recent bool
}

// View returns the log as it stands.
func (l *Log) View() View {
	head, _ := l.catalog.end()
	return View{log: l, seq: head.Seq}
}

// Seq returns the number of the last event in view.
func (v View) Seq() uint64 { return v.seq }

// At returns the view after event seq, or v itself if that is earlier. In a fork, the view
// of an event before the fork is a view of the original log, and shares that log's caches.
func (v View) At(seq uint64) View {
	v.seq = min(seq, v.seq)
	return v.holder(v.seq)
}

// Outgrown returns a channel that is closed once the log has events beyond the view.
func (v View) Outgrown() <-chan struct{} {
	c := v.log.catalog
	c.mu.RLock()
	defer c.mu.RUnlock()
	if c.head.Seq == v.seq {
		return c.grown
	}
	closed := make(chan struct{})
	close(closed)
	return closed
}

// Head returns the chain's head after the last event in view.
func (v View) Head() (Head, error) {
	v = v.holder(v.seq)
	if v.log.fork != nil {
		return Head{Seq: v.seq}, nil
	}
	var head Head
	err := v.withEvents(func(events *bolt.Bucket) (err error) {
		head, err = storedHead(events, v.seq)
		return err
	})
	return head, err
}

// Read returns an event, checked against its link of the chain.
func (v View) Read(seq uint64) (Record, error) {
	if seq == 0 || seq > v.seq {
		return Record{}, fmt.Errorf("%s: there is no event %d; they run from 1 to %d", v.log.path, seq, v.seq)
	}
	v = v.holder(seq)
	if v.log.fork != nil {
		return v.log.fork.record(seq), nil
	}
	record, known := v.log.recent.find(seq)
	if v.recent && known {
		return record, nil
	}
	err := v.withEvents(func(events *bolt.Bucket) (err error) {
		record, err = readRecord(events, seq)
		return err
	})
	if v.recent && err == nil {
		v.log.recent.keep(record)
	}
	return record, err
}

// ReadAs is Read for an event that another refers to, and that must have a certain type.
func (v View) ReadAs(seq uint64, want Type) (Record, error) {
	record, err := v.Read(seq)
	if err == nil && record.Type() != want {
		err = v.Damaged("event %d is of type %s, not %s", seq, record.Type(), want)
	}
	return record, err
}

// Damaged returns an error that wraps ErrDamaged, for events that are sound
// one by one but contradict each other.
func (v View) Damaged(format string, args ...any) error { return damaged(v.log.path, format, args...) }

func (v View) withEvents(read func(*bolt.Bucket) error) error {
	return v.log.view(func(tx *bolt.Tx) error {
		if err := read(tx.Bucket(eventsBucket)); err != nil {
			return v.Damaged("%v", err)
		}
		return nil
	})
}

// Since returns the entries after event seq, in order.
func (v View) Since(seq uint64) []Entry {
	c := v.log.catalog
	c.mu.RLock()
	defer c.mu.RUnlock()
	inView, _ := split(c.entries, v.seq)
	_, after := split(inView, seq)
	return after
}

// Entries returns the entries of one type and date, in order. For rows it also
// holds the retractions that concern them.
func (v View) Entries(typ Type, date input.Day) []Entry {
	c := v.log.catalog
	c.mu.RLock()
	defer c.mu.RUnlock()
	inView, _ := split(c.topics[topic{typ, date}], v.seq)
	return inView
}

// Last returns the last of Entries, or the zero Entry if there are none.
func (v View) Last(typ Type, date input.Day) Entry {
	if entries := v.Entries(typ, date); len(entries) > 0 {
		return entries[len(entries)-1]
	}
	return Entry{}
}

// Dates returns, in order, the dates from first to last that have entries of a type.
func (v View) Dates(typ Type, first, last input.Day) []input.Day {
	c := v.log.catalog
	c.mu.RLock()
	defer c.mu.RUnlock()
	var dates []input.Day
	at, _ := slices.BinarySearch(c.dates[typ], first)
	for _, date := range c.dates[typ][at:] {
		if date > last {
			break
		}
		if c.topics[topic{typ, date}][0].Seq <= v.seq {
			dates = append(dates, date)
		}
	}
	return dates
}
