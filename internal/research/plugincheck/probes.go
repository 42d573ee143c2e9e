package plugincheck

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

const (
	// Most probes use so many people, and days of side information.
	usualPeople, usualDays = 200, 8
	speedPeople            = 10_000
)

func handshake(ctx context.Context, s *subject) error { return s.start(ctx) }

func description(ctx context.Context, s *subject) (err error) {
	if s.description, err = s.process.Describe(ctx, s.config.Params); err != nil {
		return err
	}
	if s.description.Version == "" {
		return errors.New("the version is empty, so logs could not tell its versions apart")
	}
	seen := map[string]bool{}
	for _, p := range s.description.Declared {
		if p.Name == "" || strings.Contains(p.Name, "=") || seen[p.Name] {
			return fmt.Errorf("--param could not set the parameter %q: its name is empty, holds = or is declared twice", p.Name)
		}
		seen[p.Name] = true
	}
	return nil
}

func ordinary(ctx context.Context, s *subject) error {
	for _, people := range []int{1000, 1, 2, 37} {
		who := phrase.Count(people, "person")
		if _, err := s.decode(ctx, s.full(people, usualDays), evidence(people, 1)); err != nil {
			return fmt.Errorf("with %s: %w", who, err)
		}
		if _, err := s.decode(ctx, s.bare(people), evidence(people, 2)); err != nil {
			return fmt.Errorf("with %s and no side information: %w", who, err)
		}
	}
	return nil
}

// direction turns one person's evidence round, and leaves the rest alone.
func direction(ctx context.Context, s *subject) error {
	var xhat [2]float32
	for v := range xhat {
		in := evidence(usualPeople, 1)
		in.V[0], in.Delta[0] = float32(v), 0.1
		a, err := s.decode(ctx, s.bare(usualPeople), in)
		if err != nil {
			return err
		}
		xhat[v] = a.xhat[0]
	}
	if xhat[1] <= xhat[0] {
		return fmt.Errorf("at Δ = 0.1, x̂ is %.3g for v = 0 and %.3g for v = 1; it must rise", xhat[0], xhat[1])
	}
	return nil
}

func extremes(ctx context.Context, s *subject) error {
	const people = 60
	r, mixed := s.full(people, usualDays), evidence(people, 1)
	// A state that is wrong on ordinary evidence too is for the check of state to report.
	play := s.complete
	if _, err := s.complete(ctx, r, mixed); err != nil {
		s.stop()
		play = s.decode
	}
	person := 0
	for _, v := range []float32{-1e30, -1e4, 0, 0.5, 1, 1e4, 1e30} {
		for _, delta := range []float32{1e-30, 1e-6, 1, 1e30} {
			if _, err := play(ctx, r, uniform(people, v, delta)); err != nil {
				return fmt.Errorf("with v = %g and Δ = %g for everybody: %w", v, delta, err)
			}
			mixed.V[person], mixed.Delta[person] = v, delta
			person++
		}
	}
	if _, err := play(ctx, r, mixed); err != nil {
		return fmt.Errorf("with v from −1e30 to 1e30 and Δ from 1e-30 to 1e30 in one round: %w", err)
	}
	return nil
}

func carried(ctx context.Context, s *subject) error {
	r := s.full(usualPeople, usualDays)
	a, err := s.complete(ctx, r, evidence(r.People, 1))
	if err != nil {
		return fmt.Errorf("in the first round: %w", err)
	}
	for _, step := range []struct{ joiners, elapsed int }{{0, 1}, {20, 1}, {0, 7}, {5, 400}, {0, 1}} {
		r = s.next(a.state, r.People, step.joiners, step.elapsed)
		if a, err = s.complete(ctx, r, evidence(r.People, uint64(step.elapsed))); err != nil {
			return fmt.Errorf("%s later, with %s: %w", phrase.Count(step.elapsed, "day"), phrase.Count(step.joiners, "newcomer"), err)
		}
	}
	if a.state.Width == 0 && len(a.state.Shared) == 0 {
		s.measured = " (it carries none)"
	}
	return nil
}

