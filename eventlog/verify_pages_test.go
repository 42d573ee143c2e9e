package eventlog_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

const page = 4096

var le = binary.LittleEndian

// damageable is a log file that is damaged anew for each trial.
type damageable struct {
	t     *testing.T
	path  string
	sound []byte
	head  eventlog.Head
	// newest is the offset of the later meta page.
	newest int
}

func newDamageable(t *testing.T, path string) *damageable {
	d := &damageable{t: t, path: path, sound: must(os.ReadFile(path)), head: verify(t, path, eventlog.VerifyOptions{}).Head}
	if le.Uint64(d.sound[page+64:]) > le.Uint64(d.sound[64:]) {
		d.newest = page
	}
	d.sound = d.sound[:page*le.Uint64(d.sound[d.newest+56:])] // without the room to grow
	return d
}

// try damages the file and returns what Verify says. Unless that is a fault, the
// log must read as before; and however it reads, it must not crash or hang.
func (d *damageable) try(what string, damage func(file []byte) []byte) (report *eventlog.Verification, errRead error) {
	d.t.Helper()
	if err := os.WriteFile(d.path, damage(slices.Clone(d.sound)), 0o600); err != nil {
		d.t.Fatal(err)
	}
	report, err := eventlog.Verify(d.t.Context(), d.path, eventlog.VerifyOptions{})
	if errors.Is(err, eventlog.ErrNotALog) || errors.Is(err, eventlog.ErrNewerFormat) {
		report = &eventlog.Verification{Faults: []eventlog.Fault{{Cause: err.Error()}}}
	} else if err != nil {
		d.t.Fatalf("%s: %v", what, err)
	}
	head, errRead := readAll(d.path)
	switch {
	case report.OK && (errRead != nil || report.Head != d.head || head != d.head):
		d.t.Errorf("%s: verifies with head %v, and reading gives %v, %v", what, report.Head, head, errRead)
	case errRead != nil && !errors.Is(errRead, eventlog.ErrDamaged) && !errors.Is(errRead, eventlog.ErrNotALog) && !errors.Is(errRead, eventlog.ErrNewerFormat):
		d.t.Errorf("%s: reading gives %v", what, errRead)
	}
	return report, errRead
}

func readAll(path string) (eventlog.Head, error) {
	log, err := eventlog.OpenReadOnly(path)
	if err != nil {
		return eventlog.Head{}, err
	}
	defer log.Close()
	var record eventlog.Record
	for seq := uint64(1); seq <= log.View().Seq() && err == nil; seq++ {
		record, err = log.View().Read(seq)
	}
	return record.Head, err
}

// packed returns the story without signatures, which are slow to check, in a file without stale pages.
func packed(t *testing.T) *damageable {
	events := logtest.ReadEvents(story(t))
	for _, e := range events {
		if e.GetSignature() != nil {
			e.Body = &eventlog.Event_Close{Close: &eventlog.Close{}}
		}
	}
	return newDamageable(t, events.Forge(t, false))
}

// nodes returns the offsets of the pages that have the given flags.
func (d *damageable) nodes(flags uint16) (offsets []int) {
	for at := 4 * page; at < len(d.sound); at += page { // the first four are the empty file's
		if le.Uint64(d.sound[at:]) == uint64(at/page) && le.Uint16(d.sound[at+8:]) == flags {
			offsets = append(offsets, at)
		}
	}
	if len(offsets) == 0 {
		d.t.Fatalf("no page has flags %d", flags)
	}
	return offsets
}

func TestFlippedBitsAreReportedOrHarmless(t *testing.T) {
	d, random, reported, trials := packed(t), rand.New(rand.NewPCG(1, 2)), 0, 600
	if testing.Short() {
		trials = 100
	}
	for trial := range trials {
		at := random.IntN(len(d.sound))
		if trial%2 == 0 { // where the pointers and lengths are
			at = at/page*page + random.IntN(80)
		}
		report, _ := d.try(fmt.Sprint("byte ", at), func(file []byte) []byte {
			file[at] ^= 1 << random.IntN(8)
			return file
		})
		if !report.OK {
			reported++
		}
	}
	if reported < trials/4 {
		t.Errorf("only %d of %d flips were reported", reported, trials)
	}
}

