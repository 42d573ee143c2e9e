package daemon

import (
	"context"
	"fmt"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
	"github.com/gtpipe/gtpipe/stages"
)

// Invite chooses whom to sample on the request's date, and logs the choice as the date's invitation.
// It returns the plan that the choice belongs to. The plan's pools are not logged.
func (r *Reading) Invite(ctx context.Context, actor string, req planner.Request) (stages.Receipt, *planner.Plan, error) {
	err := checkOpenToChoice(r.View, req.Date)
	if err != nil {
		return stages.Receipt{}, nil, err
	}
	seen := TermsOf(ctx).Seen
	if seen != 0 && budget.InvitationAt(r.View, req.Date) > seen {
		return stages.Receipt{}, nil, &stages.Conflict{What: "the invitation for " + req.Date.String()}
	}
	plan, err := r.Plan(ctx, req)
	if err != nil {
		return stages.Receipt{}, nil, err
	}
	event := plan.Choice.Invitation
	if event == nil {
		// checkOpenToChoice has ruled out the other causes.
		return stages.Receipt{}, nil, cannotInvite(req.Date, fmt.Sprintf("it is a %s, and the test days are %s", req.Date.Time().Weekday(), plan.Choice.Week.TestDays))
	}
	event.Software = r.cohort.daemon.config.Log.Software
	receipt, err := r.cohort.submit(ctx, "invitation", stages.Submission{Actor: actor, Invitation: &stages.Invitation{Date: req.Date, Event: event}})
	return receipt, plan, err
}

// checkOpenToChoice refuses a date that has no budget, or whose people are settled already.
func checkOpenToChoice(view eventlog.View, date input.Day) error {
	if date == input.Undated {
		return input.Errorf("", 0, "an invitation needs a date")
	}
	settings, err := cohort.SettingsOn(view, date)
	if err != nil {
		return err
	}
	register, err := roster.ReadSamples(view, date)
	switch {
	case err != nil:
		return err
	case !settings.HasBudget():
		return cannotInvite(date, "the cohort has no budget on that day, so a plan pools everybody")
	case len(view.InForce(input.Pools, date)) > 0:
		return cannotInvite(date, "the day has its pools already; retract them to choose again")
	case register.Received > 0:
		return cannotInvite(date, "the day's register has samples already, and a plan pools those")
	}
	return nil
}

func cannotInvite(date input.Day, cause string) error {
	return fmt.Errorf("an invitation for %s %w: %s", date, stages.ErrConflict, cause)
}
