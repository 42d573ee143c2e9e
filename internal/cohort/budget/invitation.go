package budget

import (
	"bytes"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// Invitation is a logged choice of whom to sample on a date.
type Invitation struct {
	*eventlog.Invitation
	Seq  uint64
	Date input.Day
	// Members lists, in byte order, everybody whom the invitation has a reason for.
	Members []string
}

// NewInvitation returns an invitation's event with its members. Seq and Date are left unset.
func NewInvitation(event *eventlog.Invitation) *Invitation {
	return &Invitation{Invitation: event, Members: eventlog.SplitIDs(event.GetPeople())}
}

// InvitationAt returns the event of the invitation that holds for a date, or 0. It reads only the log's index.
func InvitationAt(view eventlog.View, date input.Day) uint64 {
	for _, e := range slices.Backward(view.Entries(eventlog.TypeInvitation, date)) {
		if !view.Retracted(e.Seq) {
			return e.Seq
		}
	}
	return 0
}

// ReadInvitation returns the invitation that holds for a date, or nil if there is none.
func ReadInvitation(view eventlog.View, date input.Day) (*Invitation, error) {
	seq := InvitationAt(view, date)
	if seq == 0 {
		return nil, nil
	}
	return ReadInvitationEvent(view, seq)
}

// ReadInvitationEvent returns the invitation that is event seq, whether or not it still holds.
func ReadInvitationEvent(view eventlog.View, seq uint64) (*Invitation, error) {
	record, err := view.ReadAs(seq, eventlog.TypeInvitation)
	if err != nil {
		return nil, err
	}
	logged := record.GetInvitation()
	for _, reason := range logged.GetReasons() {
		if !Reason(reason).Known() {
			return nil, view.Damaged("the invitation in event %d has the unknown reason %d", seq, reason)
		}
	}
	v := NewInvitation(logged)
	v.Seq, v.Date = seq, record.Day()
	return v, nil
}

// ReasonOf returns the reason for the member at an index of Members.
func (v *Invitation) ReasonOf(member int) Reason { return Reason(v.GetReasons()[member]) }

// Invited returns, in byte order, the people who were asked for a sample.
func (v *Invitation) Invited() (people []string) {
	for i, person := range v.Members {
		if v.ReasonOf(i).Invited() {
			people = append(people, person)
		}
	}
	return people
}

// Says reports whether another invitation asks the same people for the same reasons, and holds as many tests back.
func (v *Invitation) Says(other *eventlog.Invitation) bool {
	return v.GetPeople() == other.GetPeople() && bytes.Equal(v.GetReasons(), other.GetReasons()) && v.GetPlannedTests() == other.GetPlannedTests()
}
