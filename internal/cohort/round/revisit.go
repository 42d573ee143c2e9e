package round

import (
	"fmt"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// Revisit works out again the evidence by level of viral load behind a decision of this
// round, since the log does not store that evidence. It needs no denoiser. If the
// decision's decoder has no levels, the result is what the tests alone say about levels.
func (r *Round) Revisit(view eventlog.View, d *cohort.Decision) (*levels.Solver, error) {
	prior, err := d.ReadPrior(view)
	if err != nil {
		return nil, err
	}
	r.UseShape(prior)
	if !r.HasLevels() {
		method, err := decoder.Find(decoder.Levels, decoder.LevelsWithoutMishaps)
		if err != nil {
			return nil, err
		}
		return method.Revisit(&r.Problem, prior.GetProbability(), nil)
	}
	method, err := r.Decoder()
	if err != nil {
		return nil, fmt.Errorf("decision %d: %w", d.Seq, err)
	}
	var xhats [][]float32
	for number := 1; number < int(d.GetReported()); number++ {
		it, err := d.ReadIteration(view, number)
		if err != nil {
			return nil, err
		}
		xhats = append(xhats, it.GetXhat())
	}
	return method.Revisit(&r.Problem, prior.GetProbability(), xhats)
}

// UseShape gives the problem the levels of a logged prior, as Decode gives it the denoiser's.
func (r *Round) UseShape(prior *eventlog.Prior) {
	r.Problem.Shape = ShapeOf(sdk.Shape{Profiles: prior.GetProfiles(), Mixture: prior.GetMixture()})
}
