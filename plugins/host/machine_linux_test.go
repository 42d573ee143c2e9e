package host_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// installAfter installs a denoiser that runs some commands and then goes on as a faulty one.
func installAfter(t *testing.T, dir, name, commands string, fault faulty.Fault) {
	faulty.Install(t, dir, "inner", fault)
	script := fmt.Sprintf("#!/bin/sh\n%s\nexec '%s/%sinner'\n", commands, dir, host.Prefix)
	if err := os.WriteFile(filepath.Join(dir, host.Prefix+name), []byte(script), 0o700); err != nil {
		t.Fatal(err)
	}
}

func TestNothingThatADenoiserLeavesBehindHoldsUpItsEnd(t *testing.T) {
	if _, err := exec.LookPath("setsid"); err != nil {
		t.Skip(err)
	}
	for _, fault := range []faulty.Fault{faulty.None, faulty.Crash, faulty.DieAtStart} {
		h, dir, printed := newHost(t, 0)
		installAfter(t, dir, "parent", "setsid sleep 60 & echo $! >&2", fault)
		_, err := oneRound(t.Context(), h, "parent", 3)
		if h.Close(); (err == nil) != (fault == faulty.None) || errors.Is(err, host.ErrMachine) {
			t.Errorf("%s: %v", fault, err)
		}
		pid, err := strconv.Atoi(<-printed)
		if err != nil {
			t.Fatal(err)
		}
		if running, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", pid)); len(running) == 0 || syscall.Kill(pid, syscall.SIGKILL) != nil {
			t.Fatalf("%s: stopping waited for the denoiser's child", fault)
		}
	}
}

func TestRunningOutOfFilesIsNotTheDenoisersFault(t *testing.T) {
	dir := t.TempDir()
	faulty.Install(t, dir, "sound", faulty.None)
	var usual syscall.Rlimit
	open, err := os.ReadDir("/proc/self/fd")
	if err := errors.Join(err, syscall.Getrlimit(syscall.RLIMIT_NOFILE, &usual)); err != nil {
		t.Fatal(err)
	}
	// Each limit lets the start get a little further.
	for limit := uint64(0); ; limit = max(limit+1, uint64(len(open))-2) {
		errLower := syscall.Setrlimit(syscall.RLIMIT_NOFILE, &syscall.Rlimit{Cur: limit, Max: usual.Max})
		h := host.New(host.Config{Source: host.Source{Dir: dir}})
		_, err := oneRound(t.Context(), h, "sound", 3)
		h.Close()
		if err := errors.Join(errLower, syscall.Setrlimit(syscall.RLIMIT_NOFILE, &usual)); err != nil {
			t.Fatal(err)
		}
		if err == nil && limit > 0 {
			return
		} else if !errors.Is(err, host.ErrMachine) || limit > 200 {
			t.Fatalf("with %d files: %v", limit, err)
		}
	}
}

func TestWhoIsAtFault(t *testing.T) {
	for commands, machine := range map[string]bool{
		`rmdir "$PLUGIN_UNIX_SOCKET_DIR"`:                               true,
		"echo 'sh: fork: Resource temporarily unavailable' >&2; exit 1": true,
		"echo 'No module named numpy' >&2; exit 1":                      false,
	} {
		h, dir, _ := newHost(t, 0)
		installAfter(t, dir, "mine", commands, faulty.None)
		if _, err := oneRound(t.Context(), h, "mine", 3); err == nil || errors.Is(err, host.ErrMachine) != machine {
			t.Errorf("%s: %v", commands, err)
		}
	}
}

func TestAKillIsBlamedOnTheDenoiserOnlyTheThirdTimeInARow(t *testing.T) {
	h, dir, printed := newHost(t, 0)
	installAfter(t, dir, "greedy", "echo $$ >&2", faulty.None)
	for _, machine := range []bool{true, true, false} {
		p, err := h.Acquire(t.Context(), "greedy")
		if err != nil {
			t.Fatal(err)
		}
		pid, err := strconv.Atoi(<-printed)
		if err != nil || syscall.Kill(pid, syscall.SIGKILL) != nil {
			t.Fatal(pid, err)
		}
		if _, err := p.Describe(t.Context(), nil); !errors.As(err, new(*host.Error)) || errors.Is(err, host.ErrMachine) != machine {
			t.Errorf("got %v, want the machine's fault to be %t", err, machine)
		}
	}
}
