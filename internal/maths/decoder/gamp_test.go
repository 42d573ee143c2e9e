package decoder

import (
	"math"
	"testing"
)

// integrated returns (E[w | y] − k)/θ by the midpoint rule, with cells that end at ½.
func integrated(clean, infected, k, theta float64) float64 {
	const step = 2e-4
	var mass, moment float64
	for w := 0.5 - 15 + step/2; w < 0.5+15; w += step {
		density := infected
		if w < 0.5 {
			density = clean
		}
		density *= math.Exp(-(w - k) * (w - k) / (2 * theta))
		mass += density
		moment += density * w
	}
	return (moment/mass - k) / theta
}

func TestOutputChannelMatchesIntegration(t *testing.T) {
	for _, result := range [][2]float64{{0.001, 0.98}, {0.999, 0.02}, {1e-9, 1}, {1, 1e-9}} {
		for _, k := range []float64{-1, 0.05, 0.5, 1, 3} {
			for _, theta := range []float64{0.12, 1.5} {
				h, r := outputChannel(result[0], result[1], k, theta)
				wantH := integrated(result[0], result[1], k, theta)
				wantR := (integrated(result[0], result[1], k-1e-4, theta) - integrated(result[0], result[1], k+1e-4, theta)) / 2e-4
				if math.Abs(h-wantH) > 1e-5 || math.Abs(r-wantR) > 1e-3 {
					t.Errorf("likelihoods %v, k %g, θ %g: h, r = %g, %g, want %g, %g", result, k, theta, h, r, wantH, wantR)
				}
			}
		}
	}
}
