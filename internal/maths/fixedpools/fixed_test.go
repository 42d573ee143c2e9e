package fixedpools

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
)

func poolsOf(d Design) [][]int {
	own := make([][]int, d.People)
	for pool, members := range d.Members {
		for _, person := range members {
			own[person] = append(own[person], pool)
		}
	}
	return own
}

func shared(a, b []int) (n int) {
	for _, pool := range a {
		if slices.Contains(b, pool) {
			n++
		}
	}
	return n
}

// verify checks by brute force all that a Design claims of itself.
func verify(t *testing.T, d Design) {
	t.Helper()
	var sizes, counts []int
	for pool, members := range d.Members {
		sizes = append(sizes, len(members))
		if !slices.IsSorted(members) || len(slices.Compact(slices.Clone(members))) != len(members) {
			t.Fatalf("pool %d is %v", pool, members)
		}
	}
	own, overlap := poolsOf(d), 0
	for i, a := range own {
		counts = append(counts, len(a))
		for _, b := range own[:i] {
			overlap = max(overlap, shared(a, b))
		}
	}
	if least, most := slices.Min(sizes), slices.Max(sizes); least == 0 || most-least > 1 {
		t.Errorf("pools hold %d to %d people", least, most)
	}
	least, most := slices.Min(counts), slices.Max(counts)
	if least == 0 || most != d.PerPerson || most != least && d.Construction != Individual {
		t.Errorf("people are in %d to %d pools; PerPerson is %d", least, most, d.PerPerson)
	}
	if overlap != d.Overlap {
		t.Errorf("the overlap is %d, reported as %d", overlap, d.Overlap)
	}
	if d.Construction != Kirkman {
		return
	}
	if most != 3 || overlap != 1 {
		t.Errorf("a Kirkman design has %d pools a person and overlap %d", most, overlap)
	}
	for block := range slices.Chunk(own, len(d.Members)/3) {
		covered := slices.Concat(block...)
		if slices.Sort(covered); len(slices.Compact(covered)) != 3*len(block) {
			t.Errorf("a block covers some pool twice")
		}
	}
}

func fixed(t *testing.T, people, pools int, limits Limits) Design {
	t.Helper()
	d, err := FixedWithin(people, pools, 1, limits)
	if err != nil {
		t.Fatal(err)
	}
	verify(t, d)
	return d
}

func TestFixed(t *testing.T) {
	for _, c := range []struct {
		people, pools      int
		construction       Construction
		perPerson, overlap int
	}{
		{1000, 150, Kirkman, 3, 1}, {1000, 300, Kirkman, 3, 1}, {1000, 375, Kirkman, 3, 1},
		{1000, 90, Kirkman, 3, 1}, {961, 93, Kirkman, 3, 1}, {105, 45, Kirkman, 3, 1},
		{12, 9, Kirkman, 3, 1}, {35, 15, Kirkman, 3, 1}, // complete systems
		{1000, 100, Even, 3, 1}, {500, 350, Even, 3, 1},
		{384, 48, Even, 3, 2}, {20, 6, Even, 3, 2}, {21, 6, Even, 3, 3},
		{6, 4, Even, 2, 1}, {7, 4, Even, 2, 2}, {10, 3, Even, 1, 1}, {2, 1, Even, 1, 1},
		{1, 1, Individual, 1, 0}, {10, 10, Individual, 1, 0}, {10, 25, Individual, 3, 0},
	} {
		t.Run(fmt.Sprint(c.pools, "x", c.people), func(t *testing.T) {
			d := fixed(t, c.people, c.pools, Limits{})
			if len(d.Members) != c.pools || d.Construction != c.construction || d.PerPerson != c.perPerson || d.Overlap != c.overlap {
				t.Errorf("got %d pools, %s, %d a person, overlap %d", len(d.Members), d.Construction, d.PerPerson, d.Overlap)
			}
		})
	}
}

func TestAnySizeIsEven(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		pools := 1 + rng.IntN(40)
		fixed(t, 1+rng.IntN(2+pools*pools/9), pools, Limits{PerPerson: rng.IntN(5)})
	}
}

