package replay_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/ed25519"
	"errors"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/explain"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

// releasedLogs are the logs in testdata. The first release of each format wrote them.
// They stand for the logs that users keep, and are never made again.
//
//   - format-1 is logtest.Story.
//   - format-2-school has 120 people under levels and kinetics, with Cts, follow-up pools,
//     retests, antigen tests, samples with barcodes, a retraction and every action.
//   - format-2-plates has 48 people under levels with each other denoiser, and plates
//     with an absurd Ct, swapped wells and an empty pool.
//   - format-2-large has 600 people, so that levels propagates and does not sample.
var releasedLogs = []string{"format-1", "format-2-school", "format-2-plates", "format-2-large"}

func TestReleasedLogsStillVerifyAndReplay(t *testing.T) {
	for _, name := range releasedLogs {
		t.Run(name, func(t *testing.T) {
			path := unzip(t, filepath.Join("testdata", name+".log.gz"))
			var head eventlog.Hash
			if err := head.UnmarshalText(bytes.TrimSpace(logtest.Must(os.ReadFile(filepath.Join("testdata", name+".head"))))); err != nil {
				t.Fatal(err)
			}
			opts := eventlog.VerifyOptions{Head: &head, PublicKeys: []ed25519.PublicKey{logtest.Key().Public().(ed25519.PublicKey)}}
			report := logtest.Must(eventlog.Verify(t.Context(), path, opts))
			if !report.OK || report.Head.Hash != head {
				t.Fatal(report)
			}
			replaysInFull(t, path)
		})
	}
}

// replaysInFull fails if any step of any decision diverges, or cannot be checked.
func replaysInFull(t *testing.T, path string) {
	t.Helper()
	report := run(t, path, "", 0)
	if len(report.Checks) == 0 || len(report.Unsettled) > 0 {
		t.Error(report)
	}
	for _, c := range report.Checks {
		if c.Divergence != nil {
			t.Errorf("%v\nIf the numbers of decoder %q or denoiser %q are meant to change, add a version beside the old one.", c.Divergence, c.Decoder, c.Denoiser)
		}
		if len(c.Gaps) > 0 {
			t.Errorf("event %d was not checked in full: %+v", c.Event, c.Gaps)
		}
	}
}

// noisier is a decoder with other numbers than its base: it expects twice the scatter of Cts.
type noisier struct{ base decoder.Method }

func doubleScatter(p *decoder.Problem) *decoder.Problem {
	changed := *p
	changed.Assay.Scatter *= 2
	return &changed
}

func (m noisier) Run(ctx context.Context, p *decoder.Problem, prior []float32, denoise decoder.Denoise) (decoder.Outcome, error) {
	return m.base.Run(ctx, doubleScatter(p), prior, denoise)
}

func (m noisier) Weights(p *decoder.Problem, prior []float32, xhats [][]float32, person int) []float64 {
	return m.base.Weights(doubleScatter(p), prior, xhats, person)
}

func (m noisier) Revisit(p *decoder.Problem, prior []float32, xhats [][]float32) *levels.Solver {
	return m.base.Revisit(doubleScatter(p), prior, xhats)
}

func releaseNewerLevels(t *testing.T) {
	base := logtest.Must(decoder.Latest(decoder.Levels))
	t.Cleanup(decoder.Register(decoder.Decoder{Name: decoder.Levels, Version: "next", Method: noisier{base.Method}}))
}

func TestANewerDecoderVersionLeavesOldDecisionsWhole(t *testing.T) {
	path := unzip(t, filepath.Join("testdata", "format-2-school.log.gz"))
	const beforeRetests = 117 // the last event before the retests of 7 March
	view, date := logtest.View(t, path).At(beforeRetests), logtest.Day(7)
	decision := logtest.Must(cohort.ReadDigest(view, cohort.Outcome(view, date).Seq))
	ask := func() (*explain.Explanation, *planner.Plan) {
		explanation := logtest.Must(explain.Person(t.Context(), view, logtest.Plugins(""), decision.Positive[0], &date))
		return explanation, logtest.Must(planner.Make(t.Context(), view, nil, planner.Request{Date: date, FollowUp: true}))
	}
	explanation, plan := ask()
	if explanation.Tests[0].Weight == nil || len(plan.Pools) == 0 {
		t.Fatalf("the round gives no weights or no follow-up pools to compare: %+v, %+v", explanation, plan)
	}

	releaseNewerLevels(t)
	replaysInFull(t, path)
	laterExplanation, laterPlan := ask()
	if !reflect.DeepEqual(explanation, laterExplanation) {
		t.Errorf("the explanation changed from\n%v\nto\n%v", explanation, laterExplanation)
	}
	if !reflect.DeepEqual(plan.Pools, laterPlan.Pools) {
		t.Errorf("the follow-up pools changed from %v to %v", plan.Pools, laterPlan.Pools)
	}
}

func TestOneLogHoldsTwoVersionsOfADecoder(t *testing.T) {
	site := logtest.NewSite(t)
	site.Send(logtest.Results(2, 7))
	releaseNewerLevels(t)
	site.Send(logtest.Results(3, 7))
	settings := input.DefaultSettings()
	settings.DecoderVersion = "next"
	site.Submit(stages.Submission{Settings: &settings, SettingsFrom: logtest.Day(4)})
	site.Send(logtest.Results(4, 7))
	for day, want := range map[int]string{2: "2", 3: "2", 4: "next"} {
		view := site.Log.View()
		decision := logtest.Must(cohort.ReadDecision(view, cohort.Outcome(view, logtest.Day(day)).Seq))
		if got := decision.GetProvenance().GetDecoderVersion(); got != want {
			t.Errorf("version %q decoded day %d, want %q", got, day, want)
		}
	}
	replaysInFull(t, site.Close())
}

func unzip(t *testing.T, zipped string) string {
	t.Helper()
	f := logtest.Must(os.Open(zipped))
	defer f.Close()
	data, err := io.ReadAll(logtest.Must(gzip.NewReader(f)))
	path := filepath.Join(t.TempDir(), "sample.log")
	if err = errors.Join(err, os.WriteFile(path, data, 0o600)); err != nil {
		t.Fatal(err)
	}
	return path
}
