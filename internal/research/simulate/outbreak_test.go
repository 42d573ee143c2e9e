package simulate

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/input"
)

// must is for calls that a test expects to work.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func outbreak(change func(*Config)) *Outbreak {
	c := DefaultConfig()
	change(&c)
	return must(NewOutbreak(c))
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g, want %g ± %g", what, got, want, tolerance)
	}
}

func TestFamilySizes(t *testing.T) {
	p := newPopulation(500_000, 0, paperFamilySize, 1)
	var count [13]float64
	for f := range p.families() {
		count[p.start[f+1]-p.start[f]]++
	}
	const large = 0.3 / 7
	for size, want := range [...]float64{0, .04, .12, .12, .21, .21, large, large, large, large, large, large, large} {
		near(t, fmt.Sprint("the share of size ", size), count[size]/float64(p.families()), want, 0.005)
	}
}

func TestContacts(t *testing.T) {
	o := outbreak(func(c *Config) { c.OutsidePairs = 40 })
	family, size, wantHome := map[string]string{}, map[string]int{}, 0
	for row := range must(o.People()).Rows() {
		family[row.Person] = row.Group
		wantHome += size[row.Group]
		size[row.Group]++
	}
	table := must(o.Contacts(FirstTestDay, FirstTestDay, 0))
	b, pairs, home := newBuilder(input.Contacts), map[[2]string]bool{}, 0
	var minutes, proximity float64
	for row := range table.Rows() {
		if err := b.Add(row); err != nil {
			t.Fatal(err)
		}
		pairs[[2]string{min(row.Person, row.Other), max(row.Person, row.Other)}] = true
		if family[row.Person] == family[row.Other] {
			home++
		}
		minutes, proximity = minutes+float64(row.Minutes.Value), proximity+float64(row.Proximity.Value)
	}
	if home != wantHome || table.Len() != home+40 || len(pairs) != table.Len() {
		t.Errorf("%d contacts, %d distinct, %d of %d at home", table.Len(), len(pairs), home, wantHome)
	}
	near(t, "the mean duration", minutes/float64(table.Len()), 5000, 200)
	near(t, "the mean proximity", proximity/float64(table.Len()), 50.5, 2)
	if !reflect.DeepEqual(table, b.Table()) {
		t.Error("the table is not the one that a Builder makes")
	}
	all := slices.Collect(table.Rows())
	kept := must(o.Contacts(FirstTestDay, FirstTestDay, 0.3))
	near(t, "the share kept", float64(kept.Len())/float64(len(all)), 0.7, 0.03)
	for row := range kept.Rows() {
		if !slices.Contains(all, row) {
			t.Fatalf("losing contacts made up %v", row)
		}
	}
}

// The infections must be those that the published contacts and the paper's
// formula predict, although the epidemic draws only some of those contacts.
func TestInfectionsFollowTheContacts(t *testing.T) {
	o := outbreak(func(c *Config) { c.People, c.OutsidePairs, c.Days = 8000, 50, 30 })
	byID := map[string]infection{}
	for _, in := range o.infections {
		byID[o.ids[in.person]] = in
	}
	var expected, exposed, strays float64
	for date := FirstTestDay; date <= o.LastTestDay(); date++ {
		day, dose := int32(o.day(date)), map[string]float64{}
		for row := range must(o.Contacts(date, date, 0)).Rows() {
			for _, pair := range [][2]string{{row.Person, row.Other}, {row.Other, row.Person}} {
				if in, ok := byID[pair[0]]; ok && day-in.day >= 3 && day-in.day <= 7 {
					dose[pair[1]] += 1.62755e-10 * float64(in.load) * float64(row.Minutes.Value*row.Proximity.Value)
				}
			}
		}
		for _, id := range o.ids {
			in, ok := byID[id]
			if !ok || in.day >= day {
				expected += 1 - math.Exp(-dose[id])
			}
			switch {
			case !ok || in.day != day:
			case dose[id] > 0:
				exposed++
			default:
				strays++
			}
		}
	}
	near(t, "infections by contact", exposed, expected, 3*math.Sqrt(expected))
	near(t, "stray infections", strays, 2e-4*30*8000*0.75, 20) // about a quarter are no longer susceptible
}

