// Package action logs what a coordinator did. The command line and the daemon both use it.
package action

import (
	"cmp"
	"context"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/stages"
)

// Submitter logs a submission.
type Submitter func(context.Context, stages.Submission) (stages.Receipt, error)

// Log logs an action. An action without a date gets cohort.DefaultDate, or today if the log has no dates.
//
// For input.Erased, Log also erases the people's names. The names go first, so that a
// full disk cannot leave the log saying that names were erased while they are still stored.
func Log(ctx context.Context, view eventlog.View, names *directory.Directory, submit Submitter, actor string, action input.Action) (stages.Receipt, error) {
	latest, errLatest := cohort.DefaultDate(view)
	today, err := cohort.Today(view)
	err = cmp.Or(errLatest, err)
	if err != nil {
		return stages.Receipt{}, err
	}
	action.Date = cmp.Or(action.Date, latest, today)
	sub := stages.Submission{Actor: actor, Actions: []input.Action{action}}
	if action.Kind == input.Erased {
		trial := sub
		trial.DryRun = true
		receipt, err := submit(ctx, trial)
		if err != nil {
			return receipt, err
		}
		err = names.Erase(action.People...)
		if err != nil {
			return stages.Receipt{}, err
		}
	}
	return submit(ctx, sub)
}
