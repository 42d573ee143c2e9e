package round_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/explain"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
	"github.com/gtpipe/gtpipe/warning"
)

// side is that of the square in which the bench's people stand. Its rows are the pools w1 to w14, and its columns w15 to w28.
const side = 14

var benchDay = logtest.Day(2)

// bench is a lab whose Cts are exact, but whose wells the test may spoil, and the cohort that it reports to.
type bench struct {
	*logtest.Site
	t *testing.T
	// truth is the Ct of each infected person.
	truth map[string]float64
	// planned lists each pool's members, and wells what really went into each pool's well.
	planned, wells map[string][]string
	// clean is what the next well without virus reads.
	clean func() string
}

func newBench(t *testing.T, truth map[string]float64, change func(*input.Settings)) *bench {
	b := &bench{logtest.EmptySite(t), t, truth, map[string][]string{}, map[string][]string{}, func() string { return "Undetermined" }}
	settings := input.DefaultSettings()
	if change != nil {
		change(&settings)
	}
	b.Do(stages.Submission{Settings: &settings})
	for row := range side {
		for column := range side {
			b.plan(fmt.Sprint("w", row+1), at(row, column))
			b.plan(fmt.Sprint("w", side+column+1), at(row, column))
		}
	}
	return b
}

func at(row, column int) string { return fmt.Sprintf("p%d-%d", row, column) }

func (b *bench) plan(pool, person string) {
	b.planned[pool], b.wells[pool] = append(b.planned[pool], person), append(b.wells[pool], person)
}

func (b *bench) misplace(person, from, to string) {
	b.wells[from] = slices.DeleteFunc(b.wells[from], func(p string) bool { return p == person })
	b.wells[to] = append(b.wells[to], person)
}

// ct returns the reading of a well that holds some samples and is diluted as a pool of a size.
func (b *bench) ct(samples []string, size int) string {
	copies := 0.0
	for _, person := range samples {
		if ct, infected := b.truth[person]; infected {
			copies += math.Exp2(38.5-ct) / float64(size)
		}
	}
	if copies < 1 && size > 1 {
		return b.clean()
	} else if copies < 1 {
		return "Undetermined"
	}
	return fmt.Sprintf("%.2f", 38.5-math.Log2(copies))
}

// report sends all the pools so far with their results.
func (b *bench) report() {
	pools, results := "date,pool,person", "date,pool,ct"
	for pool, members := range b.planned {
		for _, person := range members {
			pools += fmt.Sprintf(" %s,%s,%s", benchDay, pool, person)
		}
		results += fmt.Sprintf(" %s,%s,%s", benchDay, pool, b.ct(b.wells[pool], len(members)))
	}
	b.Send(logtest.Table(input.Pools, pools), logtest.Table(input.Results, results))
}

func (b *bench) retest(people ...string) {
	status := "date,person,ct"
	for _, person := range people {
		status += fmt.Sprintf(" %s,%s,%s", benchDay, person, b.ct([]string{person}, 1))
	}
	b.Send(logtest.Table(input.Status, status))
}

// followUp plans, tests and reports follow-up pools, and returns their number.
func (b *bench) followUp() int {
	plan := logtest.Must(planner.Make(b.t.Context(), b.Log.View(), nil, planner.Request{Date: benchDay, FollowUp: true}))
	if plan.Table.Len() == 0 {
		return 0
	}
	for row := range plan.Table.Rows() {
		b.plan(row.Group, row.Person)
	}
	b.report()
	return len(plan.Table.GroupIDs)
}

func (b *bench) decision() *cohort.Decision {
	view := b.Log.View()
	return logtest.Must(cohort.ReadDecision(view, cohort.Outcome(view, benchDay).Seq))
}

func (b *bench) called(call calls.Call) (people []string) {
	d := b.decision()
	for i, got := range d.UnpackCalls() {
		if got == call {
			people = append(people, d.People[i])
		}
	}
	return people
}

// warned returns the text of the decision's warnings with a code, or of all its warnings if the code is empty.
func (b *bench) warned(code warning.Code) (text string) {
	for _, w := range b.decision().GetWarnings() {
		if code == "" || w.GetCode() == string(code) {
			text += w.GetText() + "\n"
		}
	}
	return text
}

