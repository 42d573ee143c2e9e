package prevention

import (
	"cmp"
	"context"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/closedloop"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
)

// dorfman is the method that labs use without gtpipe: one pool for each sample, and a retest of every member
// of a positive pool. Each day it samples the people who have waited longest, class by class, as
// many as an even share of the week's budget is expected to pay for.
//
// With tracing, the people who were exposed to a recent case come first, in pools of half the size.
// If the week's tests run out during the retests, the remaining suspects are tested alone on the next test day.
type dorfman struct {
	trial    *trial
	poolSize int
	// tracer is nil without tracing.
	tracer *tracer
	// place is each person's rank by class and family.
	place       map[string]int
	lastSampled map[string]input.Day
	suspects    map[string]bool
	// retests ÷ pooled is the share of pooled samples that needed a retest lately.
	retests, pooled float64
}

const (
	// A day's counts of retests keep this share of their weight on each later test day.
	retestMemory = 0.7
	// Before its first results the method expects firstRetests retests for firstPooled samples.
	firstRetests, firstPooled = 1, 20
	// The method keeps back tests for the retests of reservePools pools, but at most reserveShare of a week's tests.
	// Unspent tests pass to the next week, so the reserve is paid for only once.
	reservePools, reserveShare = 2, 0.25
)

// runDorfman runs the trial with Dorfman's pools of a size.
func (t *trial) runDorfman(ctx context.Context, poolSize int, tracing bool) error {
	people, err := t.community.People()
	if err != nil {
		return err
	}
	d := &dorfman{
		trial: t, poolSize: poolSize, place: map[string]int{}, lastSampled: map[string]input.Day{}, suspects: map[string]bool{},
		retests: firstRetests, pooled: firstPooled,
	}
	// The rows come family by family, and a stable sort keeps that order within a class.
	for place, row := range slices.SortedStableFunc(people.Rows(), func(a, b input.Row) int { return cmp.Compare(a.Groups, b.Groups) }) {
		d.place[row.Person] = place
	}
	if tracing {
		d.tracer = newTracer(people)
	}
	return t.run(ctx, d)
}

func (*dorfman) morning(context.Context, input.Day) error { return nil }

func (d *dorfman) evening(_ context.Context, news simulate.Evening) error {
	if d.tracer != nil {
		d.tracer.hear(news)
	}
	return nil
}

func (d *dorfman) screen(_ context.Context, date input.Day, present []string) error {
	pools := d.makePools(date, present)
	for _, id := range slices.Concat(pools...) {
		d.lastSampled[id] = date
		delete(d.suspects, id)
	}
	suspects, err := d.test(date, "pool", pools)
	if err != nil {
		return err
	}
	d.retests, d.pooled = retestMemory*d.retests+float64(len(suspects)), retestMemory*d.pooled
	for _, pool := range pools {
		if len(pool) > 1 {
			d.pooled += float64(len(pool))
		}
	}
	affordable := min(len(suspects), d.trial.tests.left)
	for _, id := range suspects[affordable:] {
		d.suspects[id] = true
	}
	_, err = d.test(date, "alone", slices.Collect(slices.Chunk(suspects[:affordable], 1)))
	return err
}

// test convicts whoever is alone in a positive pool, and returns the members of the other positive pools.
func (d *dorfman) test(date input.Day, stage string, pools [][]string) (suspects []string, err error) {
	positive, err := closedloop.TestPools(d.trial.test, date, stage, pools)
	if err != nil {
		return nil, err
	}
	var found []string
	for j, pool := range pools {
		switch {
		case !positive[j]:
		case len(pool) == 1:
			found = append(found, pool[0])
		default:
			suspects = append(suspects, pool...)
		}
	}
	if d.tracer != nil {
		d.tracer.addCases(found, date)
	}
	_, err = d.trial.convict(found, date)
	return suspects, err
}

// candidate is somebody who could be sampled today.
type candidate struct {
	id              string
	poolSize, place int
	exposure        float64
	lastSampled     input.Day
}

// queue returns the people who are present, the most urgent first.
func (d *dorfman) queue(date input.Day, present []string) []candidate {
	var exposure map[string]float64
	if d.tracer != nil {
		exposure = d.tracer.exposure(date)
	}
	queue := make([]candidate, len(present))
	for k, id := range present {
		c := candidate{id: id, poolSize: d.poolSize, place: d.place[id], lastSampled: d.lastSampled[id]}
		switch {
		case d.suspects[id]:
			c.poolSize = 1
		case exposure[id] > 0 && date-c.lastSampled >= daysBetweenTracedSamples:
			c.poolSize, c.exposure = (d.poolSize+1)/2, exposure[id]
		}
		queue[k] = c
	}
	slices.SortFunc(queue, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.poolSize, b.poolSize), cmp.Compare(b.exposure, a.exposure), cmp.Compare(a.lastSampled, b.lastSampled), cmp.Compare(a.place, b.place))
	})
	return queue
}

// makePools pools the head of the queue, as far as today's share of the budget goes.
func (d *dorfman) makePools(date input.Day, present []string) [][]string {
	t := d.trial
	daysLeft := 0
	for day := date; day.Monday() == date.Monday(); day++ {
		if t.budget.TestDays.Has(day) {
			daysLeft++
		}
	}
	reserve := min(float64(reservePools*d.poolSize), reserveShare*float64(t.budget.TestsPerWeek))
	tests, samples := (float64(t.tests.left)-reserve)/float64(daysLeft), (t.samples.left+daysLeft-1)/daysLeft

	var pools [][]string
	queue := d.queue(date, present)
	queue = queue[:min(len(queue), samples)]
	for len(queue) > 0 && tests > 0 && len(pools) < t.tests.left {
		// A pool has the size that its first member is due, and is filled from the queue.
		size := min(queue[0].poolSize, len(queue))
		pool := make([]string, size)
		for k := range pool {
			pool[k] = queue[k].id
		}
		pools, queue, tests = append(pools, pool), queue[size:], tests-1
		if size > 1 {
			tests -= float64(size) * d.retests / d.pooled
		}
	}
	return pools
}
