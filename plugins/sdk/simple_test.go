package sdk_test

import (
	"math"
	"testing"

	"github.com/gtpipe/gtpipe/plugins/sdk"
)

func TestPosteriorAtTheEdges(t *testing.T) {
	const huge, tiny = math.MaxFloat32, math.SmallestNonzeroFloat32
	for _, c := range []struct {
		v, delta float32
		prior    float64
		want     float32
	}{
		{0.5, tiny, 0.25, 0.25},
		{huge, tiny, 1e-9, 1},
		{-huge, tiny, 0.999, 0},
		{huge, tiny, 0, 0},
		{-huge, tiny, 1, 1},
	} {
		in := sdk.Pseudodata{V: []float32{c.v}, Delta: []float32{c.delta}}
		if got := in.Posterior(0, c.prior); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
