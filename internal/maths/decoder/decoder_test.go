package decoder_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/internal/maths/decoder"
)

var iterating = []string{"gamp", "bp"}

func problem(people int, pools [][]uint32, positive []bool) *decoder.Problem {
	p := &decoder.Problem{People: people, Start: []uint32{0}, Positive: positive, FalsePositive: 0.001, FalseNegative: 0.02}
	for _, pool := range pools {
		p.Members = append(p.Members, slices.Sorted(slices.Values(pool))...)
		p.Start = append(p.Start, uint32(len(p.Members)))
	}
	return p
}

// drawn puts everybody in three random pools of ten, and tests them without error.
func drawn(people int, prevalence float64, seed uint64) (*decoder.Problem, []bool) {
	random := rand.New(rand.NewPCG(seed, 0))
	truth := make([]bool, people)
	for i := range truth {
		truth[i] = random.Float64() < prevalence
	}
	var pools [][]uint32
	var positive []bool
	for range 3 {
		for group := range slices.Chunk(random.Perm(people), 10) {
			var pool []uint32
			for _, i := range group {
				pool = append(pool, uint32(i))
			}
			pools = append(pools, pool)
			positive = append(positive, slices.ContainsFunc(group, func(i int) bool { return truth[i] }))
		}
	}
	return problem(people, pools, positive), truth
}

func flat(people int, p float32) []float32 { return slices.Repeat([]float32{p}, people) }

func llr(v, delta float32) float64 { return (float64(v) - 0.5) / float64(delta) }

// decode runs a decoder against Bayes' rule with a fixed prior, and returns every x̂ too.
func decode(t testing.TB, name string, p *decoder.Problem, prior []float32) (decoder.Outcome, [][]float32) {
	t.Helper()
	var xhats [][]float32
	out, err := latest(name).Run(t.Context(), p, prior, func(v, delta []float32) ([]float32, error) {
		xhat := make([]float32, len(v))
		for i := range xhat {
			l := llr(v[i], delta[i])
			if math.IsNaN(l) || math.IsInf(l, 0) || !(delta[i] > 0) || math.Float32bits(delta[i])&0xffff != 0 {
				return nil, fmt.Errorf("person %d has v = %g and Δ = %g", i, v[i], delta[i])
			}
			xhat[i] = float32(1 / (1 + math.Exp(math.Log(1/float64(prior[i])-1)-l)))
		}
		xhats = append(xhats, xhat)
		return xhat, nil
	})
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return out, xhats
}

// enumerated returns the exact posterior, from every pattern of positives.
func enumerated(p *decoder.Problem, prior []float32) []float64 {
	posterior, total := make([]float64, p.People), 0.0
	for pattern := range 1 << p.People {
		weight := 1.0
		for i, q := range prior {
			weight *= math.Abs(float64(1-pattern>>i&1) - float64(q))
		}
		for j, positive := range p.Positive {
			chance := p.FalsePositive
			if slices.ContainsFunc(p.Members[p.Start[j]:p.Start[j+1]], func(i uint32) bool { return pattern>>i&1 == 1 }) {
				chance = 1 - p.FalseNegative
			}
			if !positive {
				chance = 1 - chance
			}
			weight *= chance
		}
		total += weight
		for i := range posterior {
			posterior[i] += weight * float64(pattern>>i&1)
		}
	}
	for i := range posterior {
		posterior[i] /= total
	}
	return posterior
}

