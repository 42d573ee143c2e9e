package sampling

import (
	"math"

	"gonum.org/v1/gonum/stat/combin"
)

// layout is one way to spend a day's tests on the people at the top of the order.
type layout struct {
	people int
	// A sample with a load of aloneFrom or more gets a test of its own. Each of the others goes into each of pools pools.
	aloneFrom   float64
	pools, each int
	// prevented is the number of infections that the layout is expected to prevent, and score is that number less the cost of pipetting.
	prevented, score float64
	// later is the number of tests that the second stage is expected to take.
	later float64
}

const (
	// From this load a sample is tested alone, since it would take up most of its pools.
	//refit:try 0.2 0.6 budget --tests-per-week 150
	aloneLoad = 0.35
	// MostPools is the most pools of a sample that are tried.
	MostPools = 3
	// Each number of people that is tried is this share of the number before.
	stepDown = 0.97
	// evaluated is the most samples over which a layout's yield is summed. Of more samples, evenly spaced ones stand for the rest.
	evaluated = 100
)

// bestLayout tries numbers of people and of pools for each, and returns the layout with the best score.
func (r *Request) bestLayout(order []int) layout {
	model := newYieldModel(r)
	best := model.allAlone(order[:min(len(order), r.Tests)])
	for people := min(len(order), r.Tests*r.MaxPoolSize); people > r.Tests; people = int(stepDown * float64(people)) {
		samples := r.summarise(order[:people])
		for each := r.leastEach(); each <= min(r.MaxPoolsPerPerson, MostPools); each++ {
			l := model.pooled(samples, each)
			// A sample that has been taken is tested if there is room, whatever the yield.
			takesMore := r.Sampled && l.people > best.people
			if l.pools > 0 && (takesMore || l.score > best.score && (!r.Sampled || l.people == best.people)) {
				best = l
			}
		}
	}
	return best
}

// leastEach returns the fewest pools of a sample that are tried. The decoders for results without Cts
// take one positive pool of unlikely members for a false positive, so such results need two pools where the lab allows it.
func (r *Request) leastEach() int {
	if r.NoCts {
		return min(2, r.MaxPoolsPerPerson)
	}
	return 1
}

// samples sums up the chosen samples.
type samples struct {
	// alone counts the samples that are tested alone, and aloneValue is the sum of their values.
	alone      int
	aloneValue float64
	// pooled counts the other samples, and load is the sum of their loads.
	pooled int
	load   float64
	// groups holds the sums over runs of pooled samples that are neighbours in the order.
	groups []group
}

// group sums up some samples of similar merit.
type group struct{ count, value, load float64 }

func (r *Request) summarise(chosen []int) samples {
	var s samples
	perGroup := len(chosen)/evaluated + 1
	for _, i := range chosen {
		c := &r.Candidates[i]
		if c.Load >= aloneLoad {
			s.alone, s.aloneValue = s.alone+1, s.aloneValue+c.Value
			continue
		}
		if s.pooled%perGroup == 0 {
			s.groups = append(s.groups, group{})
		}
		g := &s.groups[len(s.groups)-1]
		g.count, g.value, g.load = g.count+1, g.value+c.Value, g.load+c.Load
		s.pooled, s.load = s.pooled+1, s.load+c.Load
	}
	return s
}

// The model of a layout's yield. A case is called after the first stage if nothing else explains its pools nearly as well.
const (
	// With Cts, a case hides a mate's virus only if it is the stronger of the two, or nearly so. hidingShare is the
	// chance of that for a case that matters, and likeShare is the chance that two cases read alike. Without Cts both are 1.
	//refit:try 0.22 0.7 budget --tests-per-week 150
	hidingShare = 0.4
	//refit:try 0.15 0.4 budget --tests-per-week 150
	likeShare = 0.25
	// strayChance is the chance that a pool without a case reads like a given case.
	//refit:try 0.002 0.02 budget --tests-per-week 150
	strayChance = 0.005
	// callOdds are the odds at the usual threshold of a positive call, 0.8.
	callOdds = 4
	// A case that the first stage leaves in doubt still yields this share of its value: a second
	// stage finds the case a day late, and without one the next day's sample may find the case.
	//refit:try 0.15 0.55 budget --tests-per-week 150
	secondStageYield = 0.3
	nextSampleYield  = 0.2
	// Follow-up pools are spent on the share chasedShare of the cases in doubt. The rest have too little spread left.
	// The value makes the expected follow-up pools add up to those of simulated programmes at 8, 15 and 30 tests for 100 people.
	chasedShare = 0.75
	// Follow-up pools may take tests from the week's later days, so a day keeps back only this share of the pools that it expects.
	//refit:try 0.07 0.5 budget --tests-per-week 150
	reservedShare = 0.2
	// returnsToScale is the power of the spending with which the infections prevented grow. It prices the pipetting.
	returnsToScale = 0.5
)

// yieldModel works out what the layouts of one day are expected to prevent.
type yieldModel struct {
	*Request
	hiding, like float64
	// sensitivity holds, by the size of a pool, the value that a sample has there relative to its value in the largest pool.
	sensitivity map[int]float64
}

