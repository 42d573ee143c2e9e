package decoder

import (
	"context"

	"github.com/gtpipe/gtpipe/internal/maths/baseline"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// direct is the Method of a baseline, which scores people from the pools alone.
// A baseline uses neither the prior nor the denoiser, and gives pools no weight.
type direct func(baseline.Problem) ([]float32, error)

func (score direct) Run(_ context.Context, p *Problem, _ []float32, _ Denoise) (Outcome, error) {
	scores, err := score(baseline.Problem{
		People: p.People, Start: p.Start, Members: p.Members, Positive: p.Positive, FalsePositive: p.FalsePositive, FalseNegative: p.FalseNegative,
	})
	return Outcome{Converged: true, XHat: scores}, err
}

func (direct) Weights(*Problem, []float32, [][]float32, int) []float64 { return nil }

func (direct) Revisit(*Problem, []float32, [][]float32) *levels.Solver { return nil }
