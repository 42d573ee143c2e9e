package explain

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/invitations"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// invitationOf returns what a date's invitation says of a person, or nil if the date has none that lists the person.
func invitationOf(view eventlog.View, person string, date input.Day) (*invitations.Account, error) {
	account, err := invitations.Person(view, person, date)
	if errors.Is(err, invitations.ErrNoInvitation) || errors.Is(err, invitations.ErrNoMember) {
		return nil, nil
	}
	return account, err
}

// withInvitation adds to the error for a day without calls whether the person was asked for a sample.
// If date is nil, the day is that of the latest invitation.
func withInvitation(cause error, view eventlog.View, person string, date *input.Day) error {
	if !errors.Is(cause, replay.ErrNoRound) {
		return cause
	}
	day := *cmp.Or(date, new(invitations.Latest(view)))
	account, err := invitationOf(view, person, day)
	if account == nil {
		return cmp.Or(err, cause)
	}
	return fmt.Errorf("%w; on %s, %s was %s", cause, day, phrase.Printable(person), invitations.Words(account.Reason))
}

func (e *Explanation) writeInvitation(page *phrase.Page) {
	if e.Invitation == nil {
		return
	}
	heading(page, "The day's invitation:")
	for _, sentence := range e.Invitation.Sentences {
		page.Linef("  %s", sentence)
	}
}
