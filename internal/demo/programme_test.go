package demo_test

import (
	"path/filepath"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/demo"
	"github.com/gtpipe/gtpipe/internal/offline"
	"github.com/gtpipe/gtpipe/plugins/builtin"
	"github.com/gtpipe/gtpipe/plugins/host"
)

func TestMain(m *testing.M) {
	builtin.ServeIfAsked()
	m.Run()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestProgrammeIsInMidCourse(t *testing.T) {
	path, today := filepath.Join(t.TempDir(), "school.log"), must(input.ParseDay("2031-05-06"))
	config := offline.Config{Plugins: host.Config{Source: must(builtin.Source(""))}}
	awaited := must(demo.Programme(t.Context(), path, today, config))
	c := must(offline.Open(path, config))
	defer c.Close()
	view := c.Log.View()
	if decided := cohort.Decided(view); len(decided) != 27 || decided[26] != today-1 {
		t.Fatalf("the decided rounds are %v, want the 27 before %s", decided, today)
	}
	if revisions := view.Entries(eventlog.TypeDecision, today-1); len(revisions) != 2 {
		t.Errorf("yesterday has %d decisions, want 2", len(revisions))
	}
	status := must(cohort.RoundStatus(view, today))
	if status.State != cohort.Waiting || len(status.Missing) != awaited.Len() || status.Results.Len() == 0 {
		t.Errorf("today is %s for %d pools with %d results; want it to have some and wait for %d", status.State, len(status.Missing), status.Results.Len(), awaited.Len())
	}
	if err := c.Feed(t.Context(), nil, awaited); err != nil || len(must(cohort.ReadPools(c.Log.View(), today)).Missing) > 0 {
		t.Errorf("the awaited results do not complete the round (%v)", err)
	}
}
