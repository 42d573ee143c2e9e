package simulate

import (
	"math"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/gtpipe/gtpipe/input"
)

// TestEachMishapHappensAtItsRateAndOnlyNextDoor gives every fifth well a sample. The ids come
// in byte order, in which w10 precedes w2, so a neighbour by position would be a stranger by id.
func TestEachMishapHappensAtItsRateAndOnlyNextDoor(t *testing.T) {
	const wells, days, rate, sampleCt = 1000, 200, 2, 5
	ids := make([]string, wells)
	for k := range ids {
		ids[k] = "w" + strconv.Itoa(k)
	}
	slices.Sort(ids)
	number := func(well int) int { return must(strconv.Atoi(ids[well][1:])) }
	planned := make([]mixture, wells)
	for well := range planned {
		// A well's size is its number plus 1, which tells where the well came from.
		planned[well].size = number(well) + 1
		if number(well)%5 == 2 {
			planned[well].cts = []float64{sampleCt}
		}
	}
	lab, counts := &Lab{assay: Assay{Mishaps: rate, Seed: 1}}, map[string]float64{}
	for day := range input.Day(days) {
		for well, m := range lab.spoil(planned, ids, day) {
			origin := m.size - 1
			if moved := origin - number(well); moved == 1 {
				counts["swapped"]++
			} else if moved != 0 && moved != -1 {
				t.Fatalf("w%d went to %s", origin, ids[well])
			}
			for _, ct := range m.cts {
				nextDoor := origin%5 == 1 || origin%5 == 3
				switch {
				case ct >= strongestContamination:
					counts["contaminated"]++
				case ct == sampleCt && origin%5 == 2:
					counts["arrived"]++
				case ct == sampleCt && nextDoor:
					counts["misplaced"]++
				case ct >= sampleCt+largestDroplet && nextDoor:
					counts["splashed"]++
				default:
					t.Fatalf("w%d holds Ct %g", origin, ct)
				}
			}
		}
	}
	const transfers, allWells = days * wells / 5, days * wells
	counts["lost"] = transfers - counts["arrived"] - counts["misplaced"]
	for mishap, atRate1 := range map[string]float64{
		"lost": transfers / 200, "misplaced": transfers / 200, "splashed": transfers / 50, "contaminated": allWells / 100, "swapped": allWells / 500,
	} {
		want := rate * atRate1
		if math.Abs(counts[mishap]-want) > 4*math.Sqrt(want) {
			t.Errorf("%s: %g times, not about %g", mishap, counts[mishap], want)
		}
	}
}

func TestMishapsReachPoolsAndRetestsAndCanBeAskedForAgain(t *testing.T) {
	o := outbreak(func(c *Config) { c.People, c.Days, c.Loads = 300, 3, true })
	pools := must(o.fixedPools(0))
	results := func(mishaps float64) [2]*input.Table {
		lab := must(o.QPCR(Assay{Mishaps: mishaps, Seed: 1}))
		return [2]*input.Table{must(lab.Results(pools, FirstTestDay)), must(lab.Retest(o.IDs(), FirstTestDay))}
	}
	clean, spoiled := results(0), results(10)
	for k := range clean {
		if slices.Equal(clean[k].Result, spoiled[k].Result) {
			t.Errorf("mishaps left the %s as they were", clean[k].Kind)
		}
	}
	if !reflect.DeepEqual(spoiled, results(10)) {
		t.Error("one seed gave two sets of mishaps")
	}
	_, err := NewLab(tableOf(input.Truth), Assay{Mishaps: 1})
	if err == nil {
		t.Error("a lab without viral loads accepted mishaps")
	}
}

func TestALabWithoutCtsGivesTheSameResults(t *testing.T) {
	o := outbreak(func(c *Config) { c.People, c.Days, c.Loads = 300, 3, true })
	with := must(must(o.QPCR(Assay{Seed: 1})).Retest(o.IDs(), FirstTestDay))
	without := must(must(o.QPCR(Assay{Seed: 1, NoCts: true})).Retest(o.IDs(), FirstTestDay))
	if !slices.Contains(with.Result, input.Positive) || !slices.Equal(with.Result, without.Result) || slices.Contains(without.FromCt, true) {
		t.Errorf("with Cts the results are %v, and without them %v", with.Result, without.Result)
	}
}
