package eventlog

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"os"
	"slices"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/gtpipe/gtpipe/eventlog/internal/boltfile"
)

// VerifyOptions say what, beyond the file itself, a log is checked against.
type VerifyOptions struct {
	// Head, if set, must be a head that the log has had.
	Head *Hash
	// PublicKeys, if any, must have made every signature, and nothing but
	// iterations may follow the last one.
	PublicKeys []ed25519.PublicKey
}

// Verify checks a log file from end to end: its pages, the chain, each event's
// form and references, the index and the signatures. It works on files that are
// too damaged to open. What is wrong with the log goes into the result; an
// error means that the file could not be examined.
//
// It holds one event in memory at a time, and about as much as the index.
func Verify(ctx context.Context, path string, opts VerifyOptions) (*Verification, error) {
	file, unlock, err := openToVerify(path)
	if err != nil {
		return nil, err
	}
	defer unlock()
	v := &verifier{VerifyOptions: opts, links: sha256.New(), report: &Verification{Faults: []Fault{}, Keys: []string{}}}
	f, lost, err := readMeta(file)
	if err == nil {
		v.report.Bytes = f.Size
		err = v.file(ctx, f, path)
	}
	if err := v.note(0, err); err != nil {
		return nil, err
	}
	if lost != nil {
		v.fault(0, "%v", &lost.Damage)
	}
	if len(v.report.Faults) == 0 {
		if err := v.note(0, v.checkReader(path)); err != nil {
			return nil, err
		}
	}
	v.report.OK = len(v.report.Faults) == 0
	return v.report, nil
}

// openToVerify opens a file under the lock that readers share. bbolt takes
// the lock, for which it looks at the meta pages alone; a file that it refuses
// has no writer.
func openToVerify(path string) (file *os.File, unlock func(), err error) {
	if info, err := os.Stat(path); err != nil {
		return nil, nil, err
	} else if !info.Mode().IsRegular() || info.Size() == 0 {
		return nil, nil, fmt.Errorf("%s: %w", path, ErrNotALog)
	}
	if file, err = os.Open(path); err != nil {
		return nil, nil, err
	}
	var db *bolt.DB
	err = guard(path, func() (err error) {
		db, err = bolt.Open(path, 0o600, &bolt.Options{ReadOnly: true, Timeout: lockWait})
		return err
	})
	if errors.Is(err, bolterrors.ErrTimeout) {
		file.Close()
		return nil, nil, inUse(path)
	}
	return file, func() {
		if file.Close(); db != nil {
			db.Close()
		}
	}, nil
}

// verifier follows the chain. The report's Head is the last sound event.
type verifier struct {
	VerifyOptions
	report *Verification
	format uint32
	history

	// links is the hash of all the heads so far.
	links hash.Hash
	// stored gathers the chunks of the event after the head.
	stored []byte
	chunks uint32
	// unsigned is the first event since the last signature that needs one.
	unsigned uint64
}

func (v *verifier) fault(event uint64, format string, args ...any) {
	v.report.Faults = append(v.report.Faults, Fault{Event: event, Cause: fmt.Sprintf(format, args...)})
}

// note puts damage into the report, and returns any other error.
func (v *verifier) note(event uint64, err error) error {
	var fault Fault
	switch {
	case errors.As(err, &fault):
		v.report.Faults = append(v.report.Faults, fault)
	case boltfile.IsDamage(err) && event != 0:
		v.fault(event, "cannot be read: %v", err)
	case boltfile.IsDamage(err):
		v.fault(0, "%v", err)
	default:
		return err
	}
	return nil
}

func (v *verifier) file(ctx context.Context, f *boltfile.File, path string) error {
	buckets, format, err := logBuckets(f, path)
	if err != nil {
		return err
	}
	v.format = format
	err = f.Values(buckets[string(eventsBucket)], func(key, chunk []byte) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		return v.chunk(key, chunk)
	})
	if err == nil {
		err = v.event()
	} else if boltfile.IsDamage(err) && v.chunks > 0 {
		_ = v.event() // it is sound if the damage lies just after it, and else the one to name
	}
	if err != nil {
		return v.note(v.report.Head.Seq+1, err)
	}
	if err := v.note(0, v.checkIndex(f, buckets[string(indexBucket)])); err != nil {
		return err
	}
	v.checkWitnesses()
	delete(buckets, string(eventsBucket))
	delete(buckets, string(indexBucket))
	return f.CheckRest(buckets)
}

// checkReader binds every other command to what was hashed here. They read
// through bbolt, which could make something else of the file than our reader of
// pages does. But they show no event that does not match the links which bbolt
// gives them, so it is enough that those links, and the index, are the same.
func (v *verifier) checkReader(path string) error {
	log, err := OpenReadOnly(path)
	if errors.Is(err, ErrDamaged) || errors.Is(err, ErrNotALog) || errors.Is(err, ErrNewerFormat) {
		return Fault{0, "the log does not open: " + err.Error()}
	} else if err != nil {
		return err
	}
	defer log.Close()
	view, links := log.View(), sha256.New()
	for seq := uint64(1); seq <= view.Seq() && err == nil; seq++ {
		var head Head
		head, err = view.At(seq).Head()
		links.Write(head.Hash[:])
	}
	if err != nil || !bytes.Equal(links.Sum(nil), v.links.Sum(nil)) || !slices.Equal(view.Since(0), v.entries) {
		return Fault{0, "the file can be read in two ways: other commands would not show the events that were checked"}
	}
	return nil
}

