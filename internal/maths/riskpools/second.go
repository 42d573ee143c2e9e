package riskpools

import (
	"math"

	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// doubt is what the first stage leaves known of a sample.
type doubt struct {
	// probability is that of virus. worth is the mean worth of finding the sample, if it has virus.
	probability, worth float64
}

// sequel is what the second stage does with a sample.
type sequel struct {
	// cost has the tests and the transfers. Its loss is that of a wrong call, and leaves out the misses.
	cost
	// called, alone and pooled are the chances that the sample is called positive
	// without a further test, is tested alone, and goes into follow-up pools.
	called, alone, pooled float64
}

// followUpSize is a usual size of follow-up pool. A case is singled out if it shows in two such pools.
const followUpSize = 8

// followUpHidden is the chance that stronger mates hide a case in both its follow-up pools. Such a
// pool holds about 0.4 other cases, of which half are stronger, so the chance is (1 − e^−0.2)².
const followUpHidden = 0.033

// above is the smooth step 1 / (1 + (threshold/x)⁸), which is ½ where x reaches the threshold. The model gives
// one probability to samples whose real probabilities differ, so some of them pass a threshold and some do not.
func above(x, threshold float64) float64 {
	ratio := threshold / (x + 1e-300)
	ratio *= ratio
	ratio *= ratio
	return 1 / (1 + ratio*ratio)
}

// settle returns what the second stage does with a sample in some doubt.
func (m *model) settle(d doubt) (s sequel) {
	x := d.probability
	s.called = above(x*(1-m.Thresholds.Positive), m.Thresholds.Positive*(1-x))
	switch m.Then {
	case Retests:
		concern := x
		if !m.NoCts {
			concern *= float64(levels.ConcernWeight(float32(d.worth)))
		}
		if m.Thresholds.Retest < m.Thresholds.Positive {
			s.alone = (1 - s.called) * above(concern, m.Thresholds.Retest)
		}
		s.tests, s.transfers = s.alone, s.alone
	case FollowUp:
		s = m.followUp(d, s.called)
	}
	s.loss = s.called * (1 - x) * levels.WrongCall
	return s
}

// followUp returns the cheapest of three ways to treat a sample: no test, a test alone, or follow-up pools.
// called is the chance that the sample is called positive if there is no further test.
func (m *model) followUp(d doubt, called float64) (s sequel) {
	x := d.probability
	test, _ := levels.FollowUpPrices(m.TransfersPerTest)
	// A wrong call also stands for the miss of the true case.
	atStake := ((1-called)*x*d.worth + called*(1-x)*(levels.WrongCall+d.worth)) / test
	alone := cost{tests: 1, transfers: 1}
	// A pool's Ct tells about one bit, and a sample needs the bits of its entropy. It also needs
	// a place in two pools, which are the fewest that tell samples apart.
	bits := 1.0
	if m.NoCts {
		bits = math.Ln2 // the most that plain results tell, in pools that are all made at once
	}
	pooled := cost{tests: max(entropy(x)/bits, 2.0/middlingSize), transfers: 2}
	if m.TransfersPerTest > 0 {
		// Where transfers have a price, pools save so little that what they miss decides: a case that mates hide, or that goes missing.
		pooled.loss = x * d.worth * (followUpHidden + m.Channel.Missing()) / test
	}
	if x < 0.5 && m.total(pooled) < m.total(alone) {
		s.pooled = above(atStake, m.spent(pooled))
		s.add(s.pooled, pooled)
	} else {
		s.alone = above(atStake, m.spent(alone))
		s.add(s.alone, alone)
	}
	s.called = called * (1 - s.alone - s.pooled)
	return s
}

// entropy returns the entropy, in bits, of an event of probability x.
func entropy(x float64) float64 {
	if x <= 0 || x >= 1 {
		return 0
	}
	return -(x*math.Log(x) + (1-x)*math.Log(1-x)) / math.Ln2
}

// finding is the worth that is found in some cases if they are called at once, tested alone, or put into follow-up pools.
type finding struct{ called, alone, pooled float64 }

// add adds another finding a number of times.
func (f *finding) add(times float64, other finding) {
	f.called += times * other.called
	f.alone += times * other.alone
	f.pooled += times * other.pooled
}

// missed returns the worth that a sequel leaves unfound.
func (f finding) missed(s *sequel) float64 {
	return f.called*(1-s.called) - s.alone*f.alone - s.pooled*f.pooled
}
