// Package logtest gives tests a small log in which everything has happened, and
// the means to forge it. A test binary that uses it calls Main from TestMain.
package logtest

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
	"github.com/gtpipe/gtpipe/pipeline"
	"github.com/gtpipe/gtpipe/plugins/builtin"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

// Main serves a denoiser if the process was started for that, and else runs the tests.
func Main(m *testing.M) {
	builtin.ServeIfAsked()
	faulty.ServeIfAsked()
	os.Exit(m.Run())
}

// Must returns value, and panics on an error.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Key returns the key that signs every Site's log. It is no secret.
func Key() ed25519.PrivateKey {
	return ed25519.NewKeyFromSeed(bytes.Repeat([]byte{7}, ed25519.SeedSize))
}

// Day returns a day of March 2026.
func Day(n int) input.Day { return Must(input.NewDay(2026, 3, n)) }

// Plugins returns the built-in denoisers and those of a folder, which may be "".
func Plugins(dir string) host.Config { return host.Config{Source: Must(builtin.Source(dir))} }

// Table reads CSV whose lines are separated by spaces.
func Table(kind input.Kind, text string) *input.Table {
	t, _, err := table.Read(context.Background(), strings.NewReader(strings.ReplaceAll(text, " ", "\n")), kind.String()+".csv", kind, table.Options{})
	return Must(t, err)
}

// Site is a cohort whose log is being written by the real pipeline.
type Site struct {
	Log *eventlog.Log
	// PluginDir is the site's own plugin folder.
	PluginDir string

	t        testing.TB
	pipeline *pipeline.Pipeline
}

// EmptySite returns a site with a running pipeline and an empty log.
func EmptySite(t testing.TB) *Site {
	t.Helper()
	s := &Site{t: t, PluginDir: t.TempDir()}
	s.Log = Must(eventlog.Open(filepath.Join(t.TempDir(), "site.log"), eventlog.Options{Software: "gtpipe test", Signer: Key(), Scratch: true}))
	s.pipeline = Must(pipeline.Start(pipeline.Config{Cohort: "site", Config: stages.Config{Log: s.Log, Plugins: Plugins(s.PluginDir), Software: "gtpipe test"}}))
	t.Cleanup(func() { s.Close() })
	return s
}

// NewSite returns a cohort of 27 people in families of three, with contacts from
// 1 March on. p1 to p25 are in pools: the rows r1 to r5, the columns c1 to c5 and
// the diagonals d1 to d5 of a square. p26 only meets p7, and p27 is only listed.
func NewSite(t testing.TB) *Site {
	t.Helper()
	s := EmptySite(t)
	people, pools, contacts := "person,family,risk p26,, p27,,0.25", "pool,person", "date,person_a,person_b,minutes,proximity"
	for p := 1; p <= 25; p++ {
		people += fmt.Sprintf(" p%d,f%d,", p, (p+2)/3)
		for _, pool := range poolsOf(p) {
			pools += fmt.Sprintf(" %s,p%d", pool, p)
		}
	}
	for n := 1; n <= 7; n++ {
		contacts += fmt.Sprintf(" %[1]s,p7,p26,60,3 %[1]s,p7,p8,240,5 %[1]s,p%[2]d,p%[3]d,15,", Day(n), n+10, n+17)
	}
	s.Send(Table(input.People, people), Table(input.Pools, pools), Table(input.Contacts, contacts),
		Table(input.Status, "date,person,result 2026-03-01,p7,positive 2026-03-01,p1,negative"))
	return s
}

func poolsOf(person int) []string {
	row, column := (person-1)/5, (person-1)%5
	return []string{fmt.Sprint("r", row+1), fmt.Sprint("c", column+1), fmt.Sprint("d", (row+column)%5+1)}
}

// Results returns a day's Cts if just the given people are infected.
func Results(day int, infected ...int) *input.Table {
	text := "date,pool,ct"
	for _, layer := range "rcd" {
		for k := 1; k <= 5; k++ {
			pool, ct := fmt.Sprintf("%c%d", layer, k), 0
			if slices.ContainsFunc(infected, func(p int) bool { return slices.Contains(poolsOf(p), pool) }) {
				ct = 30 + k
			}
			text += fmt.Sprintf(" %s,%s,%d", Day(day), pool, ct)
		}
	}
	return Table(input.Results, text)
}

