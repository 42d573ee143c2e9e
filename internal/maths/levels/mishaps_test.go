package levels_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// sloppy are rates at which every kind of mishap moves the probabilities.
var sloppy = levels.Rates{levels.Lost: 0.02, levels.Misplaced: 0.03, levels.Splash: 0.05, levels.Contaminated: 0.01, levels.Swapped: 0.01, levels.Late: 0.002}

// inARow returns a problem whose pools stand side by side in their order.
func inARow(people int, pools [][]uint32, cts []float64) *levels.Problem {
	p := newProblem(people, pools, cts)
	p.Bench = &levels.Bench{Neighbours: make([][]levels.Neighbour, len(pools))}
	for j := range pools {
		for _, n := range nextTo(j, len(pools)) {
			p.Bench.Neighbours[j] = append(p.Bench.Neighbours[j], levels.Neighbour{Pool: uint32(n), Share: 0.5})
		}
	}
	return p
}

func nextTo(j, pools int) []int {
	return slices.DeleteFunc([]int{j - 1, j + 1}, func(n int) bool { return n < 0 || n >= pools })
}

// knownToBe gives a problem so long a record of these rates that one round cannot move them.
func knownToBe(p *levels.Problem, rates levels.Rates) *levels.Problem {
	rates[levels.Lost] += p.Assay.Failure
	for kind, rate := range rates {
		p.Learned.Mishaps[kind] = levels.Tally{Events: 1e7 * rate, Chances: 1e7}
	}
	return p
}

// enumeration sums over every assignment of levels with at most two cases, and over every way for at
// most one transfer or one pair of results to go astray. Loads add, and stray virus is summed out of each well.
type enumeration struct {
	pools   [][]uint32
	cts     []float64
	rates   levels.Rates
	scatter float64
	known   map[[3]uint64]float64

	total float64
	x     []float64
	// mishaps holds the mass of each swap and each misplaced transfer, as "swapped 0 1" or "misplaced 1 2".
	mishaps map[string]float64
}

// well returns the likelihood of pool read's result, if the well of pool j gave it and held a load, in quarters of a copy.
func (e *enumeration) well(j, read int, load uint64) float64 {
	key := [3]uint64{uint64(j), uint64(read), load}
	if p, ok := e.known[key]; ok {
		return p
	}
	ct, size, shape := e.cts[read], float64(len(e.pools[j])), (&levels.Shape{}).Of(0)
	with := func(more float64) float64 {
		copies := (float64(load)/4 + more) / size
		p := likelihood(ct, copies, e.scatter)
		if ct > 0 {
			p += math.Exp(-copies) * e.rates[levels.Late] * gauss(ct-37, 2)
		}
		return p
	}
	p, clean := 0.0, 1.0
	for k := range levels.Count {
		chance := e.rates[levels.Contaminated] * float64(shape[k])
		for _, n := range nextTo(j, len(e.pools)) {
			if e.cts[n] > 0 {
				chance += e.rates[levels.Splash] / 2 * gauss(levels.Ct(k)+math.Log2(size)-(e.cts[n]+9), 2.2)
			}
		}
		p, clean = p+chance*with(math.Exp2(38.5-levels.Ct(k))), clean-chance
	}
	e.known[key] = p + clean*with(0)
	return e.known[key]
}

func (e *enumeration) visit(state []int, weight float64) {
	loads, order := make([]uint64, len(e.pools)), make([]int, len(e.pools))
	for j, members := range e.pools {
		order[j] = j
		for _, i := range members {
			loads[j] += 1 << state[i] >> 1
			if state[i] > 0 {
				weight /= 1 + e.rates[levels.Lost] + e.rates[levels.Misplaced]/2*float64(len(nextTo(j, len(e.pools))))
			}
		}
	}
	sum := 0.0
	add := func(odds float64) float64 {
		for j, load := range loads {
			odds *= e.well(j, order[j], load)
		}
		sum += weight * odds
		return weight * odds
	}
	add(1)
	for j, members := range e.pools {
		if j > 0 {
			order[j-1], order[j] = j, j-1
			e.mishaps[mishapNames[levels.Swapped][j-1][j]] += add(e.rates[levels.Swapped] / 2)
			order[j-1], order[j] = j-1, j
		}
		for _, i := range members {
			if load := uint64(1 << state[i] >> 1); load > 0 {
				loads[j] -= load
				add(e.rates[levels.Lost])
				for _, n := range nextTo(j, len(e.pools)) {
					loads[n] += load
					e.mishaps[mishapNames[levels.Misplaced][j][n]] += add(e.rates[levels.Misplaced] / 2)
					loads[n] -= load
				}
				loads[j] += load
			}
		}
	}
	e.total += sum
	for i, s := range state {
		e.x[i] += sum * float64(min(s, 1))
	}
}

