package input_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/gtpipe/gtpipe/input"
)

func TestDaysFollowTheCalendar(t *testing.T) {
	date := time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)
	for day := input.FirstDay; day <= input.LastDay; day, date = day+1, date.AddDate(0, 0, 1) {
		text := date.Format(time.DateOnly)
		if parsed, err := input.ParseDay(text); err != nil || parsed != day || day.String() != text {
			t.Fatalf("%s is day %d (%v), and day %d is %s", text, parsed, err, day, day)
		}
	}
	for _, text := range []string{"1999-12-31", "2100-01-01", "0226-03-02", "2026-02-29", "2026-3-2"} {
		if _, err := input.ParseDay(text); err == nil {
			t.Errorf("%s was accepted", text)
		}
	}
}

func TestReadingOrder(t *testing.T) {
	want := []string{"", "007", "7", "72", "142", "A1", "A2", "A10", "B1", "p2", "p2a", "p10"}
	got := slices.Clone(want)
	slices.Reverse(got)
	if slices.SortFunc(got, input.CompareIDs); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestImpossibleSettingsAreRefused(t *testing.T) {
	if err := input.DefaultSettings().Check(); err != nil {
		t.Fatal(err)
	}
	for name, spoil := range map[string]func(*input.Settings){
		"a rate given in percent": func(s *input.Settings) { s.FalseNegative = 2 },
		"a negative rate":         func(s *input.Settings) { s.FalsePositive = -0.1 },
		"NaN":                     func(s *input.Settings) { s.FalsePositive = math.NaN() },
		"no cutoff":               func(s *input.Settings) { s.CtCutoff = 0 },
		"crossed thresholds":      func(s *input.Settings) { s.RetestThreshold = 0.9 },
	} {
		s := input.DefaultSettings()
		if spoil(&s); s.Check() == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}
