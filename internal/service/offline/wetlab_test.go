package offline_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/files/study"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/plugins/builtin"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// In one of the runs two like loads read as one other person would. There it is enough that one is retested.
func TestTheWetLabCasesAreNamed(t *testing.T) {
	runs, _ := filepath.Glob(filepath.Join(os.Getenv("GTPIPE_TESTDATA"), "wet-lab", "*"))
	if len(runs) == 0 || testing.Short() {
		t.Skip("it needs GTPIPE_TESTDATA, and a few seconds")
	}
	named, retested := 0, false
	for _, dir := range runs {
		tables, _, err := study.Read(t.Context(), dir, reading.Options{})
		truth, errTruth := study.ReadTruth(t.Context(), dir)
		if err != nil || errTruth != nil {
			t.Fatal(err, errTruth)
		}
		c := logtest.Must(offline.Scratch(offline.Config{Plugins: host.Config{Source: logtest.Must(builtin.Source(""))}}))
		t.Cleanup(func() { c.Close() })
		if err := c.Feed(t.Context(), nil, tables...); err != nil {
			t.Fatal(err)
		}
		round, ambiguous := logtest.Must(c.Calls())[0], filepath.Base(dir) == "iowa-mhv-n31-r3"
		for i, person := range round.People {
			switch call, infected := round.Calls[i], slices.Contains(truth.PersonIDs, person); {
			case ambiguous:
				retested = retested || infected && call != calls.Negative
			case infected && call == calls.Negative, !infected && call == calls.Positive:
				t.Errorf("%s: %s is called %s", filepath.Base(dir), person, call)
			case infected && call == calls.Positive:
				named++
			}
		}
	}
	if named < 16 || !retested {
		t.Errorf("%d cases are named, and the ambiguous run's are retested: %t", named, retested)
	}
}
