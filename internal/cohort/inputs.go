// Package cohort answers questions about a cohort from a view of its log: the
// inputs in force, the state of each round, and the calls. It never writes.
package cohort

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// Input is a canonical table and the events that it was put together from.
// Table is nil when there are no rows.
type Input struct {
	*input.Table
	Events []uint64
}

// Rows returns the rows of a kind that are in force for exactly this date.
func Rows(view eventlog.View, kind input.Kind, date input.Day) (Input, error) {
	return NewDraft(view).Rows(kind, date)
}

// Layout returns a round's pools: the pools of its date, or else the undated pools.
func Layout(view eventlog.View, date input.Day) (Input, error) {
	return NewDraft(view).Layout(date)
}

// Settings returns the settings for a date and their event, which is 0 for
// the defaults. Of the settings that start on or before the date, the last logged hold.
func Settings(view eventlog.View, date input.Day) (input.Settings, uint64, error) {
	seq := SettingsAt(view, date)
	if seq == 0 {
		return input.DefaultSettings(), 0, nil
	}
	record, err := view.ReadAs(seq, eventlog.TypeSettings)
	return record.GetSettings().Settings(), seq, err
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
	return NewDraft(view).Dates(kind, first, last)
}

// Horizon is the last date whose inputs can matter to a round. The undated
// round comes after every date.
func Horizon(date input.Day) input.Day {
	if date == input.Undated {
		return input.LastDay
	}
	return date
}

// overlay merges events in halves, so that a table sent in k pieces is copied
// log k times rather than k.
func overlay(view eventlog.View, entries []eventlog.Entry) (Input, error) {
	switch len(entries) {
	case 0:
		return Input{}, nil
	case 1:
		record, err := view.ReadAs(entries[0].Seq, entries[0].Type)
		if err != nil {
			return Input{}, err
		}
		return Input{Table: view.Table(record.GetRows()), Events: []uint64{record.Seq}}, nil
	}
	older, err := overlay(view, entries[:len(entries)/2])
	if err != nil {
		return Input{}, err
	}
	newer, err := overlay(view, entries[len(entries)/2:])
	return Input{Table: canonical.Overlay(older.Table, newer.Table), Events: append(older.Events, newer.Events...)}, err
}