func TestDamagedPagesAreReported(t *testing.T) {
	d := packed(t)
	branches, leaves := d.nodes(1), d.nodes(2)
	damages := map[string]func(file []byte, at int){
		"zeroed":             func(file []byte, at int) { clear(file[at : at+page]) },
		"too many keys":      func(file []byte, at int) { le.PutUint16(file[at+10:], 0xffff) },
		"fewer keys":         func(file []byte, at int) { le.PutUint16(file[at+10:], le.Uint16(file[at+10:])-1) },
		"endless":            func(file []byte, at int) { le.PutUint32(file[at+12:], 0xffffffff) },
		"a list of the free": func(file []byte, at int) { le.PutUint16(file[at+8:], 0x10) },
		"a branch that leads to itself": func(file []byte, at int) {
			le.PutUint16(file[at+8:], 1)
			for i := range int(le.Uint16(file[at+10:])) {
				le.PutUint64(file[at+16+16*i+8:], uint64(at/page))
			}
		},
	}
	for name, damage := range damages {
		for _, at := range slices.Concat(branches, leaves[:4], leaves[len(leaves)-4:]) {
			what := fmt.Sprintf("page %d, %s", at/page, name)
			report, errRead := d.try(what, func(file []byte) []byte { damage(file, at); return file })
			if report.OK || errRead == nil {
				t.Errorf("%s: reading gives %v, and verify:\n%v", what, errRead, report)
			}
			if slices.Contains(branches, at) {
				if _, err := eventlog.Open(d.path, eventlog.Options{}); err == nil {
					t.Errorf("%s: a writer opened it", what)
				}
			}
		}
	}
}

func TestALivePageOnTheFreeListIsReported(t *testing.T) {
	d := packed(t)
	report, errRead := d.try("free list", func(file []byte) []byte {
		le.PutUint64(file[page*le.Uint64(file[d.newest+48:])+16:], uint64(d.nodes(2)[0]/page))
		return file
	})
	if wantFault(t, report, 0, "free pages"); errRead == nil {
		t.Error("the log opened")
	}
}

func TestAFileCutShortIsReported(t *testing.T) {
	d := packed(t)
	for size := 1; size < len(d.sound); size += 3001 {
		report, errRead := d.try(fmt.Sprint(size, " bytes"), func(file []byte) []byte { return file[:size] })
		if report.OK || errRead == nil || size > 2*page && !strings.Contains(report.Faults[0].Cause, "cut short") {
			t.Errorf("at %d bytes reading gives %v, and verify:\n%v", size, errRead, report)
		}
	}
}

func TestADamagedMetaPageDoesNotRollTheLogBackInSilence(t *testing.T) {
	d := newDamageable(t, story(t))
	for offset := 16; offset < 80; offset += 4 {
		flip := func(at int) func([]byte) []byte {
			return func(file []byte) []byte { file[at+offset] ^= 2; return file }
		}
		report, errRead := d.try("newer", flip(d.newest))
		if wantFault(t, report, 0, "may be lost"); errRead == nil || report.Head.Seq >= d.head.Seq {
			t.Errorf("byte %d: reading gives %v, and verify:\n%v", offset, errRead, report)
		}
		report, _ = d.try("older", flip(page-d.newest))
		if wantFault(t, report, 0, "damaged meta page"); report.Head != d.head {
			t.Errorf("byte %d: the head is %v, want %v", offset, report.Head, d.head)
		}
	}

	// The documented way to accept the loss.
	d.sound = slices.Concat(d.sound[page-d.newest:][:page], d.sound[page-d.newest:][:page], d.sound[2*page:])
	if err := os.WriteFile(d.path, d.sound, 0o600); err != nil {
		t.Fatal(err)
	}
	log := must(eventlog.Open(d.path, eventlog.Options{Scratch: true}))
	addEvent(log, &eventlog.Close{})
	log.Close()
	wantSound(t, verify(t, d.path, eventlog.VerifyOptions{}))
}