func TestTruthLastsAsConfigured(t *testing.T) {
	for _, length := range [][2]int{{14, 14}, {8, 19}, {7, 7}} {
		o := outbreak(func(c *Config) { c.People, c.Shortest, c.Longest = 5000, length[0], length[1] })
		dates := map[string][]input.Day{}
		for row := range must(o.Truth(FirstTestDay-300, o.LastTestDay())).Rows() {
			dates[row.Person] = append(dates[row.Person], row.Date)
		}
		var lengths []int
		for _, d := range dates {
			if d[len(d)-1] < o.LastTestDay() {
				lengths = append(lengths, len(d))
			}
		}
		if got := [2]int{slices.Min(lengths), slices.Max(lengths)}; got != length {
			t.Errorf("infections last %v days, want %v", got, length)
		}
	}
}

// The paper gives one outbreak for each number of pairs, so its figure should
// lie among ours rather than at their mean.
func TestPaperPrevalencesAreAmongOurs(t *testing.T) {
	for pairs, paper := range map[float64]float64{20: 0.0212, 30: 0.0398, 40: 0.0601, 50: 0.0886} {
		var ours []float64
		for seed := range uint64(100) {
			ours = append(ours, outbreak(func(c *Config) { c.OutsidePairs, c.Seed = pairs, seed }).Prevalence())
		}
		if slices.Sort(ours); paper < ours[0] || paper > ours[99] {
			t.Errorf("%g pairs give %g to %g; the paper has %g", pairs, ours[0], ours[99], paper)
		}
		t.Logf("%g pairs: 5%% %.3f, median %.3f, 95%% %.3f", pairs, ours[4], ours[50], ours[94])
	}
}

func TestPrevalenceAskedFor(t *testing.T) {
	for want, people := range map[float64]int{0.0109: 500, 0.0212: 1000, 0.072: 1000, 0.0886: 1000} {
		o := outbreak(func(c *Config) { c.People, c.Prevalence = people, want })
		counted := float64(must(o.Truth(FirstTestDay, o.LastTestDay())).Len()) / float64(50*people)
		near(t, "the prevalence", counted, want, want/50)
		near(t, "the prevalence reported", o.Prevalence(), counted, 1e-12)
	}
}

func TestImport(t *testing.T) {
	plain := outbreak(func(*Config) {})
	for _, day := range []int{1, 20} {
		o := outbreak(func(c *Config) { c.ImportCases, c.ImportDay = 30, day })
		date := FirstTestDay + input.Day(day-1)
		if !reflect.DeepEqual(must(o.Truth(date-30, date-1)), must(plain.Truth(date-30, date-1))) {
			t.Error("the import changed the days before it")
		}
		if more := len(o.positiveOn(date)) - len(plain.positiveOn(date)); more != 30 {
			t.Errorf("the import on day %d added %d cases", day, more)
		}
	}
}

func TestWaningImmunityKeepsItGoing(t *testing.T) {
	lastMonths := func(immunity float64) float64 {
		o := outbreak(func(c *Config) { c.People, c.Days, c.OutsidePairs, c.Immunity = 5000, 365, 50, immunity })
		return float64(must(o.Truth(o.LastTestDay()-59, o.LastTestDay())).Len()) / 60 / 5000
	}
	if waning, lasting := lastMonths(90), lastMonths(0); waning < 0.02 || lasting > waning/3 {
		t.Errorf("the year ends with %g positive if immunity wanes, and %g if not", waning, lasting)
	}
}

func TestBadConfig(t *testing.T) {
	for i, change := range []func(*Config){
		func(c *Config) { c.People = 0 },
		func(c *Config) { c.Days = -1 },
		func(c *Config) { c.OutsidePairs = math.NaN() },
		func(c *Config) { c.Prevalence = 2.12 },
		func(c *Config) { c.Longest = 13 },
		func(c *Config) { c.Immunity = math.Inf(1) },
		func(c *Config) { c.ImportCases = -1 },
		func(c *Config) { c.ImportCases, c.ImportDay = 1, 51 },
	} {
		c := DefaultConfig()
		change(&c)
		if _, err := NewOutbreak(c); err == nil {
			t.Errorf("case %d was accepted", i)
		}
	}
}
