package input

import (
	"fmt"
	"time"
)

// Day is a calendar date, counted in days from 1970-01-01, so that the
// difference of two Days is the number of days between them.
type Day int32

const (
	// Undated marks a row without a date. Undated people and pools serve every
	// date; undated results form a single round of their own.
	Undated Day = 0
	// FirstDay is the earliest date accepted, 2000-01-01.
	FirstDay Day = 10957
	// LastDay is the latest, 2099-12-31.
	LastDay Day = 47481
)

const secondsPerDay = 24 * 60 * 60

// NewDay returns the Day of a calendar date. It refuses dates that do not
// exist and dates outside FirstDay to LastDay.
func NewDay(year int, month time.Month, day int) (Day, error) {
	t := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	if t.Year() != year || t.Month() != month || t.Day() != day {
		return Undated, fmt.Errorf("%04d-%02d-%02d is not a day of the calendar", year, month, day)
	}
	days := t.Unix() / secondsPerDay
	if days < int64(FirstDay) || days > int64(LastDay) {
		return Undated, fmt.Errorf("%s is outside %s to %s; check the year", t.Format(time.DateOnly), FirstDay, LastDay)
	}
	return Day(days), nil
}

// ParseDay reads YYYY-MM-DD. The empty string and "undated" give Undated.
func ParseDay(s string) (Day, error) {
	if s == "" || s == "undated" {
		return Undated, nil
	}
	t, err := time.Parse(time.DateOnly, s)
	if err != nil {
		return Undated, fmt.Errorf("%q is not a date of the form YYYY-MM-DD", s)
	}
	return NewDay(t.Date())
}

// Time returns midnight UTC at the start of d.
func (d Day) Time() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

// String gives YYYY-MM-DD, or "undated". It is for messages and paths.
func (d Day) String() string {
	if d == Undated {
		return "undated"
	}
	return d.Time().Format(time.DateOnly)
}

// Cell gives YYYY-MM-DD, or nothing for Undated. It is for tables and JSON.
func (d Day) Cell() string {
	if d == Undated {
		return ""
	}
	return d.String()
}

// MarshalText implements encoding.TextMarshaler with Cell.
func (d Day) MarshalText() ([]byte, error) { return []byte(d.Cell()), nil }

// UnmarshalText implements encoding.TextUnmarshaler with ParseDay.
func (d *Day) UnmarshalText(text []byte) error {
	day, err := ParseDay(string(text))
	if err == nil {
		*d = day
	}
	return err
}

// Today returns the date by this machine's clock and time zone.
func Today() Day {
	year, month, day := time.Now().Date()
	return Day(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay)
}
