package quality_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/quality"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

const yearPeople, yearPlates, yearRounds = 100_000, 160, 365

// BenchmarkYear reads a year of daily rounds of 100,000 people, whose 15,000 pools a day come as exports of 160 plates.
func BenchmarkYear(b *testing.B) {
	path := writeYear(b)
	var view eventlog.View
	read := func(b *testing.B) {
		b.Helper()
		report := logtest.Must(quality.Read(b.Context(), view, always))
		if len(report.Rounds) != yearRounds || len(report.Runs) != yearRounds*yearPlates || report.Rounds[0].Assay == nil {
			b.Fatalf("%d rounds and %d runs", len(report.Rounds), len(report.Runs))
		}
	}
	b.Run("first", func(b *testing.B) {
		for b.Loop() {
			view = logtest.View(b, path)
			read(b)
		}
	})
	b.Run("again", func(b *testing.B) {
		view = logtest.View(b, path)
		read(b)
		for b.Loop() {
			read(b)
		}
	})
}

// writeYear writes only the events that a report reads, each of its real size.
func writeYear(b *testing.B) string {
	b.Helper()
	batch := &eventlog.Batch{Kind: uint32(input.Results)}
	results := input.NewBuilder(input.Results, "")
	for plate := range yearPlates {
		wells := []string{"H11:NTC:", "H12:PC:28"}
		for well := range 94 {
			wells = append(wells, fmt.Sprintf("%c%d:w%d:", 'A'+well/12, well%12+1, 94*plate+well))
		}
		export := logtest.Export(1, "", wells...)
		batch.Runs = append(batch.Runs, eventlog.NewRun(export.Runs[0], func(text string) string { return text }))
		for row := range export.Rows() {
			err := results.Add(row)
			if err != nil {
				b.Fatal(err)
			}
		}
	}
	rows := logtest.Must(canonical.Split(results.Table()))[0].Table
	decision := &eventlog.Decision{
		Provenance: &eventlog.Provenance{Decoder: "levels"}, Probability: make([]float32, yearPeople), Calls: make([]byte, yearPeople),
		Loads: &eventlog.Loads{Concern: make([]float32, yearPeople)},
	}
	for i := range decision.GetCalls() {
		decision.Calls[i] = 1
	}
	log := logtest.Must(eventlog.Open(filepath.Join(b.TempDir(), "year.log"), eventlog.Options{Scratch: true}))
	defer log.Close()
	for day := range input.Day(yearRounds) {
		date := logtest.Day(1) + day
		for _, run := range batch.GetRuns() {
			run.RowsDate = int32(date)
		}
		logtest.Must(log.Append(func(a *eventlog.Appender) {
			head := a.Add(input.Undated, batch)
			a.Add(date, eventlog.NewRows(head.Seq, rows, false))
			a.Add(date, decision)
		}))
	}
	return log.Path()
}
