// Package sensor reads contacts from the lists of proximity sensors.
package sensor

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

const (
	// usualStep is the seconds that one line stands for where nothing shows
	// otherwise, and longestStep the most that a list's own times can show.
	usualStep, longestStep = 20, 3600
	secondsPerDay          = 24 * 60 * 60
	// firstUnixTime is the start of input.FirstDay. No recording lasts that long.
	firstUnixTime = int64(input.FirstDay) * secondsPerDay
	maxPairDays   = 10_000_000
)

var clockHeading = regexp.MustCompile(`^(?:ts?|(?:contact|scan|unix)?time(?:stamp|step|s)?|step|sec|secs|seconds)$`)

// Is recognises "t i j": a count of seconds or steps, and two people.
func Is(r *reading.State, first fileformat.Row) bool {
	c := r.Cols
	if c.Has(column.Time) {
		return true
	}
	if !reading.IsTime(c.Cell(first.Cells, column.Date)) || (c.Has(column.Minutes) || c.Has(column.Proximity)) && c.Headings != nil {
		return false
	}
	return c.Headings == nil || r.Opts.Step != 0 && !r.Opts.ByConvention("step") || clockHeading.MatchString(cellvalue.Key(c.Heading(column.Date)))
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
	// last is the time of the latest, and closeness the sum of their proximities.
	last      int64
	closeness float32
	swapped   bool
}

// list is the state of reading a sensor list.
type list struct {
	*reading.State
	// step is in seconds, and 0 until it is known. tick is the seconds in a unit of the clock.
	step, tick int64
	sums       []sightings
	index      map[pairDay]int
	ids        map[string]string
	// gaps counts the times between two sightings of one pair.
	gaps map[int64]int
	// grid is the greatest divisor of all times since the first, and moves counts their changes.
	first, last, grid int64
	moves             int
}

// Read sums the sightings of each pair and day.
func Read(r *reading.State) error {
	l := &list{State: r, step: int64(r.Opts.Step / time.Second), tick: 1, index: map[pairDay]int{}, ids: map[string]string{}, gaps: map[int64]int{}}
	if err := l.settleClock(); err != nil {
		return err
	}
	if err := r.Scan(l.take); err != nil {
		return err
	}
	if err := l.settleStep(); err != nil {
		return err
	}
	r.Notef("a sensor list: %s of %d seconds each, summed by pair and day", phrase.Count(r.DataRows, "line"), l.step)
	for _, s := range l.sums {
		if s.swapped {
			s.a, s.b = s.b, s.a
		}
		row := input.Row{Line: s.line, Date: s.date, Person: s.a, Other: s.b, Minutes: input.Given(float32(float64(s.count) * float64(l.step) / 60))}
		if r.ReadsDistance(true) {
			row.Proximity = input.Given(s.closeness / float32(s.count))
		}
		if err := r.Out.Add(row); err != nil {
			return err
		}
	}
	return nil
}

// settleClock decides what the times count, and what a fourth column without a heading is.
func (l *list) settleClock() error {
	c := l.Cols
	steps := strings.HasSuffix(cellvalue.Key(c.Heading(column.Date)), "step")
	if c.Has(column.Minutes) {
		if l.step == 0 {
			return input.Errorf("", 0, "the file has no header, and its first column may be seconds, steps or dates; add a header, "+
				"or give --step if its lines are a sensor's time, two people and their distance in metres")
		}
		first, err := l.Sheet.Peek()
		if err != nil {
			return err
		}
		// A negative number is the strength of a signal.
		if !strings.HasPrefix(c.Cell(first.Cells, column.Minutes), "-") {
			c.At[column.Distance] = c.At[column.Minutes]
			l.Warnf(warning.GuessedColumn, warning.Subjects{Line: first.Line},
				"the fourth column is taken for a distance in metres; add a header if it is not")
		}
		c.At[column.Minutes] = column.Absent
		l.Columns = c.Describe()
		t, _ := strconv.ParseInt(c.Cell(first.Cells, column.Date), 10, 64)
		steps = t < firstUnixTime && t%l.step != 0
	}
	if l.Opts.Clock != "steps" && (l.Opts.Clock != "" || !steps) {
		return nil
	}
	if l.tick = l.step; l.step == 0 {
		return input.Errorf("", 0, "the times count steps; give the length of one with --step, as in --step 5m")
	}
	l.Notef("the times count steps")
	return nil
}

// isMarker recognises what stands for an empty scan, or for a device that is nobody's.
func isMarker(id string) bool {
	return cellvalue.IsPlaceholder(id) || !cellvalue.IsWhole(id) && cellvalue.IsWhole(strings.TrimLeft(id, "-−"))
}

