package intake

import (
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
)

// Invitation is whom a plan asks for a sample on a date.
type Invitation struct {
	Date  input.Day
	Event *eventlog.Invitation
}

// addInvitation logs the submission's invitation, unless the date's invitation says the same already.
func (c *Change) addInvitation() error {
	given := c.sub.Invitation
	if given == nil {
		return nil
	}
	// Another day's invitation or pools may have taken the tests that this one counts on.
	for _, e := range c.view.Since(given.Event.GetAsOf()) {
		if slices.Contains(budget.SpendingTypes, e.Type) {
			return fmt.Errorf("the invitation %w: event %d has changed the budget or the spending since the choice was made; choose again", ErrConflict, e.Seq)
		}
	}
	standing, err := budget.ReadInvitation(c.view, given.Date)
	if err != nil {
		return err
	}
	if standing != nil && standing.Says(given.Event) {
		return nil
	}
	logged := proto.CloneOf(given.Event)
	logged.Actor = c.sub.Actor
	c.after = append(c.after, event{given.Date, logged})
	return nil
}
