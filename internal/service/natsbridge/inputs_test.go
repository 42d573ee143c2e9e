package natsbridge

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/internal/testkit/natstest"
)

func manyPeople(n int) string {
	var csv strings.Builder
	csv.WriteString("person\n")
	for i := range n {
		fmt.Fprintf(&csv, "p%d\n", i)
	}
	return csv.String()
}

func (r region) sendPeople(file string) {
	_, err := r.dial().Send(r.t.Context(), Input{Cohort: "a", Kind: "people", File: strings.NewReader(file)}, false)
	check(r.t, err)
}

func (r region) uploads() int {
	store, err := r.Client().ObjectStore(r.t.Context(), uploadBucket)
	check(r.t, err)
	objects, err := store.List(r.t.Context())
	if !errors.Is(err, jetstream.ErrNoObjectsFound) {
		check(r.t, err)
	}
	return len(objects)
}

func TestInputsWaitForTheirCohortAndKeepTheirOrder(t *testing.T) {
	r := newRegion(t)
	var want []string
	for i := range 12 {
		want = append(want, fmt.Sprint("file", i))
		r.publish("gtpipe.in.a=b.people", fmt.Sprintf("who,chance\np1,0.%02d\n", i+1), "Name", want[i], "column", "person=who", "column", "risk=chance", "traceparent", "00")
	}
	r.publish("gtpipe.in.a.people", "person\np1\n")
	s := r.start(t.TempDir())
	s.awaitLog("broker connected")
	check(t, s.Ensure(t.Context(), "a.b", "test", input.DefaultSettings()))
	r.drain("a.b")
	var got []string
	for _, b := range s.batches("a.b") {
		got = append(got, b.Source)
	}
	if !slices.Equal(got, want) || len(r.Messages(receiptStream)) != len(want) {
		t.Errorf("took %v, with %d receipts", got, len(r.Messages(receiptStream)))
	}
	statuses, err := r.dial().Statuses(t.Context())
	if err != nil || len(statuses) != 2 || statuses[0] != (Status{Cohort: "a", Waiting: 1}) || !statuses[1].Running {
		t.Errorf("statuses are %+v, %v", statuses, err)
	}
}

func TestRefusedInputsBecomeDeadLetters(t *testing.T) {
	r := newRegion(t, natstest.MaxPayload(32<<10))
	s := r.start(t.TempDir(), "a")
	cases := []struct {
		kind, payload, reason string
		headers               []string
	}{
		{"results", "pool,result\nA,secret-id\n", "secret-id", nil},
		{"truth", "date,person\n", "not a kind", nil},
		{"pools", pools, `no option "replce"`, []string{"replce", "true"}},
		{"pools", pools, "date is empty", []string{"date", ""}},
		{"pools", pools, "bytes of options", []string{"name", strings.Repeat("x", 20<<10)}},
		{"pools", "", "cannot be read", []string{objectHeader, "missing"}},
		{"pools", pools, "both a payload", []string{objectHeader, "missing"}},
		{"close", "", "no results", []string{"date", "2026-03-02"}},
		// It fits the payload limit, but not together with the reason.
		{"contacts", manyPeople(9000)[:32<<10], "contacts", nil},
		{"status", "day,who,result\n2026-03-02,p9,negative\n", "runes", []string{"column", "date=day", "column", "person=who", "encoding", "runes"}},
	}
	for _, c := range cases {
		r.publish("gtpipe.in.a."+c.kind, c.payload, c.headers...)
	}
	tooLarge := manyPeople(200_000)
	r.sendPeople(tooLarge)
	r.publish("gtpipe.in.a.pools", pools)
	r.drain("a")

	dead := r.Messages(deadStream)
	if len(dead) != len(cases)+1 || len(s.batches("a")) != 1 || r.uploads() != 0 {
		t.Fatalf("%d dead letters, %d batches and %d uploads", len(dead), len(s.batches("a")), r.uploads())
	}
	for i, c := range cases {
		if m := dead[i]; m.Subject != "gtpipe.dead.a."+c.kind || string(m.Data) != c.payload || !strings.Contains(m.Header.Get(reasonHeader), c.reason) || m.Header.Get(inputHeader) != fmt.Sprint(i+1) {
			t.Errorf("dead letter %d is %s %v %.80q", i, m.Subject, m.Header, m.Data)
		}
	}
	if last := dead[len(cases)]; string(last.Data) != tooLarge || !strings.Contains(last.Header.Get(reasonHeader), "--max-upload") {
		t.Errorf("the large dead letter is %v with %d bytes", last.Header, len(last.Data))
	}
	if strings.Contains(s.log(), "secret-id") {
		t.Error("the daemon logged a file's text")
	}

	mended := dead[len(cases)-1]
	mended.Header.Del("encoding")
	var headers []string
	for name, values := range mended.Header {
		for _, value := range values {
			headers = append(headers, name, value)
		}
	}
	r.publish(strings.Replace(mended.Subject, "dead", "in", 1), string(mended.Data), headers...)
	if r.drain("a"); len(s.batches("a")) != 2 {
		t.Error("a mended dead letter was not taken")
	}
}

