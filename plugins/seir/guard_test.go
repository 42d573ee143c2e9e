package seir

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// scenario is a cohort of households without contacts, in which infections
// come from outside and last a fixed number of days.
type scenario struct {
	lasts, household int
	// cases returns how many whole households catch it on a day.
	cases func(day int) int
}

const cohort, rounds = 1000, 30

// pooled tests everybody in three random pools of 12.
func pooled(truth []bool, random *rand.Rand) *decoder.Problem {
	p := &decoder.Problem{People: cohort, Start: []uint32{0}, FalsePositive: 0.001, FalseNegative: 0.02}
	for range 3 {
		for pool := range slices.Chunk(random.Perm(cohort), 12) {
			chance := p.FalsePositive
			for _, i := range slices.Sorted(slices.Values(pool)) {
				p.Members = append(p.Members, uint32(i))
				if truth[i] {
					chance = 1 - p.FalseNegative
				}
			}
			p.Start, p.Positive = append(p.Start, uint32(len(p.Members))), append(p.Positive, random.Float64() < chance)
		}
	}
	return p
}

// screen returns the log loss of all calls, and each round's warnings. Without
// the guard, the prior is held at its usual values and nothing is learned.
func (s scenario) screen(t *testing.T, guarded bool) (loss float64, warnings []string) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 7))
	params, err := sdk.Resolve(Denoiser().Params, nil)
	if err != nil {
		t.Fatal(err)
	}
	r := sdk.Round{People: cohort, Params: params, FalsePositive: 0.001, FalseNegative: 0.02}
	until, truth, victims := make([]int, cohort), make([]bool, cohort), random.Perm(cohort/s.household)
	for i := range cohort {
		r.Family = append(r.Family, int32(i/s.household))
	}
	for day := range rounds {
		for range s.cases(day) {
			until[victims[0]], victims = day+s.lasts, victims[1:]
		}
		for i := range truth {
			truth[i] = day < until[i/s.household]
		}
		m := newModel(&r)
		var in sdk.Pseudodata
		gamp, err := decoder.Latest("gamp")
		if err != nil {
			t.Fatal(err)
		}
		out, err := gamp.Run(t.Context(), pooled(truth, random), m.prior(), func(v, delta []float32) ([]float32, error) {
			xhat := make([]float32, cohort)
			in.V, in.Delta = v, delta
			if guarded {
				in.Fitted = m.denoise(in, xhat)
			} else {
				m.read(in)
				m.posterior(m.usual, xhat)
			}
			return xhat, nil
		})
		if err != nil {
			t.Fatal(err)
		}
		outcome := m.finish(sdk.Pseudodata{V: out.V, Delta: out.Delta, Fitted: in.Fitted})
		r.State, r.Elapsed = outcome.State, 1
		if !guarded {
			r.State.Shared = nil
		}
		warnings = append(warnings, strings.Join(outcome.Warnings, "\n"))
		for i, x := range out.XHat {
			if !truth[i] {
				x = 1 - x
			}
			loss -= math.Log(float64(x) + 1e-9)
		}
	}
	return loss, warnings
}

func TestAnOrdinaryOutbreakGivesNoWarning(t *testing.T) {
	_, warnings := scenario{14, 1, func(int) int { return 1 }}.screen(t, true)
	if all := strings.Join(warnings, ""); all != "" {
		t.Error(all)
	}
}

func TestTheGuardCatchesAnOutbreakFromOutside(t *testing.T) {
	const arrival = 15
	s := scenario{14, 4, func(day int) int {
		if day == arrival {
			return 20
		}
		return 0
	}}
	with, warnings := s.screen(t, true)
	without, _ := s.screen(t, false)
	t.Logf("log loss: %.0f with the guard, %.0f without", with, without)
	if with > 0.8*without {
		t.Error("the guard should help more")
	}
	if !strings.Contains(warnings[arrival], "outside") || strings.Join(warnings[:arrival], "") != "" {
		t.Errorf("warnings by round: %q", warnings)
	}
}

func TestTheGuardCatchesACourseHalfAsLong(t *testing.T) {
	s := scenario{7, 1, func(int) int { return 8 }}
	with, warnings := s.screen(t, true)
	without, _ := s.screen(t, false)
	t.Logf("log loss: %.0f with the guard, %.0f without", with, without)
	if with > 0.8*without {
		t.Error("the guard should help more")
	}
	if last := warnings[rounds-1]; !strings.Contains(last, "set the course parameter") {
		t.Errorf("the last round's warnings are %q", last)
	}
}
