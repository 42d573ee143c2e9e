package natsbridge

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/internal/testkit/natstest"
)

func (r region) awaitOutcomes(n int) []*jetstream.RawStreamMsg {
	r.t.Helper()
	apitest.Eventually(r.t, "the outcomes are published", func() bool { return len(r.Messages(outcomeStream)) >= n })
	return r.Messages(outcomeStream)
}

func TestOutcomesMadeWhileTheBrokerIsAwayArePublished(t *testing.T) {
	r := newRegion(t, natstest.MaxPayload(4<<10))
	r.Stop()
	s := openSite(t, t.TempDir(), "a").join(Config{Address: Address{URL: r.URL()}})
	if s.awaitLog("broker unreachable"); !strings.Contains(s.summary().Warning, "cannot be reached") {
		t.Errorf("without a broker the cohort is listed as %+v", s.summary())
	}
	s.upload("http", input.People, manyPeople(500))
	s.upload("http", input.Pools, pools)
	batch := s.upload("http", input.Results, results).Batches[0].Seq
	s.awaitLog("round decoded")
	_, err := s.cohort("a").Retract(t.Context(), "http", batch, "wrong plate")
	check(t, err)
	s.awaitLog("round withdrawn")

	r.Start()
	r.publish("gtpipe.in.a.results", "date,pool,result\n2026-03-03,B,negative\n")
	r.publish("gtpipe.in.a.close", "", "date", "2026-03-03")
	out := r.awaitOutcomes(3)
	if warning := s.summary().Warning; warning != "" {
		t.Errorf("with the broker back the warning is %q", warning)
	}
	var got []string
	for _, m := range out {
		var body struct {
			Date  string
			Calls []struct{ Person, Call string }
		}
		check(t, json.Unmarshal(m.Data, &body))
		if decision := strings.HasSuffix(m.Subject, "decision"); decision != (len(body.Calls) == 500) || decision != (m.Header.Get(objectHeader) != "") {
			t.Errorf("%s has %d calls, and headers %v", m.Subject, len(body.Calls), m.Header)
		}
		got = append(got, m.Subject+" "+body.Date)
	}
	if want := []string{"gtpipe.out.a.decision 2026-03-02", "gtpipe.out.a.withdrawal 2026-03-02", "gtpipe.out.a.decision 2026-03-03"}; !slices.Equal(got, want) {
		t.Errorf("published %v", got)
	}

	// A broker that has lost everything is set up anew, and gets the same messages.
	s.stop()
	fresh := region{natstest.New(t), t}
	fresh.start(s.Dir()).awaitLog("cohort claimed")
	for i, m := range fresh.awaitOutcomes(3) {
		if id := m.Header.Get(jetstream.MsgIDHeader); id == "" || id != out[i].Header.Get(jetstream.MsgIDHeader) || string(m.Data) != string(out[i].Data) {
			t.Errorf("outcome %d came again as %v", i, m.Header)
		}
	}
}
