package round

import (
	"context"
	"slices"
	"sync"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/plugins/sdk"
	"github.com/gtpipe/gtpipe/warning"
)

// Denoiser is a denoiser on which the round is open. *host.Process is one.
type Denoiser interface {
	Shape() sdk.Shape
	Denoise(context.Context, sdk.Pseudodata) ([]float32, []sdk.Fitted, error)
	Finish(context.Context, sdk.Pseudodata) (sdk.Outcome, error)
}

// Decoded is the outcome of a round, ready to be logged. Its events refer to no other events yet.
type Decoded struct {
	Decision *eventlog.Decision
	// State is what the denoiser keeps for the next round, or nil.
	State *eventlog.State
	// Warnings are the decision's warnings, with their subjects.
	Warnings []warning.Warning
}

// Decode iterates the decoder against the denoiser, and decides the calls.
// Decode hands each iteration to record, which may keep the iteration.
func (r *Round) Decode(ctx context.Context, prior []float32, denoiser Denoiser, record func(*eventlog.Iteration) error) (Decoded, error) {
	method, err := r.Decoder()
	if err != nil {
		return Decoded{}, err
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
		return Decoded{}, err
	}
	var decoded Decoded
	if outcome.Iterations == 0 {
		decoded.Decision, decoded.Warnings = r.decide(prior, outcome)
		return decoded, nil
	}
	// The calls are made while the denoiser's process works out its state.
	var deciding sync.WaitGroup
	deciding.Go(func() { decoded.Decision, decoded.Warnings = r.decide(prior, outcome) })
	end, err := denoiser.Finish(ctx, sdk.Pseudodata{V: outcome.V, Delta: outcome.Delta, Fitted: fitted[outcome.Best], Evidence: r.Evidence(outcome.Levels)})
	deciding.Wait()
	if err != nil {
		return Decoded{}, err
	}
	for _, text := range end.Warnings {
		decoded.Warnings = append(decoded.Warnings, warning.New(warning.FromDenoiser, r.about(), "%s", text))
	}
	decoded.Decision.Warnings = toLog(decoded.Warnings)
	decoded.Decision.Fitted = loggedFit(fitted[outcome.Best])
	if len(end.State.PerPerson)+len(end.State.Shared) == 0 {
		return decoded, nil
	}
	decoded.State = &eventlog.State{Width: uint32(end.State.Width), PerPerson: end.State.PerPerson, Shared: end.State.Shared}
	decoded.Decision.StateSha256 = HashState(decoded.State)
	return decoded, nil
}

// Try decodes the round as the pipeline would, but logs nothing.
func (r *Round) Try(ctx context.Context, process *host.Process) (*Carry, error) {
	prior, err := process.Open(ctx, r.Side)
	if err != nil {
		return nil, err
	}
	decoded, err := r.Decode(ctx, prior, process, func(*eventlog.Iteration) error { return nil })
	if err != nil {
		return nil, err
	}
	decoded.Decision.Provenance = &eventlog.Provenance{Denoiser: r.Denoiser, Decoder: r.Settings.Decoder, DecoderVersion: r.DecoderVersion}
	return &Carry{Decision: &cohort.Decision{Decision: decoded.Decision, Date: r.Date, People: r.People}, State: decoded.State, Warnings: decoded.Warnings}, nil
}

func loggedFit(fitted []sdk.Fitted) []*eventlog.Value {
	var values []*eventlog.Value
	for _, f := range fitted {
		values = append(values, &eventlog.Value{Name: f.Name, Value: f.Value})
	}
	return values
}
