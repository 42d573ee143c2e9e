package decoder

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
)

// randomPools returns a problem and a prior. In a tree each pool takes one
// person from the earlier pools, and otherwise new ones.
func randomPools(random *rand.Rand, people int, tree bool) (*Problem, []float32) {
	p := &Problem{People: people, Start: []uint32{0}, FalsePositive: 0.01, FalseNegative: 0.05}
	for used := 1; used < people; {
		members := []uint32{uint32(random.IntN(used))}
		if !tree {
			members = append(members, uint32(random.IntN(used)))
		}
		for n := random.IntN(4); n > 0 && used < people; n, used = n-1, used+1 {
			members = append(members, uint32(used))
		}
		slices.Sort(members)
		p.Members = append(p.Members, slices.Compact(members)...)
		p.Start, p.Positive = append(p.Start, uint32(len(p.Members))), append(p.Positive, random.IntN(2) == 0)
	}
	prior := make([]float32, people)
	for i := range prior {
		prior[i] = 0.02 + 0.3*random.Float32()
	}
	return p, prior
}

func posteriors(p *Problem, prior []float32, step newOutputStep) []float64 {
	it := start(p, prior, step)
	it.output()
	xhat := make([]float64, p.People)
	for i := range xhat {
		xhat[i] = logistic.Sigmoid(it.eta[i] + it.llr[i])
	}
	return xhat
}

func largestGap(a, b []float64) (gap float64) {
	for i := range a {
		gap = max(gap, math.Abs(a[i]-b[i]))
	}
	return gap
}

// enumerateGrid sums over every value that everyone's x can take.
func enumerateGrid(p *Problem, prior []float32, g nbpGrid) []float64 {
	x, positive, total := make([]float64, p.People), make([]float64, p.People), 0.0
	var assign func(i int, weight float64)
	assign = func(i int, weight float64) {
		if i < p.People {
			for k := -g.steps; k <= 2*g.steps; k++ {
				x[i] = float64(k) / float64(g.steps)
				for centre, share := range []float32{1 - prior[i], prior[i]} {
					if z := (x[i] - float64(centre)) / g.width; math.Abs(z) <= 4 {
						assign(i+1, weight*float64(share)*math.Exp(-z*z/2))
					}
				}
			}
			return
		}
		for j, read := range p.Positive {
			sum := 0.0
			for _, i := range p.pool(j) {
				sum += x[i]
			}
			chance := p.FalsePositive
			if sum > 0.5 {
				chance = 1 - p.FalseNegative
			} else if sum == 0.5 {
				chance = (p.FalsePositive + 1 - p.FalseNegative) / 2
			}
			if !read {
				chance = 1 - chance
			}
			weight *= chance
		}
		total += weight
		for i := range x {
			if x[i] > 0.5 {
				positive[i] += weight
			}
		}
	}
	assign(0, 1)
	for i := range positive {
		positive[i] /= total
	}
	return positive
}

func TestNBPIsExactOnTrees(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	wide, fromBP := nbpGrid{steps: 8, width: 0.11}, 0.0
	for range 6 {
		p, prior := randomPools(random, 4, true)
		for _, g := range []nbpGrid{{steps: 16, width: 1.0 / 32}, wide} {
			if got, want := posteriors(p, prior, g.newStep), enumerateGrid(p, prior, g); largestGap(got, want) > 1e-6 {
				t.Errorf("%+v on %+v: got %v, want %v", g, p, got, want)
			}
		}
		fromBP = max(fromBP, largestGap(posteriors(p, prior, wide.newStep), posteriors(p, prior, newBP)))
	}
	if fromBP < 0.01 {
		t.Errorf("wide Gaussians differ from bp by only %g, so this does not test the convolution", fromBP)
	}
}

func TestNBPTendsToBP(t *testing.T) {
	p, prior := randomPools(rand.New(rand.NewPCG(3, 4)), 30, false)
	bp, last := posteriors(p, prior, newBP), 1.0
	for _, width := range []float64{0.12, 0.08, 0.05, 0.02} {
		gap := largestGap(posteriors(p, prior, nbpGrid{steps: 32, width: width}.newStep), bp)
		if gap >= last {
			t.Errorf("width %g is %g from bp, and the one before %g", width, gap, last)
		}
		last = gap
	}
	if last > 1e-9 {
		t.Errorf("the narrowest is %g from bp", last)
	}
}
