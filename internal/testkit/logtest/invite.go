package logtest

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/stages"
)

// SetBudget gives the cohort the default settings with a budget, from a date on.
func (s *Site) SetBudget(from input.Day, b input.Budget) {
	s.t.Helper()
	settings := input.DefaultSettings()
	settings.Budget = b
	s.Do(stages.Submission{Settings: &settings, SettingsFrom: from})
}

// Invite logs an invitation for a date as a choice from the whole log, and returns the event that then holds.
func (s *Site) Invite(date input.Day, event *eventlog.Invitation) uint64 {
	s.t.Helper()
	event.AsOf = s.Log.View().Seq()
	s.Do(stages.Submission{Invitation: &stages.Invitation{Date: date, Event: event}})
	return budget.InvitationAt(s.Log.View(), date)
}
