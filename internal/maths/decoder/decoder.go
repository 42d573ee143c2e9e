// Package decoder turns pool results into each person's pseudodata (v, Δ), in
// turns with a denoiser. The evidence for a person is L = (v − ½)/Δ, the
// log-likelihood ratio of being positive. docs/method.md gives the maths.
package decoder

import (
	"context"
	"fmt"

	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// Outcome is the result of decoding a round.
type Outcome struct {
	// Iterations counts the calls of the denoiser. Best is the reported
	// iterate, from 1: the last one if the round converged, else the steadiest.
	Iterations, Best int
	// Converged says that the cohort's x̂ stopped moving, on average.
	Converged bool
	// Unsettled lists the people whose x̂ still moved by more than 0.05 in the
	// reported iterate. A large round can converge with a few of them.
	Unsettled []uint32
	// V, Delta and XHat are those of Best.
	V, Delta, XHat []float32
	// Levels is nil unless the decoder has levels. It is as it stood in Best.
	Levels *levels.Solver
}

// Denoise returns x̂ for the pseudodata. v and delta may be reused once it has
// returned. xhat is kept and must not be changed afterwards.
type Denoise = func(v, delta []float32) (xhat []float32, err error)

// Decoder is one version of a decoder. A version's numbers never change after a
// release, because replay must reproduce the decisions that the version made.
type Decoder struct {
	Name, Version string
	Method        Method
}

// Method is the maths of a Decoder. In each call, every vector has one entry for each
// person of the problem, and xhats holds x̂ of the iterations before the one asked about.
type Method interface {
	// Run decodes a round.
	Run(ctx context.Context, p *Problem, prior []float32, denoise Denoise) (Outcome, error)
	// Weights returns the share of L that each of a person's pools gave, in pool order.
	Weights(p *Problem, prior []float32, xhats [][]float32, person int) []float64
	// Revisit returns the evidence by level of viral load, or nil if the method has no levels.
	Revisit(p *Problem, prior []float32, xhats [][]float32) *levels.Solver
}

// Run decodes a round. It is a pure function of its arguments and of what
// denoise returns. An error from denoise is returned as it is.
func (d Decoder) Run(ctx context.Context, p *Problem, prior []float32, denoise Denoise) (Outcome, error) {
	if err := checkLengths(p.People, prior); err != nil {
		return Outcome{}, err
	}
	return d.Method.Run(ctx, p, prior, denoise)
}

// Weights returns the share of L that each of a person's pools gave, in pool
// order. xhats holds x̂ of the iterations before the one asked about.
func (d Decoder) Weights(p *Problem, prior []float32, xhats [][]float32, person int) ([]float64, error) {
	if person < 0 || person >= p.People {
		return nil, fmt.Errorf("there is no person %d in a round of %d people", person, p.People)
	}
	if err := checkLengths(p.People, append([][]float32{prior}, xhats...)...); err != nil {
		return nil, err
	}
	return d.Method.Weights(p, prior, xhats, person), nil
}

// Revisit returns the solver over levels of viral load as it stood in an iteration,
// given x̂ of the iterations before. It fails for a decoder that has no levels.
func (d Decoder) Revisit(p *Problem, prior []float32, xhats [][]float32) (*levels.Solver, error) {
	if err := checkLengths(p.People, append([][]float32{prior}, xhats...)...); err != nil {
		return nil, err
	}
	solver := d.Method.Revisit(p, prior, xhats)
	if solver == nil {
		return nil, fmt.Errorf("decoder %q has no levels of viral load", d.Name)
	}
	return solver, nil
}

func checkLengths(people int, vectors ...[]float32) error {
	for _, x := range vectors {
		if len(x) != people {
			return fmt.Errorf("got %d probabilities for %d people", len(x), people)
		}
	}
	return nil
}
