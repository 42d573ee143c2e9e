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
// iterations take, page overheads included, by appending them to a log of
// their own until those overheads have evened out.
func diskPerIteration(dir string, view eventlog.View, date input.Day) (perPerson float64, err error) {
	decision, err := cohort.ReadDecision(view, cohort.Outcome(view, date).Seq)
	if err != nil {
		return 0, err
	}
	var iterations []*eventlog.Iteration
	for _, seq := range decision.GetIterations() {
		record, err := view.Read(seq)
		if err != nil {
			return 0, err
		}
		iterations = append(iterations, record.GetIteration())
	}
	path := filepath.Join(dir, "iterations.log")
	log, err := eventlog.Open(path, eventlog.Options{Scratch: true})
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, log.Close(), os.Remove(path)) }()
	const enough = 3_000_000
	values := 0
	for ; values < enough && err == nil; values += len(iterations) * len(decision.People) {
		_, err = log.Append(func(a *eventlog.Appender) {
			for _, it := range iterations {
				a.Add(date, it)
			}
		})
	}
	size, errSize := log.Size()
	return float64(size) / float64(values), cmp.Or(err, errSize)
}