func (l *list) take(row fileformat.Row) error {
	t, date, err := l.timeAndDay(row)
	if err != nil {
		return err
	}
	l.noteTime(t)
	key := pairDay{date, l.ID(row, column.PersonA), l.ID(row, column.PersonB)}
	if isMarker(key.a) || isMarker(key.b) {
		l.SkipCurrent(row.Line, "an empty scan, or a device that is no person's")
		return nil
	}
	closeness := input.Given(1)
	if l.ReadsDistance(true) {
		if closeness, err = l.Closeness(row); err != nil {
			return err
		}
	}
	s, err := l.sightingsOf(key, row.Line)
	if err != nil {
		return err
	}
	if gap := max(t-s.last, s.last-t); s.count > 0 && gap == 0 {
		l.SkipCurrent(row.Line, "a sighting that the other device had too")
		return nil
	} else if s.count > 0 && gap <= longestStep {
		l.gaps[gap]++
	}
	s.count, s.last, s.closeness = s.count+1, t, s.closeness+cmp.Or(closeness.Value, 1)
	return nil
}

func (l *list) noteTime(t int64) {
	if l.moves == 0 {
		l.first = t
	} else if t == l.last {
		return
	}
	l.last, l.moves = t, l.moves+1
	for rest := max(t-l.first, l.first-t); rest != 0; {
		l.grid, rest = rest, l.grid%rest
	}
}

func (l *list) sightingsOf(key pairDay, line int) (*sightings, error) {
	swapped := key.a > key.b
	if swapped {
		key.a, key.b = key.b, key.a
	}
	i, ok := l.index[key]
	if !ok {
		if i = len(l.sums); i == maxPairDays {
			return nil, &input.Error{Line: line, Cause: fmt.Sprintf("the list has more than %d pairs and days; split it", maxPairDays), OverLimit: true}
		}
		key.a, key.b = l.own(key.a), l.own(key.b)
		l.index[key], l.sums = i, append(l.sums, sightings{pairDay: key, line: line, swapped: swapped})
	}
	return &l.sums[i], nil
}

// own copies an id once, so that the file's text can be freed.
func (l *list) own(id string) string {
	if _, ok := l.ids[id]; !ok {
		id = strings.Clone(id)
		l.ids[id] = id
	}
	return l.ids[id]
}

// settleStep takes the commonest time between two sightings of a pair for the
// step, and refuses a clock that it contradicts.
func (l *list) settleStep() error {
	var usual int64
	for gap, n := range l.gaps {
		if n > 1 && (n > l.gaps[usual] || n == l.gaps[usual] && gap < usual) {
			usual = gap
		}
	}
	switch {
	case l.Opts.Clock != "" && l.step != 0:
	case usual == 1 && l.tick == 1 && l.step != 1:
		return input.Errorf("", 0, "the times go up by 1, so they may count steps; give --step and --clock steps, or --step 1s")
	case usual == l.step && l.tick > 1:
		return input.Errorf("", 0, "the times go up by the step, so they may count seconds; give --clock seconds or --clock steps")
	}
	if l.step == 0 && l.gaps[usualStep] > 0 && usual%usualStep == 0 {
		usual = usualStep
	}
	// Without such sightings, the times may all lie on a grid that chance would not give.
	if usual == 0 && l.grid > usualStep && l.grid <= longestStep && math.Pow(float64(l.grid)/usualStep, float64(l.moves-1)) > 1000 {
		usual = l.grid
	}
	l.step = cmp.Or(l.step, usual, usualStep)
	return nil
}

// timeAndDay takes the day from a column of dates if there is one beside the times.
func (l *list) timeAndDay(row fileformat.Row) (int64, input.Day, error) {
	if !l.Cols.Has(column.Time) {
		return l.timeOf(l.Cols.Cell(row.Cells, column.Date))
	}
	text := l.Cols.Cell(row.Cells, column.Time)
	if !l.Cols.Has(column.Date) || !reading.IsTime(text) {
		return l.timeOf(text)
	}
	t, _ := strconv.ParseInt(text, 10, 64) // IsTime has checked the digits
	date, err := l.Date(row)
	return t, date, err
}

// timeOf reads a count of seconds or steps, and works out its day.
func (l *list) timeOf(s string) (int64, input.Day, error) {
	t, err := strconv.ParseInt(s, 10, 64)
	switch {
	case err != nil || !reading.IsTime(s):
		return 0, 0, fmt.Errorf("the time %.40q is not a whole number of seconds", s)
	case t >= firstUnixTime:
		if l.DataRows == 1 {
			l.Notef("the times are Unix times, so days are those of UTC and --start-date does not apply")
		}
		day, err := input.NewDay(time.Unix(t, 0).UTC().Date())
		return t, day, err
	case l.Opts.StartDate == input.Undated:
		return 0, 0, fmt.Errorf("this looks like a sensor list, with %s for a time; give the day on which its clock starts with --start-date", s)
	}
	return t, l.Opts.StartDate + input.Day(min(t*l.tick/secondsPerDay, int64(input.LastDay))), nil
}
