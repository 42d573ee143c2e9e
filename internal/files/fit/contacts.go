package fit

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/warning"
)

// unixTimeDigits is the length of every Unix time from 2001 to 2286.
const unixTimeDigits = 10

// adoptClock reads the times of a sensor list that also has a column of dates, as in "t,i,j,Day".
// Without the times, each sighting would be a contact of unknown length.
func (t *Table) adoptClock() error {
	c := t.Cols
	if !t.isFree(column.Time) || !c.Has(column.Date) || c.Has(column.Minutes) || c.Has(column.Proximity) {
		return nil
	}
	for _, i := range t.open() {
		found, known := column.Schemas[input.Contacts].LookUp(c.Name(i))
		// A diary's "time" may be 930 for half past nine, but only a sensor writes "t".
		isClock := func(cell string) bool {
			return cellvalue.IsWhole(cell) && (len(cell) == unixTimeDigits || cellvalue.Key(c.Name(i)) == "t")
		}
		if known && found.Field == column.Date && all(t.cells(i), isClock) {
			t.guess(column.Time, i)
			break
		}
	}
	return nil
}

// checkTimeUnit doubts durations whose heading has something in brackets, but no unit that gtpipe knows.
func (t *Table) checkTimeUnit() error {
	at, heading := t.Cols.At[column.Minutes], t.Cols.Heading(column.Minutes)
	_, unit := column.CutBrackets(heading)
	if cellvalue.Key(unit) == "" || column.HasTimeUnit(heading) || !slices.ContainsFunc(t.cells(at), cellvalue.IsNumber) {
		return nil
	}
	if !t.Cols.Chosen[column.Minutes] {
		t.guess(column.Minutes, at)
	}
	t.Report.Warnf(warning.GuessedColumn, warning.Subjects{Columns: []string{heading}},
		"the column %.80q is read as minutes, because %.20q is no unit that gtpipe knows; write (s), (min) or (h) in the heading", heading, unit)
	return nil
}
