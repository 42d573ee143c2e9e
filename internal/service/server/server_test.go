package server

import (
	"bytes"
	"context"
	"net/http"
	"sync"
	"testing"

	"github.com/rs/zerolog"

	"github.com/gtpipe/gtpipe/internal/service/token"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

func TestMain(m *testing.M) { logtest.Main(m) }

// testServer runs in this process. Every answer that its client gets is held
// against the OpenAPI document.
type testServer struct {
	apitest.Client
	dir, plugins string
	// logged may be read after stop.
	logged bytes.Buffer
	stop   func()
}

func start(t *testing.T, adjust ...func(*Config)) *testServer {
	t.Helper()
	ts := &testServer{dir: t.TempDir(), plugins: t.TempDir()}
	config := Config{Listen: "127.0.0.1:0"}
	config.Daemon.Dir, config.Daemon.Log.Scratch = ts.dir, true
	config.Daemon.Logger = zerolog.New(zerolog.SyncWriter(&ts.logged))
	config.Daemon.Plugins = logtest.Plugins(ts.plugins)
	for _, f := range adjust {
		f(&config)
	}
	s, err := Open(config)
	if err != nil {
		t.Fatal(err)
	}
	transport := new(http.Transport)
	ts.Client = apitest.Client{T: t, URL: s.URL(), HTTP: &http.Client{Transport: documented{t, transport}}}
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- s.Run(ctx) }()
	ts.stop = sync.OnceFunc(func() {
		transport.CloseIdleConnections()
		cancel()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(ts.stop)
	return ts
}

func addToken(t *testing.T, dir, name string, roles ...token.Role) (authorization string) {
	t.Helper()
	secret, err := token.Add(dir, token.Token{Name: name, Roles: roles})
	if err != nil {
		t.Fatal(err)
	}
	return "Bearer " + secret
}

// In this layout each person is alone in two pools, so the right calls are plain.
const (
	layout    = "pool,person\nA,p1\nB,p1\nC,p2\nD,p2\nE,p3\nF,p3\n"
	p1Infects = "pool,result\nA,positive\nB,positive\nC,negative\nD,negative\nE,negative\nF,negative\n"
	p1Cleared = "pool,result\nA,negative\nB,negative\n"
	day1      = "2026-03-02"
	day2      = "2026-03-03"
)

// decoded returns a new cohort "a" with one round, in which p1 is positive.
func (ts *testServer) decoded() apitest.Client {
	c := ts.Create("a", "{}")
	c.Post("/pools", layout)
	c.Post("/results?wait&date="+day1, p1Infects)
	return c
}
