package main

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
	"github.com/gtpipe/gtpipe/plugins/host"
)

const faultRound = "/rounds/2026-03-02"

func feedOneRound(c apitest.Client) apitest.Client {
	c.Post("/pools", "pool,person\nA,p1\nA,p2\nB,p2\nB,p3\n")
	c.Post("/results", "date,pool,result\n2026-03-02,A,positive\n2026-03-02,B,negative\n")
	return c
}

func TestFaultyDenoiserFailsOnlyItsRound(t *testing.T) {
	plugins := t.TempDir()
	s := startServe(t, t.TempDir(), "--plugins", plugins)
	for fault, reason := range map[faulty.Fault]string{faulty.Crash: "crashed", faulty.DieAtStart: "did not start", faulty.NaN: "NaN", faulty.OutOfRange: "1.5", faulty.ShortPrior: "prior"} {
		name := string(fault)
		faulty.Install(t, plugins, name, fault)
		c := feedOneRound(s.Create(name, `{"denoiser": "`+name+`"}`))
		c.Get(faultRound+"?wait").Has(`"state": "failed"`, reason)
		c.Do(http.MethodGet, "/calls?date=2026-03-02", "").Want(http.StatusNotFound, "is failed", reason)
		c.Post(faultRound+"/retry?wait", "").Has(`"state": "failed"`)
		mendAndRetry(t, c, plugins, name)
	}
	feedOneRound(s.Create("sound", "{}")).Get(faultRound + "?wait").Has(`"state": "decoded"`)
	s.Get("/metrics").Has(`gtpipe_rounds{cohort="crash",state="decoded"} 1`)
}

func mendAndRetry(t *testing.T, c apitest.Client, plugins, name string) {
	faulty.Install(t, plugins, name, faulty.None)
	mended, err := os.ReadFile(filepath.Join(plugins, host.Prefix+name))
	if err != nil {
		t.Fatal(err)
	}
	c.Post(faultRound+"/retry?wait", "").Has(`"state": "decoded"`)
	c.Get(faultRound).Has(fmt.Sprintf(`"sha256": "%x"`, sha256.Sum256(mended)))
}

func TestFrozenDenoiser(t *testing.T) {
	t.Parallel()
	dir, plugins := t.TempDir(), t.TempDir()
	faulty.Install(t, plugins, "frozen", faulty.Hang)
	s := startServe(t, dir, "--plugins", plugins, "--plugin-timeout", "1h")
	frozen := feedOneRound(s.Create("frozen", `{"denoiser": "frozen"}`))
	feedOneRound(s.Create("sound", "{}")).Get(faultRound + "?wait").Has(`"state": "decoded"`)
	frozen.Post("/people", "person\np1\np2\np3\n")
	frozen.Get(faultRound + "?wait=10ms").Has(`"state": "pending"`)

	var denoisers []string
	apitest.Eventually(t, "both denoisers run", func() bool { denoisers = childrenOf(s.cmd.Process.Pid); return len(denoisers) == 2 })
	s.kill()
	for _, pid := range denoisers {
		apitest.Eventually(t, "no denoiser is left", func() bool {
			stat, err := os.ReadFile("/proc/" + pid + "/stat")
			return err != nil || strings.Contains(string(stat), ") Z ")
		})
	}

	// SIGTERM does not wait for the round, and does not make it fail.
	s = startServe(t, dir, "--plugins", plugins, "--plugin-timeout", "1h")
	apitest.Eventually(t, "the round is resumed", func() bool { return len(childrenOf(s.cmd.Process.Pid)) == 1 })
	s.stop()

	s = startServe(t, dir, "--plugins", plugins, "--plugin-timeout", "1s")
	s.In("frozen").Get(faultRound+"?wait").Has(`"state": "failed"`, "within 1s")
	s.stop()
	mendAndRetry(t, startServe(t, dir, "--plugins", plugins).In("frozen"), plugins, "frozen")
}

func childrenOf(parent int) (pids []string) {
	child := regexp.MustCompile(fmt.Sprintf(`^(\d+) \(.*\) [^Z] %d `, parent))
	paths, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, path := range paths {
		stat, _ := os.ReadFile(path) // a process may have ended meanwhile
		if match := child.FindSubmatch(stat); match != nil {
			pids = append(pids, string(match[1]))
		}
	}
	return pids
}

