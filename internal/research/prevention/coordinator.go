package prevention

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
	"github.com/gtpipe/gtpipe/stages"
)

// coordinator is the method that does what gtpipe says, through a real log, pipeline and denoiser process.
type coordinator struct {
	trial *trial
	loop  *closedloop.Loop
	// leaves holds the first day at home of each person who has been found.
	leaves map[string]input.Day
	// secondStage holds today's follow-up pools and their results. The results come
	// after the day's home tests, so they are logged and decoded with the evening's news.
	secondStage []*input.Table
}

// runGtpipe runs the trial with a denoiser, or with the default one if the name is empty.
func (t *trial) runGtpipe(ctx context.Context, denoiser string) (err error) {
	loop, err := closedloop.Open(t.config.Offline, t.test)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, loop.Close()) }()
	people, err := t.community.People()
	if err != nil {
		return err
	}
	settings := t.config.settings(t.budget)
	settings.Denoiser = cmp.Or(denoiser, settings.Denoiser)
	err = loop.Feed(ctx, &settings, people)
	if err != nil {
		return err
	}
	return t.run(ctx, &coordinator{trial: t, loop: loop, leaves: map[string]input.Day{}})
}

// morning goes through the list of cases, and logs who is at home from today. A case that is new to the coordinator
// comes from yesterday's second stage, or from a revised round. Such a case is told today, and is at home from tomorrow.
func (c *coordinator) morning(ctx context.Context, date input.Day) error {
	list, err := cases.Read(c.loop.Log.View(), date)
	if err != nil {
		return err
	}
	sentHome := input.Action{Kind: input.SentHome, Date: date}
	for _, found := range list.Cases {
		if found.State != cases.Isolating || found.SentHome != input.Undated {
			continue
		}
		leaves, known := c.leaves[found.Person]
		switch {
		case !known:
			err = c.convict([]string{found.Person}, found.Since)
		case leaves <= date:
			sentHome.People = append(sentHome.People, found.Person)
		}
		if err != nil {
			return err
		}
	}
	if len(sentHome.People) == 0 {
		return nil
	}
	return c.submit(ctx, stages.Submission{Actions: []input.Action{sentHome}})
}

// submit logs a submission, and waits until the rounds that it touches are decoded.
func (c *coordinator) submit(ctx context.Context, submission stages.Submission) error {
	_, err := c.loop.Submit(ctx, submission)
	if err != nil {
		return err
	}
	return c.loop.Wait(ctx)
}

// screen plans, tests and decodes the first stage, and plans and tests the second.
func (c *coordinator) screen(ctx context.Context, date input.Day, present []string) error {
	firstStage, err := c.planAndTest(ctx, planner.Request{Date: date, Present: present, Then: riskpools.FollowUp})
	if err != nil || firstStage == nil {
		return err
	}
	err = c.loop.Feed(ctx, nil, firstStage...)
	if err != nil {
		return err
	}
	positive, err := c.loop.Called(date, calls.Positive)
	if err != nil {
		return err
	}
	err = c.convict(positive, date)
	if err != nil {
		return err
	}
	c.secondStage, err = c.planAndTest(ctx, planner.Request{Date: date, FollowUp: true})
	return err
}

// planAndTest logs a plan's invitation, as `gtpipe design` does, and has the lab test the plan's pools.
// It returns the pools and their results, or nil if the plan has no pools.
func (c *coordinator) planAndTest(ctx context.Context, request planner.Request) ([]*input.Table, error) {
	request.Seed = c.trial.config.Community.Seed
	plan, err := planner.Make(ctx, c.loop.Log.View(), c.loop.Plugins, request)
	if err != nil {
		return nil, err
	}
	if plan.Choice != nil && plan.Choice.Invitation != nil {
		err = c.submit(ctx, stages.Submission{Invitation: &stages.Invitation{Date: plan.Date, Event: plan.Choice.Invitation}})
	}
	if err != nil || plan.Table.Len() == 0 {
		return nil, err
	}
	results, err := c.loop.Lab(plan.Table, plan.Date)
	return []*input.Table{plan.Table, results}, err
}

func (c *coordinator) convict(people []string, sample input.Day) error {
	from, err := c.trial.convict(people, sample)
	for _, id := range people {
		c.leaves[id] = cmp.Or(c.leaves[id], from)
	}
	return err
}

func (c *coordinator) evening(ctx context.Context, news simulate.Evening) error {
	for _, id := range news.Positive() {
		c.leaves[id] = news.Date + 1
	}
	tables := slices.DeleteFunc(append(c.secondStage, news.Contacts, news.HomeTests), func(t *input.Table) bool { return t.Len() == 0 })
	c.secondStage = nil
	if len(tables) == 0 {
		return nil
	}
	return c.loop.Feed(ctx, nil, tables...)
}
