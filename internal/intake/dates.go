package intake

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/warning"
)

const (
	// MaxSpan is the most days between a cohort's first and last date: ten years of 366 days.
	MaxSpan = 3660
	// maxQuietGap is the most days from the nearest other date that pass without a
	// warning. Half a year is longer than a summer holiday, and shorter than a mistyped year.
	maxQuietGap = 180
)

// checkDates refuses or warns of a mistyped year, and keeps an undated round apart from dated rounds.
func (c *Change) checkDates() error {
	all := c.allDates()
	rounds := c.dates(input.Results)
	mixesRounds := len(rounds) > 1 && rounds[0] == input.Undated

	// outlier reports the new date that is farthest from the cohort's median date.
	var outlier *input.Error
	var farthest input.Day
	for _, b := range c.batches {
		for _, p := range b.pieces {
			line := firstLine(p.Table)
			if b.given.Kind == input.Results && mixesRounds {
				return input.Errorf(b.Source, line, "a log holds either dated rounds or one undated round; "+
					"give every result a date, with a date column or --date, and if this log has an undated round, retract it or use a new log").
					WithCode(input.UndatedBesideDated)
			}
			if p.Date == input.Undated {
				continue
			}
			median := all[len(all)/2]
			distance := max(p.Date-median, median-p.Date)
			if distance >= farthest {
				farthest = distance
				outlier = farFrom(b.Source, line, p.Date, fartherEnd(all, p.Date))
			}
			gap := gapAround(all, p.Date)
			if gap > maxQuietGap {
				about := b.about(p.Date)
				about.Line = line
				c.warn(warning.FarDate, about, "%v", input.Errorf(b.Source, line, "%s is %d days from any other date; check the year", p.Date, gap))
			}
		}
	}
	if outlier != nil && all[len(all)-1]-all[0] > MaxSpan {
		outlier.Cause += " (a cohort may span ten years)"
		return outlier
	}
	return nil
}

// farFrom returns the refusal of a date that is too far from another date of the cohort.
func farFrom(file string, line int, date, other input.Day) *input.Error {
	return input.Errorf(file, line, "%s is far from the cohort's other dates, such as %s; check the year", date, other)
}

// allDates returns, in order, the dates of the rows of every kind. A date is there once
// for each kind that has rows on that date. Undated is left out.
func (c *Change) allDates() []input.Day {
	var all []input.Day
	for _, kind := range input.Kinds() {
		all = append(all, c.dates(kind)...)
	}
	all = slices.DeleteFunc(all, func(d input.Day) bool { return d == input.Undated })
	slices.Sort(all)
	return all
}

// fartherEnd returns the first or the last of the sorted dates, whichever is farther from date.
func fartherEnd(dates []input.Day, date input.Day) input.Day {
	first, last := dates[0], dates[len(dates)-1]
	if date-first > last-date {
		return first
	}
	return last
}

// gapAround returns the days from date to the nearest different date among the
// sorted dates, or 0 if there is no different date.
func gapAround(dates []input.Day, date input.Day) input.Day {
	var gaps []input.Day
	earlier, _ := slices.BinarySearch(dates, date)
	if earlier > 0 {
		gaps = append(gaps, date-dates[earlier-1])
	}
	later, _ := slices.BinarySearch(dates, date+1)
	if later < len(dates) {
		gaps = append(gaps, dates[later]-date)
	}
	if len(gaps) == 0 {
		return 0
	}
	return slices.Min(gaps)
}

// firstLine returns the first line of the file that gave a row of the table, or 0.
func firstLine(t *input.Table) int {
	if len(t.Line) == 0 {
		return 0
	}
	return int(slices.Min(t.Line))
}
