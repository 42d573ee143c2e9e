package riskpools_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
	"github.com/gtpipe/gtpipe/warning"
)

func flat(people int, p float32) []float32 { return slices.Repeat([]float32{p}, people) }

func mustMake(t rapid.TB, r riskpools.Request) riskpools.Plan {
	t.Helper()
	p, err := riskpools.Make(r)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func warns(p riskpools.Plan, about string) bool {
	return strings.Contains(strings.Join(warning.Texts(p.Warnings), "\n"), about)
}

func TestEveryPlanKeepsItsPromises(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 120).Draw(t, "people")
		r := riskpools.Request{
			Prior:             rapid.SliceOfN(rapid.SampledFrom([]float32{0, 0.001, 0.02, 0.3, 0.7, 0.9, 1}), n, n).Draw(t, "prior"),
			Present:           rapid.SliceOfN(rapid.SampledFrom([]bool{true, true, false}), n, n).Draw(t, "present"),
			DaysUntested:      rapid.SliceOfN(rapid.IntRange(-1, 12), n, n).Draw(t, "days"),
			Pools:             rapid.IntRange(1, 150).Draw(t, "pools"),
			MaxPoolSize:       rapid.IntRange(0, 8).Draw(t, "size"),
			MaxPoolsPerPerson: rapid.IntRange(1, 5).Draw(t, "most"),
		}
		r.Present[0] = true
		p, err := riskpools.Make(r)
		if err != nil {
			// A refusal names the least number of pools that would do.
			_, advice, _ := strings.Cut(err.Error(), "use at least ")
			if _, scanErr := fmt.Sscan(advice, &r.Pools); scanErr != nil {
				t.Fatal(err)
			}
			p = mustMake(t, r)
			r.Pools--
			if _, err := riskpools.Make(r); err == nil {
				t.Fatalf("%d pools would have done", r.Pools)
			}
			r.Pools++
		}
		checkPromises(t, r, p)
		r.Pools = 1000
		if advised := mustMake(t, r).Advised; advised != p.Advised {
			t.Fatalf("the advice is %d, but %d with many pools", p.Advised, advised)
		}
		r.Pools = p.Advised
		mustMake(t, r)
	})
}

func checkPromises(t *rapid.T, r riskpools.Request, p riskpools.Plan) {
	if len(p.Pools) == 0 || len(p.Pools) > r.Pools || (len(p.Pools) < r.Pools) != warns(p, "are needed") {
		t.Fatalf("%d of %d pools, with warnings %q", len(p.Pools), r.Pools, warning.Texts(p.Warnings))
	}
	count := make([]int, len(r.Prior))
	for _, pool := range p.Pools {
		if len(pool) == 0 || r.MaxPoolSize > 0 && len(pool) > r.MaxPoolSize {
			t.Fatalf("pool %v", pool)
		}
		for k, i := range pool {
			if count[i]++; k > 0 && pool[k-1] >= i || !r.Present[i] || count[i] > r.MaxPoolsPerPerson {
				t.Fatalf("person %d in pool %v", i, pool)
			}
		}
	}
	for i, pools := range count {
		listed := slices.ContainsFunc(p.LeftOut, func(out riskpools.LeftOut) bool { return out.Person == i && out.Reason != "" })
		mayRest := r.Prior[i] > 0.6 && r.DaysUntested[i] >= 0 && r.DaysUntested[i] < 10
		if listed != (pools == 0) || listed && r.Present[i] && !mayRest {
			t.Fatalf("person %d is in %d pools; listed as left out: %t", i, pools, listed)
		}
	}
}

func TestPoolsCarryEqualRiskAndHardlyOverlap(t *testing.T) {
	prior := flat(1000, 0.004)
	for i := range 80 {
		prior[i] = 0.002 * float32(i)
	}
	for _, size := range []int{0, 20} {
		p := mustMake(t, riskpools.Request{Prior: prior, Pools: 150, MaxPoolSize: size})
		together, twice := map[[2]uint32]int{}, 0
		var risks []float64
		for _, pool := range p.Pools {
			risk := 0.0
			for k, i := range pool {
				risk -= math.Log1p(-float64(prior[i]))
				for _, other := range pool[:k] {
					if together[[2]uint32{other, i}]++; together[[2]uint32{other, i}] == 2 {
						twice++
					}
				}
			}
			risks = append(risks, risk)
		}
		// In random pools over 500 pairs would meet twice.
		if twice > 20 || slices.Max(risks) > 1.5*slices.Min(risks) {
			t.Errorf("size limit %d: %d pairs share two pools; risks from %g to %g", size, twice, slices.Min(risks), slices.Max(risks))
		}
	}
}

