package plugincheck_test

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gtpipe/gtpipe/internal/research/plugincheck"
	"github.com/gtpipe/gtpipe/plugins/builtin"
	"github.com/gtpipe/gtpipe/plugins/host"
)

func TestMain(m *testing.M) {
	builtin.ServeIfAsked()
	serveIfAsked()
	os.Exit(m.Run())
}

// patient leaves the speed of this machine out of a test.
func patient() plugincheck.Config {
	return plugincheck.Config{Host: host.Config{Timeout: time.Hour}, Large: 12_000, MaxCall: time.Hour}
}

func TestBuiltinsPass(t *testing.T) {
	source, err := builtin.Source("")
	if err != nil {
		t.Fatal(err)
	}
	for _, exe := range source.Builtins {
		t.Run(exe.Name, func(t *testing.T) {
			t.Parallel()
			report, err := plugincheck.Run(t.Context(), exe, patient())
			if err != nil || !report.Passed {
				t.Fatalf("%v: %v", err, report.Results)
			}
		})
	}
}

func TestEveryCheckCatchesItsFlaw(t *testing.T) {
	cases := []struct {
		flaw flaw
		// failures are the checks that must fail, and detail is part of what the first says.
		failures, detail string
	}{
		{sound, "", ""},
		{talksFirst, "handshake", "hello"},
		{noVersion, "description", "version is empty"},
		{badDefault, "description", "parameter rate is 2"},
		{needsFamilies, "rounds", "no side information"},
		{shortPrior, "lengths", "999 float32 values for 1000 people"},
		{returnsOdds, "range", "must be a probability"},
		{wrongSign, "direction", "it must rise"},
		{overflows, "extremes", "NaN"},
		{ignoresJoiners, "state", "20 newcomers"},
		{shortState, "state purity large", "wrong length"},
		{namesStrangers, "explain", "names person 30"},
		{needsAGroup, "rounds", "index out of range [-1]"},
		{alwaysInfected, "outlook", "add up to 12"},
		{reachesByLuck, "outlook", "the reach had"},
		{jitters, "determinism purity", "on the same v and Δ"},
		{countsRounds, "purity", "the prior had"},
		{seedsAtStart, "purity", "the shared state had"},
		{smallMessages, "large", "larger than max"},
		{dawdles, "speed", "of 1ms allowed"},
	}
	var caught []string
	for _, c := range cases {
		failures := strings.Fields(c.failures)
		caught = append(caught, failures[:min(1, len(failures))]...)
	}
	for _, c := range cases {
		t.Run(string(c.flaw), func(t *testing.T) {
			t.Parallel()
			config := patient()
			switch c.flaw {
			case dawdles:
				config.MaxCall = time.Millisecond // it sleeps for longer
			case smallMessages:
				if testing.Short() {
					t.Skip("sends a round of 600,000 people")
				}
				config.Large = plugincheck.DefaultLarge
			}
			report, err := plugincheck.Run(t.Context(), c.flaw.executable(t), config)
			if got := strings.Join(report.Failures(), " "); err != nil || got != c.failures || report.Passed != (got == "") {
				t.Fatalf("%q failed, want %q (%v): %v", got, c.failures, err, report.Results)
			}
			for _, r := range report.Results {
				if !slices.Contains(caught, r.Check) {
					t.Errorf("no flaw tests the check %q", r.Check)
				}
				if r.Check == strings.Split(c.failures, " ")[0] && (!strings.Contains(r.Detail, c.detail) || r.Fix == "") {
					t.Errorf("got %v, want %q and a fix", r, c.detail)
				}
			}
		})
	}
}

func TestAnInterruptedCheckBlamesNobody(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	config := patient()
	config.Done = func(plugincheck.Result) { cancel() }
	report, err := plugincheck.Run(ctx, sound.executable(t), config)
	if !errors.Is(err, context.Canceled) || report.Passed || len(report.Failures()) > 0 {
		t.Errorf("got %v, %v", report, err)
	}
}
