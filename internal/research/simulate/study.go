package simulate

import (
	"errors"
	"math"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/maths/fixedpools"
)

// Testing describes how an outbreak is observed. Start from DefaultTesting.
type Testing struct {
	// Pools is the number of pools in a round; 0 means DefaultPools.
	Pools int
	// Interval is the number of days from one round to the next.
	Interval int
	// StartUp is the number of days before the first round on which people's
	// true status is known, save for the share Unknown of them.
	StartUp int
	Unknown float64
	// Lost is the share of contacts that go unrecorded.
	Lost float64
	// These are as in Assay.
	FalsePositive, FalseNegative, Scatter, Mishaps float64
}

// DefaultTesting returns the paper's daily rounds and error rates.
func DefaultTesting() Testing {
	return Testing{Interval: 1, StartUp: 8, FalsePositive: 0.001, FalseNegative: 0.02, Scatter: 0.7}
}

// DefaultPools returns 0.3 pools a person, or in a small population the larger
// number that lets no two people share two pools.
func DefaultPools(people int) int {
	return min(people, 3*max((people+9)/10, int(math.Ceil(math.Sqrt(float64(people))))))
}

// Validate names every setting that is out of range.
func (t Testing) Validate() error {
	return errors.Join(
		within("the number of pools", t.Pools, 0, input.MaxPeople),
		within("the days between rounds", t.Interval, 1, maxDays),
		within("the number of start-up days", t.StartUp, 0, maxDays),
		within("the share of start-up status unknown", t.Unknown, 0, 1),
		within("the share of contacts lost", t.Lost, 0, 1),
		t.assay(0).Validate(),
	)
}

func (t Testing) assay(seed uint64) Assay {
	return Assay{FalsePositive: t.FalsePositive, FalseNegative: t.FalseNegative, Scatter: t.Scatter, Mishaps: t.Mishaps, Seed: seed}
}

// Study is an outbreak as a cohort would see it, with the truth beside it.
// Contacts and Truth cover the start-up and test days; Pools is undated.
type Study struct {
	People, Contacts, Pools, Results, Status, Truth *input.Table
	// Rounds are the dates that have results.
	Rounds []input.Day
	// Lab drew the results, and can test other pools in their place.
	Lab *Lab
}

// Inputs returns the tables that a cohort takes in, in the order of
// input.Kinds, leaving out those without rows.
func (s *Study) Inputs() []*input.Table {
	var tables []*input.Table
	for _, t := range []*input.Table{s.People, s.Contacts, s.Pools, s.Results, s.Status} {
		if t.Len() > 0 {
			tables = append(tables, t)
		}
	}
	return tables
}

// Study tests the outbreak with the same fixed design in every round.
func (o *Outbreak) Study(t Testing) (*Study, error) {
	err := t.Validate()
	if err != nil {
		return nil, err
	}
	s := new(Study)
	first, last := FirstTestDay-input.Day(t.StartUp), o.LastTestDay()
	for date := FirstTestDay; date <= last; date += input.Day(t.Interval) {
		s.Rounds = append(s.Rounds, date)
	}
	if s.Contacts, err = o.Contacts(first, last, t.Lost); err != nil {
		return nil, err
	}
	if s.People, err = o.People(); err != nil {
		return nil, err
	}
	if s.Status, err = o.Status(first, FirstTestDay-1, t.Unknown); err != nil {
		return nil, err
	}
	if s.Truth, err = o.Truth(first, last); err != nil {
		return nil, err
	}
	if s.Pools, err = o.fixedPools(t.Pools); err != nil {
		return nil, err
	}
	if o.config.Loads {
		s.Lab, err = o.QPCR(t.assay(o.config.Seed))
	} else {
		s.Lab, err = NewLab(s.Truth, t.assay(o.config.Seed))
	}
	if err != nil {
		return nil, err
	}
	if s.Results, err = s.Lab.Results(s.Pools, s.Rounds...); err != nil {
		return nil, err
	}
	return s, nil
}

func (o *Outbreak) fixedPools(pools int) (*input.Table, error) {
	if pools == 0 {
		pools = DefaultPools(len(o.ids))
	}
	d, err := fixedpools.Fixed(len(o.ids), pools, o.config.Seed)
	if err != nil {
		return nil, err
	}
	return d.Table(o.ids, input.Undated)
}
