package demo

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/research/closedloop"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

const (
	programmePeople     = 800
	programmeDays       = 28
	programmePrevalence = 0.04
	// A round has as many pools as are advised, up to one plate. Those of its
	// last columns are slow to be read.
	mostPools            = 96
	columns, lateColumns = 12, 3
)

// school is a simulated cohort whose dates are moved by shift.
type school struct {
	closedloop.Loop
	study        *simulate.Study
	today, shift input.Day
	awaited      *input.Table
	pupils       []input.Row
}

// Programme writes the log of a simulated testing programme in mid-course. It has
// four weeks of registers, planned pools, retests and cases, a revision of yesterday's round by
// results that came late, and today's round still waiting for some. Those are returned.
func Programme(ctx context.Context, path string, today input.Day, config offline.Config) (awaited *input.Table, err error) {
	settings := simulate.DefaultConfig()
	// The test days lie around the peak, and only those that lead up to it are used.
	settings.People, settings.Days, settings.Prevalence = programmePeople, 2*programmeDays, programmePrevalence
	settings.Loads = true
	outbreak, err := simulate.NewOutbreak(settings)
	if err != nil {
		return nil, err
	}
	p := &school{today: today, shift: today - (simulate.FirstTestDay + programmeDays - 1)}
	p.Loop = closedloop.Loop{Plugins: host.New(config.Plugins), Lab: p.test, LayOut: p.onOnePlate, Report: p.report}
	defer p.Plugins.Close()
	if p.study, err = outbreak.Study(simulate.DefaultTesting()); err != nil {
		return nil, err
	}
	config.Log.Scratch = true
	if p.Cohort, err = offline.Open(path, config); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, p.Close()) }()
	contacts, err := outbreak.Contacts(simulate.FirstTestDay-input.Day(simulate.DefaultTesting().StartUp), today-p.shift-1, 0)
	if err != nil {
		return nil, err
	}
	people, names, err := p.enrol()
	if err = cmp.Or(err, enter(ctx, p.Cohort, stages.Submission{Settings: schoolSettings()})); err != nil {
		return nil, err
	}
	tables := []*input.Table{people, renamed(contacts, "contacts.csv", p.shift), renamed(p.study.Status, "start-up.csv", p.shift)}
	_, _, err = p.Names.Submit(ctx, p.Submit, stages.Submission{Actor: "lab", Tables: tables}, names)
	if err = cmp.Or(err, p.Wait(ctx)); err != nil {
		return nil, err
	}
	for date := today - programmeDays + 1; date <= today && err == nil; date++ {
		if err = p.morning(ctx, date); err == nil {
			err = p.Round(ctx, planner.Request{Date: date, Seed: uint64(date - p.shift)})
		}
	}
	if err != nil {
		return nil, err
	}
	return p.awaited, p.incidents(ctx)
}

func (p *school) onOnePlate(ctx context.Context, req planner.Request) (*input.Table, error) {
	pools, err := p.Plan(ctx, req)
	if req.Pools = mostPools; err == nil && len(pools.GroupIDs) > mostPools {
		return p.Plan(ctx, req)
	}
	return pools, err
}

func (p *school) test(pools *input.Table, dates ...input.Day) (*input.Table, error) {
	return p.study.Lab.Results(renamed(pools, "", -p.shift), dates[0]-p.shift)
}

// report logs a round's results in two parts. Today's second part is held back.
// Yesterday is first decoded without it, and its retests are still to be done.
func (p *school) report(ctx context.Context, pools, results *input.Table) error {
	parts := []*input.Builder{input.NewBuilder(input.Results, "results.csv"), input.NewBuilder(input.Results, "late-results.csv")}
	inOrder := slices.SortedFunc(renamed(results, "", p.shift).Rows(), func(a, b input.Row) int { return input.CompareIDs(a.Group, b.Group) })
	for j, row := range inOrder {
		if err := parts[j%columns/(columns-lateColumns)].Add(row); err != nil {
			return err
		}
	}
	date := pools.Date[0]
	hurried := date == p.today-1
	if hurried {
		if err := p.loseTube(ctx, pools, results); err != nil {
			return err
		}
	}
	if _, err := p.Submit(ctx, stages.Submission{Actor: "lab", Tables: []*input.Table{renamed(pools, "plan", 0), parts[0].Table()}, CloseAll: hurried}); err != nil {
		return err
	}
	p.awaited = parts[1].Table()
	if err := p.Wait(ctx); err != nil || date == p.today {
		return err
	}
	if err := give(ctx, p.Cohort, p.awaited); err != nil || hurried {
		return err
	}
	return p.retest(ctx, date)
}

func (p *school) retest(ctx context.Context, date input.Day) error {
	due, err := p.Called(date, calls.Retest)
	if err != nil || len(due) == 0 {
		return err
	}
	status, err := p.study.Lab.Retest(due, date-p.shift)
	if err != nil {
		return err
	}
	return give(ctx, p.Cohort, renamed(status, "retests.csv", p.shift))
}

// renamed returns a table under another name, with its dates moved.
func renamed(t *input.Table, name string, shift input.Day) *input.Table {
	moved := *t
	moved.Source.Name, moved.Date = name, slices.Clone(t.Date)
	for i := range moved.Date {
		moved.Date[i] += shift
	}
	return &moved
}
