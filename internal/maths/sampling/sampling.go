// Package sampling chooses whom to sample on one day of a programme that has a budget, so as
// to prevent the most infections. docs/budget.md gives the method and its figures.
//
// The choice has four parts:
//   - Values (value.go) gives the infections that a sample of each person is expected to prevent.
//   - Week.Share (week.go) gives the day its part of what is left of the week's budget.
//   - rank (rank.go) orders the people by value for cost, and keeps the order fair.
//   - Choose takes as many people from the top as the day's tests can tell apart (yield.go).
//
// The package says how many pools each sample goes into. Which pools those are is left to package riskpools.
//
// Logged invitations replay with this package. A change to any number needs a new Version beside the old one.
package sampling

import (
	"math"

	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// Version names the rules of the choice in a logged invitation.
const Version = "1"

// NoLimit stands for a budget of tests or of samples that has no limit.
const NoLimit = math.MaxInt32

// Candidate is somebody who can give a sample today.
type Candidate struct {
	// Value is the number of infections that the sample is expected to prevent, if a case is found at once.
	Value float64
	// Load is the chance that the sample shows in a pool.
	Load float64
	// Waited is the number of days since the person's last sample, or since the programme began.
	Waited int
	// Streak is the number of days in a row, up to yesterday, on which the person gave a sample.
	Streak int
	// Exposed says that there is a reason to expect an infection, such as a case in the family.
	Exposed bool
	// InDoubt says that the person's last sample still awaits a retest.
	InDoubt bool
}

// Lab is what the choice needs to know of the lab.
type Lab struct {
	Channel levels.Channel
	// NoCts says that results will be just positive or negative.
	NoCts bool
	// Both limits are at least 1.
	MaxPoolSize, MaxPoolsPerPerson int
	// TransfersPerTest is the number of pipetting steps that cost as much as a test, or 0 if they are free.
	TransfersPerTest float64
}

// SecondStage is the testing that can follow the day's first pools.
type SecondStage uint8

// The kinds of second stage.
const (
	Retests SecondStage = iota
	FollowUpPools
	NoSecondStage
)

// Request describes one day.
type Request struct {
	Candidates []Candidate
	// Tests and Samples are what the day may spend, or NoLimit. Tests is for both stages.
	Tests, Samples int
	// LongestWait is the number of days without a sample after which somebody goes first.
	LongestWait int
	// Sampled says that every candidate has given a sample already, or has been asked for one.
	// As many of them are then taken as the tests have room for.
	Sampled bool
	Lab
	Then SecondStage
	// Seed breaks ties between candidates.
	Seed uint64
}

// Choice says what to do about each candidate.
type Choice struct {
	// Verdicts has one element for each candidate.
	Verdicts []Verdict
	// Alone lists the chosen candidates who get a test of their own, and Pooled the other chosen candidates.
	Alone, Pooled []int
	// Each of the pooled samples goes into PoolsEach of Pools pools. Both are 0 if tests have no limit.
	Pools, PoolsEach int
	// Prevented is the number of infections that the day's tests are expected to prevent directly.
	Prevented float64
	// LaterTests is the number of tests that the second stage is expected to take.
	LaterTests float64
}

// Verdict says whether a candidate is chosen, and by which rule.
type Verdict uint8

// The verdicts.
const (
	// NotChosen says that the budget is better spent on others.
	NotChosen Verdict = iota
	// Resting says that the candidate has given samples on the last days, and nothing calls for another.
	Resting
	// ByValue says that the candidate's sample is among the most useful.
	ByValue
	// Overdue says that the candidate has waited for Request.LongestWait days or more.
	Overdue
)

// Choose returns the choice that is expected to prevent the most infections. The same request gives the same choice.
func Choose(r Request) Choice {
	c := Choice{Verdicts: make([]Verdict, len(r.Candidates))}
	order := r.rank(c.Verdicts)
	order = order[:min(len(order), r.Samples)]
	if len(order) == 0 || r.Tests == 0 {
		return c
	}
	best := layout{people: len(order)}
	if r.Tests != NoLimit {
		best = r.bestLayout(order)
	}
	c.Pools, c.PoolsEach, c.Prevented, c.LaterTests = best.pools, best.each, best.prevented, best.later
	for _, i := range order[:best.people] {
		candidate := &r.Candidates[i]
		c.Verdicts[i] = ByValue
		if candidate.Waited >= r.LongestWait {
			c.Verdicts[i] = Overdue
		}
		if r.Tests != NoLimit && candidate.Load >= best.aloneFrom {
			c.Alone = append(c.Alone, i)
		} else {
			c.Pooled = append(c.Pooled, i)
		}
	}
	return c
}
