package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"path/filepath"
	"testing"
	"time"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/stages"
)

var (
	killCount = flag.Int("kills", 10, "how often TestKilledWhileFed kills the daemon")
	killSeed  = flag.Uint64("kill-seed", 1, "seed of the moments at which it does")
)

// feeder sends a study to one cohort after another. It sends again only what
// had no answer, so an acknowledged input that is lost stays lost.
type feeder struct {
	study labStudy
	// acknowledged holds each cohort's heads; the first is that of its settings.
	acknowledged [][]eventlog.Head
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
	if err != nil {
		return err
	}
	if answer.Status != http.StatusCreated {
		answer.Want(http.StatusOK)
	}
	f.acknowledged[cohort] = append(f.acknowledged[cohort], apitest.JSON[stages.Receipt](answer).Head)
	return nil
}

func TestKilledWhileFed(t *testing.T) {
	dir, random := t.TempDir(), rand.New(rand.NewPCG(*killSeed, 0))
	f := feeder{study: smallLabStudy(t, 500, 20), acknowledged: make([][]eventlog.Head, 1)}
	want, _ := f.study.run(t)
	kills := *killCount
	if testing.Short() {
		kills = min(kills, 3)
	}
	var paces []float64
	for range kills {
		s := launchServe(t, dir)
		// A kill comes during the start, or some time after some answers. That
		// time follows the pace of the answers, to suit any machine.
		answers, share := random.IntN(12), random.Float64()
		waits := rand.New(rand.NewPCG(random.Uint64(), 0))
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
	t.Logf("%d kills, %d cohorts, %d acknowledged inputs, %d rounds cut off between prior and decision", kills, len(f.acknowledged), inputs, interrupted)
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
