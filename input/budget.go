package input

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Budget is what a programme may spend in a week, which runs from Monday. With a budget, a
// plan chooses whom to sample. The zero Budget sets no limit, and a plan then pools everybody.
type Budget struct {
	// TestsPerWeek limits pools and PCRs of one person together. Home tests do not count. 0 is no limit.
	TestsPerWeek int `json:"tests_per_week"`
	// SamplesPerWeek limits the samples that are taken. 0 is no limit.
	SamplesPerWeek int `json:"samples_per_week"`
	// TestDays are the days on which samples are taken. Without any, samples may be taken on every day.
	TestDays Weekdays `json:"test_days"`
}

// HasBudget reports whether any part of the budget is set.
func (b Budget) HasBudget() bool { return b != Budget{} }

// ExpectedDays returns the days among which a week's budget is shared: the test days, or else Monday to Friday.
func (b Budget) ExpectedDays() Weekdays { return cmp.Or(b.TestDays, MondayToFriday) }

// mostPerWeek allows everybody in the largest cohort ten tests or samples a week.
const mostPerWeek = 10 * MaxPeople

func (b Budget) checkBudget() error {
	const file = "settings"
	switch {
	case b.TestsPerWeek < 0 || b.TestsPerWeek > mostPerWeek:
		return Errorf(file, 0, "the tests per week (%d) must be from 1 to %d, or 0 for no limit", b.TestsPerWeek, mostPerWeek)
	case b.SamplesPerWeek < 0 || b.SamplesPerWeek > mostPerWeek:
		return Errorf(file, 0, "the samples per week (%d) must be from 1 to %d, or 0 for no limit", b.SamplesPerWeek, mostPerWeek)
	case b.TestDays > EveryDay:
		return Errorf(file, 0, "the test days are malformed; give days such as mon,wed,fri")
	}
	return nil
}

// budgetWords continues Settings.String with the parts of the budget that are set.
func (b Budget) budgetWords() (text string) {
	if b.TestsPerWeek > 0 {
		text += fmt.Sprintf(", tests per week %d", b.TestsPerWeek)
	}
	if b.SamplesPerWeek > 0 {
		text += fmt.Sprintf(", samples per week %d", b.SamplesPerWeek)
	}
	if b.TestDays != 0 {
		text += ", test days " + b.TestDays.String()
	}
	return text
}

// DaysPerWeek is the length of a budget's week.
const DaysPerWeek = 7

// Monday returns the first day of the week that holds d.
func (d Day) Monday() Day { return d - Day(d.daysAfterMonday()) }

func (d Day) daysAfterMonday() int {
	return (int(d.Time().Weekday()) - int(time.Monday) + DaysPerWeek) % DaysPerWeek
}

// Weekdays is a set of days of the week. Bit 0 is Monday, and bit 6 is Sunday.
// As text it is a list such as "mon,wed,fri". A *Weekdays is a pflag.Value.
type Weekdays uint8

// Two common sets.
const (
	MondayToFriday Weekdays = 1<<5 - 1
	EveryDay       Weekdays = 1<<DaysPerWeek - 1
)

var weekdayNames = []string{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}

// shortName is the length of a day's usual abbreviation.
const shortName = 3

// Has reports whether a date falls on one of the days.
func (w Weekdays) Has(date Day) bool { return w>>date.daysAfterMonday()&1 == 1 }

// String lists the days from Monday on, and is empty for the empty set.
func (w Weekdays) String() string {
	var names []string
	for k, name := range weekdayNames {
		if w>>k&1 == 1 {
			names = append(names, name[:shortName])
		}
	}
	return strings.Join(names, ",")
}

// Set reads a list of days with commas between. A day may be given by its first three letters
// or more, in either case, and "mon-fri" stands for a range. The empty text gives the empty set.
func (w *Weekdays) Set(text string) error {
	var days Weekdays
	for _, item := range strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' }) {
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		}
		first, last := weekdayNamed(from), weekdayNamed(to)
		if first < 0 || last < 0 {
			return fmt.Errorf("%.20q is not a day of the week; give days such as mon,wed,fri or mon-fri", item)
		}
		for k := first; k != last; k = (k + 1) % DaysPerWeek {
			days |= 1 << k
		}
		days |= 1 << last
	}
	*w = days
	return nil
}

// weekdayNamed returns the number of days from Monday to the named day, or −1 if the name is no day's.
func weekdayNamed(given string) int {
	given = strings.ToLower(given)
	return slices.IndexFunc(weekdayNames, func(name string) bool { return len(given) >= shortName && strings.HasPrefix(name, given) })
}

// Type names the value in a flag's help.
func (*Weekdays) Type() string { return "days" }

// MarshalText implements encoding.TextMarshaler with String.
func (w Weekdays) MarshalText() ([]byte, error) { return []byte(w.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler with Set.
func (w *Weekdays) UnmarshalText(text []byte) error { return w.Set(string(text)) }
