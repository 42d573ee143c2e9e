package timeline

import (
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/audit/invitations"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
)

// tellInvitation adds a step that says whether an invitation asks the person for a sample, and why.
func (t *teller) tellInvitation(e eventlog.Entry) error {
	record, err := t.view.ReadAs(e.Seq, eventlog.TypeInvitation)
	if err != nil {
		return err
	}
	logged := record.GetInvitation()
	i, isMember := slices.BinarySearch(t.view.IDs(logged.GetPeople()), t.person)
	if !isMember {
		return nil
	}
	t.told[e.Seq] = invitations.Words(budget.Reason(logged.GetReasons()[i]))
	step := Step{Date: e.Date, Time: record.When(), Text: t.told[e.Seq], Actor: logged.GetActor(), Retracted: t.view.Retracted(e.Seq)}
	standing := budget.InvitationAt(t.view, e.Date)
	if standing != e.Seq && !step.Retracted {
		step.Text += fmt.Sprintf(" (event %d has taken its place)", standing)
	}
	t.add(e, step)
	return nil
}