var mishapNames = func() (names [levels.LearnedKinds][8][8]string) {
	for kind := range levels.LearnedKinds {
		for a := range 8 {
			for b := range 8 {
				names[kind][a][b] = fmt.Sprint(kind, a, b)
			}
		}
	}
	return names
}()

func enumerateMishaps(people int, pools [][]uint32, cts []float64, prior float64, c levels.Channel) *enumeration {
	e := &enumeration{pools: pools, cts: cts, rates: c.Rates(), scatter: c.Scatter(), known: map[[3]uint64]float64{}, x: make([]float64, people), mishaps: map[string]float64{}}
	shape, state := (&levels.Shape{}).Of(0), make([]int, people)
	var place func(from, cases int, weight float64)
	place = func(from, cases int, weight float64) {
		e.visit(state, weight)
		for i := from; i < people && cases < 2; i++ {
			for state[i] = 1; state[i] <= levels.Count; state[i]++ {
				place(i+1, cases+1, weight*prior/(1-prior)*float64(shape[state[i]-1]))
			}
			state[i] = 0
		}
	}
	place(0, 0, 1)
	for i := range e.x {
		e.x[i] /= e.total
	}
	for name := range e.mishaps {
		e.mishaps[name] /= e.total
	}
	return e
}

func TestSmallPlatesAgreeWithEnumerationMishapsIncluded(t *testing.T) {
	square := [][]uint32{{0, 1}, {2, 3}, {0, 2}, {1, 3}}
	triples := [][]uint32{{0, 1, 2}, {0, 3, 4}, {1, 3, 5}, {0, 5}, {2, 4, 5}}
	// The pools of these two designs make no cycle, so they are not sampled.
	apart := [][]uint32{{0, 1}, {2, 3}, {4, 5}}
	star := [][]uint32{{0, 1}, {4}, {5}, {0, 2}, {6}, {0, 3}}
	for name, c := range map[string]struct {
		pools [][]uint32
		cts   []float64
	}{
		"sampled, no mishap":           {square, []float64{25, none, 25.4, none}},
		"sampled, a lone pool":         {square, []float64{none, none, 24, none}},
		"sampled, pools that differ":   {square, []float64{22, none, 30, none}},
		"sampled, a splash":            {square, []float64{20, 29.5, 20.3, none}},
		"sampled, a lost transfer":     {triples, []float64{26, 26.2, none, none, none}},
		"sampled, a misplaced sample":  {triples, []float64{26, 26.2, none, none, 25.6}},
		"sampled, swapped wells":       {triples, []float64{21, 21.2, 20.6, none, none}},
		"sampled, without Cts":         {triples, []float64{noCt, noCt, none, none, noCt}},
		"messages, a lone pool":        {apart, []float64{none, 24, none}},
		"messages, a splash":           {apart, []float64{19, 28.5, none}},
		"messages, a late pool":        {apart, []float64{none, 37, none}},
		"messages, a lost transfer":    {star, []float64{24, none, none, 24.3, none, none}},
		"messages, a misplaced sample": {star, []float64{24, none, 23, none, none, 24.3}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			people := int(slices.Max(slices.Concat(c.pools...))) + 1
			s, x := solve(knownToBe(inARow(people, c.pools, c.cts), sloppy), 0.02)
			want := enumerateMishaps(people, c.pools, c.cts, 0.02, s.Channel())
			for i := range x {
				if math.Abs(float64(x[i])-want.x[i]) > 0.02+0.1*want.x[i]*(1-want.x[i]) {
					t.Errorf("person %d has %.3f, want %.3f", i, x[i], want.x[i])
				}
			}
			named := map[string]float64{}
			for _, m := range s.Check(x).Mishaps {
				switch m.Kind {
				case levels.Swapped:
					named[mishapNames[m.Kind][min(m.Pool, m.Other)][max(m.Pool, m.Other)]] = m.Probability
				case levels.Misplaced:
					named[mishapNames[m.Kind][m.Pool][m.Other]] = m.Probability
				}
			}
			for mishap, p := range want.mishaps {
				if (p > 0.33 || named[mishap] > 0) && math.Abs(named[mishap]-p) > 0.08 {
					t.Errorf("%s has %.2f, want %.2f", mishap, named[mishap], p)
				}
			}
		})
	}
}

