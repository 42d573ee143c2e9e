// Package quality shows a lab its own quality over time: the share of positive pools,
// what the decoder has learned of the assay and the bench, and each run's controls.
package quality

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// Period chooses what a report covers.
type Period struct {
	// First and Last are the dates of the first and the last round.
	First, Last input.Day
	// Rounds, unless 0, keeps only so many of the latest of those rounds.
	Rounds int
	// BaselineFrom is the date from which runs set the limits of the control charts, as after
	// a new lot of control material. Undated takes the log's first runs, whatever First is.
	BaselineFrom input.Day
}

// Report is a lab's quality over a period. Each list is in order of date.
type Report struct {
	Head   eventlog.Head  `json:"head"`
	Rounds []Round        `json:"rounds"`
	Runs   []LoggedRun    `json:"runs"`
	Charts []ControlChart `json:"control_charts"`
	// Notes say which figures are absent, and why.
	Notes []string `json:"notes"`
}

// LoggedRun is a run in force, with the upload that brought it.
type LoggedRun struct {
	Run
	// Kind is results for a plate of pools, and status for a plate of individual tests.
	Kind  input.Kind `json:"kind"`
	Batch uint64     `json:"batch"`
}

// Read returns the report for a period.
func Read(ctx context.Context, view eventlog.View, period Period) (*Report, error) {
	head, err := view.Head()
	if err != nil {
		return nil, err
	}
	dates := cohort.DatesWith(view, input.Results, period.First, period.Last)
	if period.Rounds > 0 && period.Rounds < len(dates) {
		dates = dates[len(dates)-period.Rounds:]
		period.First = dates[0]
	}
	rounds, err := forEachDate(ctx, dates, func(date input.Day) (Round, error) { return readRound(view, date) })
	if err != nil {
		return nil, err
	}
	runs, err := readRuns(ctx, view, min(period.First, period.BaselineFrom), period.Last)
	if err != nil {
		return nil, err
	}
	report := &Report{Head: head, Rounds: rounds, Charts: controlCharts(runs, period)}
	report.Runs = slices.DeleteFunc(runs, func(run LoggedRun) bool { return run.Date < period.First })
	report.Notes = report.notes()
	return report, nil
}

// forEachDate calls read for each date, on every core.
func forEachDate[T any](ctx context.Context, dates []input.Day, read func(input.Day) (T, error)) ([]T, error) {
	found := make([]T, len(dates))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, date := range dates {
		group.Go(func() (err error) {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			found[i], err = read(date)
			return err
		})
	}
	return found, group.Wait()
}

// readRuns returns the runs in force from one date to another. A plate that was
// sent for two dates, or for both pools and individual tests, is there once.
func readRuns(ctx context.Context, view eventlog.View, first, last input.Day) ([]LoggedRun, error) {
	runs := []LoggedRun{}
	seen := map[cohort.RunKey]bool{}
	for _, kind := range []input.Kind{input.Results, input.Status} {
		byDate, err := forEachDate(ctx, cohort.DatesWith(view, kind, first, last), func(date input.Day) ([]cohort.Run, error) {
			return cohort.RunsWithoutSamples(view, kind, date)
		})
		if err != nil {
			return nil, err
		}
		for _, run := range slices.Concat(byDate...) {
			key, hasKey := cohort.KeyOf(run.Run)
			if !hasKey || !seen[key] {
				runs = append(runs, LoggedRun{Run: runOf(run.Run), Kind: kind, Batch: run.Batch})
			}
			seen[key] = true
		}
	}
	slices.SortStableFunc(runs, func(a, b LoggedRun) int {
		return cmp.Or(cmp.Compare(a.Date, b.Date), cmp.Compare(cmp.Or(a.Ran, a.Date), cmp.Or(b.Ran, b.Date)), cmp.Compare(a.Batch, b.Batch))
	})
	return runs, nil
}

func (r *Report) notes() []string {
	if len(r.Rounds)+len(r.Runs) == 0 {
		return []string{"there are no results in this period"}
	}
	var undecided, withoutCts, withoutMishaps []input.Day
	for _, round := range r.Rounds {
		switch {
		case round.Decoder == "":
			undecided = append(undecided, round.Date)
		case round.Assay == nil:
			withoutCts = append(withoutCts, round.Date)
		case round.Bench == nil:
			withoutMishaps = append(withoutMishaps, round.Date)
		}
	}
	notes := []string{}
	note := func(dates []input.Day, text string) {
		if len(dates) > 0 {
			notes = append(notes, fmt.Sprintf(text, roundsInWords(dates)))
		}
	}
	note(undecided, "only the results are counted for %s, for want of a decision")
	note(withoutCts, "the decoder of %s does not read Cts, so scatter, detection limit and mishaps are not known")
	note(withoutMishaps, "the decoder of %s has no mishaps in its model, so mishaps and background are not known; version 2 of the decoder has them")
	if len(r.Runs) == 0 {
		notes = append(notes, "no controls are recorded in this period; gtpipe records them when it reads an instrument's export")
	}
	return notes
}

// roundsInWords gives "the round of 2026-03-02" or "5 rounds from 2026-03-02 to 2026-03-09".
func roundsInWords(dates []input.Day) string {
	if len(dates) == 1 {
		return phrase.Round(dates[0])
	}
	return fmt.Sprintf("%d rounds from %s to %s", len(dates), dates[0], dates[len(dates)-1])
}