// chunk takes the next pair of the events bucket.
func (v *verifier) chunk(key, chunk []byte) error {
	if v.chunks > 0 && !bytes.Equal(key, chunkKey(v.report.Head.Seq+1, v.chunks)) {
		if err := v.event(); err != nil {
			return err
		}
	}
	seq := v.report.Head.Seq + 1
	switch {
	case !bytes.Equal(key, chunkKey(seq, v.chunks)):
		return Fault{seq, "is missing"}
	case len(chunk) > chunkSize:
		return Fault{seq, "has a chunk of the wrong length"}
	}
	v.stored, v.chunks = append(v.stored, chunk...), v.chunks+1
	return nil
}

// event checks the event whose chunks have been gathered, and moves the head on.
func (v *verifier) event() error {
	before, stored := v.report.Head, v.stored
	v.stored, v.chunks = v.stored[:0], 0
	if len(stored) < len(Hash{}) {
		return Fault{before.Seq + 1, "is missing"}
	}
	payload := stored[len(Hash{}):]
	head := before.Next(sha256.Sum256(payload))
	if head.Hash != Hash(stored) {
		return Fault{head.Seq, "does not match its hash: it was changed, or is not the event that belongs here"}
	}
	event, err := Decode(payload)
	if err == nil {
		err = event.checkValues()
	}
	if err != nil {
		return Fault{head.Seq, "is malformed: " + err.Error()}
	}
	if needed := event.format(); needed > v.format {
		return Fault{head.Seq, fmt.Sprintf("needs format %d, but the file says %d, so an earlier gtpipe could misread it", needed, v.format)}
	}
	if err := v.follow(head.Seq, event); err != nil {
		return Fault{head.Seq, fmt.Sprintf("(%s) %v", event.Type(), err)}
	}
	switch event.Type() {
	case TypeSignature:
		if err := v.signature(event.GetSignature(), before); err != nil {
			return err
		}
	case TypeIteration:
	case TypeDecision:
		v.report.Decisions++
		fallthrough
	default:
		if v.unsigned == 0 {
			v.unsigned = head.Seq
		}
	}
	v.links.Write(head.Hash[:])
	if v.report.Head = head; v.Head != nil && *v.Head == head.Hash {
		v.report.GivenHead = &GivenHead{Head: head}
	}
	return nil
}

func (v *verifier) signature(s *Signature, signed Head) error {
	key := hex.EncodeToString(s.GetPublicKey())
	if !s.Signs(signed) {
		return Fault{signed.Seq + 1, fmt.Sprintf("is a signature that does not hold: it, or something in events %d to %d, was changed after signing", v.report.SignedTo+1, signed.Seq)}
	}
	if len(v.PublicKeys) > 0 && !slices.ContainsFunc(v.PublicKeys, func(k ed25519.PublicKey) bool { return bytes.Equal(k, s.GetPublicKey()) }) {
		return Fault{signed.Seq + 1, "is a signature by another key, " + key}
	}
	if !slices.Contains(v.report.Keys, key) {
		v.report.Keys = append(v.report.Keys, key)
	}
	v.report.Signatures++
	v.report.SignedTo, v.unsigned = signed.Seq, 0
	return nil
}

// checkIndex compares the stored index with the entries derived from the events.
func (v *verifier) checkIndex(f *boltfile.File, index boltfile.Bucket) error {
	next, previous := 0, uint64(0)
	err := f.Values(index, func(key, value []byte) error {
		if next == len(v.entries) {
			if len(key) == 8 && binary.BigEndian.Uint64(key) > v.report.Head.Seq {
				return Fault{v.report.Head.Seq + 1, "is missing: the index goes on beyond the last event"}
			}
			return Fault{0, fmt.Sprintf("the index has a stray entry after that of event %d", previous)}
		}
		entry := v.entries[next]
		if wantKey, wantValue := entry.encode(previous); !bytes.Equal(key, wantKey) || !bytes.Equal(value, wantValue) {
			return Fault{entry.Seq, "is sound, but its entry in the index is wrong or missing"}
		}
		next, previous = next+1, entry.Seq
		return nil
	})
	switch {
	case boltfile.IsDamage(err):
		return Fault{0, "the index cannot be read: " + err.Error()}
	case err == nil && next < len(v.entries):
		return Fault{v.entries[next].Seq, "is sound, but its entry in the index is missing"}
	}
	return err
}

// checkWitnesses holds a sound chain against what was kept outside it.
func (v *verifier) checkWitnesses() {
	r := v.report
	if r.GivenHead != nil {
		r.GivenHead.Following = r.Head.Seq - r.GivenHead.Seq
	} else if v.Head != nil {
		v.fault(0, "the log never had the head %s: it was rewritten or cut short, or is another cohort's", v.Head)
	}
	switch {
	case len(v.PublicKeys) == 0:
	case r.Signatures == 0:
		v.fault(0, "the log has no signature")
	case v.unsigned != 0:
		v.fault(v.unsigned, "is not signed: the last signature covers events 1 to %d", r.SignedTo)
	default:
		r.KeyChecked = true
	}
}
