// Package cohort answers questions about a cohort from a view of its log: the
// inputs in force, the state of each round, and the calls. It never writes.
package cohort

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// Input is a canonical table and the events that it was put together from.
// Table is nil when there are no rows.
type Input struct {
	*input.Table
	Events []uint64
}

// Rows returns the rows of a kind that are in force for exactly this date. The table is shared,
// and must not be changed. For the meaning of people and of status, use People and Tests.
func Rows(view eventlog.View, kind input.Kind, date input.Day) (Input, error) {
	said, err := statements(view, kind, date)
	if err != nil {
		return Input{}, err
	}
	return combine(view, kind, date, said)
}

// RowsWith returns what Rows would give if a batch added a canonical table to the rows of a date.
func RowsWith(view eventlog.View, date input.Day, table *input.Table, given *eventlog.Given) (*input.Table, error) {
	said, err := statements(view, table.Kind, date)
	if err != nil {
		return nil, err
	}
	rows, err := combine(view, table.Kind, date, append(said, statement{given: given, unlogged: table}))
	return rows.Table, err
}

// combine makes one table of a date's statements.
func combine(view eventlog.View, kind input.Kind, date input.Day, said []statement) (Input, error) {
	switch kind {
	case input.People:
		return readList(view, said)
	case input.Samples:
		return combineSamples(view, said)
	case input.Pools:
		return combinePools(view, date, said)
	}
	return overlay(view, said)
}

// HasRows reports whether a date has rows of a kind in force. HasRows reads only the log's index.
func HasRows(view eventlog.View, kind input.Kind, date input.Day) bool {
	return len(view.InForce(kind, date)) > 0
}

// Settings returns the settings for a date and their event, which is 0 for the defaults.
// Of the settings that start on or before the date, the last logged hold.
// StrictFiles and TimeZone belong to no date, and are always those that were logged last.
func Settings(view eventlog.View, date input.Day) (input.Settings, uint64, error) {
	seq := SettingsAt(view, date)
	if seq == 0 {
		return input.DefaultSettings(), 0, nil
	}
	record, err := view.ReadAs(seq, eventlog.TypeSettings)
	settings := record.GetSettings().Settings()
	last := SettingsAt(view, input.LastDay)
	if err == nil && last != seq {
		record, err = view.ReadAs(last, eventlog.TypeSettings)
		settings.StrictFiles, settings.TimeZone = record.GetSettings().GetStrictFiles(), record.GetSettings().GetTimeZone()
	}
	return settings, seq, err
}

// StrictFiles reports whether the cohort's files are read strictly. The settings logged
// last decide, whatever date they start on.
func StrictFiles(view eventlog.View) (bool, error) {
	settings, _, err := Settings(view, input.LastDay)
	return settings.StrictFiles, err
}

// SettingsAt returns the event of Settings, from the index alone.
func SettingsAt(view eventlog.View, date input.Day) uint64 {
	return LastEvent(view, eventlog.TypeSettings, input.Undated, Horizon(date))
}

// DatesWith returns the dates from first to last that have rows of a kind in force.
func DatesWith(view eventlog.View, kind input.Kind, first, last input.Day) []input.Day {
	dates := view.Dates(eventlog.TypeOf(kind), first, last)
	return slices.DeleteFunc(dates, func(date input.Day) bool { return !HasRows(view, kind, date) })
}

// Horizon is the last date whose inputs can matter to a round. The undated
// round comes after every date.
func Horizon(date input.Day) input.Day {
	if date == input.Undated {
		return input.LastDay
	}
	return date
}