// cubeWith returns the readings of a cube of 512 people with six strong cases, one of whom is returned with their pools.
func cubeWith(seed uint64) (pools [][]uint32, truth, cts []float64, person int, theirs []int) {
	random := rand.New(rand.NewPCG(seed, 0))
	pools, truth = cube(), outbreak(random, 512, 6, 20, 26)
	cts = read(random, pools, truth, 0.5)
	for person = range truth {
		theirs = nil
		for j, members := range pools {
			// The case must be alone in each of their pools, between two negative pools.
			isAlone := !slices.ContainsFunc(members, func(i uint32) bool { return int(i) != person && truth[i] > 0 })
			if slices.Contains(members, uint32(person)) && isAlone && j > 0 && j+1 < len(pools) && cts[j-1] == none && cts[j+1] == none {
				theirs = append(theirs, j)
			}
		}
		if truth[person] > 0 && len(theirs) == 3 {
			break
		}
	}
	return pools, truth, cts, person, theirs
}

func TestEachMishapIsNamedOnALargePlate(t *testing.T) {
	// Each function spoils a plate, given a case and one of their pools, and returns the mishaps that may be named for it.
	for name, spoil := range map[string]func(cts []float64, person, j int) []levels.Mishap{
		"nothing": func([]float64, int, int) []levels.Mishap { return nil },
		"a lost transfer": func(cts []float64, person, j int) []levels.Mishap {
			cts[j] = none
			return []levels.Mishap{{Kind: levels.Failed, Pool: j, Other: levels.None, Person: person}}
		},
		"a misplaced sample": func(cts []float64, person, j int) []levels.Mishap {
			cts[j], cts[j+1] = none, cts[j]
			return []levels.Mishap{{Kind: levels.Misplaced, Pool: j, Other: j + 1, Person: person}}
		},
		"a splash": func(cts []float64, _, j int) []levels.Mishap {
			cts[j+1] = cts[j] + 8
			return []levels.Mishap{{Kind: levels.Splash, Pool: j + 1, Other: j, Person: levels.None}}
		},
		"a contaminated well": func(cts []float64, _, j int) []levels.Mishap {
			cts[j+1] = 17
			return []levels.Mishap{{Kind: levels.Contaminated, Pool: j + 1, Other: levels.None, Person: levels.None}}
		},
	} {
		pools, truth, cts, person, theirs := cubeWith(5)
		want := spoil(cts, person, theirs[1])
		s, x := solve(inARow(512, pools, cts), 0.01)
		named := s.Check(x).Mishaps
		for k := range named {
			named[k].Probability = 0
		}
		if !slices.Equal(named, want) {
			t.Errorf("%s: named %v, want %v", name, named, want)
		}
		for i, ct := range truth {
			if ct == 0 && x[i] > 0.2 || ct > 0 && x[i] < 0.8 {
				t.Errorf("%s: person %d, at Ct %.0f, has %.3f", name, i, ct, x[i])
			}
		}
	}
}

// Only a swap can exchange the readings of two cases.
func TestTwoPositiveWellsThatWereSwappedAreNamed(t *testing.T) {
	pools, truth := cube(), make([]float64, 512)
	// Person 88 is in pool 3, and person 160 in pool 4.
	truth[88], truth[160] = 18, 27
	cts := read(rand.New(rand.NewPCG(6, 0)), pools, truth, 0.5)
	cts[3], cts[4] = cts[4], cts[3]
	s, x := solve(inARow(512, pools, cts), 0.01)
	named := s.Check(x).Mishaps
	if len(named) != 1 || named[0].Kind != levels.Swapped || named[0].Pool+named[0].Other != 7 || x[88] < 0.9 || x[160] < 0.9 {
		t.Errorf("named %v, and the cases have %.2f and %.2f", named, x[88], x[160])
	}
}

