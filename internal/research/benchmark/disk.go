package main

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// diskPerIteration returns the bytes per person and iteration that a round's
// iterations add to a log, page overheads included. It logs the round with them
// and without, often enough for those overheads to even out.
func diskPerIteration(dir string, view eventlog.View, date input.Day) (float64, error) {
	decision, err := cohort.ReadDecision(view, cohort.Outcome(view, date).Seq)
	if err != nil {
		return 0, err
	}
	var iterations []eventlog.Body
	for _, seq := range decision.GetIterations() {
		record, err := view.Read(seq)
		if err != nil {
			return 0, err
		}
		iterations = append(iterations, record.GetIteration())
	}
	const enough = 3_000_000
	values := len(iterations) * len(decision.People)
	times := 1 + enough/values
	with, errWith := logSize(dir, times, append(iterations, decision.Decision))
	without, err := logSize(dir, times, []eventlog.Body{decision.Decision})
	return float64(with-without) / float64(times*values), cmp.Or(errWith, err)
}

// logSize returns the size of a new log after some commits of the same events.
func logSize(dir string, commits int, events []eventlog.Body) (size int64, err error) {
	path := filepath.Join(dir, "iterations.log")
	log, err := eventlog.Open(path, eventlog.Options{Scratch: true})
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, log.Close(), os.Remove(path)) }()
	for range commits {
		_, err := log.Append(func(a *eventlog.Appender) {
			for _, event := range events {
				a.Add(input.FirstDay, event)
			}
		})
		if err != nil {
			return 0, err
		}
	}
	return log.Size()
}
