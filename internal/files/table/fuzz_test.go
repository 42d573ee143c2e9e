package table_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

// FuzzRead holds that any file is either refused as the user's fault, or gives
// a table that reads back the same from its canonical form.
func FuzzRead(f *testing.F) {
	for _, e := range slices.Concat(formatExamples, valueExamples, layoutExamples, runExamples, evidenceExamples) {
		if len(e.file) < 4096 {
			f.Add(e.file, uint8(e.kind-1), e.options != "", false)
		}
	}
	f.Add(inline("pool", "ct")+`<row r="3"><c r="A3"><v>1</v></c><c r="B3" s="0"><f>1</f><v>20</v></c></row><mergeCell ref="A3:A4"/>`, uint8(results-1), false, true)
	settled := example{options: "date=2026-03-02 start-date=2026-03-02 date-order=dmy target=N1"}.opts(f)
	f.Fuzz(func(t *testing.T, file string, k uint8, withOptions, asWorkbook bool) {
		kind, opts := input.Kinds()[int(k)%len(input.Kinds())], table.Options{}
		if withOptions {
			opts = settled
		}
		if asWorkbook {
			file = rawWorkbook("", strings.NewReader(file))
		}
		got, _, err := table.Read(t.Context(), strings.NewReader(file), "f", kind, opts)
		if err != nil && !errors.As(err, new(*input.Error)) {
			t.Fatalf("not an input error: %v", err)
		}
		if got.Len() == 0 {
			return
		}
		want := canonical(t, got)
		again, report, err := table.Read(t.Context(), strings.NewReader(want), "f", kind, table.Options{})
		if err != nil && strings.Contains(err.Error(), "has no rows") {
			return // its only row looks like a header
		} else if err != nil {
			t.Fatalf("%q is refused: %v", want, err)
		}
		// A row that looks like a header or a total may be left out, but not in silence.
		if text := canonical(t, again); text != want && report.Skipped == nil && report.Warnings == nil {
			t.Fatalf("%q reads back as %q", want, text)
		}
	})
}
