// Package closedloop plans, tests and decodes one round after another. The
// truth reaches the cohort only as a simulated lab's results.
package closedloop

import (
	"context"
	"strconv"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// Lab returns the results of some pools on each of the dates, as simulate.Lab.Results does.
type Lab func(pools *input.Table, dates ...input.Day) (*input.Table, error)

// Loop is a cohort and the lab that tests it.
type Loop struct {
	*offline.Cohort
	Plugins *host.Host
	Lab     Lab
	// LayOut, if set, takes the place of Plan, and Report that of feeding the cohort.
	LayOut func(context.Context, planner.Request) (*input.Table, error)
	Report func(ctx context.Context, pools, results *input.Table) error
	// Tests counts the lab's results so far, and Transfers the samples that went into them.
	Tests, Transfers int
}

// Open returns a Loop on a new cohort in a temporary folder. Close removes the folder.
func Open(config offline.Config, lab Lab) (*Loop, error) {
	c, err := offline.Scratch(config)
	if err != nil {
		return nil, err
	}
	return &Loop{Cohort: c, Plugins: host.New(config.Plugins), Lab: lab}, nil
}

// Close stops the planner's denoiser, and closes the cohort.
func (l *Loop) Close() error {
	l.Plugins.Close()
	return l.Cohort.Close()
}

// Plan returns the pools that the planner chooses.
func (l *Loop) Plan(ctx context.Context, req planner.Request) (*input.Table, error) {
	plan, err := planner.Make(ctx, l.Log.View(), l.Plugins, req)
	if err != nil {
		return nil, err
	}
	return plan.Table, nil
}

// Round lays out a date's first pools or its follow-up pools, tests them and decodes the results.
func (l *Loop) Round(ctx context.Context, req planner.Request) error {
	layOut := l.LayOut
	if layOut == nil {
		layOut = l.Plan
	}
	pools, err := layOut(ctx, req)
	if err != nil || pools.Len() == 0 {
		return err
	}
	results, err := l.Lab(pools, req.Date)
	if err != nil {
		return err
	}
	l.Tests, l.Transfers = l.Tests+results.Len(), l.Transfers+pools.Len()
	if l.Report != nil {
		return l.Report(ctx, pools, results)
	}
	return l.Feed(ctx, nil, pools, results)
}

// Retest has those tested alone whom a round calls for it, and decodes the results.
func (l *Loop) Retest(ctx context.Context, date input.Day, test func(people []string, date input.Day) (*input.Table, error)) error {
	due, err := l.Called(date, calls.Retest)
	if err != nil || len(due) == 0 {
		return err
	}
	status, err := test(due, date)
	if err != nil {
		return err
	}
	l.Tests, l.Transfers = l.Tests+len(due), l.Transfers+len(due)
	return l.Feed(ctx, nil, status)
}

// TestPools has a lab test pools that were made without a planner, and says which are positive.
// The pools are named prefix and a number from 0. No pool may be empty.
func TestPools(lab Lab, date input.Day, prefix string, pools [][]string) ([]bool, error) {
	if len(pools) == 0 {
		return nil, nil
	}
	b := input.NewBuilder(input.Pools, prefix)
	for j, members := range pools {
		for _, id := range members {
			err := b.Add(input.Row{Date: date, Group: prefix + strconv.Itoa(j), Person: id})
			if err != nil {
				return nil, err
			}
		}
	}
	results, err := lab(b.Table(), date)
	if err != nil {
		return nil, err
	}
	positive := make([]bool, len(pools))
	for j, result := range results.Result {
		positive[j] = result == input.Positive
	}
	return positive, nil
}

// Called returns who has a call in a round.
func (l *Loop) Called(date input.Day, call calls.Call) (people []string, err error) {
	for round, err := range cohort.Calls(l.Log.View(), []input.Day{date}) {
		if err != nil {
			return nil, err
		}
		for i, got := range round.Calls {
			if got == call {
				people = append(people, round.People[i])
			}
		}
	}
	return people, nil
}
