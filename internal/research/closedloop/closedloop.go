// Package closedloop plans, tests and decodes one round after another. The
// truth reaches the cohort only as a simulated lab's results.
package closedloop

import (
	"context"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// Loop is a cohort and the lab that tests it.
type Loop struct {
	*offline.Cohort
	Plugins *host.Host
	Lab     func(pools *input.Table, dates ...input.Day) (*input.Table, error)
	// LayOut, if set, takes the place of Plan, and Report that of feeding the cohort.
	LayOut func(context.Context, planner.Request) (*input.Table, error)
	Report func(ctx context.Context, pools, results *input.Table) error
	// Tests counts the lab's results so far.
	Tests int
}

// Plan returns the pools that the planner chooses.
func (l *Loop) Plan(ctx context.Context, req planner.Request) (*input.Table, error) {
	plan, err := planner.Make(ctx, l.Log.View(), l.Plugins, req)
	if err != nil {
		return nil, err
	}
	return plan.Table, nil
}

// Round lays out a date's pools, tests them and decodes the results.
func (l *Loop) Round(ctx context.Context, req planner.Request) error {
	layOut := l.LayOut
	if layOut == nil {
		layOut = l.Plan
	}
	pools, err := layOut(ctx, req)
	if err != nil {
		return err
	}
	results, err := l.Lab(pools, req.Date)
	if err != nil {
		return err
	}
	if l.Tests += results.Len(); l.Report != nil {
		return l.Report(ctx, pools, results)
	}
	return l.Feed(ctx, nil, pools, results)
}