func (b *bench) explain(person string) string {
	return logtest.Must(explain.Person(b.t.Context(), b.Log.View(), logtest.Plugins(""), person, &benchDay)).String()
}

func (b *bench) checkEveryPositivePoolIsAccountedFor() {
	b.t.Helper()
	positive, named := b.called(calls.Positive), strings.Fields(strings.ReplaceAll(b.warned(""), ",", " "))
	for pool, members := range b.planned {
		hasCase := slices.ContainsFunc(members, func(person string) bool { return slices.Contains(positive, person) })
		if b.ct(b.wells[pool], len(members)) != "Undetermined" && !hasCase && !slices.Contains(named, pool) {
			b.t.Errorf("pool %s is positive, but has no case and no warning:\n%s", pool, b.warned(""))
		}
	}
}

func TestAnOwnTestClearsTheSuspectOfASlipAndTheRealCaseIsRetested(t *testing.T) {
	actual, blamed := at(3, 5), at(4, 5)
	for name, spoil := range map[string]func(*bench){
		"a misplaced sample": func(b *bench) { b.misplace(actual, "w4", "w5") },
		"swapped wells":      func(b *bench) { b.wells["w4"], b.wells["w5"] = b.wells["w5"], b.wells["w4"] },
	} {
		b := newBench(t, map[string]float64{actual: 23}, nil)
		spoil(b)
		b.report()
		if got := b.called(calls.Positive); !slices.Equal(got, []string{blamed}) {
			t.Fatalf("%s: the pools point to %v, want %s", name, got, blamed)
		}

		b.retest(blamed)
		retests := b.called(calls.Retest)
		if len(b.called(calls.Positive)) > 0 || slices.Contains(retests, blamed) || !slices.Contains(retests, actual) || len(retests) > side {
			t.Errorf("%s: %v are positive, and %v to be retested", name, b.called(calls.Positive), retests)
		}
		if text := b.warned(warning.Contradiction); !strings.Contains(text, "w5, w20") {
			t.Errorf("%s: the warning is %q", name, text)
		}
		if text := b.explain(actual); !strings.Contains(text, "gone into the next well, w5") {
			t.Errorf("%s: the slip is not offered in\n%s", name, text)
		}

		b.retest(retests...)
		if got := b.called(calls.Positive); !slices.Equal(got, []string{actual}) || len(b.called(calls.Retest)) > 0 {
			t.Errorf("%s: in the end %v are positive, and %v to be retested", name, got, b.called(calls.Retest))
		}
		if text := b.warned(warning.StrayPool); text != "" {
			t.Errorf("%s: the slip explains w5, but the warning is %q", name, text)
		}
		const slip = "the sample of p3-5 went into w5 in place of w4"
		if !strings.Contains(b.warned(warning.Contradiction), slip) || !strings.Contains(b.explain(blamed), "Probably "+slip) {
			t.Errorf("%s: the slip is not named in\n%s", name, b.explain(blamed))
		}
	}
}

func TestRetestingEndsAndEveryPositivePoolIsAccountedFor(t *testing.T) {
	for seed := range uint64(16) {
		random, truth := rand.New(rand.NewPCG(seed, 1)), map[string]float64{"stranger": 18 + 18*rand.New(rand.NewPCG(seed, 2)).Float64()}
		anyPool := func() string { return fmt.Sprint("w", 1+random.IntN(2*side)) }
		b := newBench(t, truth, func(s *input.Settings) { s.ClearByTest = seed%4 > 1 })
		for range 1 + random.IntN(4) {
			row := random.IntN(side)
			person := at(row, random.IntN(side))
			truth[person] = 17 + 19*random.Float64()
			if random.IntN(2) == 0 {
				b.misplace(person, fmt.Sprint("w", row+1), anyPool())
			}
		}
		b.misplace("stranger", "", anyPool())
		first, second := anyPool(), anyPool()
		b.wells[first], b.wells[second] = b.wells[second], b.wells[first]
		b.report()

		for stage := 0; seed%2 == 0 && b.followUp() > 0; stage++ {
			if stage > 8 {
				t.Fatalf("seed %d: follow-up pools do not end", seed)
			}
		}
		var retested []string
		for due := b.called(calls.Retest); len(due) > 0; due = b.called(calls.Retest) {
			if slices.ContainsFunc(due, func(person string) bool { return slices.Contains(retested, person) }) {
				t.Fatalf("seed %d: some of %v are to be retested again", seed, due)
			}
			retested = append(retested, due...)
			b.retest(due...)
		}
		b.checkEveryPositivePoolIsAccountedFor()
		for _, person := range retested {
			if _, infected := truth[person]; infected != slices.Contains(b.called(calls.Positive), person) {
				t.Errorf("seed %d: the call of %s goes against their own test", seed, person)
			}
		}
	}
}