func newYieldModel(r *Request) *yieldModel {
	m := &yieldModel{Request: r, hiding: hidingShare, like: likeShare, sensitivity: map[int]float64{}}
	if r.NoCts {
		m.hiding, m.like = 1, 1
	}
	return m
}

// sensitivityAt returns how much more of the spread at stake is found in pools of a size than in the largest pools.
func (m *yieldModel) sensitivityAt(size int) float64 {
	ratio, known := m.sensitivity[size]
	if known {
		return ratio
	}
	found, foundInLargest, stake := m.foundAt(size), m.foundAt(m.MaxPoolSize), Week{}.atStake(0, firstStageDelay)
	var here, inLargest float64
	for a := range stake {
		here, inLargest = here+found[a]*stake[a], inLargest+foundInLargest[a]*stake[a]
	}
	m.sensitivity[size] = here / max(inLargest, math.SmallestNonzeroFloat32)
	return m.sensitivity[size]
}

// allAlone returns the layout in which each of the chosen has a test of their own.
func (m *yieldModel) allAlone(chosen []int) layout {
	l := layout{people: len(chosen)}
	for _, i := range chosen {
		l.prevented += m.Candidates[i].Value
	}
	l.prevented *= m.sensitivityAt(1)
	l.score = m.score(l.prevented, len(chosen))
	return l
}

func (m *yieldModel) score(prevented float64, transfers int) float64 {
	if m.TransfersPerTest == 0 {
		return prevented
	}
	spending := 1 + float64(transfers)/m.TransfersPerTest/float64(m.Tests)
	return prevented / math.Pow(spending, returnsToScale)
}

// pooled returns the layout in which each pooled sample goes into a number of pools. The first stage
// gets the tests that the second stage is not expected to need. The layout has no pools if the samples do not fit.
func (m *yieldModel) pooled(s samples, each int) layout {
	l := layout{people: s.alone + s.pooled, aloneFrom: aloneLoad, each: each}
	places := s.pooled * each
	fewest := max((places+m.MaxPoolSize-1)/m.MaxPoolSize, 2*each-1)
	pools := min(m.Tests-s.alone, places)
	if pools < fewest {
		return l
	}
	// Fewer first pools need a larger second stage, so the first stage shrinks until both fit.
	prevented, later := m.yield(s, each, pools)
	for {
		room := m.Tests - s.alone - m.reserve(later)
		if room >= pools || m.Sampled && pools == fewest {
			break
		}
		if room < fewest && !m.Sampled {
			return l
		}
		pools = max(room, fewest)
		prevented, later = m.yield(s, each, pools)
	}
	l.later = later
	l.pools, l.prevented = pools, prevented+s.aloneValue*m.sensitivityAt(1)
	l.score = m.score(l.prevented, places+s.alone)
	return l
}

// reserve returns the tests that the day keeps back for a second stage that is expected to take so many.
func (m *yieldModel) reserve(later float64) int {
	if m.Then == FollowUpPools {
		later *= reservedShare
	}
	return int(math.Round(later))
}

// yield returns the infections that the pooled samples are expected to prevent, and the expected tests of the second stage.
//
// Each of a case's pools shows the case, unless a stronger mate hides it. Given the number of pools that show the case,
// the odds against the case are those of a rival who is in all these pools, plus those of a different stranger in each.
func (m *yieldModel) yield(s samples, each, pools int) (prevented, later float64) {
	load := s.load * float64(each) / float64(pools)
	shows := math.Exp(-m.hiding * load)
	// survives is the chance that one of a healthy mate's other pools does not clear the mate.
	survives := 1 - shows*(1-m.Channel.Missing())
	stranger := load*m.like*math.Pow(survives, float64(each-1)) + strayChance
	lateYield := secondStageYield
	if m.Then == NoSecondStage {
		lateYield = nextSampleYield
	}
	for shown := 1; shown <= each; shown++ {
		chance := binomial(each, shown) * math.Pow(shows, float64(shown)) * math.Pow(1-shows, float64(each-shown))
		sharing := max(float64(s.pooled)*binomial(each, shown)/binomial(pools, shown)-1, 0)
		rivals := sharing * math.Pow(survives, float64(each-shown))
		against := rivals*s.load/float64(s.pooled) + math.Pow(stranger, float64(shown))/m.like
		for _, g := range s.groups {
			inDoubt := 1 - g.load/(g.load+callOdds*against*g.count+math.SmallestNonzeroFloat32)
			prevented += chance * g.value * (1 - inDoubt*(1-lateYield))
			later += chance * g.load * inDoubt * m.testsToSettle(1+rivals)
		}
	}
	size := (s.pooled*each + pools - 1) / pools
	return prevented * m.sensitivityAt(size), later
}

// testsToSettle returns the tests that the second stage spends on a case who is one of so many suspects.
func (m *yieldModel) testsToSettle(suspects float64) float64 {
	switch m.Then {
	case Retests:
		// Every call for a retest is followed, whatever is at stake.
		return suspects + 1
	case FollowUpPools:
		return chasedShare * min(suspects+1, 2+2*math.Log2(suspects))
	}
	return 0
}

func binomial(n, k int) float64 { return combin.GeneralizedBinomial(float64(n), float64(k)) }
