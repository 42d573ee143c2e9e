package fit

import (
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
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
