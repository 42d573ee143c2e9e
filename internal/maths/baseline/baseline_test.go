package baseline

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/internal/maths/fixedpools"
)

var decoders = map[string]func(Problem) ([]float32, error){"COMP": COMP, "DD": DD, "LP": LP}

// parse reads pools such as "+ab -bc": a result, then members from a.
func parse(people int, pools string) Problem {
	p := Problem{People: people, Start: []uint32{0}, FalsePositive: 0.001, FalseNegative: 0.02}
	for pool := range strings.FieldsSeq(pools) {
		for _, letter := range pool[1:] {
			p.Members = append(p.Members, uint32(letter-'a'))
		}
		p.Start, p.Positive = append(p.Start, uint32(len(p.Members))), append(p.Positive, pool[0] == '+')
	}
	return p
}

// decisions gives +, ? or - for each person.
func decisions(t *testing.T, name string, p Problem) string {
	t.Helper()
	scores, err := decoders[name](p)
	if err != nil {
		t.Fatal(err)
	}
	var s []byte
	for _, score := range scores {
		if !(score >= 0 && score <= 1) {
			t.Fatalf("%s gave %v", name, scores)
		}
		s = append(s, " -?+"[calls.DefaultThresholds().Call(score)])
	}
	return string(s)
}

func TestWorkedCases(t *testing.T) {
	for _, c := range []struct{ why, pools, comp, dd, lp string }{
		{"one positive in a grid", "+ab -cd +ac -bd", "+---", "+---", "+---"},
		{"b hides behind a", "+ab +ac -cd", "++--", "+?--", "+---"},
		{"b alone explains both pools", "+ab +bc", "+++", "???", "-+-"},
		{"three halves cost less than two wholes", "+ab +bc +ac", "+++", "???", "+++"},
		{"four thirds cost less than two wholes", "+abc +abd +acd +bcd", "++++", "????", "????"},
		{"one false negative beats two false positives", "+ab +ac -ad -b -c", "----", "----", "+---"},
		{"one false positive beats two false negatives", "+ab -a -a -b -b", "--", "--", "--"},
		{"all negative, and c in no pool", "-ab -a", "--?", "--?", "--?"},
		{"no pools", "", "??", "??", "??"},
	} {
		for name, want := range map[string]string{"COMP": c.comp, "DD": c.dd, "LP": c.lp} {
			if got := decisions(t, name, parse(len(want), c.pools)); got != want {
				t.Errorf("%s: %s says %s, want %s", c.why, name, got, want)
			}
		}
	}
}

func TestErrorRatesWidenTheAllowance(t *testing.T) {
	p := parse(2, "+a +a -a +b -b -b")
	p.FalseNegative = 0.2 // 2·0.2·3 = 1.2 negative pools are forgiven
	if got := decisions(t, "COMP", p) + decisions(t, "DD", p); got != "+-+-" {
		t.Errorf("got %s", got)
	}
	p.FalsePositive = 0.4 // being alone in 2 pools is short of 2·0.4·3
	if got := decisions(t, "DD", p); got != "?-" {
		t.Errorf("got %s", got)
	}
}

func TestScoresAreGraded(t *testing.T) {
	for name, decode := range decoders {
		scores, err := decode(parse(4, "-abc -ab -a +bcd +cd +d"))
		if err != nil || !slices.IsSorted(scores) || len(slices.Compact(scores)) != 4 {
			t.Errorf("%s gave %v, %v for people in 0 to 3 positive pools", name, scores, err)
		}
	}
}

func TestBadProblems(t *testing.T) {
	rate, short := parse(1, "+a"), parse(1, "+a")
	rate.FalseNegative, short.Start = math.NaN(), nil
	for i, p := range []Problem{parse(1, "+ab"), parse(2, "+aa"), parse(1, "+"), rate, short} {
		for name, decode := range decoders {
			if _, err := decode(p); err == nil {
				t.Errorf("%s accepted case %d", name, i)
			}
		}
	}
}

func randomProblem(tb testing.TB, people, pools int, prevalence float64, seed uint64) Problem {
	tb.Helper()
	d, err := fixedpools.Fixed(people, pools, seed)
	if err != nil {
		tb.Fatal(err)
	}
	rng := rand.New(rand.NewPCG(seed, 7))
	infected := rng.Perm(people)[:int(prevalence*float64(people))]
	p := parse(people, "")
	for _, members := range d.Members {
		chance := p.FalsePositive
		if slices.ContainsFunc(members, func(i uint32) bool { return slices.Contains(infected, int(i)) }) {
			chance = 1 - p.FalseNegative
		}
		p.Members = append(p.Members, members...)
		p.Start, p.Positive = append(p.Start, uint32(len(p.Members))), append(p.Positive, rng.Float64() < chance)
	}
	return p
}

// The reductions and the starting basis must leave the optimum where the plain
// simplex finds it in the whole programme.
func TestLPReachesTheOptimum(t *testing.T) {
	for seed := range uint64(60) {
		p := randomProblem(t, 80, 30, 0.04+float64(seed%6)*0.04, seed)
		records, err := p.records()
		if err != nil {
			t.Fatal(err)
		}
		whole := p.cover(records)
		m, n := len(whole.rows), len(whole.columns)
		a, need, costs, basis := mat.NewDense(m, n+m, nil), make([]float64, m), make([]float64, n+m), make([]int, m)
		for k, column := range whole.columns {
			costs[k] = column.cost
			for _, r := range column.rows {
				a.Set(r, k, 1)
			}
		}
		x, err := p.cover(records).solve()
		if err != nil {
			t.Fatal(err)
		}
		for r, columns := range whole.rows {
			a.Set(r, n+r, -1)
			need[r], basis[r] = whole.jitter(1), p.People+r
			total := 0.0
			for _, k := range columns {
				total += x[k]
			}
			if total < 0.995 {
				t.Errorf("seed %d: row %d gets %g", seed, r, total)
			}
		}
		got := mat.Dot(mat.NewVecDense(n, x), mat.NewVecDense(n, costs[:n]))
		// The solver refuses the columns of people who are in no positive pool.
		for k, column := range whole.columns {
			if len(column.rows) == 0 {
				a.Set(0, k, -1)
			}
		}
		want, _, err := lp.Simplex(costs, a, need, 1e-10, basis)
		if err != nil || math.Abs(got-want) > 2e-3*want {
			t.Errorf("seed %d: the cost is %g, want %g (%v)", seed, got, want, err)
		}
	}
}

func TestLPSizes(t *testing.T) {
	if _, err := LP(randomProblem(t, 20000, 6000, 0.01, 1)); err != nil {
		t.Errorf("a large round that falls apart: %v", err)
	}
	if _, err := LP(randomProblem(t, 5000, 1500, 0.12, 1)); err == nil || !strings.Contains(err.Error(), "use another decoder") {
		t.Errorf("a large round that does not: %v", err)
	}
}

func BenchmarkLP(b *testing.B) {
	for _, pools := range []int{150, 300, 375} {
		for _, prevalence := range []float64{0.0212, 0.0601, 0.0886, 0.12} {
			b.Run(fmt.Sprint(pools, "/", prevalence), func(b *testing.B) {
				p := randomProblem(b, 1000, pools, prevalence, 1)
				for b.Loop() {
					if _, err := LP(p); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
