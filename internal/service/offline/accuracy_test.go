package offline_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/study"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/research/score"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/plugins/builtin"
	"github.com/gtpipe/gtpipe/plugins/host"
)

func TestMain(m *testing.M) {
	builtin.ServeIfAsked()
	os.Exit(m.Run())
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// TestAccuracyOnTheAuthorsOutbreaks holds the whole pipeline to limits on the
// mean total error with 300 pools, and the defaults to their calibration.
func TestAccuracyOnTheAuthorsOutbreaks(t *testing.T) {
	data := os.Getenv("GTPIPE_TESTDATA")
	if data == "" || testing.Short() {
		t.Skip("needs GTPIPE_TESTDATA")
	}
	outbreaks := []string{"p2.12", "p3.98", "p6.01", "p8.86"}
	for denoiser, limit := range map[string]float64{"bernoulli": 0.2, "family": 0.08, "ct": 0.08, "seir": 0.015} {
		t.Run(denoiser, func(t *testing.T) {
			t.Parallel()
			mean := 0.0
			for _, outbreak := range outbreaks {
				report := decodeAndScore(t, filepath.Join(data, "authors", outbreak+"-m300"), denoiser)
				mean += report.TotalError / float64(len(outbreaks))
				if denoiser == input.DefaultSettings().Denoiser && (report.Precision < 0.93 || report.Missed > 0.02) {
					t.Errorf("%s: %v of positive calls are right, and %v of the infected are called negative", outbreak, report.Precision, report.Missed)
				}
			}
			if mean > limit {
				t.Errorf("the mean total error is %.3f, above %g", mean, limit)
			}
		})
	}
}

func decodeAndScore(t *testing.T, dir, denoiser string) *score.Report {
	c := must(offline.Scratch(offline.Config{Plugins: host.Config{Source: must(builtin.Source(""))}}))
	defer c.Close()
	settings := input.DefaultSettings()
	settings.Denoiser = denoiser
	tables, _, err := study.Read(t.Context(), dir, table.Options{})
	if err := c.Feed(t.Context(), &settings, must(tables, err)...); err != nil {
		t.Fatal(err)
	}
	return must(score.Calls(must(c.Calls()), must(study.ReadTruth(t.Context(), dir)), calls.Thresholds{}))
}
