package prevention_test

import (
	"math"
	"os"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/prevention"
	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
	"github.com/gtpipe/gtpipe/plugins/builtin"
)

func TestMain(m *testing.M) {
	builtin.ServeIfAsked()
	faulty.ServeIfAsked()
	os.Exit(m.Run())
}

// small returns a brisk outbreak among few people, with an empty plugin folder.
func small(t *testing.T) prevention.Config {
	t.Helper()
	c := prevention.DefaultConfig()
	c.Community.People, c.Community.Imports, c.Weeks, c.Seed, c.Seeds = 100, 0.003, 3, 1001, 2
	c.Budgets = []input.Budget{{TestsPerWeek: 30, SamplesPerWeek: 200, TestDays: input.MondayToFriday}}
	var err error
	c.Offline.Plugins.Source, err = builtin.Source(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func run(t *testing.T, c prevention.Config) *prevention.Result {
	t.Helper()
	result, err := prevention.Run(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestEachDenoiserGetsARowAndPairedDifferences(t *testing.T) {
	c := small(t)
	faulty.Install(t, c.Offline.Plugins.Dir, "flat", faulty.None)
	c.Denoisers = []string{"kinetics2", "flat"}
	// On the usual small budget, what two outbreaks prevent is mostly luck.
	const tests, samples = 150, 300
	c.Budgets[0].TestsPerWeek, c.Budgets[0].SamplesPerWeek = tests, samples
	result := run(t, c)
	prevented := map[string]float64{}
	for _, row := range result.Rows {
		n := row.Counts
		prevented[row.Method] = 100 * (1 - float64(n.Infected)/float64(n.Unscreened))
		if math.Abs(prevented[row.Method]-float64(row.Prevented.Mean)) > 1e-9 || row.Tests > tests || row.Samples > samples || n.Found == 0 || n.Transfers < n.Samples {
			t.Errorf("the row does not add up: %+v", row)
		}
	}
	if len(prevented) != 4 || prevented["gtpipe (kinetics2)"] < 30 || reflect.DeepEqual(result.Rows[2].Runs, result.Rows[3].Runs) {
		t.Errorf("gtpipe should prevent many infections, and differently with each denoiser: %v", prevented)
	}
	var pairs []string
	for _, d := range result.Differences {
		pairs = append(pairs, d.Method+" − "+d.Baseline)
		if math.Abs(float64(d.Prevented.Mean)-prevented[d.Method]+prevented[d.Baseline]) > 1e-9 || !d.Prevented.HalfWidth.Defined() {
			t.Errorf("%+v does not follow from %v", d, prevented)
		}
	}
	want := []string{"gtpipe (kinetics2) − Dorfman with tracing", "gtpipe (flat) − Dorfman with tracing", "gtpipe (flat) − gtpipe (kinetics2)"}
	if !reflect.DeepEqual(pairs, want) {
		t.Errorf("the differences are %q", pairs)
	}
}

func TestTheResultIsTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	c := small(t)
	c.Weeks, c.Community.People, c.Budgets[0].TestsPerWeek = 1, 60, 10
	var tables [2]strings.Builder
	for k := range tables {
		err := run(t, c).WriteTable(&tables[k])
		if err != nil {
			t.Fatal(err)
		}
		runtime.GOMAXPROCS(4)
	}
	if tables[0].String() != tables[1].String() {
		t.Errorf("one core gives\n%s\nand four give\n%s", &tables[0], &tables[1])
	}
}

func TestABadDenoiserStopsTheExperiment(t *testing.T) {
	c := small(t)
	faulty.Install(t, c.Offline.Plugins.Dir, "broken", faulty.Refuse)
	for names, want := range map[string]string{
		"broken": "this round is not for me", "seir,absent": `"absent" not found`, "seir,seir": "given twice", "seir,": "is empty",
	} {
		c.Denoisers = strings.Split(names, ",")
		_, err := prevention.Run(t.Context(), c)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, not %q", names, err, want)
		}
	}
}