// Submit submits, and waits for the decoding.
func (s *Site) Submit(sub stages.Submission) stages.Receipt {
	s.t.Helper()
	sub.Actor = "lab"
	receipt, err := s.pipeline.Submit(s.t.Context(), sub)
	if err == nil {
		err = s.pipeline.Wait(s.t.Context())
	}
	if err != nil {
		s.t.Fatal(err)
	}
	return receipt
}

// Do is Submit, and returns the first batch, if any.
func (s *Site) Do(sub stages.Submission) (batch uint64) {
	s.t.Helper()
	if receipt := s.Submit(sub); len(receipt.Batches) > 0 {
		batch = receipt.Batches[0].Seq
	}
	return batch
}

// Send is Do for tables alone.
func (s *Site) Send(tables ...*input.Table) (batch uint64) {
	s.t.Helper()
	return s.Do(stages.Submission{Tables: tables})
}

// Use sets the denoiser and the decoder from a day on.
func (s *Site) Use(day int, denoiser, decoder string) {
	s.t.Helper()
	settings := input.DefaultSettings()
	settings.Denoiser, settings.Decoder = denoiser, decoder
	s.Do(stages.Submission{Settings: &settings, SettingsFrom: Day(day)})
}

// Close stops the site and returns the path of its log. It may be called again.
func (s *Site) Close() string {
	if s.pipeline != nil {
		s.pipeline.Close()
		s.Log.Close()
		s.pipeline = nil
	}
	return s.Log.Path()
}

// Story writes a log with every type of event, every built-in denoiser and every
// decoder, and returns its path. p7 is infected throughout, and p8 from 4 March.
func Story(t testing.TB) string {
	t.Helper()
	s := NewSite(t)
	s.Send(Results(2, 7))
	s.Send(Results(3, 7))
	// A wrong correction and its retraction each revise both rounds.
	wrong := s.Send(Table(input.Results, "date,pool,result 2026-03-02,r4,positive"))
	s.Do(stages.Submission{Retract: wrong, Reason: "wrong plate"})

	s.Use(4, "ct", "bp")
	s.Send(Results(4, 7, 8), Table(input.Status, "date,person,result 2026-03-04,p8,positive 2026-03-04,p9,invalid"))

	s.Use(5, "family", "gamp")
	s.Do(stages.Submission{Close: []input.Day{Day(5)}, Tables: []*input.Table{Table(input.Results, "date,pool,result"+
		strings.ReplaceAll(" r1,negative r2,positive r3,negative r4,negative r5,negative c1,negative c2,positive c3,invalid d3,positive d4,positive", " ", " 2026-03-05,"))}})
	// The family denoiser reads no contacts, so this one is met with a confirmation.
	s.Send(Table(input.Contacts, "date,person_a,person_b 2026-03-04,p1,p2"))

	s.Use(6, "bernoulli", "coma")
	s.Send(Results(6, 7, 8))
	s.Use(6, "bernoulli", "dd")
	s.Use(6, "bernoulli", "lipo")

	faulty.Install(t, s.PluginDir, "broken", faulty.Refuse)
	s.Use(7, "broken", "bp")
	s.Send(Results(7, 7, 8))
	s.Use(7, "bernoulli", "bp")
	s.Do(stages.Submission{Retry: []input.Day{Day(7)}})

	// Pools for the 8th that outgrow its results withdraw its decision.
	s.Send(Results(8, 7, 8))
	s.Send(Table(input.Pools, "date,pool,person 2026-03-08,r1,p1 2026-03-08,late,p2"))
	return s.Close()
}

// View opens a log for as long as the test lasts.
func View(t testing.TB, path string) eventlog.View {
	t.Helper()
	log, err := eventlog.OpenReadOnly(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { log.Close() })
	return log.View()
}
