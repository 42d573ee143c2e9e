package intake

import (
	"fmt"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
)

// maxActionLead is the most days by which an action's date may follow the cohort's last rows: one year.
const maxActionLead = 366

// addActions logs what a coordinator did about cases, if each action fits the cases in the log.
func (c *Change) addActions() error {
	if len(c.sub.Actions) == 0 {
		return nil
	}
	dates := c.allDates()
	for _, action := range c.sub.Actions {
		action.Reason = label(action.Reason)
		err := action.Check()
		if err != nil {
			return err
		}
		if len(dates) > 0 {
			first, last := dates[0], dates[len(dates)-1]
			if action.Date < first-maxQuietGap || action.Date > last+maxActionLead {
				return farFrom("", 0, action.Date, last)
			}
		}
		if c.sub.Blind {
			// A refusal would tell the actor a person's state. An action that fits no case has no effect.
			c.after = append(c.after, event{action.Date, eventlog.NewAction(c.sub.Actor, action)})
			continue
		}
		completed, objection, err := cases.Prepare(c.view, action)
		if err != nil {
			return err
		}
		if objection != "" {
			return fmt.Errorf("the action %s %w: %s", action.Kind, ErrConflict, objection)
		}
		for _, part := range completed {
			c.after = append(c.after, event{part.Date, eventlog.NewAction(c.sub.Actor, part)})
		}
	}
	return nil
}
