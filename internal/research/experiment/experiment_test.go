package experiment_test

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/internal/research/experiment"
	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
	"github.com/gtpipe/gtpipe/plugins/builtin"
)

func TestMain(m *testing.M) {
	builtin.ServeIfAsked()
	faulty.ServeIfAsked()
	os.Exit(m.Run())
}

// small returns an experiment on one little outbreak, with an empty plugin folder.
func small(t *testing.T, name string, denoisers ...string) (experiment.Experiment, experiment.Config) {
	t.Helper()
	all := experiment.All()
	e := all[slices.IndexFunc(all, func(e experiment.Experiment) bool { return e.Name == name })]
	c := e.Defaults
	c.Denoisers, c.Baselines, c.Seeds = denoisers, nil, 1
	c.People, c.Days, c.Prevalences, c.Pools = 200, 10, []float64{0.1}, []int{60}
	var err error
	if c.Plugins.Source, err = builtin.Source(t.TempDir()); err != nil {
		t.Fatal(err)
	}
	return e, c
}

func run(t *testing.T, e experiment.Experiment, c experiment.Config) *experiment.Result {
	t.Helper()
	result, err := e.Run(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func means(r *experiment.Result, m experiment.Metric) (all []float64) {
	for _, row := range r.Rows {
		all = append(all, float64(row.Scores[m].Mean))
	}
	return all
}

func TestFilesAreTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	e, c := small(t, "roc", "ct")
	c.Baselines, c.Seeds, c.Days = []string{"lipo"}, 2, 5
	var files [2]map[string]string
	for k, cores := range []int{1, 4} {
		runtime.GOMAXPROCS(cores)
		result := run(t, e, c)
		if ct, lipo := result.Rows[0].Runs, result.Rows[1].Runs; ct[0].Rounds != c.Days || lipo[0].Rounds != c.LipoRounds || maps.Equal(ct[0].Scores, ct[1].Scores) {
			t.Errorf("got the runs %v and %v", ct, lipo)
		}
		paths, err := result.Save(t.TempDir())
		if err != nil {
			t.Fatal(err)
		}
		files[k] = map[string]string{}
		for _, path := range paths {
			content, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			files[k][filepath.Base(path)] = string(content)
		}
	}
	if len(files[0]) != 5 || !maps.Equal(files[0], files[1]) {
		t.Errorf("the files %v differ", slices.Sorted(maps.Keys(files[0])))
	}
}

func TestPlanningGainsFromResultsAlone(t *testing.T) {
	if testing.Short() {
		t.Skip("decodes many rounds")
	}
	t.Parallel()
	e, c := small(t, "planning", "seir")
	c.Pools = []int{30}
	result := run(t, e, c)
	if got := means(result, experiment.TotalError); got[1] > got[0]/2 {
		t.Errorf("fixed and planned pools gave %v", got)
	}
	for _, row := range result.Rows {
		if got := row.Scores[experiment.TestsPerPerson].Mean; got != 0.15 {
			t.Errorf("%s used %v tests per person", row.Name, got)
		}
	}
	// When tests are coin tosses, only a leak of the truth could find new cases.
	c.FalsePositive, c.FalseNegative, c.Days, c.Pools = 0.499, 0.499, 30, []int{60}
	if got := means(run(t, e, c), experiment.TotalError); slices.Min(got) < 0.25 {
		t.Errorf("useless tests gave total errors of %v", got)
	}
}

func TestVariantsReachTheDenoiser(t *testing.T) {
	if testing.Short() {
		t.Skip("decodes many rounds")
	}
	t.Parallel()
	const brier = "brier" // it moves with every probability
	e, c := small(t, "startup", "seir")
	if got := means(run(t, e, c), brier); len(slices.Compact(slices.Clone(got))) != 5 {
		t.Errorf("the shares unknown did not each give another score: %v", got)
	}

	// An SI period of 8 days is the default, so it must match a plain run.
	e, c = small(t, "si-period", "ct")
	periods := means(run(t, e, c), brier)
	e, c = small(t, "compare", "ct")
	usual := means(run(t, e, c), brier)[0]
	c.Params = map[string]float64{"si_period": 4}
	short := means(run(t, e, c), brier)[0]
	if periods[1] != usual || periods[0] == usual || periods[2] == usual || short == usual {
		t.Errorf("4, 8 and 12 days gave %v; compare gave %v, and %v with si_period=4", periods, usual, short)
	}
}

func TestAFaultyDenoiserStopsTheExperiment(t *testing.T) {
	e, c := small(t, "compare", "broken")
	faulty.Install(t, c.Plugins.Dir, "broken", faulty.NaN)
	if _, err := e.Run(t.Context(), c); err == nil || !strings.Contains(err.Error(), "gamp+broken on 10%, 60 pools, seed 1") || !strings.Contains(err.Error(), "NaN") {
		t.Errorf("got %v", err)
	}
}

func TestAnInterruptedExperimentLeavesNothing(t *testing.T) {
	e, c := small(t, "compare", "bernoulli")
	scratch := t.TempDir()
	t.Setenv("TMPDIR", scratch)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	c.Seeds, c.Progress = 100, func(done, _ int) {
		if done == 1 {
			cancel()
		}
	}
	if result, err := e.Run(ctx, c); result != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", result, err)
	}
	if left, err := os.ReadDir(scratch); err != nil || len(left) > 0 {
		t.Errorf("left %v (%v)", left, err)
	}
}
