package qpcrfile

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// This file holds the day on which a run took place against the date of the run's rows.

const (
	// longestWait is the most days from samples to their run that pass without a warning. It covers
	// Thursday's samples that run on Monday, and still shows this week's export under last week's date.
	longestWait = 4
	// farthestEast is the most hours by which a lab's clock is ahead of UTC.
	farthestEast = 14
)

// timeOfDay matches a time with its zone, wherever it stands: "Mon Mar 02 16:02:11 GMT 2026"
// has it before the year. The groups are the hour, AM or PM, and the zone.
var timeOfDay = regexp.MustCompile(`(?i)(?:T|\b)(\d{1,2}):\d\d(?::\d\d(?:[.,]\d+)?)?\s*([AP]M\b)?\s*([A-Z]{1,5}\b)?(?:\s*[+-]\d\d?(?::?\d\d)?)?`)

// possibleDays returns each day that a run's time could name. There are two if day and month could be swapped.
func (r reader) possibleDays(time string) []input.Day {
	date := strings.Trim(timeOfDay.ReplaceAllString(time, " "), " ,")
	day, err := (&cellvalue.Dates{Order: r.Opts.DateOrder}).Parse(date)
	if err == nil && day != input.Undated {
		return []input.Day{day}
	}
	days := cellvalue.PossibleDays(date)
	// In 26-03-02 the year could also come first.
	day, err = (&cellvalue.Dates{Order: "ymd"}).Parse(date)
	if err == nil && day != input.Undated && strings.Count(date, "-") == 2 && !slices.Contains(days, day) {
		days = append(days, day)
	}
	return days
}

// mayBeNextDay says whether a time is in UTC, and so late that it is the next day in some labs.
// A CFX writes UTC wherever it stands. Other instruments write the lab's own time.
func mayBeNextDay(time string) bool {
	match := timeOfDay.FindStringSubmatch(time)
	if match == nil || !strings.EqualFold(match[3], "UTC") && !strings.EqualFold(match[3], "Z") {
		return false
	}
	hour, _ := strconv.Atoi(match[1])
	return hour+farthestEast >= 24 || strings.EqualFold(match[2], "PM")
}

// DateRuns sets the day on which each run of a finished table took place, and checks that day against the run's rows.
func DateRuns(s *reading.State, t *input.Table) {
	// Without a date of the sample, an individual test has the date on which it is said to have run.
	ofSamples := t.Kind == input.Results || slices.Contains(t.Details, column.SampleDate.String())
	for i := range t.Runs {
		reader{s}.dateRun(&t.Runs[i], ofSamples)
	}
}

// dateRun is DateRuns for one run. ofSamples says that the run's rows have the date of their samples.
func (r reader) dateRun(run *input.Run, ofSamples bool) {
	if run.Time == "" {
		return
	}
	days := r.possibleDays(run.Time)
	switch len(days) {
	case 0:
		r.Notef("the time of the run, %q, is not understood, and is not checked", run.Time)
		return
	case 1:
		run.Ran = days[0]
		r.Notef("the run took place on %s", run.Ran)
	default:
		r.Notef("the time of the run, %q, could name more than one day; --date-order says which", run.Time)
	}
	// A stored sample may be retested at any time.
	mayBeLate := r.Kind == input.Status && ofSamples
	fits := func(day input.Day) bool { return day >= run.Date && (mayBeLate || day <= run.Date+longestWait) }
	if run.Date == input.Undated || slices.ContainsFunc(days, fits) {
		return
	}
	const advice = "check that this is the right file, and that its date is right"
	about := warning.Subjects{Dates: append(days, run.Date)}
	switch {
	case len(days) > 1:
		r.Warnf(warning.RunOfOtherDay, about, "the run took place on one of %s (the export says %q), and none of these days fits results of %s; %s",
			phrase.Dates(days), run.Time, run.Date, advice)
	case run.Ran > run.Date:
		r.Warnf(warning.RunOfOtherDay, about, "the run took place on %s, %s after the date of its results, %s; %s",
			run.Ran, phrase.Count(int(run.Ran-run.Date), "day"), run.Date, advice)
	case !ofSamples:
		r.Warnf(warning.RunOfOtherDay, about, "the run took place on %s, but its tests are dated %s; %s", run.Ran, run.Date, advice)
	case run.Ran+1 == run.Date && mayBeNextDay(run.Time):
		r.Warnf(warning.RunOfOtherDay, about, "the run took place on %s by UTC (the export says %q), which is before the samples of %s unless the lab is far east of Greenwich; %s",
			run.Ran, run.Time, run.Date, advice)
	default:
		fault := fmt.Sprintf("the run took place on %s, before the samples of %s were taken", run.Ran, run.Date)
		r.Warnf(warning.RunOfOtherDay, about, "%s; %s", fault, advice)
		if r.Opts.EarlyRun != "warn" {
			run.Refusal = input.Errorf(r.Name, 0, "%s, so it cannot be of those samples; send the export of the right run, or correct the date. "+
				"If the instrument's clock is wrong, set --early-run to warn", fault).WithCode(input.RanBeforeSamples)
		}
	}
}
