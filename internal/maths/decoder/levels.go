package decoder

import (
	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// Levels is the name of the decoder that reads Cts.
const Levels = "levels"

// LevelsWithoutMishaps is the version of Levels in which every sample reaches exactly the pools of the plan.
const LevelsWithoutMishaps = "1"

// Loads is the part of a Problem that only Levels reads.
type Loads struct {
	// Ct is as in levels.Problem.
	Ct []float32
	// Assay's error rates are not read: they follow from the Problem's.
	Assay   levels.Assay
	Learned levels.Learned
	Shape   levels.Shape
	// Bench is not read by version 1. If Bench is nil, version 2 takes every test for a pool without neighbours.
	Bench *levels.Bench
}

// failedShare is the part of a test's false negatives that are failed reactions.
// The rest are weak samples, which the limit of detection accounts for.
const failedShare = 0.25

// WithRates returns an assay with the error rates that follow from those of a test.
func WithRates(a levels.Assay, falsePositive, falseNegative float64) levels.Assay {
	a.FalsePositive, a.Failure = falsePositive, failedShare*falseNegative
	return a
}

// levelsStep is an output step that keeps its evidence by level of viral load.
type levelsStep interface {
	outputStep
	solver() *levels.Solver
}

// byLevel is the output step over levels of viral load. One sweep is a whole step of the solver.
type byLevel struct {
	*levels.Solver
	*beliefs
}

func newByLevel(p *Problem, b *beliefs) outputStep { return newByLevelAt(nil, p, b) }

func newByLevelWithMishaps(p *Problem, b *beliefs) outputStep {
	bench := p.Bench
	if bench == nil {
		bench = &levels.Bench{Neighbours: make([][]levels.Neighbour, p.pools())}
	}
	return newByLevelAt(bench, p, b)
}

func newByLevelAt(bench *levels.Bench, p *Problem, b *beliefs) outputStep {
	// Only L has a meaning here, so any Δ would do.
	for _, i := range p.Members {
		b.precision[i] = 1
	}
	plain := map[int][2]float64{}
	for j := range p.Rates {
		clean, infected := p.likelihoods(j)
		plain[j] = [2]float64{clean, infected}
	}
	return byLevel{levels.NewSolver(&levels.Problem{
		People: p.People, Start: p.Start, Members: p.Members, Positive: p.Positive, Ct: p.Ct, Plain: plain,
		Assay: WithRates(p.Assay, p.FalsePositive, p.FalseNegative), Learned: p.Learned, Shape: p.Shape, Bench: bench,
	}), b}
}

func (s byLevel) sweep() { s.Step(s.eta, s.llr) }

func (s byLevel) shares(person int) []float64 { return s.Shares(person, s.llr[person]) }

func (s byLevel) solver() *levels.Solver { return s.Solver }
