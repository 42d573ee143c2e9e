package resultfile_test

import (
	"math"
	"os"
	"testing"

	"github.com/gtpipe/gtpipe/internal/research/resultfile"
	"github.com/gtpipe/gtpipe/internal/research/score"
)

func TestAnUndefinedIntervalLeavesItsCellEmpty(t *testing.T) {
	records := [][]string{resultfile.EstimateHeadings("missed"), resultfile.Estimates(score.Estimate{Mean: 2.0 / 3, HalfWidth: score.Rate(math.NaN())})}
	paths, err := resultfile.Save(t.TempDir(), resultfile.CSV("a.csv", records), resultfile.CSV("no folder/b.csv", records))
	if err == nil || len(paths) != 1 {
		t.Fatalf("wrote %v (%v), though the second file has no folder", paths, err)
	}
	content, err := os.ReadFile(paths[0])
	if err != nil || string(content) != "missed,missed_ci95\n0.666667,\n" {
		t.Errorf("got %q (%v)", content, err)
	}
}
