package kinetics_test

import (
	"math"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/internal/testkit/denoisetest"
	"github.com/gtpipe/gtpipe/plugins/kinetics"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// classes puts people 0 to 19 into the first class, 20 to 39 into the second, and so on.
func classes() []sdk.Grouping {
	group := make([]int32, people)
	for i := range group {
		group[i] = int32(i / 20)
	}
	return []sdk.Grouping{{Name: "class", Group: group}}
}

// afterQuietRounds opens a round that follows two rounds without a case.
func afterQuietRounds(t *testing.T, r sdk.Round) *sdk.Model {
	d := kinetics.Denoiser2()
	quiet := sdk.Round{People: people, Family: r.Family, Groupings: r.Groupings, Elapsed: 4}
	m := next(t, d, denoisetest.Open(t, d, sdk.Round{People: people, Family: r.Family, Groupings: r.Groupings}), nil, quiet)
	r.HomeFalsePositive, r.HomeFalseNegative = 0.005, 0.3
	return next(t, d, m, nil, r)
}

func homeTest(ago int, positive, negative []uint32) sdk.Day {
	return sdk.Day{Ago: ago, HomeTests: sdk.HomeTests{Positive: positive, Negative: negative}}
}

func TestACaseRaisesTheirClassmates(t *testing.T) {
	m := afterQuietRounds(t, sdk.Round{Groupings: classes(), Elapsed: 9, Days: []sdk.Day{homeTest(2, []uint32{0}, nil)}})
	if classmate, stranger := m.Prior[1], m.Prior[199]; classmate < 2*stranger {
		t.Errorf("a classmate has %.4f, and a stranger %.4f", classmate, stranger)
	}
	if !slices.ContainsFunc(m.Explain(1), func(r sdk.Reason) bool { return r.Kind == "group" && r.Probability > float64(m.Prior[1])/3 }) {
		t.Errorf("the classmate's reasons are %+v", m.Explain(1))
	}
	if sources := m.Outlook().Sources; sources[0] != sdk.FromEarlierTest || sources[1] != sdk.FromGroup || sources[199] != sdk.FromAnywhere {
		t.Errorf("the case, a classmate and a stranger have the sources %d, %d and %d", sources[0], sources[1], sources[199])
	}
}

func TestAClassIsNamedOnlyIfItHasALikelyCase(t *testing.T) {
	// Before any round everybody's risk is high, and one case adds little to it.
	r := sdk.Round{People: people, Groupings: classes(), HomeFalsePositive: 0.005, HomeFalseNegative: 0.3}
	if sources := denoisetest.Open(t, kinetics.Denoiser2(), r).Outlook().Sources; slices.Max(sources) != sdk.FromAnywhere {
		t.Errorf("without a case the sources are %v", sources)
	}
	r.Days = []sdk.Day{homeTest(1, []uint32{0}, nil)}
	if sources := denoisetest.Open(t, kinetics.Denoiser2(), r).Outlook().Sources; sources[1] != sdk.FromGroup || slices.Max(sources[20:]) != sdk.FromAnywhere {
		t.Errorf("with a case in the first class the sources are %v", sources)
	}
}

func TestAColumnOfDesksIsNoRouteOfSpread(t *testing.T) {
	desks := sdk.Grouping{Name: "desk"}
	for i := range people {
		desks.Group = append(desks.Group, int32(i))
	}
	with := afterQuietRounds(t, sdk.Round{Groupings: []sdk.Grouping{desks}, Elapsed: 3})
	without := afterQuietRounds(t, sdk.Round{Elapsed: 3})
	if !slices.Equal(with.Prior, without.Prior) {
		t.Errorf("the desks move a prior from %g to %g", without.Prior[0], with.Prior[0])
	}
}

func TestACaseAtHomeInfectsRelativesAndFewOthers(t *testing.T) {
	family := slices.Repeat([]int32{-1}, people)
	family[0], family[100] = 0, 0
	// excess returns by how much a classmate and a relative exceed a stranger, five days after the case's test.
	excess := func(atHome []uint32) (classmate, relative float32) {
		days := []sdk.Day{homeTest(6, []uint32{0}, nil)}
		for ago := 5; ago > 0; ago-- {
			days = append(days, sdk.Day{Ago: ago, AtHome: atHome})
		}
		infected := afterQuietRounds(t, sdk.Round{Family: family, Groupings: classes(), Elapsed: 12, Days: days}).Outlook().Infected
		lately := func(i int) (sum float32) {
			for _, p := range infected[i*sdk.OutlookDays+3:][:2] {
				sum += p
			}
			return sum
		}
		return lately(1) - lately(199), lately(100) - lately(101)
	}
	classmateOut, relativeOut := excess(nil)
	classmateHome, relativeHome := excess([]uint32{0})
	if classmateHome > 0.6*classmateOut || relativeHome < 0.25*relativeOut || relativeHome > 0.7*relativeOut {
		t.Errorf("staying at home takes a classmate from %.4f to %.4f, and a relative from %.4f to %.4f", classmateOut, classmateHome, relativeOut, relativeHome)
	}
}

func TestACaseWhomThePoolsFoundIsTakenToStayAtHome(t *testing.T) {
	d := kinetics.Denoiser2()
	// Person 1 met the case on the day of the round, and person 2 on the next day.
	m := next(t, d, afterQuietRounds(t, sdk.Round{Elapsed: 3}), map[int]float64{0: 20}, sdk.Round{Elapsed: 1})
	m = next(t, d, m, nil, sdk.Round{Elapsed: 4, Days: []sdk.Day{meeting(5, 0, 1), meeting(4, 0, 2)}})
	if before, after := m.Prior[1]-m.Prior[9], m.Prior[2]-m.Prior[9]; after <= 0 || after > 0.4*before {
		t.Errorf("a meeting before the result adds %.4f, and one after the result %.4f", before, after)
	}
}

func TestBothResultsOfAHomeTestCount(t *testing.T) {
	m := afterQuietRounds(t, sdk.Round{Elapsed: 9, Days: []sdk.Day{homeTest(1, []uint32{0}, []uint32{1})}})
	positive, negative, untested := m.Prior[0], m.Prior[1], m.Prior[2]
	if positive < 0.6 || negative > 0.9*untested || negative < 0.3*untested {
		t.Errorf("the priors are %.4f after a positive test, %.4f after a negative one, and %.4f without any", positive, negative, untested)
	}
	// Yesterday was most likely the fifth day of the infection, so today is the sixth.
	infected := m.Outlook().Infected[:sdk.OutlookDays]
	if likeliest := slices.Index(infected, slices.Max(infected)) + 1; likeliest != 6 {
		t.Errorf("the infection is likeliest %d days old: %.3f", likeliest, infected)
	}
}

func TestAPositiveHomeTestSaysLessWhenEverybodyTests(t *testing.T) {
	var everybodyElse []uint32
	for i := range uint32(people - 1) {
		everybodyElse = append(everybodyElse, i+1)
	}
	alone := afterQuietRounds(t, sdk.Round{Elapsed: 9, Days: []sdk.Day{homeTest(1, []uint32{0}, nil)}}).Prior[0]
	routine := afterQuietRounds(t, sdk.Round{Elapsed: 9, Days: []sdk.Day{homeTest(1, []uint32{0}, everybodyElse)}}).Prior[0]
	odds := func(p float32) float32 { return p / (1 - p) }
	if odds(routine) > odds(alone)/4 {
		t.Errorf("a positive test gives %.3f if nobody else tests, and %.3f if everybody does", alone, routine)
	}
}

func TestThisMorningsHomeTestReachesTheOutlookOfTheFamily(t *testing.T) {
	family := slices.Repeat([]int32{-1}, people)
	family[0], family[1] = 0, 0
	outlook := afterQuietRounds(t, sdk.Round{Family: family, Elapsed: 9, HomeTests: sdk.HomeTests{Positive: []uint32{0}}}).Outlook()
	infected := 0.0
	for _, p := range outlook.Infected[:sdk.OutlookDays] {
		infected += float64(p)
	}
	if infected < 0.6 || outlook.Sources[1] != sdk.FromFamily {
		t.Errorf("the person is infected with %.3f, and their relative's source is %d", infected, outlook.Sources[1])
	}
}

func TestSomebodyWhoMeetsMorePeopleReachesFurther(t *testing.T) {
	// Person 0 meets ten people, each of whom meets nobody else.
	day := sdk.Day{Ago: 1}
	for i := range uint32(10) {
		day.Contacts.A, day.Contacts.B = append(day.Contacts.A, 0), append(day.Contacts.B, i+1)
	}
	reach := afterQuietRounds(t, sdk.Round{Elapsed: 1, Days: []sdk.Day{day}}).Outlook().Reach
	many, one, none := reach[0], reach[1], reach[199]
	if one <= none || math.Abs(float64((many-none)/(one-none))-10) > 1e-3 {
		t.Errorf("ten, one and no contacts give a reach of %.3f, %.3f and %.3f", many, one, none)
	}
}
