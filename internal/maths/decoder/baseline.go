package decoder

import (
	"context"

	"github.com/gtpipe/gtpipe/internal/maths/baseline"
)

func init() {
	methods = append(methods, direct("coma", "1", baseline.COMP), direct("dd", "1", baseline.DD), direct("lipo", "1", baseline.LP))
}

// direct makes a decoder of a baseline, which scores people from the pools
// alone. It uses neither the prior nor the denoiser, and gives pools no weight.
func direct(name, version string, score func(baseline.Problem) ([]float32, error)) method {
	return method{
		name: name, version: version,
		run: func(_ context.Context, p *Problem, _ []float32, _ Denoise) (Outcome, error) {
			scores, err := score(baseline.Problem{
				People: p.People, Start: p.Start, Members: p.Members, Positive: p.Positive, FalsePositive: p.FalsePositive, FalseNegative: p.FalseNegative,
			})
			return Outcome{Converged: true, XHat: scores}, err
		},
		weights: func(*Problem, []float32, [][]float32, int) []float64 { return nil },
	}
}
