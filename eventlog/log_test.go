package eventlog_test

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"testing"

	bolt "go.etcd.io/bbolt"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

const someDay = input.FirstDay + 100

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newLog(t *testing.T, opts eventlog.Options) *eventlog.Log {
	t.Helper()
	log := must(eventlog.Open(filepath.Join(t.TempDir(), "test.log"), opts))
	t.Cleanup(func() { log.Close() })
	return log
}

func addEvent(log *eventlog.Log, body eventlog.Body) (seq uint64) {
	must(log.Append(func(a *eventlog.Appender) { seq = a.Add(someDay, body).Seq }))
	return seq
}

// addBatch logs a batch of one individual result.
func addBatch(log *eventlog.Log, replace bool) (batch uint64) {
	table := &input.Table{Kind: input.Status, PersonIDs: []string{"p1"}, Person: []uint32{0}, Result: []input.Result{input.Positive}}
	must(log.Append(func(a *eventlog.Appender) {
		batch = a.Add(input.Undated, &eventlog.Batch{Kind: uint32(input.Status)}).Seq
		a.Add(someDay, eventlog.NewRows(batch, table, replace))
	}))
	return batch
}

func TestEventsOfAnySizeSurviveReopening(t *testing.T) {
	log := newLog(t, eventlog.Options{})
	var written [][]float32
	for _, n := range []int{0, 1, 32_740, 32_750, 32_760, 300_000} { // around one chunk, and many
		values := make([]float32, n)
		for i := range values {
			values[i] = float32(i)
		}
		written = append(written, values)
		addEvent(log, &eventlog.State{PerPerson: values})
	}
	head := must(log.View().Head())
	log.Close()

	again := must(eventlog.OpenReadOnly(log.Path()))
	defer again.Close()
	if got := must(again.View().Head()); got != head {
		t.Errorf("the head went from %v to %v", head, got)
	}
	for i, want := range written {
		if got := must(again.View().Read(uint64(i + 2))).GetState().GetPerPerson(); !slices.Equal(got, want) {
			t.Errorf("%d values came back as %d", len(want), len(got))
		}
	}
	if mode := must(os.Stat(log.Path())).Mode(); mode != 0o600 && runtime.GOOS != "windows" {
		t.Errorf("the file has mode %v", mode)
	}
}

func TestAnAppendIsWholeOrNothing(t *testing.T) {
	log := newLog(t, eventlog.Options{})
	before := must(os.ReadFile(log.Path()))
	_, err := log.Append(func(a *eventlog.Appender) {
		a.Add(someDay, &eventlog.Close{})
		a.Add(someDay, &eventlog.Iteration{V: []float32{1}})
	})
	must(log.Append(func(*eventlog.Appender) {}))
	if err == nil || log.View().Seq() != 1 || !bytes.Equal(before, must(os.ReadFile(log.Path()))) {
		t.Errorf("got %v, and a log of %d events", err, log.View().Seq())
	}
}

func TestViewsSeeRetractionsAndReplacementsAsOfTheirTime(t *testing.T) {
	log := newLog(t, eventlog.Options{Scratch: true})
	inForce := func(view eventlog.View) (batches []uint64) {
		for _, e := range view.InForce(input.Status, someDay) {
			batches = append(batches, e.Batch)
		}
		return batches
	}
	first, second := addBatch(log, false), addBatch(log, false)
	early := log.View()
	replacing, last := addBatch(log, true), addBatch(log, false)
	replaced := log.View()
	addEvent(log, &eventlog.Retraction{Batch: replacing})
	addEvent(log, &eventlog.Retraction{Batch: first})

	for i, c := range []struct {
		view eventlog.View
		want []uint64
	}{{early.At(1), nil}, {early, []uint64{first, second}}, {replaced, []uint64{replacing, last}}, {log.View(), []uint64{second, last}}} {
		if got := inForce(c.view); !slices.Equal(got, c.want) {
			t.Errorf("view %d has batches %v, want %v", i, got, c.want)
		}
	}
	if dates := early.At(1).Dates(eventlog.TypeStatus, input.Undated, input.LastDay); dates != nil {
		t.Errorf("the first view knows of %v", dates)
	}
	select {
	case <-early.Outgrown():
	default:
		t.Error("an old view does not know that it is outgrown")
	}
}

