package logtest

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"path/filepath"
	"slices"
	"testing"

	bolt "go.etcd.io/bbolt"
	"google.golang.org/protobuf/proto"

	"github.com/gtpipe/gtpipe/eventlog"
)

// Events is all of a log's events. Event seq is element seq − 1.
type Events []*eventlog.Event

// ReadEvents returns the events of the log at path.
func ReadEvents(path string) Events {
	log := Must(eventlog.OpenReadOnly(path))
	defer log.Close()
	events := make(Events, log.View().Seq())
	for i := range events {
		events[i] = Must(log.View().Read(uint64(i + 1))).Event
	}
	return events
}

// Clone returns a copy to edit.
func (events Events) Clone() Events {
	clone := make(Events, len(events))
	for i, e := range events {
		clone[i] = proto.CloneOf(e)
	}
	return clone
}

// Nth returns the nth event of a type, counting from 1, and its sequence number.
func (events Events) Nth(typ eventlog.Type, n int) (*eventlog.Event, uint64) {
	for i, e := range events {
		if e.Type() == typ {
			if n--; n == 0 {
				return e, uint64(i + 1)
			}
		}
	}
	panic("too few events of type " + typ.String())
}

// Forge writes events as a new log with a chain and an index that hold, as
// someone with the file and docs/log-format.md could, and returns its path. If
// resign is set they have the Key, too. It shares no code with the real writer.
func (events Events) Forge(t testing.TB, resign bool) string {
	t.Helper()
	const chunkSize = 131035
	path, be := filepath.Join(t.TempDir(), "forged.log"), binary.BigEndian
	Edit(t, path, func(tx *bolt.Tx) error {
		stored, index := Must(tx.CreateBucket([]byte("events"))), Must(tx.CreateBucket([]byte("index")))
		err := Must(tx.CreateBucket([]byte("gtpipe"))).Put([]byte("format"), be.AppendUint32(nil, eventlog.HighestFormat()))
		var head eventlog.Head
		var indexed uint64
		for _, e := range events {
			if resign && e.GetSignature() != nil {
				e = &eventlog.Event{Time: e.GetTime(), Body: &eventlog.Event_Signature{Signature: head.Sign(Key())}}
			}
			payload, key := Must(proto.Marshal(e)), be.AppendUint64(nil, head.Seq+1)
			sum := sha256.Sum256(payload)
			head = eventlog.Head{Seq: head.Seq + 1, Hash: sha256.Sum256(slices.Concat(head.Hash[:], key, sum[:]))}
			for n, chunk := range slices.Collect(slices.Chunk(slices.Concat(head.Hash[:], payload), chunkSize)) {
				err = errors.Join(err, stored.Put(be.AppendUint32(slices.Clone(key), uint32(n)), chunk))
			}
			if e.GetIteration() == nil && e.GetState() == nil && e.GetSignature() == nil {
				value := indexEntry(e, head.Seq, indexed)
				err, indexed = errors.Join(err, index.Put(key, be.AppendUint32(value, crc32.ChecksumIEEE(slices.Concat(key, value))))), head.Seq
			}
		}
		return err
	})
	return path
}

func indexEntry(e *eventlog.Event, seq, previous uint64) []byte {
	batch := e.GetRows().GetBatch() + e.GetRetraction().GetBatch() + e.GetRetraction().GetAction()
	if len(e.GetBatch().GetRepeats()) > 0 {
		batch = seq
	}
	basis := &eventlog.Basis{AsOf: e.GetInvitation().GetAsOf()}
	for _, b := range []*eventlog.Basis{
		e.GetPrior().GetProvenance().GetBasis(), e.GetDecision().GetProvenance().GetBasis(),
		e.GetFailure().GetBasis(), e.GetWithdrawal().GetBasis(), e.GetConfirmation().GetBasis(),
	} {
		if b != nil {
			basis = b
		}
	}
	var value []byte
	for _, field := range []any{previous, e.Type(), e.GetDate(), batch, e.GetRows().GetReplace(), basis.GetAsOf(), basis.GetContactsFrom()} {
		value = Must(binary.Append(value, binary.BigEndian, field))
	}
	return value
}

// Edit changes a log's file through bbolt, which leaves its pages sound.
func Edit(t testing.TB, path string, edit func(*bolt.Tx) error) {
	t.Helper()
	db := Must(bolt.Open(path, 0o600, &bolt.Options{PageSize: 4096, NoSync: true, NoGrowSync: true}))
	if err := errors.Join(db.Update(edit), db.Close()); err != nil {
		t.Fatal(err)
	}
}
