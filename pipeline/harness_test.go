package pipeline_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
	"github.com/gtpipe/gtpipe/pipeline"
	"github.com/gtpipe/gtpipe/plugins/builtin"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

func TestMain(m *testing.M) {
	builtin.ServeIfAsked()
	faulty.ServeIfAsked()
	os.Exit(m.Run())
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// site is a pipeline on a log and a plugin folder of its own.
type site struct {
	*pipeline.Pipeline
	t       *testing.T
	log     *eventlog.Log
	plugins string
}

func newSite(t *testing.T) *site {
	t.Helper()
	s := &site{t: t, plugins: t.TempDir()}
	s.log = must(eventlog.Open(filepath.Join(t.TempDir(), "site.log"), eventlog.Options{Scratch: true}))
	s.start(nil)
	t.Cleanup(func() {
		s.Close()
		s.log.Close()
	})
	return s
}

func (s *site) start(progress func(stages.Progress)) {
	config := stages.Config{Log: s.log, Plugins: host.Config{Source: must(builtin.Source(s.plugins))}, Progress: progress}
	s.Pipeline = must(pipeline.Start(pipeline.Config{Cohort: "site", Config: config}))
}

// do submits and waits for the decoding.
func (s *site) do(sub stages.Submission) stages.Receipt {
	s.t.Helper()
	receipt, err := s.Submit(s.t.Context(), sub)
	if err == nil {
		err = s.Wait(s.t.Context())
	}
	if err != nil {
		s.t.Fatal(err)
	}
	return receipt
}

func (s *site) send(tables ...*input.Table) stages.Receipt {
	s.t.Helper()
	return s.do(stages.Submission{Tables: tables})
}

func (s *site) use(denoiser string) {
	s.t.Helper()
	settings := input.DefaultSettings()
	settings.Denoiser = denoiser
	s.do(stages.Submission{Settings: &settings})
}

// calls returns the standing calls without their revisions.
func (s *site) calls() (rounds []calls.Round) {
	for round, err := range s.Calls() {
		round = must(round, err)
		round.Revision = 0
		rounds = append(rounds, round)
	}
	return rounds
}

// expect compares each round's state and number of decisions, as in "decoded:2 waiting:0".
func (s *site) expect(want string) {
	s.t.Helper()
	view := s.log.View()
	var got []string
	for _, date := range cohort.Rounds(view) {
		got = append(got, fmt.Sprintf("%s:%d", must(round.ReadStatus(view, date)).State, len(view.Entries(eventlog.TypeDecision, date))))
	}
	if strings.Join(got, " ") != want {
		s.t.Fatalf("the rounds are %q, want %q", got, want)
	}
}

// csv reads a table whose lines are separated by spaces. "d5" is 2026-03-05.
func csv(kind input.Kind, text string) *input.Table {
	text = strings.ReplaceAll(strings.ReplaceAll(text, " d", " 2026-03-0"), " ", "\n")
	t, _, err := table.Read(context.Background(), strings.NewReader(text), kind.String()+".csv", kind, table.Options{})
	return must(t, err)
}

func day(n int) input.Day { return must(input.NewDay(2026, 3, n)) }

// grid lays four people out in two rows and two columns.
func grid() *input.Table {
	return csv(input.Pools, "pool,person r1,p1 r1,p2 r2,p3 r2,p4 c1,p1 c1,p3 c2,p2 c2,p4")
}

// results has p1 positive on each of the days.
func results(days ...int) *input.Table {
	text := "date,pool,result"
	for _, n := range days {
		text += fmt.Sprintf(" d%[1]d,r1,positive d%[1]d,c1,positive d%[1]d,r2,negative d%[1]d,c2,negative", n)
	}
	return csv(input.Results, text)
}
