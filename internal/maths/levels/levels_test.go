package levels_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

var assay = levels.Assay{Limit: 38.5, Scatter: 0.8, Cutoff: 45, FalsePositive: 0.001, Failure: 0.005}

// Besides a Ct, a pool can read as one of these.
const none, noCt = 0, -1

func newProblem(people int, pools [][]uint32, cts []float64) *levels.Problem {
	p := &levels.Problem{People: people, Start: []uint32{0}, Assay: assay}
	for j, members := range pools {
		p.Members = append(p.Members, members...)
		p.Start, p.Positive, p.Ct = append(p.Start, uint32(len(p.Members))), append(p.Positive, cts[j] != none), append(p.Ct, float32(max(cts[j], 0)))
	}
	return p
}

// solve returns the solver, and each person's probability under one prior for all.
func solve(p *levels.Problem, prior float64) (*levels.Solver, []float32) {
	s, eta, llr := levels.NewSolver(p), slices.Repeat([]float64{math.Log(prior / (1 - prior))}, p.People), make([]float64, p.People)
	for range 4 {
		s.Step(eta, llr)
	}
	x := make([]float32, p.People)
	for i := range x {
		x[i] = float32(1 / (1 + math.Exp(-eta[i]-llr[i])))
	}
	return s, x
}

func gauss(x, sd float64) float64 { return math.Exp(-x*x/(2*sd*sd)) / (sd * math.Sqrt(2*math.Pi)) }

// likelihood is the channel of docs/method-cts.md, summed over the number of copies.
func likelihood(ct, copies, scatter float64) float64 {
	amplifies := (1 - assay.Failure) * -math.Expm1(-copies)
	switch ct {
	case none:
		return (1 - amplifies) * (1 - assay.FalsePositive)
	case noCt:
		return 1 - (1-amplifies)*(1-assay.FalsePositive)
	}
	reads := func(n float64) float64 {
		off := ct - (38.5 - math.Log2(n))
		return 0.978*gauss(off, scatter) + 0.02*gauss(off, 2.5*scatter) + 0.002/32
	}
	own := reads(copies)
	if copies < 100 {
		own = 0
		for n, p := 1.0, copies*math.Exp(-copies); n < 200 && copies > 0; n, p = n+1, p*copies/(n+1) {
			own += p * reads(n)
		}
	}
	return (1-assay.Failure)*own + (1-amplifies)*assay.FalsePositive*(0.8*gauss(ct-37, 2)+0.2/32)
}

// enumerate sums over every assignment of levels with at most so many cases, with loads that add.
func enumerate(people int, pools [][]uint32, cts []float64, prior, scatter float64, most int) (x, meanCt []float64) {
	shape, state, total := (&levels.Shape{}).Of(0), make([]int, people), 0.0
	x, meanCt = make([]float64, people), make([]float64, people)
	known := make([]map[uint64]float64, len(pools))
	for j := range known {
		known[j] = map[uint64]float64{}
	}
	var visit func(from, cases int, weight float64)
	visit = func(from, cases int, weight float64) {
		p := weight
		for j, members := range pools {
			var load uint64
			for _, i := range members {
				load += 1 << state[i] >> 1
			}
			if _, ok := known[j][load]; !ok {
				known[j][load] = likelihood(cts[j], float64(load)/4/float64(len(members)), scatter)
			}
			p *= known[j][load]
		}
		total += p
		for i, s := range state {
			if s > 0 {
				x[i], meanCt[i] = x[i]+p, meanCt[i]+p*levels.Ct(s-1)
			}
		}
		for i := from; i < people && cases < most; i++ {
			for state[i] = 1; state[i] <= levels.Count; state[i]++ {
				visit(i+1, cases+1, weight*prior/(1-prior)*float64(shape[state[i]-1]))
			}
			state[i] = 0
		}
	}
	visit(0, 0, 1)
	for i := range x {
		x[i], meanCt[i] = x[i]/total, meanCt[i]/x[i]
	}
	return x, meanCt
}

// read draws the Cts of pools from the samples' own, with 0 for no virus.
func read(random *rand.Rand, pools [][]uint32, truth []float64, scatter float64) (cts []float64) {
	for _, members := range pools {
		copies := 0.0
		for _, i := range members {
			if truth[i] > 0 {
				copies += math.Exp2(38.5-truth[i]) / float64(len(members))
			}
		}
		if mean := copies; mean < 50 {
			for copies, mean = 0, mean-random.ExpFloat64(); mean > 0; mean -= random.ExpFloat64() {
				copies++
			}
		}
		if cts = append(cts, none); copies > 0 {
			cts[len(cts)-1] = 38.5 - math.Log2(copies) + scatter*random.NormFloat64()
		}
	}
	return cts
}

