package eventlog

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"time"

	bolt "go.etcd.io/bbolt"
	"google.golang.org/protobuf/proto"

	"github.com/gtpipe/gtpipe/input"
)

// Appender adds events within one Append.
type Appender struct {
	// The buckets are nil for a fork.
	meta, events, index *bolt.Bucket
	now                 int64
	room                *room

	head        Head
	lastIndexed uint64
	records     []Record
	entries     []Entry
	err         error
}

func newAppender(tx *bolt.Tx, head Head, lastIndexed uint64, room *room) *Appender {
	room.free()
	a := &Appender{meta: tx.Bucket(metaBucket), events: tx.Bucket(eventsBucket), index: tx.Bucket(indexBucket), now: time.Now().UnixMilli(), room: room, head: head, lastIndexed: lastIndexed}
	// Keys only grow, so pages need no room for later inserts.
	a.events.FillPercent, a.index.FillPercent = 1, 1
	return a
}

// errNothing rolls back an Append that added no event, which leaves the file as it was.
var errNothing = errors.New("nothing to append")

// Append stores all the events that add adds, or none, and returns the new head
// once they are on disk.
func (l *Log) Append(add func(*Appender)) (Head, error) {
	l.appending.Lock()
	defer l.appending.Unlock()
	before, lastIndexed := l.catalog.end()
	if l.fork != nil {
		return l.appendToFork(before, add)
	}
	var a *Appender
	err := l.commit(func(tx *bolt.Tx) error {
		a = newAppender(tx, before, lastIndexed, &l.room)
		add(a)
		if l.signer != nil && len(a.entries) > 0 {
			a.Add(input.Undated, a.head.Sign(l.signer))
		}
		if a.err == nil && a.head == before {
			return errNothing
		}
		return a.err
	})
	switch {
	case errors.Is(err, errNothing):
		return before, nil
	case errors.Is(err, ErrDamaged) || a != nil && a.err != nil:
		return before, err
	case err != nil:
		return before, fmt.Errorf("%w: %w", ErrWrite, err)
	}
	for _, record := range a.records {
		l.recent.keep(record)
	}
	l.catalog.extend(a.head, a.entries, a.records)
	return a.head, nil
}

func (l *Log) appendToFork(before Head, add func(*Appender)) (Head, error) {
	a := &Appender{now: time.Now().UnixMilli(), head: before}
	add(a)
	if a.err != nil {
		return before, a.err
	}
	l.fork.keep(a.records)
	l.catalog.extend(a.head, a.entries, a.records)
	return a.head, nil
}

// Sign signs the head, unless the log has no signer or already ends with a
// signature. It is for a log that was written without the key.
func (l *Log) Sign() error {
	if l.signer == nil {
		return nil
	}
	view := l.View()
	last, err := view.Read(view.Seq())
	if err == nil && last.GetSignature() == nil {
		_, err = l.Append(func(a *Appender) { a.Add(input.Undated, a.head.Sign(l.signer)) })
	}
	return err
}

// Add adds an event about a date and returns the head that it makes. The body
// must not be changed afterwards. A failure surfaces from Append.
func (a *Appender) Add(date input.Day, body Body) Head {
	if a.err == nil {
		a.err = a.add(&Event{Time: a.now, Date: int32(date), Body: body.wrap()})
	}
	return a.head
}

func (a *Appender) add(event *Event) error {
	if err := cmp.Or(event.checkKnown(), event.check()); err != nil {
		return fmt.Errorf("a malformed %s event was not logged: %w", event.Type(), err)
	}
	entry, indexed := event.entry(a.head.Seq + 1)
	if a.events == nil {
		a.head = Head{Seq: a.head.Seq + 1}
	} else if err := a.store(event, entry, indexed); err != nil {
		return err
	}
	a.records = append(a.records, Record{Head: a.head, Event: event})
	if indexed {
		a.entries = append(a.entries, entry)
	}
	return nil
}

// store writes an event and its entry into the transaction, and moves the head on.
func (a *Appender) store(event *Event, entry Entry, indexed bool) error {
	if err := raiseFormat(a.meta, event.formatToWrite()); err != nil {
		return err
	}
	stored := a.room.take(len(Hash{}) + proto.Size(event))
	stored, err := proto.MarshalOptions{UseCachedSize: true}.MarshalAppend(stored[:len(Hash{})], event)
	if err != nil {
		return err
	}
	a.head = a.head.Next(sha256.Sum256(stored[len(Hash{}):]))
	copy(stored, a.head.Hash[:])
	err = putChunks(a.events, a.head.Seq, stored)
	if err != nil || !indexed {
		return err
	}
	key, value := entry.encode(a.lastIndexed)
	a.lastIndexed = entry.Seq
	return a.index.Put(key, value)
}