func TestDenoisersAreConfined(t *testing.T) {
	t.Setenv("DATABASE_PASSWORD", "swordfish")
	plugins := t.TempDir()
	faulty.Install(t, plugins, "chatty", faulty.Chatty)
	s := startServe(t, t.TempDir(), "--plugins", plugins)
	c := feedOneRound(s.Create("a", `{"denoiser": "chatty"}`))
	s.awaitLog("PATH=")
	if strings.Contains(s.logged(), "swordfish") {
		t.Error("the denoiser inherited the environment")
	}
	c.Get(faultRound + "?wait").Has(`"state": "decoded"`)
	if err := os.Chmod(filepath.Join(plugins, host.Prefix+"chatty"), 0o777); err != nil {
		t.Fatal(err)
	}
	c.Post(faultRound+"/retry?wait", "").Has(`"state": "failed"`, "world-writable")
	s.In("b").Do(http.MethodPut, "", `{"denoiser": "chatty"}`).Want(http.StatusUnprocessableEntity, "world-writable")
}

// limitFiles has the kernel refuse the daemon's writes beyond a size in any file.
func (s *served) limitFiles(size uint64) {
	if err := unix.Prlimit(s.cmd.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: size, Max: unix.RLIM_INFINITY}, nil); err != nil {
		s.T.Fatal(err)
	}
}

func TestFullDisk(t *testing.T) {
	study, dir, plugins := smallLabStudy(t, 120, 3), t.TempDir(), t.TempDir()
	want, _ := study.run(t)
	s := startServe(t, dir, "--plugins", plugins, "--inbox-settle", "20ms")
	c, last := s.Create("a", "{}"), study.files[len(study.files)-1]
	for _, f := range study.files[:len(study.files)-1] {
		c.Post(f.path()+"?wait", f.csv)
	}
	before := c.Get(settledCalls).Body

	// This round's denoiser waits at a gate, so that the disk fills in mid-round.
	faulty.Install(t, plugins, "sound", faulty.None)
	gate := filepath.Join(plugins, "gate")
	script := fmt.Sprintf("#!/bin/sh\nuntil [ -e '%s' ]; do sleep 0.01; done\nexec '%s/%ssound'\n", gate, plugins, host.Prefix)
	writeTestFile(t, filepath.Join(plugins, host.Prefix+"gated"), script)
	gated := feedOneRound(s.Create("b", `{"denoiser": "gated"}`))
	s.limitFiles(0)
	writeTestFile(t, gate, "")
	gated.Get(faultRound+"?wait").Has(`"state": "pending"`, "cannot be written")
	s.Get("/metrics").Has(`gtpipe_cohort_up{cohort="b"} 0`)

	if last.kind != input.Results {
		t.Fatalf("the last file holds %s", last.kind)
	}
	c.Do(http.MethodPost, last.path(), last.csv).Want(http.StatusInsufficientStorage, "make room")
	c.Do(http.MethodPost, "/people", "person\n"+strings.Repeat("p1\n", 200_000)).Want(http.StatusInsufficientStorage, "make room")
	s.In("new").Do(http.MethodPut, "", "{}").Want(http.StatusInsufficientStorage, "make room")
	s.In("new").Do(http.MethodGet, "", "").Want(http.StatusNotFound)
	apitest.Eventually(t, "the inbox is there", func() bool { _, err := os.Stat(filepath.Join(dir, "inbox/a/results")); return err == nil })
	writeTestFile(t, filepath.Join(dir, "inbox/a/results.csv"), last.csv)
	s.awaitLog("files wait in the inbox")
	if c.Get(settledCalls).Body != before {
		t.Error("the calls changed while the disk was full")
	}

	// A reader that does not wait leaves it to the pipeline to try again.
	s.limitFiles(unix.RLIM_INFINITY)
	apitest.Eventually(t, "decoding resumes", func() bool { return strings.Contains(gated.Get(faultRound+"?wait=false").Body, `"decoded"`) })
	apitest.Eventually(t, "the dropped file is taken", func() bool { return c.Get(settledCalls).Body == want })
	c.Post(last.path(), last.csv).Has(`"events": 0`)
	s.stop()
	gtpipeOutput(t, "verify", filepath.Join(dir, "a.log"))
	gtpipeOutput(t, "verify", filepath.Join(dir, "b.log"))
}

func writeTestFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o700); err != nil {
		t.Fatal(err)
	}
}
