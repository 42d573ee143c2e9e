package eventlog

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	bolt "go.etcd.io/bbolt"
	"google.golang.org/protobuf/proto"

	"github.com/gtpipe/gtpipe/input"
)

// An event is stored as its Hash followed by its payload, cut into chunks under
// the key (sequence number, chunk number). bbolt rewrites a whole leaf when it
// appends to it, so chunks bound that cost. A leaf takes whole pages: two full
// chunks fill 64 of them, and four small ones fill one. Lesser events take small
// chunks, because leaves of odd sizes leave holes that nothing fits again.
const (
	chunkKeySize = 12
	chunkSize    = (64*pageSize-16)/2 - 16 - chunkKeySize - 1
	smallChunk   = (pageSize-16)/4 - 16 - chunkKeySize - 1
	smallEvent   = 1 << 19
)

// Record is an event with its place in the chain.
type Record struct {
	Head
	*Event
}

// Day returns the date that the event is about.
func (e *Event) Day() input.Day { return input.Day(e.GetDate()) }

// When returns the time at which the event was appended.
func (e *Event) When() time.Time { return time.UnixMilli(e.GetTime()).UTC() }

// Decode parses an event's payload and checks that it is well formed, so that
// no index within it is out of range. It refuses a field that it does not know.
func Decode(payload []byte) (*Event, error) {
	event := new(Event)
	if err := proto.Unmarshal(payload, event); err != nil {
		return nil, err
	}
	return event, cmp.Or(event.checkKnown(), event.check())
}

func chunkKey(seq uint64, chunk uint32) []byte {
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(make([]byte, 0, chunkKeySize), seq), chunk)
}

func putChunks(events *bolt.Bucket, seq uint64, stored []byte) error {
	n, size := uint32(0), chunkSize
	if len(stored) <= smallEvent {
		size = smallChunk
	}
	for chunk := range slices.Chunk(stored, size) {
		if err := events.Put(chunkKey(seq, n), chunk); err != nil {
			return err
		}
		n++
	}
	return nil
}

// storedHead returns the head that the log claims after an event.
func storedHead(events *bolt.Bucket, seq uint64) (Head, error) {
	if seq == 0 {
		return Head{}, nil
	}
	first := events.Get(chunkKey(seq, 0))
	if len(first) < len(Hash{}) {
		return Head{}, fmt.Errorf("event %d is missing", seq)
	}
	return Head{Seq: seq, Hash: Hash(first)}, nil
}

// readRecord returns an event after checking it against its link of the chain.
func readRecord(events *bolt.Bucket, seq uint64) (record Record, err error) {
	record.Head, err = withPayload(events, seq, func(payload []byte) (err error) {
		record.Event, err = Decode(payload) // copies all that it keeps
		return err
	})
	if err != nil {
		return Record{}, err
	}
	return record, nil
}

// joinBuffers holds a *[]byte for each reader that is putting an event's chunks together.
var joinBuffers = sync.Pool{New: func() any { return new([]byte) }}

// withPayload hands use an event's payload, which is valid only until use returns. It first checks the
// payload against its link of the chain: bbolt has no checksums, and a flipped bit must not become a call.
func withPayload(events *bolt.Bucket, seq uint64, use func(payload []byte) error) (Head, error) {
	before, errBefore := storedHead(events, seq-1)
	head, err := storedHead(events, seq)
	if err = errors.Join(errBefore, err); err != nil {
		return Head{}, err
	}
	var chunks [][]byte
	size := 0
	cursor := events.Cursor()
	for key, chunk := cursor.Seek(chunkKey(seq, 0)); bytes.Equal(key, chunkKey(seq, uint32(len(chunks)))); key, chunk = cursor.Next() {
		if len(chunk) > chunkSize {
			return Head{}, fmt.Errorf("event %d has an overlong chunk", seq)
		}
		chunks = append(chunks, chunk)
		size += len(chunk)
	}
	stored := chunks[0]
	if len(chunks) > 1 {
		buffer := joinBuffers.Get().(*[]byte)
		defer joinBuffers.Put(buffer)
		stored = slices.Grow((*buffer)[:0], size)
		for _, chunk := range chunks {
			stored = append(stored, chunk...)
		}
		*buffer = stored
	}
	payload := stored[len(Hash{}):]
	if before.Next(sha256.Sum256(payload)) != head {
		return Head{}, fmt.Errorf("event %d does not match its hash", seq)
	}
	err = use(payload)
	if err != nil {
		return Head{}, fmt.Errorf("event %d: %w", seq, err)
	}
	return head, nil
}
