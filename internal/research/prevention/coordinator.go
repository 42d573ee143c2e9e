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

// morning goes through the list of cases, and logs who is at home from today. A case that is new to
// the coordinator comes from a revised round. Such a case is told today, and is at home from tomorrow.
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
	_, err = c.loop.Submit(ctx, stages.Submission{Actions: []input.Action{sentHome}})
	if err != nil {
		return err
	}
	return c.loop.Wait(ctx)
}

func (c *coordinator) screen(ctx context.Context, date input.Day, present []string) error {
	seed := c.trial.config.Community.Seed
	for _, request := range []planner.Request{
		{Date: date, Present: present, Then: riskpools.FollowUp, Seed: seed},
		{Date: date, FollowUp: true, Seed: seed},
	} {
		testsBefore := c.loop.Tests
		err := c.loop.Round(ctx, request)
		if err != nil || c.loop.Tests == testsBefore {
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
	}
	return nil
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
	tables := slices.DeleteFunc([]*input.Table{news.Contacts, news.HomeTests}, func(t *input.Table) bool { return t.Len() == 0 })
	if len(tables) == 0 {
		return nil
	}
	return c.loop.Feed(ctx, nil, tables...)
}
