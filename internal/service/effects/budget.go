package effects

import (
	"cmp"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
)

// choice is what settles the people of a date's plan on a budget.
type choice struct {
	onBudget bool
	// invitation is nil until somebody logs one.
	invitation *budget.Invitation
	register   roster.Samples
}

func readChoice(view eventlog.View, date input.Day) (choice, error) {
	settings, errSettings := cohort.SettingsOn(view, date)
	invitation, errInvitation := budget.ReadInvitation(view, date)
	register, errRegister := roster.ReadSamples(view, date)
	return choice{settings.HasBudget(), invitation, register}, cmp.Or(errSettings, errInvitation, errRegister)
}

// isOpen reports whether the people are still to be chosen, so that nobody is in the plan or out of it yet.
func (c choice) isOpen() bool { return c.onBudget && c.invitation == nil && c.register.Received == 0 }

// narrow turns the reasons for being out of a plan of everybody into those of a plan on a budget. The people are in byte order.
func (c choice) narrow(why map[string]string, people []string) {
	if !c.onBudget {
		return
	}
	var invited []string
	if c.invitation != nil {
		invited = c.invitation.Invited()
	}
	unsampled := c.register.Without(people)
	amongInvited, amongUnsampled := canonical.Places(people, invited), canonical.Places(people, unsampled)
	for i, person := range people {
		isUnsampled := amongUnsampled[i] != canonical.Absent
		hasSample := c.register.Received > 0 && !isUnsampled
		switch {
		case amongInvited[i] == canonical.Absent && !hasSample:
			why[person] = "not asked"
		case why[person] == cases.AwaitsRetest && isUnsampled:
			why[person] = roster.NoSample
		case why[person] == cases.AwaitsRetest:
			// On a budget, a new sample is the usual way to settle a doubt.
			delete(why, person)
		}
	}
}
