// Package decoder turns pool results into each person's pseudodata (v, Δ), in
// turns with a denoiser. The evidence for a person is L = (v − ½)/Δ, the
// log-likelihood ratio of being positive. docs/method.md gives the maths.
package decoder

import (
	"context"
	"fmt"
	"strings"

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

// method is one decoder. Its functions do the work of Run and Weights.
type method struct {
	name, version string
	run           func(ctx context.Context, p *Problem, prior []float32, denoise Denoise) (Outcome, error)
	weights       func(p *Problem, prior []float32, xhats [][]float32, person int) []float64
}

var methods = []method{
	iterative("gamp", "1", newGAMP),
	iterative("bp", "1", newBP),
	levelsMethod(),
}

// Names lists the decoders, the default first.
func Names() []string {
	names := make([]string, len(methods))
	for k, m := range methods {
		names[k] = m.name
	}
	return names
}

// Version changes whenever a decoder's numbers do. It is empty for an unknown name.
func Version(name string) string {
	m, _ := find(name)
	return m.version
}

func find(name string) (method, error) {
	for _, m := range methods {
		if m.name == name {
			return m, nil
		}
	}
	return method{}, fmt.Errorf("there is no decoder %q; use %s", name, strings.Join(Names(), ", "))
}

// Run decodes a round. It is a pure function of its arguments and of what
// denoise returns. An error from denoise is returned as it is.
func Run(ctx context.Context, name string, p *Problem, prior []float32, denoise Denoise) (Outcome, error) {
	m, err := find(name)
	if err != nil {
		return Outcome{}, err
	}
	if err := checkLengths(p.People, prior); err != nil {
		return Outcome{}, err
	}
	return m.run(ctx, p, prior, denoise)
}

// Weights returns the share of L that each of a person's pools gave, in pool
// order. xhats holds x̂ of the iterations before the one asked about.
func Weights(name string, p *Problem, prior []float32, xhats [][]float32, person int) ([]float64, error) {
	m, err := find(name)
	if err != nil {
		return nil, err
	}
	if person < 0 || person >= p.People {
		return nil, fmt.Errorf("there is no person %d in a round of %d people", person, p.People)
	}
	if err := checkLengths(p.People, append([][]float32{prior}, xhats...)...); err != nil {
		return nil, err
	}
	return m.weights(p, prior, xhats, person), nil
}

func checkLengths(people int, vectors ...[]float32) error {
	for _, x := range vectors {
		if len(x) != people {
			return fmt.Errorf("got %d probabilities for %d people", len(x), people)
		}
	}
	return nil
}