func TestBPIsExactWithoutLoops(t *testing.T) {
	const people = 11
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 1))
		// Each pool has one person who is already in the tree, and up to three new ones.
		var pools [][]uint32
		var positive []bool
		for next := uint32(1); next < people; {
			pool := []uint32{random.Uint32N(next)}
			for k := random.IntN(4); k > 0 && next < people; k-- {
				pool, next = append(pool, next), next+1
			}
			pools, positive = append(pools, pool), append(positive, random.IntN(2) == 0)
		}
		prior := make([]float32, people)
		for i := range prior {
			prior[i] = float32(1 / (1 + math.Exp(2+3*random.NormFloat64())))
		}
		p := problem(people, pools, positive)
		out, _ := decode(t, "bp", p, prior)
		for i, want := range enumerated(p, prior) {
			if got := float64(out.XHat[i]); math.Abs(got-want) > 1e-4 {
				t.Errorf("seed %d, person %d: x̂ = %g, want %g", seed, i, got, want)
			}
		}
	}
}

func TestPoolsOfOneAreExactAndTheUntestedHaveNoEvidence(t *testing.T) {
	p, prior := problem(4, [][]uint32{{0}, {1}, {2}, {2}}, []bool{true, false, true, false}), flat(4, 0.1)
	for _, name := range iterating {
		out, _ := decode(t, name, p, prior)
		for i, want := range enumerated(p, prior) {
			if got := float64(out.XHat[i]); math.Abs(got-want) > 1e-5 {
				t.Errorf("%s, person %d: x̂ = %g, want %g", name, i, got, want)
			}
		}
		if out.V[3] != 0.5 || out.Delta[3] < 1e3 {
			t.Errorf("%s: an untested person has v = %g and Δ = %g", name, out.V[3], out.Delta[3])
		}
	}
}

func TestARetestInformsPoolMates(t *testing.T) {
	pools, prior := [][]uint32{{0, 1}, {0, 1}, {0}}, flat(2, 0.05)
	for _, name := range iterating {
		cleared, _ := decode(t, name, problem(2, pools, []bool{true, true, false}), prior)
		found, _ := decode(t, name, problem(2, pools, []bool{true, true, true}), prior)
		if cleared.XHat[1] < 0.8 || found.XHat[1] > 0.2 {
			t.Errorf("%s: the mate has %g after a negative retest and %g after a positive one", name, cleared.XHat[1], found.XHat[1])
		}
	}
}

func TestOddRoundsStayFinite(t *testing.T) {
	everybody := make([]uint32, 2000)
	for i := range everybody {
		everybody[i] = uint32(i)
	}
	rounds := map[string]*decoder.Problem{
		"nobody":        problem(0, nil, nil),
		"no pools":      problem(3, nil, nil),
		"one huge pool": problem(2000, [][]uint32{everybody}, []bool{true}),
		"contradiction": problem(2, [][]uint32{{0, 1}, {0}, {1}, {0, 1}}, []bool{true, false, false, false}),
		"many pools":    problem(2, slices.Repeat([][]uint32{{0, 1}}, 400), slices.Repeat([]bool{true}, 400)),
	}
	for about, p := range rounds {
		p.FalsePositive, p.FalseNegative = 0, 0
		for _, name := range iterating {
			for _, q := range []float32{0, 1e-30, 0.02, 1} {
				out, _ := decode(t, name, p, flat(p.People, q))
				if out.Best < 1 || len(out.XHat) != p.People {
					t.Errorf("%s, %s, prior %g: %+v", about, name, q, out)
				}
				if score, _ := decoder.Misfit(p, flat(p.People, q)); math.IsNaN(score) || math.IsInf(score, 0) {
					t.Errorf("%s, prior %g: misfit %g", about, q, score)
				}
			}
		}
	}
}

func TestALargeRoundFindsThePositivesWithTheSameBitsOnAnyCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	p, truth := drawn(20_000, 0.01, 1)
	for _, name := range iterating {
		runtime.GOMAXPROCS(1)
		one, _ := decode(t, name, p, flat(p.People, 0.01))
		runtime.GOMAXPROCS(4)
		if four, _ := decode(t, name, p, flat(p.People, 0.01)); !reflect.DeepEqual(one, four) {
			t.Errorf("%s depends on the number of cores", name)
		}
		wrong := 0
		for i, x := range one.XHat {
			if truth[i] != (x > 0.5) {
				wrong++
			}
		}
		if wrong > 10 || !one.Converged || one.Iterations > 12 {
			t.Errorf("%s: %d wrong after %d iterations, converged %t", name, wrong, one.Iterations, one.Converged)
		}
	}
}

