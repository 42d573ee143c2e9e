package server

import (
	"bufio"
	"crypto/ed25519"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/token"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
)

type stream struct {
	t     *testing.T
	lines *bufio.Reader
}

type event struct {
	Type, Hash, Reason string
	Seq                uint64
	Revision           int
	Signature          daemon.Signature
	Changes            []struct{ Person, After string }
}

func openStream(t *testing.T, c apitest.Client, query string) stream {
	resp, err := c.Open(http.MethodGet, "/decisions"+query, nil)
	if err != nil || resp.StatusCode != http.StatusOK {
		t.Fatal(resp, err)
	}
	t.Cleanup(func() { resp.Body.Close() })
	return stream{t, bufio.NewReader(resp.Body)}
}

func (s stream) next(wantType string) (e event) {
	s.t.Helper()
	fields := make(map[string]string)
	for fields["data"] == "" {
		line, err := s.lines.ReadString('\n')
		if err != nil {
			s.t.Fatal(err)
		}
		name, value, _ := strings.Cut(strings.TrimSpace(line), ": ")
		fields[name] = value
	}
	if err := json.Unmarshal([]byte(fields["data"]), &e); err != nil || e.Type != wantType || fields["event"] != wantType || fields["id"] != fmt.Sprint(e.Seq) {
		s.t.Fatalf("want a %s, got %v (%v)", wantType, fields, err)
	}
	return e
}

func TestStreamAnnouncesAndResumes(t *testing.T) {
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		t.Fatal(err)
	}
	ts := start(t, func(c *Config) { c.Daemon.Log.Signer = private })
	c := ts.decoded()
	all, fresh := openStream(t, c, ""), openStream(t, c, "?after=now")
	first := all.next("decision")
	c.Get("/calls").Has(first.Hash, first.Signature.Signature)
	if signature, _ := hex.DecodeString(first.Signature.Signature); !ed25519.Verify(public, fmt.Appendf(nil, "gtpipe head %d %s", first.Seq, first.Hash), signature) {
		t.Errorf("not signed: %+v", first)
	}

	c.Post("/results?date="+day1, p1Cleared)
	resumed := openStream(t, c.With("Last-Event-ID", fmt.Sprint(first.Seq)), "?after=0")
	for _, s := range []stream{all, fresh, resumed} {
		if e := s.next("decision"); e.Revision != 2 || len(e.Changes) != 1 || e.Changes[0].Person != "p1" || e.Changes[0].After != "negative" {
			t.Errorf("got %+v", e)
		}
	}
	faulty.Install(t, ts.plugins, "mine", faulty.Refuse)
	c.Do(http.MethodPut, "", `{"denoiser": "mine"}`).Want(http.StatusOK)
	if e := all.next("failure"); !strings.Contains(e.Reason, "not for me") {
		t.Errorf("got %+v", e)
	}
	c.Post("/results?replace&date="+day1, p1Cleared)
	all.next("withdrawal")

	ts.stop()
	if rest, err := io.ReadAll(all.lines); err != nil || strings.Contains(string(rest), "data") {
		t.Errorf("the stream ended with %q, %v", rest, err)
	}
}

func TestStreamEndsWithItsToken(t *testing.T) {
	ts := start(t)
	c := ts.decoded()
	s := openStream(t, c.With("Authorization", addToken(t, ts.dir, "reader", token.Read)), "?after=now")
	if err := token.Remove(ts.dir, "reader"); err != nil {
		t.Fatal(err)
	}
	c.With("Authorization", addToken(t, ts.dir, "lab", token.Submit)).Post("/results?date="+day1, p1Cleared)
	if rest, _ := io.ReadAll(s.lines); strings.Contains(string(rest), "data") {
		t.Errorf("a revoked token was sent %s", rest)
	}
}
