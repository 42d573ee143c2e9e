package simulate_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/maths/viralcourse"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
)

// live steps a community through the run-in and so many days. morning, unless nil, is called before each step.
func live(t *testing.T, config simulate.CommunityConfig, days int, morning func(*simulate.Community)) (*simulate.Community, []simulate.Evening) {
	t.Helper()
	c, err := simulate.NewCommunity(config)
	if err != nil {
		t.Fatal(err)
	}
	var evenings []simulate.Evening
	for range simulate.RunInDays + days {
		if morning != nil {
			morning(c)
		}
		evening, err := c.Step()
		if err != nil {
			t.Fatal(err)
		}
		evenings = append(evenings, evening)
	}
	return c, evenings
}

// sendHomeWhoeverHasVirus is a perfect test of everybody, with a result at once.
func sendHomeWhoeverHasVirus(t *testing.T) func(*simulate.Community) {
	return func(c *simulate.Community) {
		for id := range c.Loads(c.Today()) {
			err := c.SendHome([]string{id}, c.Today(), c.Today())
			if err != nil {
				t.Fatal(err)
			}
		}
	}
}

func TestAThirdAreInfectedUnlessCasesAreSentHome(t *testing.T) {
	const seeds = 10
	config := simulate.DefaultCommunity()
	var unscreened, screened int
	for config.Seed = 1001; config.Seed < 1001+seeds; config.Seed++ {
		c, _ := live(t, config, 56, nil)
		unscreened += c.Caught()
		c, _ = live(t, config, 56, sendHomeWhoeverHasVirus(t))
		screened += c.Caught()
	}
	share := float64(unscreened) / seeds / float64(config.People)
	t.Logf("%.3f are infected unscreened, and %d against %d with a perfect test", share, screened, unscreened)
	if share < 0.27 || share > 0.4 || screened == 0 || screened > unscreened/10 {
		t.Error("about a third should be infected, and a perfect test should leave only a little spread at home")
	}
}

// With one route and a constant load, the chance of infection has a closed form.
func TestSpreadWithinTheCommunityFollowsTheLoad(t *testing.T) {
	config := simulate.DefaultCommunity()
	config.People, config.Meetings, config.ClassSize, config.Absent, config.Symptoms, config.Colds = 20000, 0, 0, 0, 0, 0
	config.Hazards, config.Imports = simulate.Hazards{Anywhere: 2, Scale: 0.5}, 0.01
	for ct, infectiousness := range map[float64]float64{12: 1, 25: 0.5, 27: 1 - 1/math.Sqrt2} {
		config.Courses = [][]viralcourse.Swab{{{Day: 7, Ct: ct}}} // only the first day's imports are infectious on the first counted day
		var susceptible, infectious float64
		c, _ := live(t, config, 1, func(c *simulate.Community) {
			infectious = float64(len(c.Loads(c.Today())))
			susceptible = float64(len(slices.DeleteFunc(slices.Clone(c.IDs()), func(id string) bool { return c.InfectedBefore(id, c.Today()) })))
		})
		want := susceptible * -math.Expm1(-infectiousness*infectious/float64(config.People))
		if math.Abs(float64(c.Caught())-want) > 3*math.Sqrt(want) || want < 100 {
			t.Errorf("at Ct %g, %d were infected, and %.0f were expected", ct, c.Caught(), want)
		}
	}
}

func TestIsolationChangesNothingButTheIsolatedPersonsMeetings(t *testing.T) {
	config := simulate.DefaultCommunity()
	config.People, config.Hazards.Scale, config.Imports = 200, 0, 0.005
	_, free := live(t, config, 14, nil)
	var away []input.Day
	_, isolated := live(t, config, 14, func(c *simulate.Community) {
		if c.Today() == config.Start {
			err := c.SendHome([]string{"p7"}, c.Today(), c.Today()+2)
			if err != nil {
				t.Fatal(err)
			}
		}
		if !slices.Contains(c.Present(), "p7") {
			away = append(away, c.Today())
		}
	})
	lost := 0
	for k, evening := range free {
		want := slices.Collect(evening.Contacts.Rows())
		if evening.Date >= config.Start+2 && evening.Date < config.Start+10 {
			want = slices.DeleteFunc(want, func(row input.Row) bool { return row.Person == "p7" || row.Other == "p7" })
			lost += evening.Contacts.Len() - len(want)
			if !slices.Contains(away, evening.Date) {
				t.Errorf("p7 is present on %s", evening.Date)
			}
		}
		if !reflect.DeepEqual(want, slices.Collect(isolated[k].Contacts.Rows())) || !reflect.DeepEqual(evening.HomeTests, isolated[k].HomeTests) {
			t.Errorf("the contacts or home tests of %s differ", evening.Date)
		}
	}
	if lost == 0 {
		t.Error("p7 had no meetings to lose")
	}
}

func TestHomeTestsHaveBothResultsAndBothErrors(t *testing.T) {
	config := simulate.DefaultCommunity()
	config.Colds = 0.05
	type outcome struct {
		hasVirus bool
		result   input.Result
	}
	c, evenings := live(t, config, 56, nil)
	seen := map[outcome]int{}
	for _, evening := range evenings {
		loads := c.Loads(evening.Date)
		for row := range evening.HomeTests.Rows() {
			seen[outcome{loads[row.Person] > 0, row.Result}]++
			if row.Test != input.Antigen || row.Result == input.Positive && !c.WasFound(row.Person) {
				t.Fatalf("%+v is no antigen test, or did not isolate anybody", row)
			}
		}
	}
	if len(seen) != 4 || seen[outcome{false, input.Positive}] > seen[outcome{false, input.Negative}]/50 {
		t.Errorf("the home tests were %v", seen)
	}
}

func TestMeetingsAreRecordedAtTheirRate(t *testing.T) {
	config := simulate.DefaultCommunity()
	config.Absent, config.Imports, config.Colds, config.Recorded = 0, 0, 0, 0.5
	for _, config.ClassSize = range []int{0, 25} {
		_, evenings := live(t, config, 1, nil)
		monday := evenings[simulate.RunInDays].Contacts
		pairs := map[[2]string]bool{}
		for row := range monday.Rows() {
			pairs[[2]string{min(row.Person, row.Other), max(row.Person, row.Other)}] = true
		}
		each := 2 * float64(monday.Len()) / float64(config.People)
		if math.Abs(each-4) > 0.4 || len(pairs) != monday.Len() {
			t.Errorf("with classes of %d, a person has %.2f recorded contacts, and %d rows have %d pairs", config.ClassSize, each, monday.Len(), len(pairs))
		}
	}
}

func TestACommunityRefusesWhatCannotBe(t *testing.T) {
	config := simulate.DefaultCommunity()
	config.People = 10
	c, _ := live(t, config, 1, nil)
	if c.SendHome([]string{"p1"}, config.Start, config.Start) == nil || c.SendHome([]string{"p1", "p11"}, c.Today(), c.Today()) == nil || c.WasFound("p1") {
		t.Error("somebody was sent home in the past, or together with a stranger")
	}
	config.Hazards.Home, config.Recorded = math.NaN(), 2
	_, err := simulate.NewCommunity(config)
	if err == nil || !strings.Contains(err.Error(), "hazard at home") || !strings.Contains(err.Error(), "meetings recorded") {
		t.Errorf("got %v", err)
	}
}
