package stages

import (
	"fmt"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
)

func (in *intake) stageActions() error {
	for _, a := range in.Actions {
		a.Reason = label(a.Reason)
		if err := a.Check(); err != nil {
			return err
		}
		if dates := in.allDates(); len(dates) > 0 && (a.Date < dates[0]-oddGap || a.Date > dates[len(dates)-1]+MaxSpan/10) {
			return input.Errorf("", 0, "%s is far from the cohort's other dates, such as %s; check the year", a.Date, dates[len(dates)-1])
		}
		if why, err := cases.Unfit(in.view, a); err != nil {
			return err
		} else if why != "" {
			return fmt.Errorf("the action %s %w: %s", a.Kind, ErrConflict, why)
		}
		in.after = append(in.after, event{a.Date, eventlog.NewAction(in.Actor, a)})
	}
	return nil
}
