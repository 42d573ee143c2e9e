package intake

import (
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// takeRuns gives a batch the logged form of its table's runs.
func (b *batch) takeRuns() error {
	for _, run := range b.given.Runs {
		if !slices.ContainsFunc(b.parts, func(part canonical.Dated) bool { return part.Date == run.Date }) {
			return input.Errorf(b.Source, 0, "the table has a run%s, but no rows of that date", forDate(run.Date))
		}
		b.runs = append(b.runs, eventlog.NewRun(run, label))
	}
	err := (&eventlog.Batch{Kind: uint32(b.given.Kind), Runs: b.runs}).CheckRuns()
	if err != nil {
		return input.Errorf(b.Source, 0, "%v", err)
	}
	return nil
}

// bringsNewRun reports whether a batch has a run for a date that is not in force yet. The date's rows must then be
// logged even if they change nothing: the decoder reads the run's wells, and only new rows are news for a round.
func (c *Change) bringsNewRun(b *batch, date input.Day) (bool, error) {
	var own []cohort.Run
	for _, run := range eventlog.RunsFor(b.runs, date) {
		own = append(own, cohort.Run{Run: run})
	}
	if len(own) == 0 {
		return false, nil
	}
	inForce, err := cohort.Runs(c.view, b.given.Kind, date)
	if err != nil {
		return false, err
	}
	isNew := func(run cohort.Run) bool {
		return !slices.ContainsFunc(inForce, func(logged cohort.Run) bool { return proto.Equal(logged.Run, run.Run) })
	}
	return slices.ContainsFunc(cohort.LastExports(own), isNew), nil
}

// sentWithoutRuns reports whether the very file of a batch is in force for a date, in a batch that has no runs.
// Earlier releases logged no runs, and a file that one of them took is still a file that was sent before.
func (c *Change) sentWithoutRuns(b *batch, date input.Day) bool {
	return slices.ContainsFunc(c.view.Said(b.given.Kind, date), func(e eventlog.Entry) bool {
		record, err := c.view.Read(e.Batch)
		return err == nil && len(record.GetBatch().GetRuns()) == 0 && c.cameFrom(e.Batch, b.given.Source)
	})
}

// mayRepeatRows reports whether a batch may point at logged rows for a date whose rows the batch does not change.
// If the batch may do so only without its runs of that date, those runs are dropped.
func (c *Change) mayRepeatRows(b *batch, date input.Day) (bool, error) {
	isNew, err := c.bringsNewRun(b, date)
	if err != nil || !isNew {
		return !isNew, err
	}
	if !c.sentWithoutRuns(b, date) {
		return false, nil
	}
	b.dropRuns(date)
	return true, nil
}

func (b *batch) dropRuns(date input.Day) {
	b.runs = slices.DeleteFunc(b.runs, func(run *eventlog.Run) bool { return input.Day(run.GetRowsDate()) == date })
}

// repeatRuns has a batch point at the runs of the rows that it repeats, if those are its own
// runs too. So a study folder that grows by a day adds only that day's runs to the log.
func (c *Change) repeatRuns(b *batch) error {
	for _, r := range b.repeats {
		own := eventlog.RunsFor(b.runs, r.piece.Date)
		if len(own) == 0 {
			continue
		}
		logged, err := cohort.RunsHeldBy(c.view, cohort.BatchOfRows(c.view, r.rows), r.piece.Date)
		if err != nil {
			return err
		}
		if slices.EqualFunc(own, logged, func(x, y *eventlog.Run) bool { return proto.Equal(x, y) }) {
			b.dropRuns(r.piece.Date)
			b.repeatsRuns = append(b.repeatsRuns, r.rows)
		}
	}
	return nil
}

// checkRuns refuses a run that the reader has marked, such as a run that is older than its samples. A run
// that the log has already was accepted once, and must not stop a study folder from being read again.
func (c *Change) checkRuns() error {
	for _, b := range c.batches {
		for _, run := range b.given.Runs {
			if run.Refusal == nil || !slices.Contains(b.Dates, run.Date) {
				continue
			}
			inForce, err := cohort.Runs(c.view, b.given.Kind, run.Date)
			if err != nil {
				return err
			}
			accepted := func(logged cohort.Run) bool { return logged.GetTime() == label(run.Time) }
			if !slices.ContainsFunc(inForce, accepted) {
				return run.Refusal
			}
		}
	}
	return nil
}
