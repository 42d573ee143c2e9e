package replay

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/plugins/sdk"
	"github.com/gtpipe/gtpipe/warning"
)

// decision replays a decision, in the order in which it was made.
func (c *checker) decision(ctx context.Context) error {
	inherited := c.lineage.inherit(c.view, c.entry)
	d, err := cohort.ReadDecision(c.view, c.Event)
	if err != nil {
		return err
	}
	logged := d.GetProvenance()
	c.people, c.Revision, c.Iterations = d.People, int(d.GetRevision()), len(d.GetIterations())
	c.Denoiser, c.Decoder, c.Software = logged.GetDenoiser().GetName(), logged.GetDecoder(), logged.GetSoftware()
	r, err := c.rebuild(ctx, logged)
	if err != nil {
		return err
	}
	if err := c.provenance(d, r); err != nil {
		return err
	}
	s := &steps{checker: c, logged: d, round: r}
	for _, step := range []func(context.Context) error{s.checkPrior, s.checkIterations, s.checkReported, s.checkCalls, s.checkLoads, s.checkOutcome, s.checkState} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return s.endToEnd(ctx, inherited)
}

// steps replays the numbers of a decision whose provenance holds.
type steps struct {
	*checker
	logged *cohort.Decision
	round  *round.Round
	prior  []float32
	shape  sdk.Shape
	// decoder is the version that made the decision, if this build has it.
	decoder decoder.Decoder

	// last is the latest iteration read, and reported the one that the decision reports.
	last, reported *eventlog.Iteration
	// recomputed is nil when the decoder's steps cannot be checked.
	recomputed *eventlog.Decision
	// evidence is by level, as the decoder gave it again.
	evidence []float32
	// chaotic says that the rest of the pseudodata cannot be reproduced.
	chaotic bool
}

func (s *steps) checkPrior(ctx context.Context) error {
	prior, err := s.logged.ReadPrior(s.view)
	if err != nil {
		return err
	}
	s.shape = sdk.Shape{Profiles: prior.GetProfiles(), Mixture: prior.GetMixture()}
	if s.prior = prior.GetProbability(); s.process == nil {
		return nil
	}
	recomputed, err := s.process.Open(ctx, s.round.Side)
	if err != nil {
		s.loseDenoiser(err)
		return nil
	}
	now, at := s.round.Prior(recomputed, s.process.Shape()), place{s.logged.GetPrior(), "prior over levels"}
	return cmp.Or(
		s.vector(place{s.logged.GetPrior(), "prior"}, s.prior, recomputed),
		s.numbers(at, widen(s.shape.Profiles), widen(now.GetProfiles())),
		s.vector(at, s.shape.Mixture, now.GetMixture()),
	)
}

// Shape implements round.Denoiser with the logged one.
func (s *steps) Shape() sdk.Shape { return s.shape }

// checkIterations runs the decoder against the logged answers of the denoiser.
func (s *steps) checkIterations(ctx context.Context) error {
	var err error
	s.decoder, err = decoder.Find(s.Decoder, s.logged.GetProvenance().GetDecoderVersion())
	if err != nil {
		s.Gaps = append(s.Gaps, Gap{
			Part: DecoderPart, Steps: "the decoder's steps (v, Δ, when to stop, and the warnings)",
			OtherVersion: errors.Is(err, decoder.ErrOtherVersion), Reason: err.Error(),
		})
		return s.checkDenoiserAlone(ctx)
	}
	decoded, err := s.round.Decode(ctx, s.prior, s, func(*eventlog.Iteration) error { return nil })
	if err != nil {
		return err
	}
	s.recomputed = decoded.Decision
	return same(s.at("number of iterations"), s.Iterations, int(s.last.GetNumber()))
}

// checkDenoiserAlone checks each x̂ against the denoiser's answer to the logged pseudodata.
func (s *steps) checkDenoiserAlone(ctx context.Context) error {
	for int(s.last.GetNumber()) < s.Iterations {
		if err := s.next(ctx, nil); err != nil {
			return err
		}
	}
	return nil
}

// Denoise implements round.Denoiser with the logged x̂.
func (s *steps) Denoise(ctx context.Context, in sdk.Pseudodata) ([]float32, []sdk.Fitted, error) {
	if int(s.last.GetNumber()) == s.Iterations {
		return nil, nil, diverges(s.at("number of iterations"), "", fmt.Sprint(s.Iterations), "more")
	}
	err := s.next(ctx, &in)
	return s.last.GetXhat(), fitted(s.last), err
}

// Finish implements round.Denoiser. The state is checked apart, since that
// needs no decoder, but for evidence by level.
func (s *steps) Finish(_ context.Context, in sdk.Pseudodata) (sdk.Outcome, error) {
	s.evidence = in.Evidence
	return sdk.Outcome{}, nil
}

// next checks the next iteration: its pseudodata against the decoder's, if
// there is any, and its x̂ against the denoiser's answer to the logged pseudodata.
func (s *steps) next(ctx context.Context, decoded *sdk.Pseudodata) error {
	number, before := int(s.last.GetNumber())+1, fitted(s.last)
	it, err := s.logged.ReadIteration(s.view, number)
	if err != nil {
		return err
	}
	if s.last = it; number == int(s.logged.GetReported()) {
		s.reported = it
	}
	event := s.logged.GetIterations()[number-1]
	if decoded != nil && !s.chaotic {
		if err := s.pseudodata(event, it, decoded.V, decoded.Delta); err != nil {
			if s.chaotic = s.amplifiesRounding(ctx, number, decoded); !s.chaotic {
				return err
			}
			s.Gaps = append(s.Gaps, Gap{
				Part: DecoderPart, Steps: fmt.Sprintf("v and Δ from iteration %d on", number),
				Reason: "the decoder's messages are chaotic in this round, so that rounding alone changes them; replay it with the build and the kind of CPU that made it",
			})
		}
	}
	if s.process == nil {
		return nil
	}
	xhat, fit, err := s.process.Denoise(ctx, sdk.Pseudodata{V: it.GetV(), Delta: it.UnpackDelta(), Fitted: before})
	if err != nil {
		s.loseDenoiser(err)
		return nil
	}
	if err := s.vector(place{event, fmt.Sprintf("iteration %d: x̂", number)}, it.GetXhat(), xhat); err != nil {
		return err
	}
	at := place{event, fmt.Sprintf("iteration %d: fitted parameters", number)}
	if !slices.EqualFunc(fitted(it), fit, func(a, b sdk.Fitted) bool { return a.Name == b.Name && s.near(at, a.Value, b.Value) }) {
		return diverges(at, "", fitted(it), fit)
	}
	return nil
}

