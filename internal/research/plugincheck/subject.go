package plugincheck

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// subject is the denoiser being checked.
type subject struct {
	exe         host.Executable
	config      Config
	description host.Description
	process     *host.Process
	// measured is what the last probe adds to its result.
	measured string
}

// start does nothing if the denoiser is running.
func (s *subject) start(ctx context.Context) (err error) {
	if s.process == nil {
		s.process, err = host.Start(ctx, s.exe, s.config.Host)
	}
	return err
}

func (s *subject) stop() {
	if s.process != nil {
		s.process.Close()
		s.process = nil
	}
}

// answer is what a denoiser returned in one round.
type answer struct {
	prior, xhat []float32
	fitted      []sdk.Fitted
	shape       sdk.Shape
	state       sdk.State
}

// decode opens a round and denoises twice, as a decoder would.
func (s *subject) decode(ctx context.Context, r *sdk.Round, in sdk.Pseudodata) (a answer, err error) {
	if err := s.start(ctx); err != nil {
		return a, err
	}
	if a.prior, err = s.process.Open(ctx, r); err != nil {
		return a, err
	}
	a.shape = s.process.Shape()
	for range 2 {
		in.Fitted = a.fitted
		if a.xhat, a.fitted, err = s.process.Denoise(ctx, in); err != nil {
			return a, err
		}
	}
	return a, nil
}

// complete is decode followed by Finish.
func (s *subject) complete(ctx context.Context, r *sdk.Round, in sdk.Pseudodata) (answer, error) {
	a, err := s.decode(ctx, r, in)
	if err != nil {
		return a, err
	}
	// Only some decoders have levels, so a denoiser must do with and without them.
	if in.Fitted = a.fitted; s.description.Uses.Levels && r.Elapsed%2 == 0 {
		for i := range r.People {
			in.Evidence = append(in.Evidence, slices.Repeat([]float32{float32(logistic.Odds(in.LLR(i)))}, sdk.Levels)...)
		}
	}
	outcome, err := s.process.Finish(ctx, in)
	a.state = outcome.State
	return a, err
}

// outlook opens a round and asks for its outlook.
func (s *subject) outlook(ctx context.Context, r *sdk.Round) (sdk.Outlook, error) {
	err := s.start(ctx)
	if err != nil {
		return sdk.Outlook{}, err
	}
	_, err = s.process.Open(ctx, r)
	if err != nil {
		return sdk.Outlook{}, err
	}
	return s.process.Outlook(ctx)
}

// differs names the first number in which two answers are not the same.
func (a answer) differs(b answer) error {
	return cmp.Or(
		differ("the prior", a.prior, b.prior),
		differ("the profiles", a.shape.Profiles, b.shape.Profiles),
		differ("the mixture", a.shape.Mixture, b.shape.Mixture),
		differ("x̂", a.xhat, b.xhat),
		differ("the fitted parameters", values(a.fitted), values(b.fitted)),
		differ("the state", a.state.PerPerson, b.state.PerPerson),
		differ("the shared state", a.state.Shared, b.state.Shared),
	)
}

func differ[T float32 | float64](what string, a, b []T) error {
	if len(a) != len(b) {
		return fmt.Errorf("%s had %d values, then %d", what, len(a), len(b))
	}
	for i := range a {
		if math.Float64bits(float64(a[i])) != math.Float64bits(float64(b[i])) {
			return fmt.Errorf("%s had %v at index %d, then %v", what, a[i], i, b[i])
		}
	}
	return nil
}

func values(fitted []sdk.Fitted) []float64 {
	all := make([]float64, len(fitted))
	for k, f := range fitted {
		all[k] = f.Value
	}
	return all
}
