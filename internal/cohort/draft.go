package cohort

import (
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// Draft is a cohort's inputs as they would be after a change that is not logged:
// an upload that is being checked or previewed, or a retraction.
//
// A Draft without changes gives the inputs as logged. The functions Rows and
// ReadPools call such a Draft, so the logged and the drafted inputs follow the same rules.
type Draft struct {
	view eventlog.View
	// tables take the place of the logged rows of their kind and date.
	tables map[input.Kind]map[input.Day]*input.Table
	// retracted is a batch that counts as retracted, or 0.
	retracted uint64
}

// NewDraft returns the inputs of a view, with no change yet.
func NewDraft(view eventlog.View) *Draft { return &Draft{view: view} }

// DraftRetraction returns the inputs as they would be if a batch were retracted.
func DraftRetraction(view eventlog.View, batch uint64) *Draft {
	return &Draft{view: view, retracted: batch}
}

// View returns the log without the draft's changes.
func (d *Draft) View() eventlog.View { return d.view }

// Set makes a canonical table the whole of a date's rows of the table's kind.
func (d *Draft) Set(date input.Day, table *input.Table) {
	if d.tables == nil {
		d.tables = map[input.Kind]map[input.Day]*input.Table{}
	}
	if d.tables[table.Kind] == nil {
		d.tables[table.Kind] = map[input.Day]*input.Table{}
	}
	d.tables[table.Kind][date] = table
}

// ChangedTable returns the table that Set gave for a kind and date, or nil.
func (d *Draft) ChangedTable(kind input.Kind, date input.Day) *input.Table {
	return d.tables[kind][date]
}

// Changed returns, in order, the dates on which the draft changes rows of a kind.
func (d *Draft) Changed(kind input.Kind) []input.Day {
	dates := slices.Collect(maps.Keys(d.tables[kind]))
	if d.retracted != 0 {
		for _, e := range d.view.RowsOf(d.retracted) {
			if e.Type.Kind() == kind {
				dates = append(dates, e.Date)
			}
		}
	}
	slices.Sort(dates)
	return slices.Compact(dates)
}

// inForce returns the logged events that still hold for a kind and date.
func (d *Draft) inForce(kind input.Kind, date input.Day) []eventlog.Entry {
	return d.view.InForceWithout(kind, date, d.retracted)
}

// Has reports whether a date has rows of a kind. Has reads only the log's index.
func (d *Draft) Has(kind input.Kind, date input.Day) bool {
	return d.ChangedTable(kind, date) != nil || len(d.inForce(kind, date)) > 0
}

// Dates returns, in order, the dates from first to last that have rows of a kind.
func (d *Draft) Dates(kind input.Kind, first, last input.Day) []input.Day {
	dates := d.view.Dates(eventlog.TypeOf(kind), first, last)
	for date := range d.tables[kind] {
		if first <= date && date <= last {
			dates = append(dates, date)
		}
	}
	slices.Sort(dates)
	return slices.DeleteFunc(slices.Compact(dates), func(date input.Day) bool { return !d.Has(kind, date) })
}

// Rows returns the rows of a kind for exactly this date. The table is shared,
// and must not be changed.
func (d *Draft) Rows(kind input.Kind, date input.Day) (Input, error) {
	table := d.ChangedTable(kind, date)
	if table != nil {
		return Input{Table: table}, nil
	}
	if kind == input.People && date == input.Undated {
		return readList(d.view, d.inForce(kind, date))
	}
	return overlay(d.view, d.inForce(kind, date))
}

// LayoutDate returns the date of the pools that a round uses: the round's own
// date if that date has pools, and otherwise Undated.
func (d *Draft) LayoutDate(date input.Day) input.Day {
	if d.Has(input.Pools, date) {
		return date
	}
	return input.Undated
}

// Layout returns the pools that a round uses.
func (d *Draft) Layout(date input.Day) (Input, error) {
	return d.Rows(input.Pools, d.LayoutDate(date))
}
