package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/stages"
)

var (
	faultCount = flag.Int("faults", 20, "how many kills and failed writes or syncs TestKilledWhileFed brings about")
	killSeed   = flag.Uint64("kill-seed", 1, "seed of the moments at which they come")
)

// feeder sends a study to one cohort after another. It sends again only what
// had no answer or was refused, so an acknowledged input that is lost stays lost.
type feeder struct {
	study labStudy
	// acknowledged holds each cohort's heads; the first is that of its settings.
	acknowledged [][]eventlog.Head
	// perhapsKept says that the next request has been sent before, and may have been logged.
	perhapsKept bool
	refusals    int
}

func feederCohort(i int) string { return fmt.Sprint("c", i) }

func (f *feeder) finished() bool {
	return len(f.acknowledged[len(f.acknowledged)-1]) > len(f.study.files)
}

// send sends the next request. Some wait for decoding, so that the kills fall
// on every stage and not only on the uploads.
func (f *feeder) send(s *served, wait bool) error {
	if f.finished() {
		f.acknowledged = append(f.acknowledged, nil)
	}
	cohort := len(f.acknowledged) - 1
	method, path, body := http.MethodPut, "", "{}"
	if sent := len(f.acknowledged[cohort]); sent > 0 {
		file := f.study.files[sent-1]
		method, path, body = http.MethodPost, file.path(), file.csv
	}
	answer, err := s.In(feederCohort(cohort)).Try(method, fmt.Sprint(path, "?wait=", wait), body)
	if err != nil || answer.Status == http.StatusInsufficientStorage {
		if f.perhapsKept = f.perhapsKept || !strings.Contains(answer.Body, "nothing of this request was kept"); err == nil {
			f.refusals++
		}
		return err
	}
	if answer.Status != http.StatusCreated {
		answer.Want(http.StatusOK)
	}
	receipt := apitest.JSON[stages.Receipt](answer)
	if receipt.Events == 0 && !f.perhapsKept {
		s.T.Fatalf("%s %s was kept, though the daemon said that it was not", feederCohort(cohort), path)
	}
	f.acknowledged[cohort], f.perhapsKept = append(f.acknowledged[cohort], receipt.Head), false
	return nil
}

// failingDisk returns a command under which every so many calls of one kind
// fail, at times several in a row. It lists them in the file report.
func failingDisk(random *rand.Rand, report string) []string {
	call := []string{"pwrite64", "fdatasync", "fdatasync", "fsync", "ftruncate"}[random.IntN(5)]
	period := map[string]int{"pwrite64": 60, "fdatasync": 12, "fsync": 3, "ftruncate": 2}[call]
	first := 1 + random.IntN(period)
	when := fmt.Sprintf("%d+%d", first, 2+random.IntN(period))
	if random.IntN(3) == 0 {
		when = fmt.Sprintf("%d..%d", first, first+2)
	}
	return []string{
		"strace", "-D", "-f", "--seccomp-bpf", "-qq", "-Z", "-o", report, "-e", "signal=none", "-e", "trace=" + call,
		"-e", fmt.Sprintf("inject=%s:error=%s:when=%s", call, []string{"ENOSPC", "EIO"}[random.IntN(2)], when),
	}
}

var injected = regexp.MustCompile(`(\w+)(\(| resumed>).*INJECTED`)

func TestKilledWhileFed(t *testing.T) {
	dir, random := t.TempDir(), rand.New(rand.NewPCG(*killSeed, 0))
	f := feeder{study: smallLabStudy(t, 500, 20), acknowledged: make([][]eventlog.Head, 1)}
	want, _ := f.study.run(t)
	wanted, faults, report := *faultCount, map[string]int{}, filepath.Join(t.TempDir(), "injected")
	if testing.Short() {
		wanted = min(wanted, 6)
	}
	traceable := exec.Command("strace", "-o", os.DevNull, "true").Run() == nil
	var paces []float64
	for wanted > 0 {
		// A kill comes during the start, or some time after some answers. That
		// time follows the pace of the answers, to suit any machine.
		answers, share := random.IntN(12), random.Float64()
		waits := rand.New(rand.NewPCG(random.Uint64(), 0))
		var under []string
		if traceable && answers > 0 { // killing strace as it starts would leave its helper behind
			under = failingDisk(random, report)
		}
		s := launchServeUnder(t, under, dir)
		if answers == 0 {
			time.AfterFunc(time.Duration(share*float64(50*time.Millisecond)), s.kill)
		}
		for up, began := s.ready(), time.Now(); up && f.send(s, waits.IntN(2) == 0) == nil; began = time.Now() {
			paces = append(paces, float64(time.Since(began)))
			if answers--; answers == 0 {
				time.AfterFunc(time.Duration(4*share*medianOf(paces)), s.kill)
			}
		}
		if s.kill(); answers > 0 || s.cmd.ProcessState.Exited() {
			t.Fatalf("the daemon failed before it was killed: %s", s.logged())
		}
		faults["kill"]++
		wanted--
		calls, _ := os.ReadFile(report) // an early kill leaves none
		for _, call := range injected.FindAllSubmatch(calls, -1) {
			faults[string(call[1])]++
			wanted--
		}
		os.Remove(report)
	}

	s := startServe(t, dir)
	for !f.finished() {
		if err := f.send(s, false); err != nil {
			t.Fatal(err)
		}
	}
	for i := range f.acknowledged {
		if s.In(feederCohort(i)).Get(settledCalls).Body != want {
			t.Errorf("the calls of %s differ from those of run", feederCohort(i))
		}
	}
	s.stop()
	inputs, interrupted := 0, 0
	for i, heads := range f.acknowledged {
		inputs += len(heads)
		interrupted += checkKilledLog(t, filepath.Join(dir, feederCohort(i)+".log"), f.study, heads)
	}
	t.Logf("faults %v, %d cohorts, %d acknowledged inputs, %d refusals, %d rounds cut off between prior and decision", faults, len(f.acknowledged), inputs, f.refusals, interrupted)
}

// checkKilledLog returns the number of attempts that were cut off.
func checkKilledLog(t *testing.T, path string, study labStudy, heads []eventlog.Head) int {
	gtpipeOutput(t, "verify", path)
	log, err := eventlog.OpenReadOnly(path)
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	view := log.View()
	for _, told := range heads {
		if head, err := view.At(told.Seq).Head(); err != nil || head != told {
			t.Errorf("%s: acknowledged %v, but has %v (%v)", path, told, head, err)
		}
	}
	count := make(map[eventlog.Type]int)
	for _, e := range view.Since(0) {
		count[e.Type]++
	}
	if count[eventlog.TypeBatch] != len(study.files) || count[eventlog.TypeDecision] != len(study.Rounds) || count[eventlog.TypeFailure] != 0 {
		t.Errorf("%s: %d files and %d rounds gave the events %v", path, len(study.files), len(study.Rounds), count)
	}
	return count[eventlog.TypePrior] - count[eventlog.TypeDecision]
}
