package export

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/quality"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// runsSummary continues a batch's line with its runs. It is empty for a batch that has none.
func runsSummary(batch *eventlog.Batch) string {
	runs := quality.RunsOf(batch)
	switch len(runs) {
	case 0:
		return ""
	case 1:
		return "; " + runs[0].Summary
	}
	passed := slices.DeleteFunc(slices.Clone(runs), func(run quality.Run) bool { return run.Verdict != input.Passed })
	return fmt.Sprintf("; %d runs, of which %d passed their controls", len(runs), len(passed))
}

// writeRuns writes all that a batch records of its runs.
func writeRuns(page *phrase.Page, batch *eventlog.Batch) {
	for i, run := range quality.RunsOf(batch) {
		page.Linef("%s", run.Summary)
		page.Linef("  date of its results: %s", run.Date)
		if run.Time != "" {
			page.Linef("  time in the export: %s", run.Time)
		}
		for _, control := range run.Controls {
			page.Linef("  %s", control)
		}
		for _, control := range run.InternalControls {
			page.Linef("  %s", control)
		}
		var wells []string
		for _, sample := range batch.GetRuns()[i].GetSamples().List() {
			if sample.Well != "" {
				wells = append(wells, sample.ID+" in "+sample.Well)
			}
		}
		if len(wells) > 0 {
			page.Linef("  wells: %s", strings.Join(wells, ", "))
		}
	}
}