func TestALabsRatesAreLearned(t *testing.T) {
	for _, lab := range []struct{ lost, contaminated float64 }{{0, 0}, {0.06, 0.03}} {
		random, pools := rand.New(rand.NewPCG(7, 0)), cube()
		var learned levels.Learned
		for range 60 {
			truth := outbreak(random, 512, 10, 16, 30)
			// Everybody has a stranger's sample beside them, which goes into a pool only by contamination.
			strangers := outbreak(random, len(pools), len(pools), 18, 32)
			var filled [][]uint32
			for j, members := range pools {
				members = slices.DeleteFunc(slices.Clone(members), func(uint32) bool { return random.Float64() < lab.lost })
				if random.Float64() < lab.contaminated {
					members = append(members, uint32(512+j))
				}
				filled = append(filled, members)
			}
			p := inARow(512, pools, read(random, filled, slices.Concat(truth, strangers), 0.6))
			p.Learned = learned
			s, x := solve(p, 0.02)
			learned = s.Check(x).Learned
		}
		channel := learned.Channel(assay).WithMishaps(learned.Mishaps)
		rates, usual := channel.Rates(), levels.UsualRates()
		for kind, want := range map[levels.Kind]float64{levels.Lost: lab.lost, levels.Contaminated: lab.contaminated, levels.Swapped: 0} {
			if want == 0 && rates[kind] > 1.5*usual[kind] || want > 0 && (rates[kind] < want/2 || rates[kind] > 1.5*want) {
				t.Errorf("the rate of %s was learned as %.4f, but is %g", kind, rates[kind], want)
			}
		}
	}
}

func TestABackgroundIsToldFromCases(t *testing.T) {
	for name, c := range map[string]struct {
		cutoff, share float64
		weakCases     int
	}{"within the cutoff": {45, 1, 0}, "in most wells": {45, 0.6, 0}, "beyond the cutoff": {35, 1, 0}, "only weak cases": {45, 0, 25}} {
		random, pools := rand.New(rand.NewPCG(8, 0)), cube()
		truth := outbreak(random, 512, 3, 20, 26)
		if c.weakCases > 0 {
			truth = outbreak(random, 512, c.weakCases, 31, 33)
		}
		cts := read(random, pools, truth, 0.6)
		late := 0
		for j := range cts {
			if cts[j] == none && random.Float64() < c.share {
				cts[j], late = 36+0.3*random.NormFloat64(), late+1
			}
		}
		p := inARow(512, pools, cts)
		p.Assay.Cutoff = c.cutoff
		for j, ct := range cts {
			p.Positive[j] = p.Positive[j] && ct < c.cutoff
		}
		s, x := solve(p, 0.02)
		if f := s.Check(x); len(f.Background) != late {
			t.Errorf("%s: %d pools are put down to a background, want %d", name, len(f.Background), late)
		}
		for i, ct := range truth {
			if c.share > 0 && (ct == 0 && x[i] > 0.05 || ct > 0 && x[i] < 0.9) {
				t.Errorf("%s: person %d, at Ct %.0f, has %.3f", name, i, ct, x[i])
			}
		}
	}
}

func TestAnOwnResultWithoutACtClearsNobodyElse(t *testing.T) {
	// Any of three people could be behind the pool. The second test is person 0's own.
	probabilities := func(own float64) []float32 {
		p := inARow(3, [][]uint32{{0, 1, 2}, {0}}, []float64{25, own})
		p.Bench.Neighbours = [][]levels.Neighbour{nil}
		_, x := solve(p, 0.03)
		return x
	}
	withCt, without := probabilities(23.4), probabilities(noCt)
	if withCt[0] < 0.99 || withCt[1] > 0.04 || without[0] < 0.99 || without[1] < 0.25 {
		t.Errorf("with a Ct that fits they have %.2f, and without a Ct %.2f", withCt, without)
	}
}
