package intake_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/intake"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

const morning, evening = "2026-03-02 09:00:00 AM GMT", "2026-03-02 18:00:00 PM GMT"

// plate is an export for 2 March with both controls.
func plate(ended string, wells ...string) *input.Table {
	return logtest.Export(2, ended, append(wells, "H11:NTC:", "H12:PC:"+map[string]string{morning: "28", evening: "29", "": "30"}[ended])...)
}

func runsIn(s *logtest.Site) []cohort.Run {
	return logtest.Must(cohort.Runs(s.Log.View(), input.Results, logtest.Day(2)))
}

func wellsIn(s *logtest.Site) map[string]cohort.Well {
	return logtest.Must(cohort.ExportedWells(s.Log.View(), logtest.Day(2)))
}

func checkWells(t *testing.T, s *logtest.Site, want string) {
	t.Helper()
	got := strings.TrimPrefix(fmt.Sprint(wellsIn(s)), "map")
	if got != want {
		t.Errorf("the wells are %s, want %s", got, want)
	}
}

func TestARunIsLoggedOnceAndCountsUntilItIsRetracted(t *testing.T) {
	s := logtest.EmptySite(t)
	const typed = "date,pool,ct D2,w1,31 D2,w2,0"
	s.Send(table(input.Results, typed))
	if len(runsIn(s)) != 0 || wellsIn(s) != nil {
		t.Fatal("a typed table has a run")
	}

	export := s.Send(plate(morning, "A1:w1:31", "A2:w1:33", "B3:w2:"))
	checkWells(t, s, "[w1:{0 0 0} w2:{0 1 2}]")
	for _, again := range []*input.Table{plate(morning, "A1:w1:31", "A2:w1:33", "B3:w2:"), table(input.Results, typed)} {
		receipt := s.Submit(stages.Submission{Tables: []*input.Table{again}})
		if receipt.Events != 0 {
			t.Errorf("%s, sent again, logs %d events", again.Source.Name, receipt.Events)
		}
	}

	s.Send(table(input.Results, "date,pool,result D2,w2,positive"))
	checkWells(t, s, "[w1:{0 0 0}]")
	s.Do(stages.Submission{Retract: export})
	if len(runsIn(s)) != 0 || wellsIn(s) != nil {
		t.Error("a retracted run still counts")
	}
	report, err := eventlog.Verify(t.Context(), s.Close(), eventlog.VerifyOptions{})
	if err != nil || !report.OK {
		t.Errorf("verifying gives %v, %v", report, err)
	}
}

func TestWhichExportsAreOfOneRun(t *testing.T) {
	for name, c := range map[string]struct {
		first, second *input.Table
		runs          int
	}{
		"the names corrected":        {plate(morning, "A1:w1:31", "A2:w2:"), plate(morning, "A1:w2:31", "A2:w1:"), 1},
		"a Ct corrected, no time":    {plate("", "A1:w1:31", "A2:w2:"), plate("", "A1:w1:32", "A2:w2:"), 1},
		"the plate run again":        {plate(morning, "A1:w1:31", "A2:w2:"), plate(evening, "A1:w1:31", "A2:w2:"), 2},
		"one pool repeated, no time": {plate("", "A1:w1:31", "A2:w2:"), plate("", "A1:w1:32"), 2},
		"another form of export":     {plate(morning, "A1:w1:31"), logtest.Export(2, "2026-03-02T07:30:00", "A1:w1:31", "H11:NTC:", "H12:PC:28.001"), 1},
	} {
		s := logtest.EmptySite(t)
		s.Send(c.first)
		second := s.Send(c.second)
		runs := runsIn(s)
		if len(runs) != c.runs || runs[len(runs)-1].Batch != second {
			t.Errorf("%s: %d runs are in force, want %d that end with the second", name, len(runs), c.runs)
		}
	}
}

func TestAGrowingFolderLogsEachRunOnce(t *testing.T) {
	s := logtest.EmptySite(t)
	first := s.Send(plate(morning, "A1:w1:31"))
	grown := table(input.Results, "date,pool,ct D2,w1,31 D3,w1,0")
	grown.Runs = slices.Concat(plate(morning, "A1:w1:31").Runs, logtest.Export(3, "", "A1:w1:").Runs)
	second := s.Send(grown)
	logged := logtest.Must(s.Log.View().Read(second)).GetBatch().GetRuns()
	if len(logged) != 1 || len(runsIn(s)) != 1 {
		t.Errorf("the second batch holds %d runs, and the first day has %d", len(logged), len(runsIn(s)))
	}
	s.Do(stages.Submission{Retract: first})
	checkWells(t, s, "[w1:{0 0 0}]")

	// A typed table that repeats the rows does not keep their run in force.
	s.Send(table(input.Results, "date,pool,ct D2,w1,31 D4,w1,0"))
	s.Do(stages.Submission{Retract: second})
	checkWells(t, s, "[]")
}