func TestASignatureCoversTheHeadBeforeIt(t *testing.T) {
	log := newLog(t, eventlog.Options{Signer: ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))})
	seq := addEvent(log, &eventlog.Close{})
	signature := must(log.View().Read(seq + 1)).GetSignature()
	if !signature.Signs(must(log.View().At(seq).Head())) || signature.Signs(must(log.View().At(seq-1).Head())) {
		t.Error("the signature does not single out its head")
	}
}

func TestFilesThatCannotBeUsedAreLeftAsTheyAre(t *testing.T) {
	held := newLog(t, eventlog.Options{})
	addEvent(held, &eventlog.State{PerPerson: make([]float32, 50_000)})
	dir := t.TempDir()
	text, foreign, short := filepath.Join(dir, "text"), filepath.Join(dir, "foreign"), filepath.Join(dir, "short")
	err := errors.Join(
		os.WriteFile(text, bytes.Repeat([]byte("date,person\n"), 2000), 0o600),
		must(bolt.Open(foreign, 0o600, nil)).Close(),
		held.Snapshot(short), os.Truncate(short, 40_960))
	if err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]error{held.Path(): eventlog.ErrInUse, text: eventlog.ErrNotALog, foreign: eventlog.ErrNotALog, short: eventlog.ErrDamaged} {
		before := must(os.ReadFile(path))
		if _, err := eventlog.Open(path, eventlog.Options{}); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", path, err, want)
		}
		if !bytes.Equal(before, must(os.ReadFile(path))) {
			t.Errorf("%s was changed", path)
		}
	}
}

func TestAFlippedBitIsNeverRead(t *testing.T) {
	log := newLog(t, eventlog.Options{})
	seq := addEvent(log, &eventlog.Close{Actor: "the-actor"})
	log.Close()
	raw := bytes.ReplaceAll(must(os.ReadFile(log.Path())), []byte("the-actor"), []byte("the-actos"))
	if err := os.WriteFile(log.Path(), raw, 0o600); err != nil {
		t.Fatal(err)
	}
	again, err := eventlog.OpenReadOnly(log.Path())
	if err == nil {
		defer again.Close()
		_, err = again.View().Read(seq)
	}
	if !errors.Is(err, eventlog.ErrDamaged) {
		t.Errorf("got %v", err)
	}
}

// Events are encoded in memory that later events and appends use again.
func TestEventsOfMixedSizesDoNotOverwriteEachOther(t *testing.T) {
	log, random := newLog(t, eventlog.Options{Scratch: true}), rand.New(rand.NewPCG(1, 2))
	var written [][]float32
	for range 30 {
		must(log.Append(func(a *eventlog.Appender) {
			for range 1 + random.IntN(5) {
				values := slices.Repeat([]float32{float32(len(written))}, random.IntN(1<<random.IntN(16)))
				written = append(written, values)
				a.Add(someDay, &eventlog.State{PerPerson: values})
			}
		}))
	}
	for i, want := range written {
		record, err := log.View().Read(uint64(i + 2))
		if err != nil || !slices.Equal(record.GetState().GetPerPerson(), want) {
			t.Errorf("event %d, of %d values, came back otherwise: %v", i+2, len(want), err)
		}
	}
}

func TestListsOfIDsComeBackAsJoined(t *testing.T) {
	view, random := newLog(t, eventlog.Options{}).View().Recent(), rand.New(rand.NewPCG(1, 2))
	lists := [][]string{nil, {""}, {"", "f1"}}
	for i := range 12 { // more than are remembered
		lists = append(lists, []string{"p", strconv.Itoa(i)})
	}
	for range 300 {
		want := lists[random.IntN(len(lists))]
		if got := view.IDs(eventlog.JoinIDs(want)); !slices.Equal(got, want) {
			t.Fatalf("%q came back as %q", want, got)
		}
	}
}
