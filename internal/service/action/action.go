// Package action logs what a coordinator did. The command line and the daemon both use it.
package action

import (
	"cmp"
	"context"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/service/names"
	"github.com/gtpipe/gtpipe/stages"
)

// Log logs an action. An action without a date gets cohort.DefaultDate, or today if the log has no dates.
//
// For input.Erased, Log also erases the people's names. The names go first, so that a
// full disk cannot leave the log saying that names were erased while they are still stored.
func Log(ctx context.Context, view eventlog.View, store *names.Store, submit names.Submitter, actor string, action input.Action) (stages.Receipt, error) {
	latest, errLatest := cohort.DefaultDate(view)
	today, err := cohort.Today(view)
	err = cmp.Or(errLatest, err)
	if err != nil {
		return stages.Receipt{}, err
	}
	action.Date = cmp.Or(action.Date, latest, today)
	sub := stages.Submission{Actor: actor, Actions: []input.Action{action}}
	if action.Kind != input.Erased {
		return submit(ctx, sub)
	}
	trial := sub
	trial.DryRun = true
	receipt, err := submit(ctx, trial)
	if err != nil {
		return receipt, err
	}
	warnings, err := store.Erase(action.People...)
	if err != nil {
		return stages.Receipt{}, err
	}
	receipt, err = submit(ctx, sub)
	if err != nil {
		return receipt, err
	}
	receipt.Warn(warnings...)
	return receipt, nil
}
