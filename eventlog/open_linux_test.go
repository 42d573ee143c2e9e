package eventlog_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/gtpipe/gtpipe/eventlog"
)

// The limit is set in a process of its own, for a sound log that a hole at its end makes larger than the limit.
func TestLackOfAddressSpaceIsNoDamage(t *testing.T) {
	const variable = "GTPIPE_TEST_HUGE_LOG"
	const size = 64 << 30
	if path := os.Getenv(variable); path != "" {
		if err := unix.Setrlimit(unix.RLIMIT_AS, &unix.Rlimit{Cur: size / 2, Max: size / 2}); err != nil {
			t.Fatal(err)
		}
		_, err := eventlog.Open(path, eventlog.Options{})
		if !errors.Is(err, unix.ENOMEM) || errors.Is(err, eventlog.ErrNotALog) || strings.Contains(err.Error(), "damaged") {
			t.Fatal(err)
		}
		return
	}
	info, _ := debug.ReadBuildInfo()
	if info != nil && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector needs more address space than the limit")
	}
	path := filepath.Join(t.TempDir(), "huge.log")
	log, err := eventlog.Open(path, eventlog.Options{Scratch: true})
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(log.Close(), os.Truncate(path, size)); err != nil {
		t.Fatal(err)
	}
	child := exec.Command(os.Args[0], "-test.run", t.Name())
	child.Env = append(os.Environ(), variable+"="+path)
	if out, err := child.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
}
