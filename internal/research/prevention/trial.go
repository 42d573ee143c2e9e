package prevention

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
)

// Tally is what happened in one outbreak, or in several together.
type Tally struct {
	// Infected counts the people who were infected within the community, and Unscreened those who would have been without screening.
	Infected   int `json:"infected"`
	Unscreened int `json:"unscreened"`
	Tests      int `json:"tests"`
	Samples    int `json:"samples"`
	Transfers  int `json:"transfers"`
	// Found counts the people whom screening sent home, and Wrong those among them who had never been infected when they gave the sample.
	Found int `json:"found"`
	Wrong int `json:"wrong"`
}

func (t *Tally) add(u Tally) {
	t.Infected, t.Unscreened = t.Infected+u.Infected, t.Unscreened+u.Unscreened
	t.Tests, t.Samples, t.Transfers = t.Tests+u.Tests, t.Samples+u.Samples, t.Transfers+u.Transfers
	t.Found, t.Wrong = t.Found+u.Found, t.Wrong+u.Wrong
}

// method is a way of screening. It learns of the outbreak only from its arguments and from trial.test.
type method interface {
	// morning starts each day from the first Monday on.
	morning(ctx context.Context, date input.Day) error
	// screen follows on a test day. It may call trial.test twice, and trial.convict after each call.
	screen(ctx context.Context, date input.Day, present []string) error
	// evening ends each day, also during the run-in.
	evening(ctx context.Context, news simulate.Evening) error
}

// trial is one method's outbreak. The trial does all the counting, and refuses whatever breaks the rules or the budget.
type trial struct {
	config    Config
	budget    input.Budget
	community *simulate.Community
	lab       *simulate.Lab

	tally          Tally
	tests, samples allowance
	// stage counts today's calls of test. available holds the people whose samples the next stage may use.
	stage     int
	available map[string]bool
}

func newTrial(c Config, budget input.Budget, seed uint64) (*trial, error) {
	c.Community.Seed = seed
	budget.TestDays = cmp.Or(budget.TestDays, input.EveryDay)
	community, err := simulate.NewCommunity(c.Community)
	if err != nil {
		return nil, err
	}
	lab, err := community.QPCR(c.assay(seed))
	return &trial{
		config: c, budget: budget, community: community, lab: lab,
		tests: allowance{perWeek: budget.TestsPerWeek}, samples: allowance{perWeek: budget.SamplesPerWeek},
	}, err
}

// run takes a method through the outbreak, and leaves the counts in t.tally.
func (t *trial) run(ctx context.Context, m method) error {
	end := t.config.Community.Start + input.Day(t.config.Weeks*input.DaysPerWeek)
	for date := t.community.Today(); date < end; date++ {
		err := cmp.Or(ctx.Err(), t.liveDay(ctx, m, date))
		if err != nil {
			return fmt.Errorf("%s: %w", date, err)
		}
	}
	t.tally.Infected = t.community.Caught()
	return nil
}

func (t *trial) liveDay(ctx context.Context, m method, date input.Day) error {
	t.stage, t.available = 0, nil
	if date >= t.config.Community.Start {
		err := t.startDay(ctx, m, date)
		if err != nil {
			return err
		}
	}
	news, err := t.community.Step()
	if err != nil {
		return err
	}
	return m.evening(ctx, news)
}

func (t *trial) startDay(ctx context.Context, m method, date input.Day) error {
	if date == date.Monday() {
		t.tests.startWeek()
		t.samples.startWeek()
	}
	err := m.morning(ctx, date)
	if err != nil || !t.budget.TestDays.Has(date) {
		return err
	}
	var present []string
	t.available = make(map[string]bool, len(t.community.IDs()))
	for _, id := range t.community.Present() {
		if !t.community.WasFound(id) {
			present, t.available[id] = append(present, id), true
		}
	}
	if len(present) == 0 {
		return nil
	}
	return m.screen(ctx, date, present)
}

// stagesInADay is the first pools, and one more test of the same samples.
const stagesInADay = 2

// test is the lab as a method sees it: a closedloop.Lab for today's pools.
func (t *trial) test(pools *input.Table, _ ...input.Day) (*input.Table, error) {
	t.stage++
	if t.stage > stagesInADay {
		return nil, fmt.Errorf("the method asked for more than %d stages of tests", stagesInADay)
	}
	err := t.checkPools(pools)
	if err != nil {
		return nil, err
	}
	tests, samples := len(pools.GroupIDs), 0
	if t.stage == 1 {
		samples, t.available = len(pools.PersonIDs), make(map[string]bool, len(pools.PersonIDs))
		for _, id := range pools.PersonIDs {
			t.available[id] = true
		}
	}
	if tests > t.tests.left {
		return nil, fmt.Errorf("the method broke the budget: it asked for %d tests, and the week has %d left", tests, t.tests.left)
	}
	if samples > t.samples.left {
		return nil, fmt.Errorf("the method broke the budget: it asked for %d samples, and the week has %d left", samples, t.samples.left)
	}
	t.tests.left, t.samples.left = t.tests.left-tests, t.samples.left-samples
	t.tally.add(Tally{Tests: tests, Samples: samples, Transfers: pools.Len()})
	return t.lab.Results(pools, t.community.Today())
}

func (t *trial) checkPools(pools *input.Table) error {
	for _, id := range pools.PersonIDs {
		if !t.available[id] {
			return fmt.Errorf("the method pooled %s, of whom the lab can have no sample today", id)
		}
	}
	sizes := make([]int, len(pools.GroupIDs))
	for _, pool := range pools.Group {
		sizes[pool]++
		if sizes[pool] > t.config.Lab.MaxPoolSize {
			return fmt.Errorf("the method put more than %d samples into pool %s", t.config.Lab.MaxPoolSize, pools.GroupIDs[pool])
		}
	}
	return nil
}

// convict sends home the people whose sample of a date the method takes for positive, unless they were found before.
// They are at home from tomorrow, or from the day after if today has had a second stage.
func (t *trial) convict(people []string, sample input.Day) (from input.Day, err error) {
	from = t.community.Today() + input.Day(max(t.stage, 1))
	for _, id := range people {
		if t.community.WasFound(id) {
			continue
		}
		t.tally.Found++
		if !t.community.InfectedBefore(id, sample) {
			t.tally.Wrong++
		}
		err = t.community.SendHome([]string{id}, sample, from)
		if err != nil {
			return from, err
		}
	}
	return from, nil
}

// noScreening leaves the outbreak to the home tests.
type noScreening struct{}

func (noScreening) morning(context.Context, input.Day) error          { return nil }
func (noScreening) screen(context.Context, input.Day, []string) error { return nil }
func (noScreening) evening(context.Context, simulate.Evening) error   { return nil }
