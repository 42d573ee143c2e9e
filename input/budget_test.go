package input

import (
	"strings"
	"testing"
	"time"
)

func TestWeekdaysReadsListsAndRanges(t *testing.T) {
	for text, want := range map[string]string{
		"mon,tue,wed,thu,fri": "mon,tue,wed,thu,fri",
		"Friday, tues":        "tue,fri",
		"mon-wed,sun":         "mon,tue,wed,sun",
		"sun-thu":             "mon,tue,wed,thu,sun",
		"":                    "",
	} {
		days := EveryDay
		err := days.Set(text)
		if err != nil || days.String() != want {
			t.Errorf("%q gives %q, %v; want %q", text, days, err, want)
		}
	}
	for _, text := range []string{"mo", "mon,funday", "1,2", "mon-", "mondays"} {
		days := MondayToFriday
		err := days.Set(text)
		if err == nil || !strings.Contains(err.Error(), "mon,wed,fri") || days != MondayToFriday {
			t.Errorf("%q gives %q, %v; want an error with an example, and no change", text, days, err)
		}
	}
}

func TestAWeekRunsFromMonday(t *testing.T) {
	for date := FirstDay; date < FirstDay+30; date++ {
		monday, weekday := date.Monday(), date.Time().Weekday()
		if monday.Time().Weekday() != time.Monday || monday > date || date-monday >= DaysPerWeek {
			t.Errorf("the week of %s starts on %s", date, monday)
		}
		isWeekend := weekday == time.Saturday || weekday == time.Sunday
		if MondayToFriday.Has(date) == isWeekend {
			t.Errorf("mon-fri has the %s %s: %v", weekday, date, !isWeekend)
		}
	}
}

func TestImpossibleBudgetsAreRefused(t *testing.T) {
	for _, budget := range []Budget{{TestsPerWeek: -1}, {SamplesPerWeek: -5}, {SamplesPerWeek: 1 << 30}, {TestDays: 200}} {
		s := DefaultSettings()
		s.Budget = budget
		if s.Check() == nil {
			t.Errorf("%+v is accepted", budget)
		}
	}
}
