package kinetics

import (
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gtpipe/gtpipe/internal/maths/viralcourse"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// tooWeakAlone is the share of samples with virus that a test of the sample alone misses for want of
// copies. Depending on the study, 3 to 13% of swabs with virus lie beyond Ct 37.5, which is two copies.
const tooWeakAlone = 0.1

// leastErrorRate stands in for a rate of 0, so that no result is impossible.
const leastErrorRate = 1e-6

// observeTests applies the individual results of the chosen days.
func (m *model) observeTests(chosen func(ago int) bool) {
	fp, fn := max(m.FalsePositive, leastErrorRate), m.FalseNegative+tooWeakAlone
	for _, day := range m.Days {
		if !chosen(day.Ago) {
			continue
		}
		m.observe(day.Negative, day.Ago, m.course.ratiosOfPCR(float32(fn/(1-fp))))
		m.observe(day.Positive, day.Ago, m.course.ratiosOfPCR(float32((1-fn)/fp)))
		positive, negative := m.ratiosOfHomeTests(day.HomeTests)
		m.observe(day.HomeTests.Negative, day.Ago, negative)
		m.observe(day.HomeTests.Positive, day.Ago, positive)
	}
}

// hasPositiveTests reports whether the round is told of any positive individual test.
func (m *model) hasPositiveTests() bool {
	hasPositive := func(day sdk.Day) bool { return len(day.Positive)+len(day.HomeTests.Positive) > 0 }
	return len(m.HomeTests.Positive) > 0 || slices.ContainsFunc(m.Days, hasPositive)
}

func (m *model) observe(people []uint32, ago int, ratios byAge) {
	for _, i := range people {
		m.beliefs[i].observe(ago, &ratios)
	}
}

// ratiosOfPCR returns the likelihood ratio at each age of a result whose ratio for a sample with virus is given.
func (c *course) ratiosOfPCR(ratio float32) (ratios byAge) {
	for a, virus := range c.virus {
		ratios[a] = 1 + virus*(ratio-1)
	}
	return ratios
}

// Most people take a home test because they feel ill, so a positive result also says how old the infection is.
const (
	// illShare is the share of infections that lead to a home test because of symptoms.
	//refit:try 0.15 0.7 budget --tests-per-week 150
	illShare = 0.4
	// Symptoms begin around the peak of the viral load, which the course puts 5 days after infection, at age 4.
	onsetAge = 4.0
	//refit:try 0.8 2.2 budget --tests-per-week 150
	onsetSD = 1.3
	// leastTesting is the least share of healthy people who take a home test on a day. Many negative results are never reported.
	//refit:try 0.001 0.01 budget --tests-per-week 150
	leastTesting = 0.003
	// antigenCt is the Ct up to which an antigen test can show a sample.
	//refit:try 25 33 budget --tests-per-week 150
	antigenCt = 29.5
)

// ratiosOfHomeTests returns the likelihood ratios of both results at each age, on a day with the given tests:
//
//	positive: (1 + onset / testing) × shows / false-positive rate
//	negative: (1 − shows) / (1 − false-positive rate)
//
// shows is the chance of a positive result, onset is the chance of falling ill at that age,
// and testing is the share of healthy people who took a test.
func (m *model) ratiosOfHomeTests(tests sdk.HomeTests) (positive, negative byAge) {
	fp := float32(max(m.HomeFalsePositive, leastErrorRate))
	testing := max(float64(len(tests.Negative))/float64(max(m.People, 1)), leastTesting)
	onset := distuv.Normal{Mu: onsetAge, Sigma: onsetSD}
	for a := range ages {
		// The stated false-negative rate holds at the peak. At other ages fewer samples are strong enough.
		strong := min(m.course.strong(a)/m.course.strong(onsetAge), 1)
		shows := fp + (1-float32(m.HomeFalseNegative)-fp)*strong
		positive[a] = float32(1+illShare*onset.Prob(float64(a))/testing) * shows / fp
		negative[a] = (1 - shows) / (1 - fp)
	}
	return positive, negative
}

// strong returns the chance that a sample at an age has enough virus for an antigen test.
func (c *course) strong(a int) (chance float32) {
	for k, share := range &c.mixture[a] {
		if viralcourse.ProfileCt(k) <= antigenCt {
			chance += share
		}
	}
	return chance
}

// pseudodataOfHomeTests returns the likelihood ratios at each age that the decoder gives to both results
// of today's home tests. The decoder takes a result as the same evidence for every sample with virus.
func (m *model) pseudodataOfHomeTests() (positive, negative byAge) {
	fp, fn := max(m.HomeFalsePositive, leastErrorRate), max(m.HomeFalseNegative, leastErrorRate)
	return m.course.ratiosOfPCR(float32((1 - fn) / fp)), m.course.ratiosOfPCR(float32(fn / (1 - fp)))
}

// observeTodaysHomeTests applies what today's positive home tests say beyond the part that is in the pseudodata.
func (m *model) observeTodaysHomeTests() {
	positive, _ := m.ratiosOfHomeTests(m.HomeTests)
	inPseudodata, _ := m.pseudodataOfHomeTests()
	for a := range positive {
		positive[a] /= inPseudodata[a]
	}
	m.observe(m.HomeTests.Positive, 0, positive)
}
