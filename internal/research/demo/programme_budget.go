package demo

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
	"github.com/gtpipe/gtpipe/internal/research/closedloop"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

// The school on a budget has 15 tests and 100 samples a week for each 100 pupils. It is small, so that the demo starts quickly.
const (
	budgetSchoolPeople, budgetSchoolTests, budgetSchoolSamples = 300, 45, 300
	// budgetSchoolWeeks counts the whole weeks before the present one.
	budgetSchoolWeeks = 3
)

// budgetSchool is a simulated school that swabs whom gtpipe chooses.
type budgetSchool struct {
	closedloop.Loop
	community *simulate.Community
}

// ProgrammeOnBudget writes the log of a simulated school that has screened on a budget for
// some weeks. The log ends on the morning of today, with the day's invitation.
func ProgrammeOnBudget(ctx context.Context, path string, today input.Day, config offline.Config) (err error) {
	outbreak := simulate.DefaultCommunity()
	outbreak.People, outbreak.Start = budgetSchoolPeople, today.Monday()-budgetSchoolWeeks*input.DaysPerWeek
	community, err := simulate.NewCommunity(outbreak)
	if err != nil {
		return err
	}
	usual := simulate.DefaultTesting()
	lab, err := community.QPCR(simulate.Assay{
		FalsePositive: usual.FalsePositive, FalseNegative: usual.FalseNegative, Scatter: input.DefaultLab().CtScatter, Seed: outbreak.Seed,
	})
	if err != nil {
		return err
	}
	s := &budgetSchool{community: community}
	s.Loop = closedloop.Loop{Plugins: host.New(config.Plugins), Lab: lab.Results, LayOut: s.invite, Report: s.report}
	defer s.Plugins.Close()
	config.Log.Scratch = true
	s.Cohort, err = offline.Open(path, config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Cohort.Close()) }()

	settings := schoolSettings()
	// Today is a test day even at a weekend, so that the demo always has a list to show.
	testDays := input.MondayToFriday | 1<<(today-today.Monday())
	settings.Budget = input.Budget{TestsPerWeek: budgetSchoolTests, SamplesPerWeek: budgetSchoolSamples, TestDays: testDays}
	err = s.enrol(ctx, settings)
	for err == nil && community.Today() < today {
		date := community.Today()
		err = s.liveDay(ctx, date >= outbreak.Start && testDays.Has(date))
	}
	if err != nil {
		return err
	}
	_, err = s.invite(ctx, s.request())
	return err
}

func (s *budgetSchool) enrol(ctx context.Context, settings *input.Settings) error {
	listed, err := s.community.People()
	if err != nil {
		return err
	}
	pupils := slices.SortedFunc(listed.Rows(), func(a, b input.Row) int { return input.CompareIDs(a.Person, b.Person) })
	people, names, err := labelled(pupils)
	if err != nil {
		return err
	}
	err = enter(ctx, s.Cohort, stages.Submission{Settings: settings})
	if err != nil {
		return err
	}
	_, _, err = s.Names.Submit(ctx, s.Submit, stages.Submission{Actor: "nurse", Tables: []*input.Table{people}}, names)
	return err
}

// liveDay plays the community's present day: the nurse's tasks, any round, and the evening's contacts and home tests.
func (s *budgetSchool) liveDay(ctx context.Context, isTestDay bool) error {
	list, err := cases.Read(s.Log.View(), s.community.Today())
	if err != nil {
		return err
	}
	ticks := morningTicks(list)
	if len(ticks) > 0 {
		err = enter(ctx, s.Cohort, stages.Submission{Actions: ticks})
	}
	if err == nil && isTestDay {
		err = s.screen(ctx)
	}
	if err != nil {
		return err
	}
	evening, err := s.community.Step()
	news := slices.DeleteFunc([]*input.Table{evening.Contacts, evening.HomeTests}, func(t *input.Table) bool { return t.Len() == 0 })
	if err != nil || len(news) == 0 {
		return err
	}
	return enter(ctx, s.Cohort, stages.Submission{Tables: news})
}

func (s *budgetSchool) request() planner.Request {
	return planner.Request{Date: s.community.Today(), Present: s.community.Present(), Then: riskpools.FollowUp, Seed: 1}
}

// screen tests the day's pools, and sends the positive home. Whoever stays in doubt waits for a new sample, because
// follow-up pools would double the demo's start-up time, and could take the tests of today's list.
func (s *budgetSchool) screen(ctx context.Context) error {
	date, testsBefore := s.community.Today(), s.Tests
	err := s.Round(ctx, s.request())
	if err != nil || s.Tests == testsBefore {
		return err
	}
	positive, err := s.Called(date, calls.Positive)
	return cmp.Or(err, s.community.SendHome(positive, date, date+1))
}

// invite plans a test day's pools, and logs the plan's invitation.
func (s *budgetSchool) invite(ctx context.Context, req planner.Request) (*input.Table, error) {
	plan, err := planner.Make(ctx, s.Log.View(), s.Plugins, req)
	if err != nil {
		return nil, err
	}
	return plan.Table, enter(ctx, s.Cohort, stages.Submission{Invitation: &stages.Invitation{Date: req.Date, Event: plan.Choice.Invitation}})
}

func (s *budgetSchool) report(ctx context.Context, pools, results *input.Table) error {
	return give(ctx, s.Cohort, renamed(pools, "plan", 0), renamed(results, "results.csv", 0))
}
