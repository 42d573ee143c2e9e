package eventlog_test

import (
	"bytes"
	"crypto/ed25519"
	"encoding/binary"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	bolt "go.etcd.io/bbolt"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

func TestMain(m *testing.M) { logtest.Main(m) }

var storyFile []byte

// story returns a copy of the one log that these tests share.
func story(t testing.TB) string {
	if storyFile == nil {
		storyFile = must(os.ReadFile(logtest.Story(t)))
	}
	path := filepath.Join(t.TempDir(), "story.log")
	if err := os.WriteFile(path, storyFile, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func byOperator() eventlog.VerifyOptions {
	return eventlog.VerifyOptions{PublicKeys: []ed25519.PublicKey{logtest.Key().Public().(ed25519.PublicKey)}}
}

func verify(t *testing.T, path string, opts eventlog.VerifyOptions) *eventlog.Verification {
	t.Helper()
	report, err := eventlog.Verify(t.Context(), path, opts)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func wantFault(t *testing.T, report *eventlog.Verification, event uint64, words string) {
	t.Helper()
	if report.OK || report.Faults[0].Event != event || !strings.Contains(report.Faults[0].Cause, words) {
		t.Errorf("want a fault at event %d that says %q, got:\n%v", event, words, report)
	}
}

func wantSound(t *testing.T, report *eventlog.Verification) {
	t.Helper()
	if !report.OK {
		t.Errorf("want no fault, got:\n%v", report)
	}
}

func TestVerifyAcceptsALogWithEveryTypeOfEvent(t *testing.T) {
	path := story(t)
	events, head := logtest.ReadEvents(path), must(logtest.View(t, path).Head())
	for typ := eventlog.TypePeople; typ <= eventlog.TypeSignature; typ++ {
		events.Nth(typ, 1)
	}
	// A second writer that follows the format's description makes the same chain.
	for _, path := range []string{path, events.Forge(t, false)} {
		report := verify(t, path, byOperator())
		if !report.OK || !report.KeyChecked || report.Head != head || report.SignedTo != head.Seq-1 {
			t.Errorf("want head %v, got:\n%v", head, report)
		}
	}
}

func firstChunk(seq uint64) []byte {
	return append(binary.BigEndian.AppendUint64(nil, seq), 0, 0, 0, 0)
}

func TestVerifyNamesTheEventThatWasChanged(t *testing.T) {
	last := uint64(len(logtest.ReadEvents(story(t))))
	changes := map[string]func(events *bolt.Bucket, seq uint64) error{
		"flipped": func(events *bolt.Bucket, seq uint64) error {
			value := slices.Clone(events.Get(firstChunk(seq)))
			value[int(seq)*31%len(value)] ^= 1 << (seq % 8)
			return events.Put(firstChunk(seq), value)
		},
		"shortened": func(events *bolt.Bucket, seq uint64) error {
			value := events.Get(firstChunk(seq))
			return events.Put(firstChunk(seq), slices.Clone(value[:int(seq)%len(value)]))
		},
		"dropped": func(events *bolt.Bucket, seq uint64) error { return events.Delete(firstChunk(seq)) },
		"swapped": func(events *bolt.Bucket, seq uint64) error {
			this, next := slices.Clone(events.Get(firstChunk(seq))), slices.Clone(events.Get(firstChunk(seq+1)))
			return errors.Join(events.Put(firstChunk(seq), next), events.Put(firstChunk(seq+1), this))
		},
		"given another chunk": func(events *bolt.Bucket, seq uint64) error {
			return events.Put(append(firstChunk(seq)[:11], 1), []byte{1})
		},
	}
	for name, change := range changes {
		t.Run(name, func(t *testing.T) {
			for seq := uint64(1); seq < last; seq += 13 {
				path := story(t)
				logtest.Edit(t, path, func(tx *bolt.Tx) error { return change(tx.Bucket([]byte("events")), seq) })
				report := verify(t, path, eventlog.VerifyOptions{})
				if wantFault(t, report, seq, ""); report.Head.Seq != seq-1 {
					t.Errorf("the chain is said to hold to event %d, want %d", report.Head.Seq, seq-1)
				}
			}
		})
	}
}

func TestVerifyChecksTheIndex(t *testing.T) {
	events := logtest.ReadEvents(story(t))
	_, seq := events.Nth(eventlog.TypeRetraction, 1)
	key := binary.BigEndian.AppendUint64(nil, seq)

	// This entry has a good checksum, so opening the log would believe it.
	moved := events.Clone()
	moved[seq-1].GetRetraction().Batch = 3
	var wrong []byte
	logtest.Edit(t, moved.Forge(t, false), func(tx *bolt.Tx) error {
		wrong = slices.Clone(tx.Bucket([]byte("index")).Get(key))
		return nil
	})
	for _, c := range []struct {
		edit  func(index *bolt.Bucket) error
		event uint64
		words string
	}{
		{func(index *bolt.Bucket) error { return index.Put(key, wrong) }, seq, "index"},
		{func(index *bolt.Bucket) error { return index.Delete(key) }, seq, "index"},
		{func(index *bolt.Bucket) error { last, _ := index.Cursor().Last(); return index.Delete(last) }, uint64(len(events) - 1), "index"},
		{func(index *bolt.Bucket) error { return index.Put(binary.BigEndian.AppendUint64(nil, 9999), wrong) }, uint64(len(events) + 1), "is missing"},
	} {
		path := story(t)
		logtest.Edit(t, path, func(tx *bolt.Tx) error { return c.edit(tx.Bucket([]byte("index"))) })
		wantFault(t, verify(t, path, eventlog.VerifyOptions{}), c.event, c.words)
	}
}

func TestVerifyChecksFormAndReferencesUnderARebuiltChain(t *testing.T) {
	events := logtest.ReadEvents(story(t))
	for _, c := range []struct {
		typ   eventlog.Type
		edit  func(*eventlog.Event)
		words string
	}{
		{eventlog.TypeGenesis, func(e *eventlog.Event) { e.Body = &eventlog.Event_Close{Close: &eventlog.Close{}} }, "genesis"},
		{eventlog.TypeSettings, func(e *eventlog.Event) { e.GetSettings().FalseNegative = math.NaN() }, "false-negative"},
		{eventlog.TypePools, func(e *eventlog.Event) { slices.Reverse(e.GetRows().Person) }, "out of order"},
		{eventlog.TypePeople, func(e *eventlog.Event) { e.GetRows().PersonIds = "z" + e.GetRows().PersonIds }, "out of order"},
		{eventlog.TypeContacts, func(e *eventlog.Event) { e.GetRows().Other[0] = 999 }, "past its ids"},
		{eventlog.TypeResults, func(e *eventlog.Event) { e.GetRows().Ct[0] = 101 }, "out of range"},
		{eventlog.TypeResults, func(e *eventlog.Event) { e.GetRows().Batch = 3 }, "its batch"},
		{eventlog.TypeRetraction, func(e *eventlog.Event) { e.GetRetraction().Batch = 2 }, "not an earlier batch"},
		{eventlog.TypePrior, func(e *eventlog.Event) { e.GetPrior().Provenance.Inputs[0] = 2 }, "as an input"},
		{eventlog.TypePrior, func(e *eventlog.Event) { e.GetPrior().Provenance.Settings = 3 }, "as its settings"},
		{eventlog.TypePrior, func(e *eventlog.Event) { e.GetPrior().Provenance.Previous = 3 }, "decision before"},
		{eventlog.TypePrior, func(e *eventlog.Event) { e.GetPrior().People, e.GetPrior().PeopleAt = "", 2 }, "takes its people"},
		{eventlog.TypeIteration, func(e *eventlog.Event) { e.GetIteration().Number = 2 }, "number 2"},
		{eventlog.TypeIteration, func(e *eventlog.Event) { e.GetIteration().Xhat[0] = 1.5 }, "outside 0 to 1"},
		{eventlog.TypeIteration, func(e *eventlog.Event) { clear(e.GetIteration().Delta) }, "Δ"},
		{eventlog.TypeIteration, func(e *eventlog.Event) { e.Date++ }, "not the prior"},
		{eventlog.TypeState, func(e *eventlog.Event) { e.GetState().Width++ }, "values for 27 people"},
		{eventlog.TypeDecision, func(e *eventlog.Event) { e.GetDecision().Revision = 2 }, "revision 2"},
		{eventlog.TypeDecision, func(e *eventlog.Event) { e.GetDecision().State = 0 }, "does not list"},
		{eventlog.TypeDecision, func(e *eventlog.Event) { e.GetDecision().Provenance.Decoder = "bp" }, "provenance"},
		{eventlog.TypeConfirmation, func(e *eventlog.Event) { e.GetConfirmation().Decision = 2 }, "confirms event 2"},
		{eventlog.TypeWithdrawal, func(e *eventlog.Event) { e.GetWithdrawal().Basis.AsOf = 9999 }, "later event"},
	} {
		forged := events.Clone()
		event, seq := forged.Nth(c.typ, 1)
		c.edit(event)
		wantFault(t, verify(t, forged.Forge(t, true), eventlog.VerifyOptions{}), seq, c.words)
	}
}

func TestSignatureAndHeadCatchARebuiltChain(t *testing.T) {
	path := story(t)
	events, head := logtest.ReadEvents(path), must(logtest.View(t, path).Head())
	_, decision := events.Nth(eventlog.TypeDecision, 1)
	for typ, edit := range map[eventlog.Type]func(*eventlog.Event){
		eventlog.TypeIteration: func(e *eventlog.Event) { e.GetIteration().Xhat[0] = 0.5 },
		eventlog.TypeDecision:  func(e *eventlog.Event) { e.GetDecision().Calls[0] = 3 },
	} {
		forged := events.Clone()
		event, _ := forged.Nth(typ, 1)
		edit(event)
		wantFault(t, verify(t, forged.Forge(t, false), byOperator()), decision+1, "does not hold")

		// Whoever has the key is caught only by a head that was kept.
		resigned := forged.Forge(t, true)
		wantSound(t, verify(t, resigned, byOperator()))
		wantFault(t, verify(t, resigned, eventlog.VerifyOptions{Head: &head.Hash}), 0, "never had the head")
	}
}

func TestVerifyAgainstAKey(t *testing.T) {
	path := story(t)
	events := logtest.ReadEvents(path)
	_, firstSignature := events.Nth(eventlog.TypeSignature, 1)
	_, iteration := events.Nth(eventlog.TypeIteration, 1)
	_, state := events.Nth(eventlog.TypeState, 1)

	other := eventlog.VerifyOptions{PublicKeys: []ed25519.PublicKey{bytes.Repeat([]byte{1}, ed25519.PublicKeySize)}}
	wantFault(t, verify(t, path, other), firstSignature, "another key")
	other.PublicKeys = append(other.PublicKeys, byOperator().PublicKeys...)
	wantSound(t, verify(t, path, other))

	wantFault(t, verify(t, events[:firstSignature-1].Forge(t, false), byOperator()), 0, "no signature")
	wantFault(t, verify(t, events[:state].Forge(t, false), byOperator()), state, "not signed")
	wantSound(t, verify(t, events[:iteration].Forge(t, false), byOperator())) // as after a crash
}

func TestVerifyAgainstAHead(t *testing.T) {
	path := story(t)
	view, events := logtest.View(t, path), logtest.ReadEvents(path)
	head := must(view.At(40).Head())
	report := verify(t, path, eventlog.VerifyOptions{Head: &head.Hash})
	if want := (eventlog.GivenHead{Head: head, Following: view.Seq() - 40}); !report.OK || *report.GivenHead != want {
		t.Errorf("want %v, got:\n%v", want, report)
	}
	cut := events[:39].Forge(t, false)
	wantSound(t, verify(t, cut, eventlog.VerifyOptions{}))
	wantFault(t, verify(t, cut, eventlog.VerifyOptions{Head: &head.Hash}), 0, "cut short")
}

func TestVerifyRefusesWhatItCannotExamine(t *testing.T) {
	newer, text, foreign := story(t), filepath.Join(t.TempDir(), "calls.csv"), filepath.Join(t.TempDir(), "other.db")
	logtest.Edit(t, newer, func(tx *bolt.Tx) error {
		return tx.Bucket([]byte("gtpipe")).Put([]byte("format"), []byte{0, 0, 0, byte(eventlog.HighestFormat() + 1)})
	})
	logtest.Edit(t, foreign, func(tx *bolt.Tx) error { return must(tx.CreateBucket([]byte("events"))).Put([]byte("a"), nil) })
	if err := os.WriteFile(text, []byte("date,person\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]error{
		newer: eventlog.ErrNewerFormat, text: eventlog.ErrNotALog, foreign: eventlog.ErrNotALog, t.TempDir(): eventlog.ErrNotALog,
		newLog(t, eventlog.Options{}).Path(): eventlog.ErrInUse, text + ".gone": os.ErrNotExist,
	} {
		if _, err := eventlog.Verify(t.Context(), path, eventlog.VerifyOptions{}); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", path, err, want)
		}
	}
}
