package round

import (
	"context"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// Denoiser is a denoiser on which the round is open. *host.Process is one.
type Denoiser interface {
	Shape() sdk.Shape
	Denoise(context.Context, sdk.Pseudodata) ([]float32, []sdk.Fitted, error)
	Finish(context.Context, sdk.Pseudodata) (sdk.Outcome, error)
}

// Decode iterates the decoder against the denoiser and decides the calls. It
// hands each iteration to record, which may keep it. The events that it makes
// refer to no others yet, and the state is nil if the denoiser keeps none.
func (r *Round) Decode(ctx context.Context, prior []float32, denoiser Denoiser, record func(*eventlog.Iteration) error) (*eventlog.Decision, *eventlog.State, error) {
	method, err := r.Decoder()
	if err != nil {
		return nil, nil, err
	}
	fitted := [][]sdk.Fitted{nil} // by the number of the iteration
	r.Problem.Shape = ShapeOf(denoiser.Shape())
	outcome, err := method.Run(ctx, &r.Problem, prior, func(v, delta []float32) ([]float32, error) {
		packed, err := eventlog.PackDelta(delta)
		if err != nil {
			return nil, err
		}
		xhat, fit, err := denoiser.Denoise(ctx, sdk.Pseudodata{V: v, Delta: delta, Fitted: fitted[len(fitted)-1]})
		if err != nil {
			return nil, err
		}
		fitted = append(fitted, fit)
		return xhat, record(&eventlog.Iteration{Number: uint32(len(fitted) - 1), V: slices.Clone(v), Delta: packed, Xhat: xhat, Fitted: loggedFit(fit)})
	})
	if err != nil {
		return nil, nil, err
	}
	if outcome.Iterations == 0 {
		return r.decide(prior, outcome), nil, nil
	}
	decided := make(chan *eventlog.Decision)
	go func() { decided <- r.decide(prior, outcome) }()
	end, err := denoiser.Finish(ctx, sdk.Pseudodata{V: outcome.V, Delta: outcome.Delta, Fitted: fitted[outcome.Best], Evidence: r.Evidence(outcome.Levels)})
	decision := <-decided
	if err != nil {
		return nil, nil, err
	}
	decision.Fitted = loggedFit(fitted[outcome.Best])
	for _, text := range end.Warnings {
		decision.Warnings = append(decision.Warnings, &eventlog.Warning{Code: DenoiserWarning, Text: text})
	}
	if len(end.State.PerPerson)+len(end.State.Shared) == 0 {
		return decision, nil, nil
	}
	state := &eventlog.State{Width: uint32(end.State.Width), PerPerson: end.State.PerPerson, Shared: end.State.Shared}
	decision.StateSha256 = HashState(state)
	return decision, state, nil
}

// Try decodes the round as the pipeline would, but logs nothing.
func (r *Round) Try(ctx context.Context, process *host.Process) (*Carry, error) {
	prior, err := process.Open(ctx, r.Side)
	if err != nil {
		return nil, err
	}
	decision, state, err := r.Decode(ctx, prior, process, func(*eventlog.Iteration) error { return nil })
	if err != nil {
		return nil, err
	}
	decision.Provenance = &eventlog.Provenance{Denoiser: r.Denoiser}
	return &Carry{Decision: &cohort.Decision{Decision: decision, Date: r.Date, People: r.People}, State: state}, nil
}

// DenoiserWarning is the code of the warnings that a denoiser gave.
const DenoiserWarning = "denoiser"

func loggedFit(fitted []sdk.Fitted) []*eventlog.Value {
	var values []*eventlog.Value
	for _, f := range fitted {
		values = append(values, &eventlog.Value{Name: f.Name, Value: f.Value})
	}
	return values
}
