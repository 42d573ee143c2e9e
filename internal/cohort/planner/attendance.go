package planner

import (
	"cmp"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
)

// Two values of a budget.Reason that are never logged.
const (
	// available marks somebody who can give a sample, and about whom nothing is decided yet.
	available budget.Reason = 0
	// notAMember marks somebody who has left or has not joined yet.
	notAMember budget.Reason = 255
)

// attendance says who can give a sample for a plan on a budget. Its slices are indexed by the round's people.
type attendance struct {
	// reasons says why each person cannot give a sample, or is available. The choice fills in the rest.
	reasons []budget.Reason
	// why has fuller words for some reasons, such as a case's first day back.
	why map[string]string
	// members counts the people who are members on the date.
	members int
	// joined is each person's day of joining, or Undated.
	joined []input.Day
	// inDoubt holds the people who await a retest. On a budget, a new sample is the usual way to settle their doubt.
	inDoubt map[string]bool
	// chosenBefore says that the day's people are settled already, by a register of samples or by Request.Invited.
	chosenBefore bool
	// standing is the invitation that the date has already, or nil.
	standing *budget.Invitation
}

// readAttendance finds out who of some people, in byte order, can give a sample.
func readAttendance(view eventlog.View, req Request, people []string) (attendance, error) {
	a := attendance{reasons: make([]budget.Reason, len(people)), joined: make([]input.Day, len(people)), inDoubt: map[string]bool{}}
	listed, errListed := roster.Read(view, req.Date)
	register, errRegister := roster.ReadSamples(view, req.Date)
	standing, errStanding := budget.ReadInvitation(view, req.Date)
	err := cmp.Or(errListed, errRegister, errStanding)
	if err != nil {
		return a, err
	}
	a.standing, a.chosenBefore = standing, register.Received > 0 || req.Invited
	// Each step overrules the steps before it.
	if req.Invited && register.Received == 0 {
		if standing == nil {
			return a, input.Errorf("", 0, "nobody has been invited for %s yet; choose the day's people first", req.Date)
		}
		a.markAllBut(standing.Invited(), people, budget.NotChosen)
	}
	if req.Present != nil {
		a.markAllBut(req.Present, people, budget.Absent)
	}
	a.markWithoutSample(register.Without(people), people)
	if !req.NobodyIsolates {
		err = a.markUnwanted(view, req.Date, people)
	}
	a.members = len(people)
	for i, row := range canonical.Places(people, cmp.Or(listed.Table, &input.Table{}).PersonIDs) {
		if row == canonical.Absent {
			continue
		}
		detail := listed.DetailOf(int(row))
		a.joined[i] = detail.Joined
		if !detail.Belongs(req.Date) {
			a.reasons[i] = notAMember
			a.members--
		}
	}
	return a, err
}

// markAllBut gives a reason to each of the people who is not among the kept ones. Both lists are in byte order.
func (a *attendance) markAllBut(kept, people []string, reason budget.Reason) {
	for i, at := range canonical.Places(people, kept) {
		if at == canonical.Absent {
			a.reasons[i] = reason
		}
	}
}

// markWithoutSample marks the people who have no sample. Whoever the date's invitation did not ask keeps its reason.
func (a *attendance) markWithoutSample(without, people []string) {
	for _, i := range canonical.Places(without, people) {
		a.reasons[i] = budget.NoSample
	}
	if a.standing == nil {
		return
	}
	for member, i := range canonical.Places(a.standing.Members, people) {
		logged := a.standing.ReasonOf(member)
		if a.chosenBefore && i != canonical.Absent && a.reasons[i] == budget.NoSample && !logged.Invited() {
			a.reasons[i] = logged
		}
	}
}

// markUnwanted marks the people from whom no sample is wanted, whether or not they are present.
func (a *attendance) markUnwanted(view eventlog.View, date input.Day, people []string) error {
	list, errCases := cases.Read(view, date)
	unwanted, errUnwanted := roster.NotToSample(view, date)
	err := cmp.Or(errCases, errUnwanted)
	if err != nil {
		return err
	}
	a.why = unwanted
	for i, person := range people {
		text, isUnwanted := unwanted[person]
		if !isUnwanted {
			continue
		}
		c := list.Of(person)
		switch {
		case text == cases.AwaitsRetest:
			a.inDoubt[person] = true
			delete(a.why, person)
		case text == roster.NoConsent:
			a.reasons[i] = budget.NoConsent
		case c != nil && c.State == cases.Isolating:
			a.reasons[i] = budget.AtHome
		default:
			a.reasons[i] = budget.Exempt
		}
	}
	return nil
}