func TestAlgebraicSystems(t *testing.T) {
	for pools, people := range map[int]int{
		15: 35, 27: 117, 63: 651, 75: 925, // complete, on two copies
		21: 70, 39: 247, 57: 532, 93: 1426, // complete, on three
		45: 225, 48: 240, 30: 90, // transversal
	} {
		rng := rand.New(rand.NewPCG(1, 2))
		d := Design{People: people, Members: make([][]uint32, pools), Construction: Kirkman, PerPerson: 3, Overlap: 1}
		for i, pool := range kirkmanSlots(people, pools, rng) {
			d.Members[pool] = append(d.Members[pool], uint32(i/3))
		}
		verify(t, d)
		if kirkmanSlots(people+1, pools, rng) != nil {
			t.Errorf("%d pools took more than %d people", pools, people)
		}
	}
}

func TestLimits(t *testing.T) {
	for limits, perPerson := range map[Limits]int{
		{PoolSize: 20}: 3, {PoolSize: 19}: 2, {PoolSize: 7}: 1, {PerPerson: 2}: 2, {PerPerson: 9}: 3,
	} {
		d := fixed(t, 1000, 150, limits)
		if d.PerPerson != perPerson {
			t.Errorf("%+v: %d pools a person, want %d", limits, d.PerPerson, perPerson)
		}
		if limits.PoolSize > 0 && slices.ContainsFunc(d.Members, func(m []uint32) bool { return len(m) > limits.PoolSize }) {
			t.Errorf("%+v: a pool is too large", limits)
		}
	}
	if d := fixed(t, 10, 50, Limits{PerPerson: 2}); len(d.Members) != 20 {
		t.Errorf("10 people twice fill %d pools", len(d.Members))
	}
	if _, err := FixedWithin(1000, 166, 1, Limits{PoolSize: 6}); err == nil || !strings.Contains(err.Error(), "at least 167 pools") {
		t.Errorf("got %v", err)
	}
	fixed(t, 1000, 167, Limits{PoolSize: 6})
	for _, size := range [][2]int{{0, 3}, {3, 0}, {-1, -1}, {input.MaxPeople + 1, 3}} {
		if _, err := Fixed(size[0], size[1], 1); err == nil {
			t.Errorf("%v was accepted", size)
		}
	}
}

func TestNeighboursRarelyShareAPool(t *testing.T) {
	for _, pools := range []int{100, 150, 300, 375} {
		own := poolsOf(fixed(t, 1000, pools, Limits{}))
		sharing, pairs := 0, 0
		for i := range own {
			for _, other := range own[max(0, i-5):i] {
				sharing, pairs = sharing+shared(own[i], other), pairs+1
			}
		}
		if byChance := 9 * pairs / pools; sharing > byChance/4 {
			t.Errorf("%d pools: neighbours share %d pools, and would share %d by chance", pools, sharing, byChance)
		}
	}
}

func TestSeed(t *testing.T) {
	a, _ := Fixed(200, 60, 1)
	again, _ := Fixed(200, 60, 1)
	other, _ := Fixed(200, 60, 2)
	if !reflect.DeepEqual(a, again) || reflect.DeepEqual(a, other) {
		t.Error("the design must follow from the seed")
	}
}

func TestTable(t *testing.T) {
	d := Design{People: 2, Members: [][]uint32{{0, 1}, {1}}}
	table, err := d.Table([]string{"007", "7"}, input.FirstDay)
	if err != nil {
		t.Fatal(err)
	}
	want := []input.Row{
		{Date: input.FirstDay, Group: "w1", Person: "007"}, {Date: input.FirstDay, Group: "w1", Person: "7"}, {Date: input.FirstDay, Group: "w2", Person: "7"},
	}
	if got := slices.Collect(table.Rows()); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
	for _, ids := range [][]string{{"a"}, {"a", "a"}, {"a", ""}} {
		if _, err := d.Table(ids, input.Undated); err == nil {
			t.Errorf("%q was accepted", ids)
		}
	}
}

func BenchmarkFixed(b *testing.B) {
	for _, people := range []int{1000, 1_000_000} {
		b.Run(fmt.Sprint(people), func(b *testing.B) {
			for b.Loop() {
				if _, err := Fixed(people, people*3/10, 1); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
