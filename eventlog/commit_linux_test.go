package eventlog_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

const victimVariable = "GTPIPE_TEST_FAILING_LOG"

// TestAppendsUnderFailures is the process whose calls fail. It appends events
// of several sizes, the first of which makes the file grow, and checks that
// the log holds just those that were acknowledged.
func TestAppendsUnderFailures(t *testing.T) {
	path := os.Getenv(victimVariable)
	if path == "" {
		t.Skip("TestAFailureAtEveryWriteAndSync runs it")
	}
	runtime.LockOSThread() // strace counts the calls of each thread
	log := must(eventlog.Open(path, eventlog.Options{}))
	var want []string
	for i, size := range []int{40_000, 10, 5_000, 10} {
		actor := strings.Repeat(fmt.Sprint(i), size)
		if _, err := log.Append(func(a *eventlog.Appender) { a.Add(someDay, &eventlog.Close{Actor: actor}) }); err == nil {
			want = append(want, actor)
			continue
		} else if fmt.Println("refused", i, errors.Is(err, eventlog.ErrInDoubt)); !errors.Is(err, eventlog.ErrWrite) {
			t.Fatal(err)
		}
		// Another thread has no failures.
		copied, failure := fmt.Sprint(path, i), make(chan error)
		go func() { failure <- log.Snapshot(copied) }()
		if err := <-failure; err != nil {
			t.Fatal(err)
		}
		wantActors(t, copied, want)
	}
	closed := make(chan error)
	go func() { closed <- log.Close() }()
	if err := <-closed; err != nil {
		t.Fatal(err)
	}
	wantActors(t, path, want)
}

func wantActors(t *testing.T, path string, want []string) {
	wantSound(t, verify(t, path, eventlog.VerifyOptions{}))
	var got []string
	for _, e := range logtest.ReadEvents(path)[1:] {
		got = append(got, e.GetClose().GetActor())
	}
	if !slices.Equal(got, want) {
		t.Fatalf("the log has %.3q, want %.3q", got, want)
	}
}

func TestAFailureAtEveryWriteAndSync(t *testing.T) {
	t.Parallel()
	if exec.Command("strace", "-o", os.DevNull, "true").Run() != nil {
		t.Skip("it needs strace")
	}
	run := func(injections ...string) string {
		path := filepath.Join(t.TempDir(), "failing.log")
		must(eventlog.Open(path, eventlog.Options{Scratch: true})).Close()
		args := []string{"-f", "--seccomp-bpf", "-o", os.DevNull, "-P", path, "-e", "trace=pwrite64,fdatasync,fsync,ftruncate"}
		for _, injection := range injections {
			args = append(args, "-e", "inject="+injection+":error=ENOSPC")
		}
		cmd := exec.Command("strace", append(args, must(os.Executable()), "-test.run=^TestAppendsUnderFailures$")...)
		cmd.Env = append(os.Environ(), victimVariable+"="+path)
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Errorf("%v: %v: %.1000s", injections, err, out)
		}
		return string(out)
	}
	// Each call of the first append fails alone, and each sync also with
	// the next two, which may be those that take the append back.
	refused := map[string]int{}
	for _, call := range []string{"ftruncate", "fsync", "fdatasync", "pwrite64"} {
		for n := 1; n < 50; n++ {
			out := run(fmt.Sprintf("%s:when=%d", call, n))
			if strings.Contains(out, "true") || strings.Count(out, "refused") > 1 {
				t.Errorf("one failure of %s, number %d, gave: %s", call, n, out)
			}
			if strings.Contains(out, "refused 0") {
				if refused[call]++; call == "fdatasync" {
					run(fmt.Sprintf("%s:when=%d..%d", call, n, n+2))
				}
			} else if n > 1 {
				break
			}
		}
		if refused[call] == 0 {
			t.Errorf("no failure of %s reached an append", call)
		}
	}
	// The third sync follows the first append's meta page, and the next write puts the old one back.
	for _, injections := range [][]string{{"fdatasync:when=3+"}, {"fdatasync:when=3", fmt.Sprint("pwrite64:when=", refused["pwrite64"]+1)}} {
		if out := run(injections...); !strings.Contains(out, "refused 0 true") {
			t.Errorf("%v: an append that could not be taken back was not said to be in doubt: %s", injections, out)
		}
	}
}
