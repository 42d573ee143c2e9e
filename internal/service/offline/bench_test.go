package offline_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/files/study"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

func TestStudiesOfBenchesThatSlipped(t *testing.T) {
	if os.Getenv("GTPIPE_TESTDATA") == "" {
		t.Skip("it needs GTPIPE_TESTDATA")
	}
	for name, want := range map[string]struct {
		cutoff       float64
		named, doubt int
		warnedOf     string
	}{
		"kemri":             {37, 112, 12, "P21, P25, P71, P75, P77, P79, P82, P89, P183, P184"},
		"background":        {35, 2, 4, "amplify late"},
		"retest-without-ct": {input.DefaultCtCutoff, 2, 4, ""},
		"slip":              {input.DefaultCtCutoff, 1, 20, "w13, w19"},
	} {
		dir := filepath.Join(os.Getenv("GTPIPE_TESTDATA"), "bench", name)
		tables, _, err := study.Read(t.Context(), dir, reading.Options{CtCutoff: want.cutoff})
		if err != nil {
			t.Fatal(err)
		}
		c := logtest.Must(offline.Scratch(offline.Config{Plugins: logtest.Plugins("")}))
		t.Cleanup(func() { c.Close() })
		settings := input.DefaultSettings()
		settings.CtCutoff = want.cutoff
		if err := c.Feed(t.Context(), &settings, tables...); err != nil {
			t.Fatal(err)
		}
		truth, round := logtest.Must(study.ReadTruth(t.Context(), dir)), logtest.Must(c.Calls())[0]
		count := map[calls.Call]int{}
		for i, person := range round.People {
			call, infected := round.Calls[i], slices.Contains(truth.PersonIDs, person)
			count[call]++
			if infected && call == calls.Negative || !infected && call == calls.Positive {
				t.Errorf("%s: %s is called %s", name, person, call)
			}
		}
		warnings := ""
		for _, w := range logtest.Must(cohort.ReadDecision(c.Log.View(), cohort.Outcome(c.Log.View(), round.Date).Seq)).GetWarnings() {
			warnings += w.GetText()
		}
		if count[calls.Positive] < want.named || count[calls.Retest] > want.doubt || !strings.Contains(warnings, want.warnedOf) {
			t.Errorf("%s: the calls are %v, and the warnings %q", name, count, warnings)
		}
	}
}
