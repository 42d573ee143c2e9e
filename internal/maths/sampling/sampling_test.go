package sampling_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/internal/maths/levels"
	"github.com/gtpipe/gtpipe/internal/maths/sampling"
	"github.com/gtpipe/gtpipe/internal/maths/viralcourse"
)

var weekdays = sampling.Week{true, true, true, true, true}

func usualLab() sampling.Lab {
	channel := levels.NewChannel(levels.Assay{Limit: levels.OneCopy, Scatter: 0.8, Cutoff: 40, FalsePositive: 0.001, Failure: 0.02})
	return sampling.Lab{Channel: channel, MaxPoolSize: 32, MaxPoolsPerPerson: 4}
}

// alike returns a request for so many candidates who all have the same value and load.
func alike(people, tests, samples int, load float64) sampling.Request {
	return sampling.Request{
		Candidates: slices.Repeat([]sampling.Candidate{{Value: load / 5, Load: load, Waited: 3}}, people),
		Tests:      tests, Samples: samples, LongestWait: 14, Lab: usualLab(), Then: sampling.FollowUpPools,
	}
}

func chosen(c sampling.Choice) []int {
	return slices.Sorted(slices.Values(slices.Concat(c.Alone, c.Pooled)))
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func randomRequest(random *rand.Rand) sampling.Request {
	r := sampling.Request{
		Tests: pick(random, 0, 1, 2, 5, 30, 400, sampling.NoLimit), Samples: pick(random, 0, 1, 7, 100, sampling.NoLimit),
		LongestWait: 14, Sampled: random.IntN(4) == 0, Lab: usualLab(), Then: sampling.SecondStage(random.IntN(3)), Seed: random.Uint64(),
	}
	r.MaxPoolSize, r.MaxPoolsPerPerson = pick(random, 1, 2, 5, 32, 64), pick(random, 1, 2, 4)
	r.NoCts, r.TransfersPerTest = random.IntN(3) == 0, pick(random, 0, 0, 0.1, 10)
	scale := pick(random, 0, 1e-9, 0.003, 0.1, 1)
	for range pick(random, 0, 1, 3, 40, 600) {
		load := min(scale*random.ExpFloat64(), 1)
		r.Candidates = append(r.Candidates, sampling.Candidate{
			Value: load * random.Float64(), Load: load, Waited: random.IntN(20), Streak: random.IntN(4),
			Exposed: random.IntN(10) == 0, InDoubt: random.IntN(30) == 0,
		})
	}
	return r
}

func TestEveryChoiceKeepsToItsLimits(t *testing.T) {
	for seed := range uint64(1500) {
		r := randomRequest(rand.New(rand.NewPCG(seed, 1)))
		c := sampling.Choose(r)
		people := chosen(c)
		if len(people) > r.Samples || len(c.Alone)+c.Pools > r.Tests || r.Tests == 0 && len(people) > 0 {
			t.Fatalf("seed %d: %d samples and %d tests, with a budget of %d and %d", seed, len(people), len(c.Alone)+c.Pools, r.Samples, r.Tests)
		}
		hasRoom := len(c.Pooled)*c.PoolsEach <= c.Pools*r.MaxPoolSize && c.PoolsEach <= min(r.MaxPoolsPerPerson, c.Pools) && c.PoolsEach > 0
		if len(c.Pooled) > 0 && r.Tests != sampling.NoLimit && !hasRoom {
			t.Fatalf("seed %d: %d samples go into %d of %d pools of %d", seed, len(c.Pooled), c.PoolsEach, c.Pools, r.MaxPoolSize)
		}
		eligible := 0
		for i, candidate := range r.Candidates {
			_, isChosen := slices.BinarySearch(people, i)
			mustRest := candidate.Streak >= 2 && !candidate.Exposed && !candidate.InDoubt && !r.Sampled
			if isChosen != (c.Verdicts[i] >= sampling.ByValue) || mustRest != (c.Verdicts[i] == sampling.Resting) {
				t.Fatalf("seed %d: %+v has the verdict %d, and is chosen: %v", seed, candidate, c.Verdicts[i], isChosen)
			}
			if !mustRest {
				eligible++
			}
		}
		if len(people) < min(eligible, r.Tests, r.Samples) {
			t.Fatalf("seed %d: only %d of %d are chosen, with a budget of %d tests and %d samples", seed, len(people), eligible, r.Tests, r.Samples)
		}
		if math.IsNaN(c.Prevented) || !reflect.DeepEqual(c, sampling.Choose(r)) {
			t.Fatalf("seed %d: the choice prevents %g, or differs the second time", seed, c.Prevented)
		}
	}
}

func TestTheMostValuableAreChosen(t *testing.T) {
	r := alike(300, 12, 40, 0.003)
	var valuable []int
	for i := 5; i < 300; i += 10 {
		r.Candidates[i].Value *= 3
		valuable = append(valuable, i)
	}
	people := chosen(sampling.Choose(r))
	for _, i := range valuable {
		if !slices.Contains(people, i) {
			t.Errorf("candidate %d is not among the %d chosen", i, len(people))
		}
	}
}

func TestMoreInfectionMeansFewerSamplesForTheSameTests(t *testing.T) {
	quiet := len(chosen(sampling.Choose(alike(3000, 30, sampling.NoLimit, 0.001))))
	busy := len(chosen(sampling.Choose(alike(3000, 30, sampling.NoLimit, 0.05))))
	// Thirty results with a few bits each cannot single out the cases among many more than 200 people at 5%.
	if quiet < 280 || busy > 200 || busy < 40 {
		t.Errorf("30 tests take %d samples at 0.1%%, and %d at 5%%", quiet, busy)
	}
}

func TestSamplesThatAreTakenAreTestedIfThereIsRoom(t *testing.T) {
	r := alike(300, 10, sampling.NoLimit, 0.05)
	r.Sampled = true
	if c := sampling.Choose(r); len(c.Pooled) != 300 {
		t.Errorf("10 pools of 32 take %d of 300 samples", len(c.Pooled))
	}
}

func TestDearPipettingMeansFewerTransfers(t *testing.T) {
	transfers := func(perTest float64) int {
		r := alike(1000, 30, 300, 0.003)
		r.TransfersPerTest = perTest
		c := sampling.Choose(r)
		return len(c.Pooled)*c.PoolsEach + len(c.Alone)
	}
	if byRobot, byHand := transfers(0), transfers(5); 4*byHand > 3*byRobot {
		t.Errorf("a robot makes %d transfers, and a person %d", byRobot, byHand)
	}
}

func TestALikelyCaseIsTestedAlone(t *testing.T) {
	r := alike(300, 30, 300, 0.003)
	r.Candidates[7] = sampling.Candidate{Value: 0.3, Load: 0.6}
	if c := sampling.Choose(r); !slices.Equal(c.Alone, []int{7}) {
		t.Errorf("alone: %v", c.Alone)
	}
}

func TestPeopleOfNoValueAreNotForgotten(t *testing.T) {
	const people, samplesPerDay = 200, 20
	r := alike(people, sampling.NoLimit, samplesPerDay, 0.003)
	r.LongestWait = sampling.LongestWait(people, 7*samplesPerDay)
	for i := range r.Candidates {
		r.Candidates[i].Waited = 0
	}
	longest := 0
	for range 100 {
		for i := range r.Candidates {
			r.Candidates[i].Value = float64(i % 2 * r.Candidates[i].Waited)
		}
		c := sampling.Choose(r)
		for i := range r.Candidates {
			candidate := &r.Candidates[i]
			candidate.Waited, candidate.Streak = candidate.Waited+1, candidate.Streak+1
			longest = max(longest, candidate.Waited)
			if c.Verdicts[i] >= sampling.ByValue {
				candidate.Waited = 1
			} else {
				candidate.Streak = 0
			}
		}
	}
	// A hundred people fall due together, and ten places a day are theirs.
	if r.LongestWait != 20 || longest > r.LongestWait+10 {
		t.Errorf("somebody waited %d days, and is overdue after %d", longest, r.LongestWait)
	}
}

func TestTheDaysOfAWeekShareItsBudgetExactly(t *testing.T) {
	for _, week := range []sampling.Week{weekdays, {0: true, 3: true}, {2: true}, {true, true, true, true, true, true, true}} {
		for _, budget := range []int{0, 1, 3, 150} {
			left, shares := budget, []int{}
			for day, isTestDay := range week {
				if isTestDay {
					shares = append(shares, week.Share(budget, left, day, sampling.Week{}))
					left -= shares[len(shares)-1]
				}
			}
			if left != 0 || slices.Min(shares) < 0 || budget == 150 && 2*slices.Min(shares) < slices.Max(shares) {
				t.Errorf("%v shares %d as %v", week, budget, shares)
			}
		}
	}
	if monday, tuesday := weekdays.Share(100, 100, 0, sampling.Week{}), weekdays.Share(100, 80, 1, sampling.Week{}); monday <= 20 || tuesday != 20 {
		t.Errorf("Monday gets %d of 100, and Tuesday %d of 80", monday, tuesday)
	}
	if thursday := weekdays.Share(100, 30, 3, sampling.Week{4: true}); thursday != 30 {
		t.Errorf("Thursday gets %d of 30 once Friday is planned", thursday)
	}
	if friday := weekdays.Share(100, 100, 4, sampling.Week{}); friday > 40 {
		t.Errorf("a Friday that is planned first gets %d of 100", friday)
	}
}

// infectedAt returns the outlook of people who are each surely infected, the first one day ago, the second two, and so on.
func infectedAt() sampling.Outlook {
	o := sampling.Outlook{Infected: make([]float32, sampling.Days*sampling.Days)}
	for age := range sampling.Days {
		o.Infected[age*sampling.Days+age] = 1
	}
	return o
}

func TestASampleIsWorthMostJustBeforeThePeak(t *testing.T) {
	lab := usualLab()
	tuesday, friday := sampling.Values(infectedAt(), &lab, weekdays, 1), sampling.Values(infectedAt(), &lab, weekdays, 4)
	if best := slices.Index(tuesday, slices.Max(tuesday)) + 1; best != 3 && best != 4 || tuesday[10] > tuesday[3]/10 || tuesday[0] > tuesday[3]/2 {
		t.Errorf("by day since the infection the values are %.3f", tuesday)
	}
	// No sample can prevent more than the spread that is still to come, and nothing else would on a weekend.
	toCome := float32(0)
	for _, share := range viralcourse.Infectious[3:] {
		toCome += share
	}
	if friday[2] > toCome || friday[2] <= tuesday[2] {
		t.Errorf("three days into an infection, a sample prevents %.3f on Tuesday and %.3f on Friday, of %.3f", tuesday[2], friday[2], toCome)
	}
}

func TestWithoutAnOutlookTheValueGrowsWithTheWait(t *testing.T) {
	lab := usualLab()
	outlook := sampling.OutlookFromPrior([]float32{0.01, 0.01, 0.01, 0.03}, []int{1, 3, 10, 10}, &lab)
	values := sampling.Values(outlook, &lab, weekdays, 1)
	if !slices.IsSorted(values) || values[0] > values[2]/2 || math.Abs(float64(values[3]/values[2])-3) > 1e-4 {
		t.Errorf("the values are %.5f", values)
	}
}

func TestTheSecondStageChasesEarlyInfectionsAndNotLateOnes(t *testing.T) {
	prior := slices.Repeat([]float32{0.9}, sampling.Days)
	worth := sampling.NewSecondStageWorth(infectedAt(), prior, &levels.Shape{}, weekdays, 1, 1, 30)
	const ct30 = 10
	early, late := worth.Of(1)[ct30], worth.Of(10)[ct30]
	if early < 3 || late > 1 {
		t.Errorf("a case at Ct 30 is worth %.1f tests on the second day, and %.1f on the eleventh", early, late)
	}
}

func BenchmarkChoose100000(b *testing.B) {
	r, random := alike(100_000, 3000, 30_000, 0.003), rand.New(rand.NewPCG(1, 1))
	for i := range r.Candidates {
		r.Candidates[i].Value *= random.ExpFloat64()
	}
	for b.Loop() {
		sampling.Choose(r)
	}
}