func TestAPoolThatNoOwnTestExplainsIsNamedAndNobodyIsRetestedAgain(t *testing.T) {
	b := newBench(t, map[string]float64{"stranger": 22}, nil)
	b.misplace("stranger", "", "w3")
	b.report()
	b.retest(b.planned["w3"]...)
	if text := b.warned(warning.UnconfirmedPool); !strings.Contains(text, "pool w3 is positive") || len(b.called(calls.Negative)) != side*side || b.followUp() > 0 {
		t.Errorf("%v are to be retested, and the warnings are %q", b.called(calls.Retest), b.warned(""))
	}
	if text := b.explain(at(2, 0)); !strings.Contains(text, "Probably w3 was contaminated") {
		t.Error(text)
	}
}

func TestAnOwnPositiveTestOutranksNegativePools(t *testing.T) {
	person := at(2, 2)
	b := newBench(t, map[string]float64{}, nil)
	b.report()
	b.truth[person] = 20
	b.retest(person)
	if got := b.called(calls.Positive); !slices.Equal(got, []string{person}) || !strings.Contains(b.warned(warning.OverruledPools), person) {
		t.Errorf("%v are positive, and the warnings are %q", got, b.warned(""))
	}
	if text := b.explain(person); !strings.Contains(text, "their own test decides") || !strings.Contains(text, "about Ct 20.0 alone") || strings.Contains(text, "another member") {
		t.Error(text)
	}
}

func TestAnOwnCtThatIsUnlikeThePoolsIsPointedOut(t *testing.T) {
	person := at(2, 2)
	b := newBench(t, map[string]float64{person: 20}, nil)
	b.plan("w40", person)
	b.report()
	b.truth[person] = 35
	b.retest(person)
	if text := b.warned(warning.Contradiction); !strings.Contains(text, "far from what their pools imply: "+person) {
		t.Errorf("the warnings are %q", b.warned(""))
	}
}

func TestAnOwnNegativeTestOutranksThreePositivePoolsButNotSilently(t *testing.T) {
	person := at(2, 2)
	b := newBench(t, map[string]float64{person: 20}, nil)
	b.plan("w40", person)
	b.report()
	delete(b.truth, person)
	b.retest(person)
	if !slices.Contains(b.called(calls.Negative), person) || !strings.Contains(b.warned(warning.OverruledPools), person) || b.warned(warning.StrayPool) != "" {
		t.Errorf("%v are positive, and the warnings are %q", b.called(calls.Positive), b.warned(""))
	}
	b.checkEveryPositivePoolIsAccountedFor()
}

func TestNegativeRetestsDoNotExplainABackgroundAway(t *testing.T) {
	b, random := newBench(t, map[string]float64{at(2, 2): 22}, nil), rand.New(rand.NewPCG(1, 1))
	b.clean = func() string { return fmt.Sprintf("%.2f", 36+0.3*random.NormFloat64()) }
	b.report()
	b.retest(b.planned["w9"]...)
	if b.warned(warning.LatePlate) == "" || len(b.called(calls.Retest)) > side || len(b.called(calls.Positive)) != 1 {
		t.Errorf("%v are to be retested, and the warnings are %q", b.called(calls.Retest), b.warned(""))
	}
}

func TestAPoolWhoseReplicateIsNegativeIsStillChased(t *testing.T) {
	b := newBench(t, map[string]float64{"q1": 24}, nil)
	for n := range 10 {
		b.plan("x", fmt.Sprint("q", n))
		b.plan("y", fmt.Sprint("q", n))
	}
	b.misplace("q1", "y", "")
	b.report()
	if !slices.Contains(b.called(calls.Retest), "q1") {
		t.Errorf("%v are to be retested, and the warnings are %q", b.called(calls.Retest), b.warned(""))
	}
}