func TestReplacedRowsTakeTheirRunAlong(t *testing.T) {
	s := logtest.EmptySite(t)
	s.Send(plate(morning, "A1:w1:31"))
	s.Do(stages.Submission{Mode: stages.Replace, Tables: []*input.Table{plate(evening, "C1:w7:")}})
	runs := runsIn(s)
	if len(runs) != 1 || runs[0].GetTime() != evening {
		t.Errorf("the runs are %v", runs)
	}
}

func TestPlatesAreNumberedWhateverTheOrderOfUpload(t *testing.T) {
	first, second := plate(evening, "A1:A02:31"), plate(morning, "A1:w2:")
	for _, order := range [][]*input.Table{{first, second}, {second, first}} {
		s := logtest.EmptySite(t)
		s.Send(order[0])
		s.Send(order[1])
		checkWells(t, s, "[A02:{0 0 0} A2:{0 0 0} w2:{1 0 0}]")
	}
}

func TestAFileThatAnEarlierReleaseTookIsNotLoggedAgain(t *testing.T) {
	s := logtest.EmptySite(t)
	const old = "2026-02-23 09:00:00 AM GMT"
	withoutRuns := logtest.Export(2, old, "A1:w1:31")
	withoutRuns.Runs = nil
	s.Send(withoutRuns)
	receipt := s.Submit(stages.Submission{Tables: []*input.Table{logtest.Export(2, old, "A1:w1:31")}})
	if receipt.Events != 0 {
		t.Errorf("the file logs %d events", receipt.Events)
	}
}

func TestARunBeforeItsSamplesIsRefusedUntilItHasBeenAccepted(t *testing.T) {
	s := logtest.EmptySite(t)
	const old = "2026-02-23 09:00:00 AM GMT"
	check := func(export *input.Table) error {
		_, err := intake.Check(t.Context(), s.Log.View(), host.Config{}, intake.Submission{Tables: []*input.Table{export}})
		return err
	}
	refusal, refused := errors.AsType[*input.Error](check(logtest.Export(2, old, "A1:w1:31")))
	if !refused || refusal.Code != input.RanBeforeSamples || !strings.Contains(refusal.Cause, "2026-02-23") {
		t.Fatalf("the refusal is %v", refusal)
	}
	accepted := logtest.Export(2, old, "A1:w1:31")
	accepted.Runs[0].Refusal = nil
	s.Send(accepted)
	err := check(logtest.Export(2, old, "A1:w1:32"))
	if err != nil {
		t.Errorf("a correction of an accepted run is refused: %v", err)
	}
	if check(logtest.Export(2, "2026-02-16 09:00:00 AM GMT", "A1:w1:33")) == nil {
		t.Error("another early run is accepted")
	}
}

// The decoder reads the wells, and a round is decoded again only after a results event or its retraction.
func TestWellsChangeOnlyWithNews(t *testing.T) {
	tables := []*input.Table{
		plate(morning, "A1:w1:31", "A2:w2:"), plate(morning, "B1:w1:31", "B2:w2:"), plate(evening, "C1:w1:31", "C2:w2:"), plate("", "D1:w2:"),
		table(input.Results, "date,pool,ct D2,w1,31 D2,w2,0"), table(input.Results, "date,pool,ct D2,w1,31 D2,w2,0 D3,w1,0"), table(input.Results, "date,pool,ct D2,w1,25"),
	}
	changes := 0
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		s := logtest.EmptySite(t)
		lastNews := func() uint64 { return s.Log.View().Last(eventlog.TypeResults, logtest.Day(2)).Seq }
		batches := []uint64{0}
		for step := range 30 {
			wells, news := wellsIn(s), lastNews()
			sub := stages.Submission{Retract: batches[random.IntN(len(batches))]}
			if random.IntN(4) > 0 {
				sub = stages.Submission{Mode: stages.Mode(random.IntN(3)), LogAgain: random.IntN(2) == 0, Tables: []*input.Table{tables[random.IntN(len(tables))]}}
			}
			batches = append(batches, s.Do(sub))
			if maps.Equal(wells, wellsIn(s)) {
				continue
			}
			changes++
			if lastNews() == news {
				t.Fatalf("seed %d, step %d: the wells change from %v to %v without news", seed, step, wells, wellsIn(s))
			}
		}
		s.Close()
	}
	if changes < 100 {
		t.Errorf("the wells changed only %d times", changes)
	}
}