func TestWeightsAddUpToTheEvidence(t *testing.T) {
	p, _ := drawn(3000, 0.05, 2)
	prior := flat(p.People, 0.05)
	for _, name := range iterating {
		out, xhats := decode(t, name, p, prior)
		for person := range 5 {
			w, err := latest(name).Weights(p, prior, xhats[:out.Best-1], person)
			if want := llr(out.V[person], out.Delta[person]); err != nil || len(w) != 3 || math.Abs(w[0]+w[1]+w[2]-want) > 1e-4 {
				t.Errorf("%s, person %d: weights %v, %v; want three that add up to %g", name, person, w, err, want)
			}
		}
	}
}

func TestSwingingPeopleAreNamed(t *testing.T) {
	for _, c := range []struct {
		people    int
		converged bool
	}{{10, false}, {50_000, true}} {
		calls := 0
		out, err := latest("gamp").Run(t.Context(), problem(c.people, nil, nil), flat(c.people, 0.01), func(_, _ []float32) ([]float32, error) {
			calls++
			xhat := flat(c.people, 0.01)
			xhat[7] = float32(calls % 2)
			return xhat, nil
		})
		if err != nil || out.Converged != c.converged || !slices.Equal(out.Unsettled, []uint32{7}) {
			t.Errorf("%d people: converged %t, unsettled %v, %v", c.people, out.Converged, out.Unsettled, err)
		}
	}
}

func TestRunFails(t *testing.T) {
	p, prior := problem(2, [][]uint32{{0, 1}}, []bool{true}), flat(2, 0.1)
	broken := errors.New("broken")
	fail := func(_, _ []float32) ([]float32, error) { return nil, broken }
	if _, err := latest("gamp").Run(t.Context(), p, prior, fail); !errors.Is(err, broken) {
		t.Errorf("a failing denoiser gave %v", err)
	}
	if _, err := latest("gamp").Run(t.Context(), p, prior, func(_, _ []float32) ([]float32, error) { return prior[:1], nil }); err == nil {
		t.Error("a short x̂ was accepted")
	}
	if _, err := decoder.Latest("nope"); err == nil {
		t.Errorf("an unknown decoder gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := latest("bp").Run(ctx, p, prior, fail); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled round gave %v", err)
	}
}

func TestMisfit(t *testing.T) {
	p, truth := drawn(1000, 0.05, 3)
	right, wrong := flat(1000, 0.001), flat(1000, 0.001)
	for i, positive := range truth {
		if positive {
			right[i], wrong[(i+1)%1000] = 0.9, 0.9
		}
	}
	for _, c := range []struct {
		about string
		prior []float32
		bad   bool
	}{
		{"a fair guess", flat(1000, 0.02), false},
		{"the right people", right, false},
		{"the wrong people", wrong, true},
		{"sure that nobody is positive", flat(1000, 1e-4), true},
	} {
		if score, bad := decoder.Misfit(p, c.prior); bad != c.bad {
			t.Errorf("%s: score %g, bad %t", c.about, score, bad)
		}
	}
}

func BenchmarkRun(b *testing.B) {
	for _, people := range []int{1000, 100_000} {
		p, _ := drawn(people, 0.03, 1)
		for _, name := range iterating {
			b.Run(fmt.Sprintf("%s/%d", name, people), func(b *testing.B) {
				for b.Loop() {
					decode(b, name, p, flat(people, 0.03))
				}
			})
		}
	}
}

func latest(name string) decoder.Decoder {
	d, err := decoder.Latest(name)
	if err != nil {
		panic(err)
	}
	return d
}