func TestKnownPositivesRestUntilDue(t *testing.T) {
	r := riskpools.Request{Prior: flat(200, 0.01), DaysUntested: slices.Repeat([]int{1}, 200), Pools: 40}
	copy(r.Prior, []float32{0.99, 0.99, 0.99, 0.5})
	copy(r.DaysUntested, []int{3, 10, -1, 3})
	if out := mustMake(t, r).LeftOut; len(out) != 1 || out[0].Person != 0 || !strings.Contains(out[0].Reason, "within 7 days") {
		t.Errorf("left out: %v", out)
	}
}

func TestTheSeedDecidesThePlan(t *testing.T) {
	r := riskpools.Request{Prior: flat(200, 0.01), Pools: 40, Seed: 1}
	first, again := mustMake(t, r), mustMake(t, r)
	r.Seed++
	if !reflect.DeepEqual(first, again) || reflect.DeepEqual(first, mustMake(t, r)) {
		t.Error("the same seed must give the same plan, and another seed another")
	}
}

func TestWarningsAndAdvice(t *testing.T) {
	calm := mustMake(t, riskpools.Request{Prior: flat(1000, 0.002), Pools: 60})
	busy := mustMake(t, riskpools.Request{Prior: flat(1000, 0.06), Pools: 100})
	if !warns(calm, "dilution") || warns(calm, "too few") || warns(busy, "dilution") || !warns(busy, "too few") {
		t.Errorf("warnings: %q when calm, %q when busy", warning.Texts(calm.Warnings), warning.Texts(busy.Warnings))
	}
	// No design can do with fewer tests than the entropy, 327 bits.
	advised := mustMake(t, riskpools.Request{Prior: flat(1000, 0.06)})
	if calm.Advised > 70 || len(advised.Pools) != busy.Advised || advised.Expected.Tests < 327 || advised.Expected.Tests > 500 {
		t.Errorf("advice: %d when calm, %d when busy, for %+v", calm.Advised, busy.Advised, advised.Expected)
	}
}

func TestBadRequestsAreRefused(t *testing.T) {
	two := flat(2, 0.1)
	for want, r := range map[string]riskpools.Request{
		"number of pools":  {Prior: two, Pools: -1},
		"largest pool":     {Prior: two, Pools: 1, MaxPoolSize: -1},
		"pools per person": {Prior: two, Pools: 1, MaxPoolsPerPerson: -1},
		"all 2 people":     {Prior: two, Pools: 1, Present: []bool{true}},
		"nobody":           {Prior: two, Pools: 1, Present: []bool{false, false}},
		"NaN":              {Prior: flat(1, float32(math.NaN())), Pools: 1},
	} {
		if _, err := riskpools.Make(r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %q", err, want)
		}
	}
}

func BenchmarkMake(b *testing.B) {
	for _, people := range []int{1000, 1_000_000} {
		b.Run(fmt.Sprint(people), func(b *testing.B) {
			for b.Loop() {
				mustMake(b, riskpools.Request{Prior: flat(people, 0.01), Pools: people * 3 / 10})
			}
		})
	}
}

func TestTheAdvisedPlanOfOneStageCanSingleOutOneCase(t *testing.T) {
	for _, people := range []int{2, 9, 56, 300} {
		p := mustMake(t, twoStage(riskpools.Nothing, people, 0.005, 0))
		if warns(p, "share all their pools") {
			t.Errorf("%d people in %d pools: %q", people, len(p.Pools), warning.Texts(p.Warnings))
		}
	}
	p := mustMake(t, riskpools.Request{Prior: flat(56, 0.0005), Pools: 2})
	if len(p.Pools[0])+len(p.Pools[1]) != 56 || !warns(p, "56 people share all their pools") {
		t.Errorf("two pools are %v, with warnings %q", p.Pools, warning.Texts(p.Warnings))
	}
}
