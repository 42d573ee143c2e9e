package round

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
	"github.com/gtpipe/gtpipe/internal/maths/parallel"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// HasLevels reports whether the round's decoder works with viral loads.
func (s *Spec) HasLevels() bool { return s.Settings.Decoder == decoder.Levels }

// HasMishaps reports whether the round's decoder allows for mishaps at the bench.
func (s *Spec) HasMishaps() bool {
	return s.HasLevels() && s.DecoderVersion != decoder.LevelsWithoutMishaps
}

func (s *Spec) assay() levels.Assay {
	lab := s.Settings.OrDefaults()
	return levels.Assay{Limit: lab.DetectionLimit, Scatter: lab.CtScatter, Cutoff: s.Settings.CtCutoff, Dilution: lab.Dilution}
}

// Catch returns the Ct up to which a sample must be caught, on the standard scale. That Ct stands
// for a viral load, so it moves with what a channel has learned of the detection limit.
func (s *Spec) Catch(c levels.Channel) float64 {
	return s.Settings.OrDefaults().CatchCt - s.assay().Offset() + c.Later()
}

// ShapeOf returns a denoiser's prior over levels as the maths takes it.
func ShapeOf(s sdk.Shape) levels.Shape {
	shape := levels.Shape{Mixture: s.Mixture}
	for profile := range slices.Chunk(s.Profiles, sdk.Levels) {
		shape.Profiles = append(shape.Profiles, levels.Vector(profile))
	}
	return shape
}

// Prior returns the event for a denoiser's prior, without its provenance and people.
func (r *Round) Prior(probability []float32, shape sdk.Shape) *eventlog.Prior {
	if !r.HasLevels() {
		shape = sdk.Shape{}
	}
	return &eventlog.Prior{Probability: probability, Profiles: shape.Profiles, Mixture: shape.Mixture}
}

// Evidence returns what a denoiser that uses levels is told at the end of the round.
func (r *Round) Evidence(solver *levels.Solver) []float32 {
	if solver == nil || !r.Denoiser.GetUsesLevels() {
		return nil
	}
	all := make([]float32, len(r.People)*levels.Count)
	parallel.For(len(r.People), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			*(*levels.Vector)(all[i*levels.Count:]) = solver.Evidence(i)
		}
	})
	return all
}

// negligible is the share of the retest threshold below which levels are not looked at.
const negligible = 0.02

// concern weighs each person's probability by how much it matters to find a case of their likely load.
func (r *Round) concern(solver *levels.Solver, x []float32, catch float64) []float32 {
	weights := levels.Worth(catch)
	for k, worth := range weights {
		weights[k] = levels.ConcernWeight(worth)
	}
	concern := make([]float32, len(x))
	parallel.For(len(x), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if x[i] > negligible*float32(r.Settings.RetestThreshold) {
				posterior := solver.Posterior(i)
				concern[i] = x[i] * float32(posterior.Dot(&weights))
			}
		}
	})
	return concern
}

// estimate adds the likely Ct of everybody who is positive or to be retested, if any of their tests has a Ct.
func (r *Round) estimate(loads *eventlog.Loads, solver *levels.Solver, called []calls.Call, probability []float32) {
	offset, channel := r.assay().Offset(), solver.Channel()
	for i, call := range called {
		if call != calls.Positive && call != calls.Retest || !slices.ContainsFunc(solver.Pools(i), func(j uint32) bool { return r.Problem.Ct[j] > 0 }) {
			continue
		}
		posterior := solver.Posterior(i)
		at := func(share float64) float32 { return float32(posterior.Quantile(share) + offset) }
		ownCt := r.ownTests[uint32(i)].reportedCt
		if ownCt > 0 && probability[i] < probable {
			// The model takes this result for a false positive, but the call does not.
			own := distuv.Normal{Mu: float64(ownCt), Sigma: channel.Scatter()}
			at = func(share float64) float32 { return float32(own.Quantile(share)) }
		}
		loads.Flagged, loads.Ct = append(loads.Flagged, uint32(i)), append(loads.Ct, at(0.5))
		loads.CtLow, loads.CtHigh = append(loads.CtLow, at(0.05)), append(loads.CtHigh, at(0.95))
	}
}

// ctOf returns what Problem.Ct holds for the result of a test of size samples. A negative pool's Ct
// counts only if it is within five cycles of the detection limit, and is not a whole number, since labs write
// 40 or 45 for no amplification. The negative result of one person stays plainly negative.
func (r *Round) ctOf(result input.Result, ct input.Number, size int) float32 {
	const late = 5
	value := float64(ct.Value)
	if result == input.Positive || size > 1 && value > r.Problem.Assay.Limit-late && value < r.Problem.Assay.Limit+late && value != math.Trunc(value) {
		return ct.Value
	}
	return 0
}
