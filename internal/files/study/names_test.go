package study

import (
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

func TestDatesInNames(t *testing.T) {
	for name, want := range map[string]string{
		"results-2026-03-14.csv": "2026-03-14", "results_20260314.csv": "2026-03-14", "results_20260314093000.csv": "2026-03-14",
		"Results 14.03.2026.csv": "2026-03-14", "results_2026_3_14_b.csv": "2026-03-14", "results-plate-12345678.csv": "undated",
	} {
		if got, err := DateInName(name, input.Results, table.Options{}); err != nil || got.String() != want {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
	if _, err := DateInName("results_03-04-2026.csv", input.Results, table.Options{}); err == nil {
		t.Error("day and month were guessed")
	}
	if got, err := DateInName("results_03-04-2026.csv", input.Results, table.Options{DateOrder: "dmy"}); err != nil || got.String() != "2026-04-03" {
		t.Errorf("got %v, %v", got, err)
	}
}
