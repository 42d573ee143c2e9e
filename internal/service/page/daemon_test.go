package page_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/server"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

func TestMain(m *testing.M) { logtest.Main(m) }

// served is a running daemon with its folders.
type served struct {
	apitest.Client
	data, plugins string
	daemon        *daemon.Daemon
	stop          context.CancelFunc
}

func serve(t *testing.T) served { return serveFolder(t, t.TempDir()) }

func serveFolder(t testing.TB, data string) served {
	plugins := t.TempDir()
	config := daemon.Config{Dir: data, Log: eventlog.Options{Scratch: true}, Plugins: logtest.Plugins(plugins)}
	opened := make(chan *daemon.Daemon, 1)
	handOver := func(_ context.Context, d *daemon.Daemon) error { opened <- d; return nil }
	s, err := server.Open(server.Config{Listen: "127.0.0.1:0", Daemon: config, Services: []server.Service{handOver}})
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- s.Run(ctx) }()
	t.Cleanup(func() {
		stop()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	return served{apitest.Client{T: t, URL: s.URL()}, data, plugins, <-opened, stop}
}

const script = "<script>alert(1)</script>"

// square puts nine people into the rows r1 to r3 and the columns c1 to c3. The
// first is named script and is also alone in pool z; the others are p2 to p9.
func square() string {
	pools := "pool,person\nz,p1\n"
	for i := range 9 {
		pools += fmt.Sprintf("r%d,p%d\nc%d,p%d\n", i/3+1, i+1, i%3+1, i+1)
	}
	return strings.ReplaceAll(pools, "p1", script)
}

// results takes a sign for each of c1 to c3 and r1 to r3: + or -, and a space for no
// result. Pool z is always positive.
func results(date, signs string) string {
	text := "date,pool,result\n" + date + ",z,positive\n"
	for j, pool := range []string{"c1", "c2", "c3", "r1", "r2", "r3"} {
		if result := map[byte]string{'+': "positive", '-': "negative"}[signs[j]]; result != "" {
			text += date + "," + pool + "," + result + "\n"
		}
	}
	return text
}

// ward returns a cohort in which script is positive on 2024-03-02.
func (s served) ward() apitest.Client {
	c := s.Create("ward", "{}")
	c.Post("/pools", square())
	c.Post("/results?wait", results("2024-03-02", "+--+--"))
	return c
}
