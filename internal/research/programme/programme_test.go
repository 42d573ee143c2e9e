package programme_test

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
	"github.com/gtpipe/gtpipe/internal/research/programme"
	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
	"github.com/gtpipe/gtpipe/plugins/builtin"
)

func TestMain(m *testing.M) {
	builtin.ServeIfAsked()
	faulty.ServeIfAsked()
	os.Exit(m.Run())
}

func TestAProgrammeBeatsDorfmanAndIsCountedRightly(t *testing.T) {
	c := programme.DefaultConfig()
	c.People, c.Days, c.Seeds, c.Thens = 500, 21, 1, []riskpools.Then{riskpools.Retests, riskpools.FollowUp}
	var err error
	if c.Offline.Plugins.Source, err = builtin.Source(""); err != nil {
		t.Fatal(err)
	}
	result, err := programme.Run(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	alone, dorfman := result.Rows[0], result.Rows[1]
	if alone.TestsPer100 != 100 || alone.TransfersEach != 1 || alone.MissedBelow35 > 3 {
		t.Errorf("testing everyone alone gives %+v", alone)
	}
	// Dorfman takes a test for each pool, and a test and a second transfer for each retest.
	var size int
	if _, err := fmt.Sscanf(dorfman.Method, "Dorfman, pools of %d", &size); err != nil {
		t.Fatal(err)
	}
	if n := dorfman.Counts; math.Abs(float64(n.Tests-(n.Transfers-n.Samples))-float64(n.Samples)/float64(size)) > 6 {
		t.Errorf("Dorfman's counts do not add up: %+v", dorfman)
	}
	for _, ours := range result.Rows[3:] {
		if ours.TestsPer100 > 0.85*dorfman.TestsPer100 || ours.Counts.Missed30 > 2 || ours.Counts.Wrong > 2 || ours.TransfersEach <= 1 {
			t.Errorf("%+v\nagainst %+v", ours, dorfman)
		}
	}
}

func TestMishapsHitDorfmanTooAndTheCalibrationCountsEverySample(t *testing.T) {
	c := programme.DefaultConfig()
	c.People, c.Days, c.Seeds, c.Thens, c.Calibration = 300, 10, 2, []riskpools.Then{riskpools.FollowUp}, true
	var err error
	c.Offline.Plugins.Source, err = builtin.Source("")
	if err != nil {
		t.Fatal(err)
	}
	run := func(mishaps float64) []programme.Row {
		c.Mishaps = mishaps
		result, err := programme.Run(t.Context(), c)
		if err != nil {
			t.Fatal(err)
		}
		return result.Rows
	}
	clean, spoiled := run(0), run(10)
	for k := 1; k < len(clean); k++ {
		if spoiled[k].TestsPer100 <= clean[k].TestsPer100 {
			t.Errorf("mishaps took %+v\nto %+v", clean[k], spoiled[k])
		}
	}
	ours, samples := clean[3], 0
	for _, bin := range ours.Calibration {
		samples += bin.Count
	}
	lowest, highest := ours.Calibration[0], ours.Calibration[len(ours.Calibration)-1]
	if samples != ours.Counts.Samples || !(lowest.Observed < 0.01 && highest.Observed > 0.9) || clean[1].Calibration != nil {
		t.Errorf("of %d samples the calibration is %+v", ours.Counts.Samples, ours.Calibration)
	}
}

func TestADropInDenoiserRunsAndIsComparedWithTheFirst(t *testing.T) {
	c := programme.DefaultConfig()
	c.People, c.Days, c.Seeds, c.Thens = 200, 8, 2, []riskpools.Then{riskpools.Retests, riskpools.FollowUp}
	var err error
	c.Offline.Plugins.Source, err = builtin.Source(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	faulty.Install(t, c.Offline.Plugins.Dir, "flat", faulty.None)
	faulty.Install(t, c.Offline.Plugins.Dir, "broken", faulty.Refuse)
	c.Denoiser, c.OtherDenoisers = "kinetics2", []string{"flat"}
	result, err := programme.Run(t.Context(), c)
	if err != nil || len(result.Differences) != len(c.Thens) {
		t.Fatalf("got %+v, %v", result, err)
	}
	for k, d := range result.Differences {
		first, flat := result.Rows[3+k], result.Rows[5+k]
		isRightPair := d.Baseline == first.Method && d.Method == flat.Method && strings.Replace(flat.Method, "(flat)", "(kinetics2)", 1) == first.Method
		more := flat.TestsPer100 - first.TestsPer100
		if !isRightPair || more == 0 || math.Abs(float64(d.TestsPer100.Mean)-more) > 1e-9 || !d.TestsPer100.HalfWidth.Defined() {
			t.Errorf("%+v\nis not %+v\nminus %+v", d, flat, first)
		}
	}
	for name, want := range map[string]string{"broken": "this round is not for me", "absent": `"absent" not found`} {
		c.Denoiser = name
		_, err = programme.Run(t.Context(), c)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, not %q", name, err, want)
		}
	}
}
