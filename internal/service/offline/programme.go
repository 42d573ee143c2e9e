package offline

import (
	"cmp"
	"context"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/stages"
)

// Submitter logs a submission.
type Submitter func(context.Context, stages.Submission) (stages.Receipt, error)

// Act logs an action, which is of the log's latest date unless it has one. If it
// is input.Erased it erases the people's names too, and does so first: a full
// disk must not leave the log saying what was not done.
func Act(ctx context.Context, view eventlog.View, names *directory.Directory, submit Submitter, actor string, action input.Action) (stages.Receipt, error) {
	action.Date = cmp.Or(action.Date, cases.LatestDate(view), input.Today())
	sub := stages.Submission{Actor: actor, Actions: []input.Action{action}, DryRun: true}
	if action.Kind == input.Erased {
		if receipt, err := submit(ctx, sub); err != nil {
			return receipt, err
		}
		if err := names.Erase(action.People...); err != nil {
			return stages.Receipt{}, err
		}
	}
	sub.DryRun = false
	return submit(ctx, sub)
}
