package cohort

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// DefaultDate returns the date for a command or route that is given none: the latest date
// in the log, but no later than today unless the whole log is. For a log without dates it returns Undated.
func DefaultDate(view eventlog.View) (input.Day, error) {
	today, err := Today(view)
	if err != nil {
		return input.Undated, err
	}
	latest := latestDate(view, input.LastDay)
	if latest <= today || latestDate(view, today) == input.Undated {
		return latest, nil
	}
	return today, nil
}

// latestDate returns the latest date up to last that has rows or actions in force, or Undated.
func latestDate(view eventlog.View, last input.Day) input.Day {
	latest := input.Undated
	for _, kind := range input.Kinds() {
		for _, date := range slices.Backward(view.Dates(eventlog.TypeOf(kind), latest, last)) {
			if len(view.InForce(kind, date)) > 0 {
				latest = date
				break
			}
		}
	}
	inForce := func(e eventlog.Entry) bool { return e.Type == eventlog.TypeAction && !view.Retracted(e.Seq) }
	for _, date := range slices.Backward(view.Dates(eventlog.TypeAction, latest, last)) {
		if slices.ContainsFunc(view.Entries(eventlog.TypeAction, date), inForce) {
			return date
		}
	}
	return latest
}

// SettingsOn is Settings without the event.
func SettingsOn(view eventlog.View, date input.Day) (input.Settings, error) {
	settings, _, err := Settings(view, date)
	return settings, err
}

// SettingsToday is SettingsOn for Today.
func SettingsToday(view eventlog.View) (input.Settings, error) {
	today, err := Today(view)
	if err != nil {
		return input.Settings{}, err
	}
	return SettingsOn(view, today)
}

// SettingsChange is the settings that hold from a date on.
type SettingsChange struct {
	From     input.Day      `json:"from"`
	Settings input.Settings `json:"settings"`
}

// SettingsAfter returns, in order, the changes of settings that take effect after a date.
func SettingsAfter(view eventlog.View, date input.Day) ([]SettingsChange, error) {
	before, err := SettingsOn(view, date)
	if err != nil {
		return nil, err
	}
	var changes []SettingsChange
	// Settings from LastDay on only carry StrictFiles and TimeZone.
	for _, from := range view.Dates(eventlog.TypeSettings, Horizon(date)+1, input.LastDay-1) {
		settings, err := SettingsOn(view, from)
		if err != nil {
			return nil, err
		}
		if !settings.SameForRounds(before) {
			changes = append(changes, SettingsChange{From: from, Settings: settings})
		}
		before = settings
	}
	return changes, nil
}
