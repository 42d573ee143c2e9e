package natsbridge

import (
	"bufio"
	"flag"
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/internal/testkit/natstest"
)

var largeInputs = flag.Int("large-inputs", 0, "how many inputs of 4.5 MB TestLargeInputsOnACluster sends")

// publishRaw sends header lines that the Go client would refuse to.
func (r region) publishRaw(subject, lines, payload string) {
	conn, err := net.Dial("tcp", strings.TrimPrefix(r.URL(), "nats://"))
	check(r.t, err)
	defer conn.Close()
	header := "NATS/1.0\r\n" + lines + "\r\n\r\n"
	fmt.Fprintf(conn, "CONNECT {\"headers\":true,\"verbose\":false}\r\nSUB reply 1\r\nHPUB %s reply %d %d\r\n%s%s\r\n", subject, len(header), len(header)+len(payload), header, payload)
	for answers := bufio.NewScanner(conn); answers.Scan(); {
		if strings.Contains(answers.Text(), `"seq"`) {
			return
		}
	}
	r.t.Fatal("the input was not stored")
}

func TestNoHeaderHoldsUpLaterInputs(t *testing.T) {
	r := newRegion(t, natstest.MaxPayload(16<<10))
	s := r.start(t.TempDir(), "a")
	cases := []struct{ lines, payload, reason, kept string }{
		{"date order: dmy", pools, `no option "date order"`, "date%20order"},
		{"größe(1): 2", pools, "no option", "gr%C3%B6%C3%9Fe%281%29"},
		{strings.Repeat("é", 4000) + ": 1", pools, "did not fit", reasonHeader},
		{"replace: true\r\ndate 2026-03-02", pools, "NAME: VALUE", reasonHeader},
		{"Status: final", "", `no option "status"`, "status"},
	}
	for _, c := range cases {
		r.publishRaw("gtpipe.in.a.pools", c.lines, c.payload)
	}
	r.publish("gtpipe.in.a.pools", pools)
	r.drain("a")
	dead := r.Messages(deadStream)
	if len(dead) != len(cases) || len(s.batches("a")) != 1 {
		t.Fatalf("%d dead letters and %d batches", len(dead), len(s.batches("a")))
	}
	for i, c := range cases {
		if m := dead[i]; string(m.Data) != c.payload || !strings.Contains(m.Header.Get(reasonHeader), c.reason) || m.Header.Get(c.kept) == "" {
			t.Errorf("dead letter %d is %.300v %q", i, m.Header, m.Data)
		}
	}
}

func TestAnInputThatCannotBeAnsweredShows(t *testing.T) {
	r := newRegion(t)
	js := r.Client()
	stream, err := js.Stream(t.Context(), deadStream)
	check(t, err)
	limit := func(size int32) {
		config := stream.CachedInfo().Config
		config.MaxMsgSize = size
		_, err := js.UpdateStream(t.Context(), config)
		check(t, err)
	}
	limit(10)
	s := r.start(t.TempDir(), "a")
	r.publish("gtpipe.in.a.truth", "")
	s.awaitLog("inputs from NATS paused")
	if warning := s.summary().Warning; warning != pausedWarning {
		t.Errorf("the warning is %q", warning)
	}
	limit(-1)
	if r.drain("a"); s.summary().Warning != "" || len(r.Messages(deadStream)) != 1 {
		t.Errorf("the cohort is %+v", s.summary())
	}
}

// Replicas answer on the subjects of direct gets. Here the broker does not, and
// a stand-in does, as a replica would that has received nothing yet.
func TestALaggingReplicaLosesNoInput(t *testing.T) {
	r := newRegion(t, natstest.MaxPayload(4<<10))
	r.sendPeople(manyPeople(2000))
	conn := r.Client().Conn()
	lagging := func(m *nats.Msg) { _ = m.RespondMsg(&nats.Msg{Header: nats.Header{"Status": {"404"}}}) }
	_, err := conn.Subscribe("lagging.>", lagging)
	check(t, err)
	check(t, conn.Flush())
	r.Redirect("$JS.API.DIRECT.GET."+objectStream(uploadBucket)+".>", "lagging.>")
	s := r.start(t.TempDir(), "a")
	if r.drain("a"); len(s.batches("a")) != 1 {
		t.Errorf("the dead letters are %v", r.Messages(deadStream)[0].Header)
	}
}

func TestAnObjectThatIsInNoDeadLetterIsKept(t *testing.T) {
	r := newRegion(t, natstest.MaxPayload(4<<10))
	r.sendPeople(manyPeople(2000))
	chunks, err := r.Client().Stream(t.Context(), objectStream(uploadBucket))
	check(t, err)
	check(t, chunks.DeleteMsg(t.Context(), 2))
	r.publish("gtpipe.in.a.pools", pools)
	r.start(t.TempDir(), "a")
	if r.drain("a"); r.uploads() != 1 || !strings.Contains(r.Messages(deadStream)[0].Header.Get(reasonHeader), "missing or damaged") {
		t.Errorf("%d objects are left", r.uploads())
	}
}

func TestLargeInputsOnACluster(t *testing.T) {
	if *largeInputs == 0 {
		t.Skip("give -large-inputs")
	}
	nodes := natstest.NewCluster(t)
	r := region{nodes[0], t}
	check(t, r.dial().provision(t.Context()))
	nodes.Replicate()
	s := openSite(t, t.TempDir()).join(Config{Address: Address{URL: nodes.URL()}, Cohorts: []string{"a"}})
	s.awaitLog("cohort claimed")
	padding := "," + strings.Repeat("x", 100) + "\n"
	for i := range *largeInputs {
		r.sendPeople("person,note\n" + strings.ReplaceAll(manyPeople(42_000 + i)[len("person\n"):], "\n", padding))
		r.drain("a")
	}
	if batches, dead := len(s.batches("a")), len(r.Messages(deadStream)); batches != *largeInputs || dead > 0 {
		t.Errorf("%d batches and %d dead letters", batches, dead)
	}
	apitest.Eventually(t, "the objects are deleted", func() bool { return r.uploads() == 0 })
}
