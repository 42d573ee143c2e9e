package cohort

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// A statement is the rows that one batch gives for one kind and date.
type statement struct {
	eventlog.Entry
	// given is nil for rows that stand as they are: contacts, results, and all that the first two releases logged.
	given *eventlog.Given
	// unlogged holds the rows of a statement that is not in the log yet. Its Entry then has no Seq.
	unlogged *input.Table
	// within, if set, is a list of people. The statement then holds only for the cells that this list sets.
	within *statement
}

// has reports whether the statement's file had an optional column.
func (s statement) has(column string) bool { return slices.Contains(s.given.GetColumns(), column) }

// table returns the statement's rows, in canonical form.
func (s statement) table(view eventlog.View) (*input.Table, error) {
	if s.unlogged != nil {
		return s.unlogged, nil
	}
	record, err := view.ReadAs(s.Seq, s.Type)
	if err != nil {
		return nil, err
	}
	return view.Table(record.GetRows()), nil
}

// batchNotes is the part of a Batch event that says how its rows are to be read, and whether it has runs.
type batchNotes struct {
	given        *eventlog.Given
	keepsRounds  bool
	regroupsFrom input.Day
	hasRuns      bool
	repeatsRuns  []uint64
}

func notesOn(view eventlog.View, batch uint64) (batchNotes, error) {
	return cachesAt(view, batch).batches.get(batch, func() (batchNotes, error) {
		record, err := view.ReadAs(batch, eventlog.TypeBatch)
		b := record.GetBatch()
		return batchNotes{b.GetGiven(), b.GetKeepsRounds(), input.Day(b.GetRegroupsFrom()), len(b.GetRuns()) > 0, b.GetRepeatsRuns()}, err
	})
}

// GivenBy returns what a batch leaves open, or nil if the batch's rows stand as they are.
func GivenBy(view eventlog.View, batch uint64) (*eventlog.Given, error) {
	notes, err := notesOn(view, batch)
	return notes.given, err
}

// statements returns the statements in force for a kind and date, oldest batch first.
func statements(view eventlog.View, kind input.Kind, date input.Day) ([]statement, error) {
	var inForce []statement
	anyGiven := false
	if kind != input.Contacts && kind != input.Results {
		for _, e := range slices.Backward(view.Said(kind, date)) {
			given, err := GivenBy(view, e.Batch)
			if err != nil {
				return nil, err
			}
			anyGiven = anyGiven || given != nil
			s := statement{Entry: e, given: given}
			saidAgain := func(later statement) bool { return later.Seq == s.Seq && SameColumns(later.given, s.given) }
			if !slices.ContainsFunc(inForce, saidAgain) {
				inForce = append(inForce, s)
			}
			if e.Replace {
				break
			}
		}
	}
	if anyGiven {
		slices.Reverse(inForce)
		return inForce, nil
	}
	// Logged decisions list exactly the events that InForce gives.
	inForce = nil
	for _, e := range view.InForce(kind, date) {
		inForce = append(inForce, statement{Entry: e})
	}
	return inForce, nil
}

// SameColumns reports whether equal rows mean the same in two batches.
func SameColumns(a, b *eventlog.Given) bool {
	return (a == nil) == (b == nil) && slices.Equal(a.GetColumns(), b.GetColumns()) && a.GetFamilyFrom() == b.GetFamilyFrom() && a.GetWhole() == b.GetWhole()
}

// overlay lays each statement's rows over those of the statements before. It merges in halves,
// so that a table sent in k pieces is copied log k times rather than k times.
func overlay(view eventlog.View, said []statement) (Input, error) {
	switch len(said) {
	case 0:
		return Input{}, nil
	case 1:
		table, err := said[0].table(view)
		return Input{Table: table, Events: []uint64{said[0].Seq}}, err
	}
	older, err := overlay(view, said[:len(said)/2])
	if err != nil {
		return Input{}, err
	}
	newer, err := overlay(view, said[len(said)/2:])
	return Input{Table: canonical.Overlay(older.Table, newer.Table), Events: append(older.Events, newer.Events...)}, err
}
