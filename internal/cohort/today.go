package cohort

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/clock"
)

// Today returns the clock's date in the cohort's time zone.
func Today(view eventlog.View) (input.Day, error) {
	settings, _, err := Settings(view, input.LastDay)
	if err != nil {
		return input.Undated, err
	}
	return settings.DayAt(clock.Now())
}