// amplifiesRounding reports whether the decoder fails to reproduce even its own
// pseudodata of an iteration, once its inputs are nudged. Its messages are not
// logged, so rounding does carry over in them; nearly always it dies away.
func (s *steps) amplifiesRounding(ctx context.Context, number int, own *sdk.Pseudodata) bool {
	packed, err := eventlog.PackDelta(own.Delta)
	if err != nil {
		return false
	}
	n, differs := 0, false
	// The run always ends in an error: at the iteration asked about, if not before.
	_, _ = s.decoder.Run(ctx, s.round.Problem.Nudged(), s.prior, func(v, delta []float32) ([]float32, error) {
		if n++; n < number {
			it, err := s.logged.ReadIteration(s.view, n)
			return it.GetXhat(), err
		}
		differs = (&gauge{people: s.people}).pseudodata(0, &eventlog.Iteration{V: own.V, Delta: packed}, v, delta) != nil
		return nil, io.EOF
	})
	return differs
}

func fitted(event interface{ GetFitted() []*eventlog.Value }) []sdk.Fitted {
	var list []sdk.Fitted
	for _, v := range event.GetFitted() {
		list = append(list, sdk.Fitted{Name: v.GetName(), Value: v.GetValue()})
	}
	return list
}

// checkReported checks that the probabilities are those of the right iteration,
// or for a decoder without iterations its scores.
func (s *steps) checkReported(context.Context) error {
	d := s.logged
	if s.recomputed != nil {
		if err := same(s.at("reported iteration"), d.GetReported(), s.recomputed.GetReported()); err != nil {
			return err
		}
	}
	if err := sameList(s.at("fitted parameters"), fitted(d), fitted(s.reported)); err != nil {
		return err
	}
	switch {
	case s.Iterations > 0:
		return sameEach(s.at("probability"), d.People, d.GetProbability(), s.reported.GetXhat())
	case s.recomputed != nil:
		return s.vector(s.at("probability"), d.GetProbability(), s.recomputed.GetProbability())
	}
	return nil
}

func (s *steps) checkCalls(context.Context) error {
	return sameEach(s.at("call"), s.people, s.logged.UnpackCalls(), s.round.Calls(s.logged.GetProbability(), s.logged.GetLoads().GetConcern()))
}

// checkOutcome checks what a decision says of itself. Warnings go by their
// codes, so that their wording can improve.
func (s *steps) checkOutcome(context.Context) error {
	d, now := s.logged, s.recomputed
	if now == nil {
		return nil
	}
	own, _ := warningCodes(d.Decision)
	recomputed, _ := warningCodes(now)
	return cmp.Or(
		same(s.at("converged"), d.GetConverged(), now.GetConverged()),
		same(s.at("number of pool tests"), d.GetPoolTests(), now.GetPoolTests()),
		same(s.at("number of individual tests"), d.GetIndividualTests(), now.GetIndividualTests()),
		sameList(s.at("warnings"), own, recomputed),
	)
}

func warningCodes(d *eventlog.Decision) (own []string, fromDenoiser int) {
	for _, w := range d.GetWarnings() {
		if warning.Code(w.GetCode()) == warning.FromDenoiser {
			fromDenoiser++
		} else {
			own = append(own, w.GetCode())
		}
	}
	return own, fromDenoiser
}

// checkState checks what the denoiser said and kept at the end of the round.
func (s *steps) checkState(ctx context.Context) error {
	var state *eventlog.State
	var hash []byte
	if s.logged.GetState() != 0 {
		record, err := s.view.ReadAs(s.logged.GetState(), eventlog.TypeState)
		if err != nil {
			return err
		}
		state, hash = record.GetState(), round.HashState(record.GetState())
	}
	if err := same(s.at("hash of the state"), hex.EncodeToString(s.logged.GetStateSha256()), hex.EncodeToString(hash)); err != nil {
		return err
	}
	var end sdk.Outcome
	if it := s.reported; it != nil {
		// A gap in the decoder's steps has been noted, and leaves no evidence by level.
		if s.process == nil || s.round.HasLevels() && s.round.Denoiser.GetUsesLevels() && (s.evidence == nil || s.chaotic) {
			return nil
		}
		var err error
		if end, err = s.process.Finish(ctx, sdk.Pseudodata{V: it.GetV(), Delta: it.UnpackDelta(), Fitted: fitted(it), Evidence: s.evidence}); err != nil {
			s.loseDenoiser(err)
			return nil
		}
	}
	_, warnings := warningCodes(s.logged.Decision)
	at := place{cmp.Or(s.logged.GetState(), s.Event), "state"}
	return cmp.Or(
		s.vector(at, state.GetPerPerson(), end.State.PerPerson),
		s.numbers(at, state.GetShared(), end.State.Shared),
		same(s.at("number of the denoiser's warnings"), warnings, len(end.Warnings)),
	)
}
