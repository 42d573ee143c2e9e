package main

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"time"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/plugins/builtin"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// timeBare repeats a decided round's maths in this process, on arrays that are
// ready in memory and with no log. It must arrive at the same bits.
func timeBare(ctx context.Context, view eventlog.View, date input.Day) (took time.Duration, iterations int, err error) {
	decision, err := cohort.ReadDecision(view, cohort.Outcome(view, date).Seq)
	if err != nil {
		return 0, 0, err
	}
	r, _, err := round.RebuildDecision(view, decision)
	if err != nil {
		return 0, 0, err
	}
	runtime.GC()
	start := time.Now()
	outcome, err := maths(ctx, r)
	took = time.Since(start)
	if err == nil && !slices.Equal(outcome.XHat, decision.GetProbability()) {
		err = errors.New("the bare maths and the pipeline disagree")
	}
	return took, outcome.Iterations, err
}

func maths(ctx context.Context, r *round.Round) (decoder.Outcome, error) {
	denoisers := builtin.Denoisers()
	logged := slices.IndexFunc(denoisers, func(d sdk.Denoiser) bool { return d.Name == r.Denoiser.GetName() })
	model, err := denoisers[logged].Open(r.Side)
	if err != nil {
		return decoder.Outcome{}, err
	}
	method, err := r.Decoder()
	if err != nil {
		return decoder.Outcome{}, err
	}
	r.Problem.Shape = round.ShapeOf(model.Shape)
	fitted := [][]sdk.Fitted{nil}
	outcome, err := method.Run(ctx, &r.Problem, model.Prior, func(v, delta []float32) ([]float32, error) {
		xhat := make([]float32, len(v))
		fitted = append(fitted, model.Denoise(sdk.Pseudodata{V: v, Delta: delta, Fitted: fitted[len(fitted)-1]}, xhat))
		return xhat, nil
	})
	if err == nil {
		model.Finish(sdk.Pseudodata{V: outcome.V, Delta: outcome.Delta, Fitted: fitted[outcome.Best], Evidence: r.Evidence(outcome.Levels)})
	}
	return outcome, err
}
