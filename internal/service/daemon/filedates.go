package daemon

import (
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

// FileDates returns, in order, the dates of the file's rows, whether or not the rows were new to the log.
func (t Taken) FileDates() []input.Day {
	dates := map[input.Day]bool{}
	for row := range t.Table.Rows() {
		dates[row.Date] = true
	}
	return append([]input.Day{}, slices.Sorted(maps.Keys(dates))...)
}
