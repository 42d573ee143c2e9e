package server

import (
	"errors"
	"net/http"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/invitations"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/token"
	"github.com/gtpipe/gtpipe/stages"
	"github.com/gtpipe/gtpipe/warning"
)

// inviteQuery names the options of a plan that bear on the choice, and those for reading a list of who is present.
const inviteQuery = "max-pool-size max-pools-per-person pools then seed" + presentQuery

// getSpending answers with the week that holds ?date, or today. Spending follows from inputs alone, so the answer waits for no decoding.
func getSpending(r *request) error {
	c, err := r.cohort()
	if err != nil {
		return err
	}
	view := c.View()
	date, _, err := r.dateOrToday(view)
	if err != nil {
		return err
	}
	if date == input.Undated {
		return badRequest("spending is counted by the week, so it needs a date; give YYYY-MM-DD")
	}
	week, err := cohort.Shared(view, date, budget.ReadWeek)
	if err != nil {
		return err
	}
	return answer(r, http.StatusOK, week)
}

func getInvitation(r *request) error {
	date, err := r.pathDate()
	if err != nil {
		return err
	}
	format, err := r.format("json", "csv", "xlsx")
	if err != nil {
		return err
	}
	names, err := r.namesIfAsked()
	if err != nil {
		return err
	}
	onlyInvited, err := daemon.ParseSwitch(r.query.Get("invited"))
	if err != nil {
		return badRequest("invited: %v", err)
	}
	c, err := r.cohort()
	if err != nil {
		return err
	}
	listing, err := invitations.Read(c.View(), date)
	if errors.Is(err, invitations.ErrNoInvitation) {
		return refuse(http.StatusNotFound, "%v", err)
	}
	if err != nil {
		return err
	}
	if onlyInvited && r.query.Has("invited") {
		listing = listing.OnlyInvited()
	}
	if format == "json" {
		return answer(r, http.StatusOK, listing)
	}
	return r.writeSheet(listing.Sheet(names), format, date.String()+"-invitation")
}

// postInvitation makes a date's choice and logs it. Without a body, the choice is among all members.
func postInvitation(r *request) error {
	date, err := r.pathDate()
	if err != nil {
		return err
	}
	c, err := r.cohort()
	if err != nil {
		return err
	}
	if r.writeOnly() {
		// Even whether a choice is new, or empty, shows who is at home or in doubt.
		return refuse(http.StatusForbidden, "token %q lacks the role %s, which an invitation needs too", r.token.Name, token.Read)
	}
	options, err := r.planOptions()
	if err != nil {
		return err
	}
	req := options.Request
	req.Date = date
	var aboutList []warning.Warning
	// A named file that is empty is refused, and does not pass for "everybody is present".
	if r.ContentLength != 0 || r.query.Has("name") {
		req.Present, aboutList, err = r.present(date)
		if err != nil {
			return err
		}
	}
	reading, err := r.reading(date - 1)
	if err != nil {
		return err
	}
	receipt, made, err := reading.Invite(r.Context(), r.token.Name, req)
	if err != nil {
		return err
	}
	made.Warn(aboutList...)
	receipt.Warn(made.WarningDetails...)
	var event uint64
	if !daemon.TermsOf(r.Context()).DryRun {
		event = budget.InvitationAt(c.View().At(receipt.Head.Seq), date)
	}
	effects := r.preview(c, &receipt)
	return answer(r, http.StatusOK, struct {
		stages.Receipt
		previewed
		Invitation uint64        `json:"invitation,omitempty"`
		Plan       *planner.Plan `json:"plan"`
	}{receipt, effects, event, made})
}
