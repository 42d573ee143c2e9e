package main

import (
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/maths/fixedpools"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
)

const (
	startUpDays = 2
	// warmUp rounds go untimed, so that every timed one has a state to carry.
	warmUp = 2
)

// outbreak hands out a simulated cohort's inputs a day at a time.
type outbreak struct {
	*simulate.Outbreak
	lab   *simulate.Lab
	pools fixedpools.Design
}

func newOutbreak(s size) (*outbreak, error) {
	config, testing := simulate.DefaultConfig(), simulate.DefaultTesting()
	config.People, config.Days, config.Loads = s.people, warmUp+s.rounds, s.cts
	simulated, err := simulate.NewOutbreak(config)
	if err != nil {
		return nil, err
	}
	o := &outbreak{Outbreak: simulated}
	truth, err := o.Truth(simulate.FirstTestDay, o.LastTestDay())
	if err != nil {
		return nil, err
	}
	assay := simulate.Assay{FalsePositive: testing.FalsePositive, FalseNegative: testing.FalseNegative, Scatter: testing.Scatter}
	if o.lab, err = simulate.NewLab(truth, assay); err == nil && s.cts {
		o.lab, err = o.QPCR(assay)
	}
	if err != nil {
		return nil, err
	}
	o.pools, err = fixedpools.Fixed(s.people, 3*s.people/10, 1)
	return o, err
}

// startUp returns the people and their individual results before the first round.
func (o *outbreak) startUp() ([]*input.Table, error) {
	people, err := o.People()
	if err != nil {
		return nil, err
	}
	status, err := o.Status(simulate.FirstTestDay-startUpDays, simulate.FirstTestDay-1, 0)
	return []*input.Table{people, status}, err
}

// day returns what a round brings: yesterday's contacts, its own pools and their results.
func (o *outbreak) day(date input.Day) ([]*input.Table, error) {
	contacts, err := o.Contacts(date-1, date-1, 0)
	if err != nil {
		return nil, err
	}
	pools, err := o.pools.Table(o.IDs(), date)
	if err != nil {
		return nil, err
	}
	results, err := o.lab.Results(pools, date)
	return []*input.Table{contacts, pools, results}, err
}
