// Package sensor reads contacts from the lists of proximity sensors.
package sensor

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

const (
	// secondsPerSighting is the time that one line of a sensor list stands for.
	secondsPerSighting = 20
	secondsPerDay      = 24 * 60 * 60
	// firstUnixTime is the start of input.FirstDay. No recording lasts that long.
	firstUnixTime = int64(input.FirstDay) * secondsPerDay
	maxPairDays   = 10_000_000
)

var clockHeadings = cellvalue.NewWords("t time timestamp")

// Is recognises "t i j": a count of seconds and two people.
func Is(r *reading.State, first fileformat.Row) bool {
	c := r.Cols
	if !reading.IsTime(c.Cell(first.Cells, column.Date)) || (c.Has(column.Minutes) || c.Has(column.Proximity)) && c.Headings != nil {
		return false
	}
	return c.Headings == nil || clockHeadings.Has(c.Heading(column.Date))
}

// pairDay is two people, in order of their ids, on one day.
type pairDay struct {
	date input.Day
	a, b string
}

// sightings is what a sensor list has of one pairDay.
type sightings struct {
	pairDay
	line, count int
	swapped     bool
}

// Read sums the sightings of each pair and day.
func Read(r *reading.State) error {
	if r.Cols.Has(column.Minutes) {
		return input.Errorf("", 0, "the file has no header, and its first column may be seconds or dates; add a header")
	}
	var sums []sightings
	index, ids := map[pairDay]int{}, map[string]string{}
	own := func(id string) string { // so that the file's text can be freed
		if _, ok := ids[id]; !ok {
			id = strings.Clone(id)
			ids[id] = id
		}
		return ids[id]
	}
	err := r.Scan(func(row fileformat.Row) error {
		date, err := dateOf(r, r.Cols.Cell(row.Cells, column.Date))
		if err != nil {
			return err
		}
		key := pairDay{date, r.ID(row, column.PersonA), r.ID(row, column.PersonB)}
		swapped := key.a > key.b
		if swapped {
			key.a, key.b = key.b, key.a
		}
		if i, ok := index[key]; ok {
			sums[i].count++
			return nil
		}
		if len(sums) == maxPairDays {
			return &input.Error{Line: row.Line, Cause: fmt.Sprintf("the list has more than %d pairs and days; split it", maxPairDays), OverLimit: true}
		}
		key.a, key.b = own(key.a), own(key.b)
		index[key], sums = len(sums), append(sums, sightings{key, row.Line, 1, swapped})
		return nil
	})
	if err != nil {
		return err
	}
	r.Notef("a sensor list: %s of %d seconds each, summed by pair and day", phrase.Count(r.DataRows, "line"), secondsPerSighting)
	for _, s := range sums {
		if s.swapped {
			s.a, s.b = s.b, s.a
		}
		minutes := input.Given(float32(float64(s.count) * secondsPerSighting / 60))
		if err := r.Out.Add(input.Row{Line: s.line, Date: s.date, Person: s.a, Other: s.b, Minutes: minutes}); err != nil {
			return err
		}
	}
	return nil
}

func dateOf(r *reading.State, s string) (input.Day, error) {
	seconds, err := strconv.ParseInt(s, 10, 64)
	switch {
	case err != nil || !reading.IsTime(s):
		return 0, fmt.Errorf("the time %.40q is not a whole number of seconds", s)
	case seconds >= firstUnixTime:
		if r.DataRows == 1 {
			r.Notef("the times are Unix times, so days are those of UTC and --start-date does not apply")
		}
		return input.NewDay(time.Unix(seconds, 0).UTC().Date())
	case r.Opts.StartDate == input.Undated:
		return 0, fmt.Errorf("this looks like a sensor list, with %s in seconds; give the day on which its clock starts with --start-date", s)
	}
	return r.Opts.StartDate + input.Day(seconds/secondsPerDay), nil
}
