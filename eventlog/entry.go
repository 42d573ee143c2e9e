package eventlog

import (
	"cmp"
	"encoding/binary"
	"errors"
	"hash/crc32"

	"github.com/gtpipe/gtpipe/input"
)

// Entry is what the index knows of an event. Every event has one except
// iterations, states and signatures, which are reached from others.
type Entry struct {
	Seq  uint64
	Type Type
	Date input.Day
	// Batch is the batch that rows belong to, or the batch or action that a retraction retracts.
	// A batch that repeats earlier rows has its own number here.
	Batch uint64
	// Replace is Rows.Replace.
	Replace bool
	// AsOf and ContactsFrom are the Basis of an event that has one.
	AsOf         uint64
	ContactsFrom input.Day
}

// entry derives the index entry of an event, and says whether it has one.
func (e *Event) entry(seq uint64) (Entry, bool) {
	entry := Entry{Seq: seq, Type: e.Type(), Date: e.Day()}
	var basis *Basis
	switch body := e.GetBody().(type) {
	case *Event_Iteration, *Event_State, *Event_Signature:
		return entry, false
	case *Event_Rows:
		entry.Batch, entry.Replace = body.Rows.GetBatch(), body.Rows.GetReplace()
	case *Event_Batch:
		if len(body.Batch.GetRepeats()) > 0 {
			entry.Batch = seq
		}
	case *Event_Retraction:
		entry.Batch = cmp.Or(body.Retraction.GetBatch(), body.Retraction.GetAction())
	case *Event_Prior:
		basis = body.Prior.GetProvenance().GetBasis()
	case *Event_Decision:
		basis = body.Decision.GetProvenance().GetBasis()
	case *Event_Failure:
		basis = body.Failure.GetBasis()
	case *Event_Withdrawal:
		basis = body.Withdrawal.GetBasis()
	case *Event_Confirmation:
		basis = body.Confirmation.GetBasis()
	case *Event_Invitation:
		basis = &Basis{AsOf: body.Invitation.GetAsOf()}
	}
	entry.AsOf, entry.ContactsFrom = basis.GetAsOf(), input.Day(basis.GetContactsFrom())
	return entry, true
}

// storedEntry is the value of an index entry, big-endian and followed by the
// CRC-32 of its key and itself. Previous shows when an entry has gone missing.
type storedEntry struct {
	Previous     uint64
	Type         Type
	Date         input.Day
	Batch        uint64
	Replace      bool
	AsOf         uint64
	ContactsFrom input.Day
}

func (e Entry) encode(previous uint64) (key, value []byte) {
	key = binary.BigEndian.AppendUint64(nil, e.Seq)
	// Append fails only for types without a fixed size.
	value, _ = binary.Append(nil, binary.BigEndian, storedEntry{previous, e.Type, e.Date, e.Batch, e.Replace, e.AsOf, e.ContactsFrom})
	return key, binary.BigEndian.AppendUint32(value, entryChecksum(key, value))
}

func decodeEntry(key, value []byte, previous uint64) (Entry, error) {
	var s storedEntry
	n, err := binary.Decode(value, binary.BigEndian, &s)
	if err != nil || len(key) != 8 || len(value) != n+4 || binary.BigEndian.Uint32(value[n:]) != entryChecksum(key, value[:n]) {
		return Entry{}, errors.New("does not match its checksum")
	}
	seq := binary.BigEndian.Uint64(key)
	if s.Previous != previous || seq <= previous {
		return Entry{}, errors.New("is missing or out of order")
	}
	return Entry{seq, s.Type, s.Date, s.Batch, s.Replace, s.AsOf, s.ContactsFrom}, nil
}

func entryChecksum(key, value []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(key), crc32.IEEETable, value)
}