func TestSmallRoundsAgreeWithEnumeration(t *testing.T) {
	designs := map[string][][]uint32{
		"a chain":             {{0, 1}, {1, 2}, {2, 3}},
		"a pool and a retest": {{0, 1, 2, 3}, {2}},
		"a square":            {{0, 1}, {2, 3}, {0, 2}, {1, 3}},
		"replicate wells":     {{0, 1, 2}, {0, 1, 2}, {2, 3}, {0, 3}},
		"a binary code":       {{0, 2, 4, 6}, {1, 2, 5, 6}, {3, 4, 5, 6}},
	}
	for name, pools := range designs {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			random, people := rand.New(rand.NewPCG(1, uint64(len(name)))), int(slices.Max(slices.Concat(pools...)))+1
			for trial := range 4 {
				truth := make([]float64, people)
				for range 1 + trial%2 {
					truth[random.IntN(people)] = 18 + 16*random.Float64()
				}
				cts := read(random, pools, truth, 0.6)
				if trial == 3 && cts[0] != none {
					cts[0] = noCt
				}
				s, x := solve(newProblem(people, pools, cts), 0.03)
				channel := s.Channel()
				want, wantCt := enumerate(people, pools, cts, 0.03, channel.Scatter(), 3)
				for i := range x {
					if math.Abs(float64(x[i])-want[i]) > 0.02+0.1*want[i]*(1-want[i]) {
						t.Errorf("readings %.1f: person %d has %.3f, want %.3f", cts, i, x[i], want[i])
					}
					if posterior := s.Posterior(i); want[i] > 0.9 && trial < 3 && math.Abs(posterior.Quantile(0.5)-wantCt[i]) > 0.4 {
						t.Errorf("readings %.1f: person %d has Ct %.1f, want %.1f", cts, i, posterior.Quantile(0.5), wantCt[i])
					}
				}
			}
		})
	}
}

// Two like loads that add look like one other person, which passing messages gets confidently wrong.
func TestADensePlateIsHonest(t *testing.T) {
	pools := make([][]uint32, 4)
	for person := range uint32(15) {
		for j := range pools {
			if (person+1)>>j&1 == 1 {
				pools[j] = append(pools[j], person)
			}
		}
	}
	cts := []float64{27, 27, 26, none}
	s, x := solve(newProblem(15, pools, cts), 0.08)
	channel := s.Channel()
	// Those in the negative pool hardly matter, and leaving them out of a third case keeps this quick.
	want, _ := enumerate(15, pools, cts, 0.08, channel.Scatter(), 2)
	if x[6] > 0.95 || x[4] < 0.05 || x[5] < 0.05 {
		t.Errorf("the one who is in all three has %.3f, and the pair that could stand in %.3f and %.3f", x[6], x[4], x[5])
	}
	for i := range x {
		if math.Abs(float64(x[i])-want[i]) > 0.05 {
			t.Errorf("person %d has %.3f, want about %.3f", i, x[i], want[i])
		}
	}
}

// cube puts 8³ people into the rows of a cube along each axis.
func cube() (pools [][]uint32) {
	const side = 8
	pools = make([][]uint32, 3*side*side)
	for i := range side * side * side {
		a, b, c := i%side, i/side%side, i/side/side
		for axis, j := range []int{a*side + b, b*side + c, c*side + a} {
			pools[axis*side*side+j] = append(pools[axis*side*side+j], uint32(i))
		}
	}
	return pools
}

func outbreak(random *rand.Rand, people, cases int, least, most float64) []float64 {
	truth := make([]float64, people)
	for _, i := range random.Perm(people)[:cases] {
		truth[i] = least + (most-least)*random.Float64()
	}
	return truth
}

func TestTheScatterIsLearned(t *testing.T) {
	for _, scatter := range []float64{0.6, 1.8} {
		random, pools := rand.New(rand.NewPCG(2, 0)), cube()
		var learned levels.Learned
		for range 4 {
			p := newProblem(512, pools, read(random, pools, outbreak(random, 512, 15, 16, 32), scatter))
			p.Learned = learned
			s, x := solve(p, 0.03)
			learned = s.Check(x).Learned
		}
		if channel := learned.Channel(assay); math.Abs(channel.Scatter()/scatter-1) > 0.2 {
			t.Errorf("a scatter of %g was learned as %.2f", scatter, channel.Scatter())
		}
	}
}