func TestRedeliveryDoesNotUndoACorrection(t *testing.T) {
	r := newRegion(t)
	const wrong = "person,risk\np1,0.5\n"
	r.publish("gtpipe.in.a.people", wrong)
	// This is where a daemon stands that was killed between commit and acknowledgement.
	s := openSite(t, t.TempDir(), "a")
	s.upload(fmt.Sprintf("nats:1-%d", r.Messages(inputStream)[0].Time.UnixNano()), input.People, wrong)
	s.upload("http", input.People, "person,risk\np1,0.1\n")
	s.join(Config{Address: Address{URL: r.URL()}})
	if r.drain("a"); len(s.batches("a")) != 2 {
		t.Errorf("the batches are %+v", s.batches("a"))
	}
	r.publish("gtpipe.in.a.people", wrong)
	if r.drain("a"); len(s.batches("a")) != 3 {
		t.Error("a new input with the same rows was skipped")
	}
}

func TestSlowInputIsNotRedelivered(t *testing.T) {
	r := newRegion(t)
	s, b := openSite(t, t.TempDir(), "slow"), r.dial()
	const ackWait = 1500 * time.Millisecond
	held, err := b.claim(t.Context(), "slow", owner{Folder: "f"}, s.cohort("slow").View, ackWait)
	check(t, err)
	r.publish("gtpipe.in.slow.pools", pools)
	finished := errors.New("finished")
	err = b.consume(t.Context(), held.consumer, func(ctx context.Context, _ *delivery) error {
		sleep(ctx, ackWait*3/2)
		info, err := r.Client().Consumer(ctx, inputStream, held.recorded().Consumer)
		if err == nil && (info.CachedInfo().Delivered.Consumer != 1 || info.CachedInfo().NumWaiting == 0) {
			t.Errorf("the consumer is %+v", info.CachedInfo())
		}
		return err
	}, func(context.Context, *delivery) error { return finished })
	if !errors.Is(err, finished) {
		t.Error(err)
	}
}

func TestSweepSparesTheObjectsOfWaitingInputs(t *testing.T) {
	r := newRegion(t, natstest.MaxPayload(4<<10))
	store, err := r.Client().ObjectStore(t.Context(), uploadBucket)
	check(t, err)
	_, err = store.PutString(t.Context(), "stray", "person\n")
	check(t, err)
	r.publish("gtpipe.in.a.pools", pools)
	r.sendPeople(manyPeople(2000))
	for _, step := range []struct {
		margin time.Duration
		left   int
	}{{strayAfter, 2}, {0, 1}} {
		if check(t, r.dial().sweepUploads(t.Context(), step.margin)); r.uploads() != step.left {
			t.Fatalf("%d objects are left with a margin of %v", r.uploads(), step.margin)
		}
	}
	s := r.start(t.TempDir(), "a")
	apitest.Eventually(t, "the object is deleted after use", func() bool { return r.uploads() == 0 })
	if batches := s.batches("a"); len(batches) != 2 || batches[1].Added != 2000 {
		t.Errorf("the batches are %+v", batches)
	}
}
