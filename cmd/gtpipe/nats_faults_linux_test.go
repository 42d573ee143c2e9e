package main

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
	"github.com/gtpipe/gtpipe/internal/testkit/natstest"
)

var (
	natsPools   = labFile{kind: input.Pools, csv: "pool,person\nA,p1\nA,p2\n"}
	natsResults = labFile{kind: input.Results, csv: "date,pool,result\n2026-03-02,A,negative\n"}
)

func TestFullDiskPausesNATSInputs(t *testing.T) {
	t.Parallel()
	broker := natstest.New(t)
	s, sender := startServe(t, t.TempDir(), "--nats", broker.URL(), "--nats-cohort", "a"), dialNATS(t, broker)
	s.awaitLog("cohort claimed")
	s.limitFiles(0)
	sendOverNATS(t, sender, "a", natsPools)
	sendOverNATS(t, sender, "a", natsResults)
	s.awaitMetric(`gtpipe_nats_paused{cohort="a"} 1`)
	s.Get("/v1/cohorts").Has(`"warning": "inputs from NATS wait`)
	if waiting := awaitBacklog(t, sender, 2); waiting != 2 {
		t.Errorf("%d inputs wait", waiting)
	}
	s.limitFiles(unix.RLIM_INFINITY)
	s.awaitMetric(`gtpipe_nats_published_total{cohort="a",subject="out"} 1`)
	s.awaitMetric(`gtpipe_nats_paused{cohort="a"} 0`)
	if listed := s.Get("/v1/cohorts").Body; strings.Contains(listed, `"warning"`) {
		t.Errorf("the warning stays: %s", listed)
	}
	if dead := broker.Messages("GTPIPE_DEAD"); len(dead) > 0 {
		t.Errorf("dead letter: %v", dead[0].Header)
	}
}

func TestTroubledCohortsHoldUpNoOtherOnNATS(t *testing.T) {
	t.Parallel()
	broker, dir, plugins := natstest.New(t), t.TempDir(), t.TempDir()
	faulty.Install(t, plugins, "hang", faulty.Hang)
	faulty.Install(t, plugins, "crash", faulty.Crash)
	writeTestFile(t, filepath.Join(dir, "damaged.log"), "not a log")
	s, sender := startServe(t, dir, "--nats", broker.URL(), "--plugins", plugins, "--plugin-timeout", "1h"), dialNATS(t, broker)
	s.Create("hung", `{"denoiser": "hang"}`)
	s.Create("failing", `{"denoiser": "crash"}`)
	s.Create("sound", "{}")
	for _, name := range []string{"damaged", "hung", "failing", "sound"} {
		sendOverNATS(t, sender, name, natsPools)
		sendOverNATS(t, sender, name, natsResults)
	}
	awaitBacklog(t, sender, 2)
	apitest.Eventually(t, "a failure and a decision are published", func() bool {
		var subjects string
		for _, m := range broker.Messages("GTPIPE_OUTCOMES") {
			subjects += m.Subject
		}
		return strings.Contains(subjects, "gtpipe.out.failing.failure") && strings.Contains(subjects, "gtpipe.out.sound.decision")
	})
	s.awaitMetric(`gtpipe_nats_owned{cohort="damaged"} 0`)
}

func TestFrozenOwnerWakesToFindItsCohortGone(t *testing.T) {
	t.Parallel()
	broker, dir, copied := natstest.New(t), t.TempDir(), t.TempDir()
	frozen, sender := startServe(t, dir, "--nats", broker.URL(), "--nats-cohort", "a"), dialNATS(t, broker)
	sendOverNATS(t, sender, "a", natsPools)
	awaitBacklog(t, sender, 0)
	before := frozen.In("a").Get("/batches").Body
	signal := func(sig syscall.Signal) {
		if err := frozen.cmd.Process.Signal(sig); err != nil {
			t.Fatal(err)
		}
	}
	signal(syscall.SIGSTOP)
	if _, err := syscall.Wait4(frozen.cmd.Process.Pid, nil, syscall.WUNTRACED, nil); err != nil {
		t.Fatal(err)
	}
	// The broker hands this input to the frozen daemon, which finds it on waking.
	sendOverNATS(t, sender, "a", natsResults)
	if err := os.CopyFS(copied, os.DirFS(dir)); err != nil {
		t.Fatal(err)
	}
	heir := startServe(t, copied, "--nats", broker.URL())
	heir.awaitLog("belongs to another data folder")

	// This spares the wait until the frozen daemon's request for inputs lapses.
	inputs, err := broker.Client().Stream(t.Context(), "GTPIPE_INPUTS")
	if err == nil {
		err = inputs.DeleteConsumer(t.Context(), <-inputs.ConsumerNames(t.Context()).Name())
	}
	if err != nil {
		t.Fatal(err)
	}
	gtpipeOutput(t, "nats", "release", "a", "--nats", broker.URL())
	heir.awaitLog("round decoded")
	signal(syscall.SIGCONT)
	frozen.awaitLog("cohort refused on NATS")
	if after := frozen.In("a").Get("/batches").Body; after != before {
		t.Errorf("the woken daemon took an input: %s", after)
	}
}
