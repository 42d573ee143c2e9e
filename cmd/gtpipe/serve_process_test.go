package main

import (
	"bytes"
	"flag"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/study"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
)

var gtpipeBinary = flag.String("binary", "gtpipe", "the program for the daemon's tests; by default the test binary plays it")

// served is a gtpipe serve process.
type served struct {
	apitest.Client
	cmd *exec.Cmd

	mu     sync.Mutex
	stderr bytes.Buffer
	// listening gets the URL, and exited is closed when the process has ended.
	listening chan string
	announced bool
	exited    chan struct{}
}

var listeningLine = regexp.MustCompile(`"url":"([^"]+)"`)

func (s *served) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stderr.Write(p)
	if !s.announced {
		if match := listeningLine.FindSubmatch(s.stderr.Bytes()); match != nil {
			s.announced = true
			s.listening <- string(match[1])
		}
	}
	return len(p), nil
}

func (s *served) logged() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.stderr.String()
}

func (s *served) awaitLog(text string) {
	s.T.Helper()
	apitest.Eventually(s.T, "the daemon logs "+text, func() bool { return strings.Contains(s.logged(), text) })
}

func (s *served) awaitMetric(line string) {
	s.T.Helper()
	apitest.Eventually(s.T, "the metrics show "+line, func() bool { return strings.Contains(s.Get("/metrics").Body, line+"\n") })
}

// launchServe starts a daemon on a free port, and does not wait for it.
func launchServe(t testing.TB, dir string, args ...string) *served {
	t.Helper()
	return launchServeUnder(t, nil, dir, args...)
}

// launchServeUnder is launchServe by way of a command that ends by becoming the daemon.
func launchServeUnder(t testing.TB, command []string, dir string, args ...string) *served {
	t.Helper()
	s := &served{Client: apitest.Client{T: t}, listening: make(chan string, 1), exited: make(chan struct{})}
	command = slices.Concat(command, []string{*gtpipeBinary, "serve", "--data", dir, "--listen", "127.0.0.1:0"}, args)
	s.cmd = exec.Command(command[0], command[1:]...)
	s.cmd.Stderr = s
	if err := s.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = s.cmd.Wait() // those who care look at ProcessState
		close(s.exited)
	}()
	t.Cleanup(s.kill)
	return s
}

// ready reports whether the daemon came to listen before it ended.
func (s *served) ready() bool {
	select {
	case s.URL = <-s.listening:
		return true
	case <-s.exited:
		return false
	}
}

func startServe(t testing.TB, dir string, args ...string) *served {
	t.Helper()
	s := launchServe(t, dir, args...)
	if !s.ready() {
		t.Fatalf("serve ended: %s", s.logged())
	}
	return s
}

func (s *served) kill() {
	_ = s.cmd.Process.Kill() // it may have ended already
	<-s.exited
}

// stop demands a clean end on SIGTERM.
func (s *served) stop() {
	s.T.Helper()
	if err := s.cmd.Process.Signal(syscall.SIGTERM); err != nil {
		s.T.Fatal(err)
	}
	if <-s.exited; !s.cmd.ProcessState.Success() {
		s.T.Fatalf("serve ended with %v: %s", s.cmd.ProcessState, s.logged())
	}
}

func gtpipeOutput(t testing.TB, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(*gtpipeBinary, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("gtpipe %s: %v: %s%s", strings.Join(args, " "), err, out, &stderr)
	}
	return string(out)
}

// labFile is one upload.
type labFile struct {
	kind input.Kind
	date input.Day
	csv  string
}

func (f labFile) path() string { return "/" + f.kind.String() }

// labStudy is a simulated study as a file for each kind and date.
type labStudy struct {
	*simulate.Study
	// files are in the order of a well-run programme, which needs no revision.
	files []labFile
}

func newLabStudy(t testing.TB, config simulate.Config) labStudy {
	t.Helper()
	outbreak, err := simulate.NewOutbreak(config)
	if err != nil {
		t.Fatal(err)
	}
	var s labStudy
	if s.Study, err = outbreak.Study(simulate.DefaultTesting()); err != nil {
		t.Fatal(err)
	}
	byDate := make(map[input.Day][]labFile)
	for _, whole := range s.Inputs() {
		var csv strings.Builder
		if err := table.Write(&csv, whole); err != nil {
			t.Fatal(err)
		}
		lines, parts := slices.Collect(strings.Lines(csv.String())), make(map[input.Day][]string)
		for i, line := range lines[1:] {
			parts[whole.Row(i).Date] = append(parts[whole.Row(i).Date], line)
		}
		for date, part := range parts {
			byDate[date] = append(byDate[date], labFile{whole.Kind, date, lines[0] + strings.Join(part, "")})
		}
	}
	for date := input.Undated; date <= outbreak.LastTestDay(); date++ {
		s.files = append(s.files, byDate[date]...)
	}
	return s
}

func smallLabStudy(t testing.TB, people, days int) labStudy {
	t.Helper()
	config := simulate.DefaultConfig()
	config.People, config.Days, config.OutsidePairs = people, days, 60
	return newLabStudy(t, config)
}

// run returns what gtpipe run prints for the study, and its log.
func (s labStudy) run(t testing.TB) (csv, log string) {
	t.Helper()
	dir := t.TempDir()
	if err := study.Write(dir, s.Inputs()...); err != nil {
		t.Fatal(err)
	}
	log = filepath.Join(t.TempDir(), "run.log")
	return gtpipeOutput(t, "run", dir, "--log", log), log
}

func (s labStudy) feed(c apitest.Client) {
	c.T.Helper()
	for _, f := range s.files {
		c.Post(f.path(), f.csv)
	}
}

const settledCalls = "/calls?format=csv&wait"
