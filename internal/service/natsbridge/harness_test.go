package natsbridge

import (
	"bytes"
	"context"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/internal/testkit/natstest"
)

func TestMain(m *testing.M) { logtest.Main(m) }

const (
	pools   = "pool,person\nA,p1\nA,p2\nB,p2\nB,p3\n"
	results = "date,pool,result\n2026-03-02,A,positive\n2026-03-02,B,negative\n"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// region is a broker that is set up, and a sender.
type region struct {
	*natstest.Broker
	t *testing.T
}

func newRegion(t *testing.T, adjust ...func(*server.Options)) region {
	t.Parallel()
	r := region{natstest.New(t, adjust...), t}
	check(t, r.dial().provision(t.Context()))
	return r
}

func (r region) dial() *Broker {
	b, err := Dial(Address{URL: r.URL()}, func(error) {})
	check(r.t, err)
	r.t.Cleanup(b.Close)
	return b
}

// publish sends as any client would. The headers are names and values in turn.
func (r region) publish(subject, payload string, headers ...string) {
	r.t.Helper()
	m := nats.NewMsg(subject)
	m.Data = []byte(payload)
	for i := 0; i < len(headers); i += 2 {
		m.Header.Add(headers[i], headers[i+1])
	}
	_, err := r.Client().PublishMsg(r.t.Context(), m)
	check(r.t, err)
}

// drain waits until every input of a cohort is acknowledged.
func (r region) drain(cohort string) {
	r.t.Helper()
	b := r.dial()
	apitest.Eventually(r.t, "the inputs are taken", func() bool {
		waiting, err := b.waiting(r.t.Context())
		return err == nil && waiting[cohort] == 0
	})
}

// site is a daemon in this process.
type site struct {
	*daemon.Daemon
	t    *testing.T
	stop func()

	mu     sync.Mutex
	logged bytes.Buffer
}

func (s *site) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.logged.Write(p)
}

func (s *site) log() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.logged.String()
}

func (s *site) awaitLog(text string) {
	s.t.Helper()
	apitest.Eventually(s.t, "the log says "+text, func() bool { return strings.Contains(s.log(), text) })
}

// openSite opens a daemon that is not on NATS yet, and creates cohorts in it.
func openSite(t *testing.T, dir string, cohorts ...string) *site {
	s := &site{t: t}
	var err error
	s.Daemon, err = daemon.Open(daemon.Config{Dir: dir, Plugins: logtest.Plugins(""), Logger: zerolog.New(s), MaxUpload: int64(1+*largeInputs*5) << 20})
	check(t, err)
	s.stop = sync.OnceFunc(func() { check(t, s.Close()) })
	t.Cleanup(func() {
		if s.stop(); t.Failed() {
			t.Log(s.log())
		}
	})
	for _, name := range cohorts {
		check(t, s.Ensure(t.Context(), name, "test", input.DefaultSettings()))
	}
	return s
}

func (s *site) join(config Config) *site {
	ctx, cancel := context.WithCancel(context.Background())
	ended, closeDaemon := make(chan error), s.stop
	go func() { ended <- config.Run(ctx, s.Daemon) }()
	s.stop = sync.OnceFunc(func() {
		cancel()
		check(s.t, <-ended)
		closeDaemon()
	})
	return s
}

// start runs a daemon on the region's broker, with the cohorts assigned to it.
func (r region) start(dir string, assigned ...string) *site {
	return openSite(r.t, dir).join(Config{Address: Address{URL: r.URL()}, Cohorts: assigned})
}

func (s *site) cohort(name string) *daemon.Cohort {
	c, err := s.Cohort(name)
	check(s.t, err)
	return c
}

// upload takes a file into cohort a, as the routes and the inbox do.
func (s *site) upload(actor string, kind input.Kind, text string) daemon.Taken {
	body, err := s.Receive(strings.NewReader(text))
	check(s.t, err)
	defer body.Close()
	taken, err := s.cohort("a").Take(s.t.Context(), daemon.Upload{Actor: actor, Kind: kind}, body)
	check(s.t, err)
	return taken
}

func (s *site) batches(cohort string) []daemon.Batch {
	batches, err := s.cohort(cohort).Batches(daemon.Always())
	check(s.t, err)
	return batches
}

// summary returns what the list of cohorts says of the site's only one.
func (s *site) summary() daemon.Summary {
	s.t.Helper()
	summaries := s.Summaries()
	if len(summaries) != 1 {
		s.t.Fatalf("the cohorts are %+v", summaries)
	}
	return summaries[0]
}