func TestAnEmptyFollowUpPlanSaysWhoIsStillToBeRetested(t *testing.T) {
	b := newBench(t, map[string]float64{at(2, 2): 22}, func(s *input.Settings) { s.RetestThreshold = 0.0003 })
	b.report()
	plan := logtest.Must(planner.Make(t.Context(), b.Log.View(), nil, planner.Request{Date: benchDay, FollowUp: true}))
	if len(plan.Pools) > 0 || len(plan.WarningDetails) != 1 || !slices.Contains(plan.WarningDetails[0].Subjects.People, b.called(calls.Retest)[0]) {
		t.Errorf("%v are to be retested, and the plan is %+v", b.called(calls.Retest), plan)
	}
}

func TestAWellOfOnePersonIsNeverPutDownToAnotherMember(t *testing.T) {
	person := at(2, 2)
	b := newBench(t, map[string]float64{"stranger": 24}, nil)
	b.plan("w40", person)
	b.misplace("stranger", "", "w40")
	b.report()
	text := b.explain(person)
	if !slices.Contains(b.called(calls.Retest), person) || !strings.Contains(text, "Probably w40 was contaminated") || strings.Contains(text, "another member") {
		t.Error(text)
	}
}

func TestClearByTestCallsNobodyNegativeWithoutANegativeTest(t *testing.T) {
	// The two cases differ in load, so their Cts clear the two people in whose pools they cross.
	truth, crossing := map[string]float64{at(1, 1): 18, at(6, 6): 28}, []string{at(1, 6), at(6, 1)}
	for _, decoder := range []string{"levels", "bp"} {
		usual := newBench(t, truth, func(s *input.Settings) { s.Decoder = decoder })
		usual.report()
		strict := newBench(t, truth, func(s *input.Settings) { s.Decoder, s.ClearByTest = decoder, true })
		strict.report()
		added := slices.DeleteFunc(strict.called(calls.Retest), func(person string) bool { return slices.Contains(usual.called(calls.Retest), person) })
		if slices.ContainsFunc(crossing, func(person string) bool { return slices.Contains(strict.called(calls.Negative), person) }) {
			t.Errorf("%s: one of %v is negative", decoder, crossing)
		}
		if decoder == "levels" {
			if !slices.Equal(added, crossing) || !strings.Contains(strict.warned(warning.NotClearedByTest), "adds 2 retests") {
				t.Errorf("the setting adds %v, and the warnings are %q", added, strict.warned(""))
			}
			if text := strict.explain(crossing[0]); !strings.Contains(text, "only by a negative test") {
				t.Error(text)
			}
			if pools := strict.followUp(); pools > len(crossing) || len(strict.called(calls.Retest)) > 0 {
				t.Errorf("after %d follow-up pools, %v are to be retested", pools, strict.called(calls.Retest))
			}
		}
	}
}

func TestACohortKeepsItsDecoderUntilToldOtherwise(t *testing.T) {
	s := logtest.NewSite(t)
	setVersion := func(version string, from input.Day) {
		settings := input.DefaultSettings()
		settings.DecoderVersion = version
		s.Do(stages.Submission{Settings: &settings, SettingsFrom: from})
	}
	check := func(when string, want map[int]string) {
		t.Helper()
		view := s.Log.View()
		for day, method := range want {
			made := logtest.Must(cohort.ReadDecision(view, cohort.Outcome(view, logtest.Day(day)).Seq)).GetProvenance()
			if got := made.GetDecoderVersion() + " " + made.GetDenoiser().GetName(); got != method {
				t.Errorf("%s, day %d is decoded by %q, want %q", when, day, got, method)
			}
		}
	}
	// A cohort that began with version 1, and whose settings name no version, is what an earlier release leaves.
	setVersion("1", input.Undated)
	s.Send(logtest.Results(3, 7))
	setVersion("", input.Undated)
	s.Send(logtest.Results(4, 7))
	s.Send(logtest.Results(3, 7, 9))
	s.Send(logtest.Results(2, 7))
	check("after a later round, a correction and an earlier round", map[int]string{2: "1 kinetics", 3: "1 kinetics", 4: "1 kinetics"})
	setVersion("2", logtest.Day(4))
	check("told from day 4", map[int]string{3: "1 kinetics", 4: "2 kinetics"})
	setVersion("2", input.Undated)
	check("told from the start", map[int]string{2: "2 kinetics2", 4: "2 kinetics2"})
}