func TestFaultsAreNamedAndNobodyIsConfidentlyWrong(t *testing.T) {
	pools := cube()
	for name, fault := range map[string]func(cts []float64, hot, cold int) (want []int, got func(levels.Findings) []uint32){
		"no fault": func([]float64, int, int) ([]int, func(levels.Findings) []uint32) {
			return nil, func(f levels.Findings) []uint32 {
				return slices.Concat(f.Absurd, f.Unexpected, f.Failed, f.Background, f.Late)
			}
		},
		"an absurd Ct": func(cts []float64, _, cold int) ([]int, func(levels.Findings) []uint32) {
			cts[cold] = 2.5
			return []int{cold}, func(f levels.Findings) []uint32 { return f.Absurd }
		},
		"a mistyped Ct": func(cts []float64, hot, _ int) ([]int, func(levels.Findings) []uint32) {
			cts[hot] -= 10
			return []int{hot}, func(f levels.Findings) []uint32 { return f.Unexpected }
		},
		"swapped wells": func(cts []float64, hot, cold int) ([]int, func(levels.Findings) []uint32) {
			cts[hot], cts[cold] = cts[cold], cts[hot]
			return []int{cold, hot}, func(f levels.Findings) []uint32 { return slices.Concat(f.Unexpected, f.Failed) }
		},
		"every clean well late": func(cts []float64, _, _ int) (late []int, _ func(levels.Findings) []uint32) {
			for j := range cts {
				if cts[j] == none {
					cts[j], late = 35.5+float64(j%4), append(late, j)
				}
			}
			return late, func(f levels.Findings) []uint32 { return f.Background }
		},
	} {
		random := rand.New(rand.NewPCG(3, 0))
		truth := outbreak(random, 512, 6, 20, 28)
		cts := read(random, pools, truth, 0.6)
		want, got := fault(cts, slices.IndexFunc(cts, func(ct float64) bool { return ct > 0 }), slices.Index(cts[27:], none)+27)
		s, x := solve(newProblem(512, pools, cts), 0.02)
		// One more may be named, where another person could be the case that a fault hides.
		if named := got(s.Check(x)); len(named) > len(want)+min(len(want), 1) || slices.ContainsFunc(want, func(j int) bool { return !slices.Contains(named, uint32(j)) }) {
			t.Errorf("%s: pools %v are named, want %v", name, named, want)
		}
		for i, ct := range truth {
			if ct == 0 && x[i] > 0.5 || ct > 0 && x[i] < 0.05 {
				t.Errorf("%s: person %d, at Ct %.0f, has %.3f", name, i, ct, x[i])
			}
		}
	}
}

func TestAPlateOfLateCasesIsNoticed(t *testing.T) {
	random, pools := rand.New(rand.NewPCG(4, 0)), cube()
	s, x := solve(newProblem(512, pools, read(random, pools, outbreak(random, 512, 14, 30, 34), 0.6)), 0.03)
	if f := s.Check(x); f.Lateness < 4 || len(f.Late) < 30 {
		t.Errorf("cases at Ct 30 to 34 read %.1f late in %d pools", f.Lateness, len(f.Late))
	}
}

func TestAFailedPoolClearsNobody(t *testing.T) {
	// Person 0 is strongly positive in two pools, so the third must have failed.
	_, x := solve(newProblem(6, [][]uint32{{0, 1}, {0, 2}, {0, 3}, {4, 5}}, []float64{22, 22, none, none}), 0.03)
	if x[0] < 0.5 || x[3] < 4*x[4] {
		t.Errorf("the case has %.3f, their mate in the failed pool %.4f, and somebody in a sound one %.4f", x[0], x[3], x[4])
	}
}

func TestReplicateWellsDoNotSingleAnybodyOut(t *testing.T) {
	// Too many people for sampling share one pool, which is run three times.
	everyone := make([]uint32, 150)
	for i := range everyone {
		everyone[i] = uint32(i)
	}
	p := newProblem(150, [][]uint32{everyone, everyone, everyone}, []float64{27, 27.4, none})
	s, eta, llr := levels.NewSolver(p), slices.Repeat([]float64{-8}, 150), make([]float64, 150)
	eta[0] += math.Ln2
	for range 8 {
		s.Step(eta, llr)
	}
	// One of them is the case, and the first is twice as likely as another.
	if x := 1 / (1 + math.Exp(-eta[0]-llr[0])); math.Abs(x-2.0/151) > 0.002 {
		t.Errorf("the first has %.4f, want %.4f", x, 2.0/151)
	}
}