func explanations(ctx context.Context, s *subject) error {
	const people = 30
	if _, err := s.decode(ctx, s.full(people, usualDays), evidence(people, 1)); err != nil {
		return err
	}
	for person := range people {
		reasons, err := s.process.Explain(ctx, person)
		if err != nil {
			return fmt.Errorf("for person %d: %w", person, err)
		}
		for _, r := range reasons {
			const rounding = 1e-6
			if r.Probability < -rounding || r.Probability > 1+rounding {
				return fmt.Errorf("person %d has the reason %q with probability %g", person, r.Kind, r.Probability)
			}
		}
	}
	return nil
}

// outlooks asks for the outlook straight after opening a round, as a plan does: without
// side information, with side information, and with a state. It repeats the last round after a restart.
func outlooks(ctx context.Context, s *subject) error {
	const people = 30
	rounds := []*sdk.Round{s.bare(people), s.full(people, usualDays)}
	outlook, err := s.outlook(ctx, rounds[1])
	if err != nil {
		return err
	}
	if outlook.Infected == nil {
		s.measured = " (it gives none)"
		return nil
	}
	first, err := s.complete(ctx, rounds[1], evidence(people, 1))
	if err != nil {
		return err
	}
	withState := s.next(first.state, people, 2, 1)
	for _, r := range append(rounds, withState) {
		outlook, err = s.outlook(ctx, r)
		if err != nil {
			return err
		}
	}
	s.stop()
	again, err := s.outlook(ctx, withState)
	if err != nil {
		return err
	}
	if !slices.Equal(outlook.Sources, again.Sources) {
		return errors.New("the sources differ before and after a restart")
	}
	return cmp.Or(differ("the outlook", outlook.Infected, again.Infected), differ("the reach", outlook.Reach, again.Reach))
}

// determinism repeats a call within one round, with another in between.
func determinism(ctx context.Context, s *subject) error {
	if _, err := s.decode(ctx, s.full(speedPeople, 2), evidence(speedPeople, 1)); err != nil {
		return err
	}
	var answers [3]answer
	for k := range answers {
		var err error
		if answers[k].xhat, answers[k].fitted, err = s.process.Denoise(ctx, evidence(speedPeople, uint64(k%2))); err != nil {
			return err
		}
	}
	if err := answers[0].differs(answers[2]); err != nil {
		return fmt.Errorf("on the same v and Δ, %w", err)
	}
	return nil
}

// purity gives a round with state to a process that has seen other rounds, and
// to a new one, as a replay would.
func purity(ctx context.Context, s *subject) error {
	first, err := s.complete(ctx, s.full(usualPeople, usualDays), evidence(usualPeople, 1))
	if err != nil {
		return err
	}
	r := s.next(first.state, usualPeople, 0, 1)
	before, err := s.complete(ctx, r, evidence(r.People, 2))
	if err != nil {
		return err
	}
	s.stop()
	after, err := s.complete(ctx, r, evidence(r.People, 2))
	if err == nil {
		err = before.differs(after)
	}
	if err != nil {
		return fmt.Errorf("on the same round before and after a restart, %w", err)
	}
	return nil
}

func large(ctx context.Context, s *subject) error {
	people, start := s.config.Large, time.Now()
	if _, err := s.complete(ctx, s.full(people, 1), evidence(people, 1)); err != nil {
		return fmt.Errorf("with %d people: %w", people, err)
	}
	s.measured = fmt.Sprintf(": %d people in %.1f s", people, time.Since(start).Seconds())
	return nil
}

// speed takes the quickest of a few calls, since a busy machine only adds time.
func speed(ctx context.Context, s *subject) error {
	const calls = 5
	in := evidence(speedPeople, 1)
	if _, err := s.decode(ctx, s.full(speedPeople, usualDays), in); err != nil {
		return err
	}
	quickest := time.Duration(math.MaxInt64)
	for range calls {
		start := time.Now()
		if _, _, err := s.process.Denoise(ctx, in); err != nil {
			return err
		}
		quickest = min(quickest, time.Since(start))
	}
	took := fmt.Sprintf("%v a call for %d people, of %v allowed", quickest.Round(10*time.Microsecond), speedPeople, s.config.MaxCall)
	if quickest > s.config.MaxCall {
		return errors.New("it takes " + took)
	}
	s.measured = ": " + took
	return nil
}
