package riskpools

import (
	"math"
)

// level is the density evolution of the cases of one level. Each pool of such a case hides the case behind a
// mate, or lacks the case's virus, or shows it. A pool that shows the case has the likelihood
// ratio 1/A, where A sums the odds of the other explanations of its reading.
type level struct {
	*evolution
	k int
	// hidden and lacking are the chances of the first two events.
	hidden, lacking float64
	// weaker has the share of the cases that this level would hide without reading alike, and their mean worth.
	weaker doubt
	// contests are the kinds of pool that show the case.
	contests [3]contest
	// fit[s][l] is the share of all cases that would read like the level in s pools and be lacking
	// from l pools. worth[s][l] is the mean worth of those cases.
	fit, worth [1 + mostModelled][1 + mostModelled]float64
}

// contest is a kind of pool that shows a case, with the chance of the kind and the odds A of the other explanations.
type contest struct{ chance, against float64 }

func (e *evolution) atLevel(k int, hidden float64) *level {
	detects := e.detects(e.size)
	l := &level{evolution: e, k: k, hidden: hidden, lacking: (1 - hidden) * (1 - detects[k])}
	most := 1
	for _, s := range e.classes {
		most = max(most, s.each)
	}
	for other, like := range e.likeness(e.size).like[k] {
		if other < k {
			l.weaker.probability += (1 - like) * e.shape[other]
			l.weaker.worth += (1 - like) * e.shape[other] * e.worth[other]
		}
		if like < 1e-3 {
			continue
		}
		showing := like * e.shape[other]
		for shown := 1; shown <= most; shown++ {
			showing *= detects[other]
			share := showing
			for lacking := range 1 + most - shown {
				l.fit[shown][lacking] += share
				l.worth[shown][lacking] += share * e.worth[other]
				share *= 1 - detects[other]
			}
		}
	}
	l.weaker.worth /= l.weaker.probability + 1e-300
	for shown := range l.fit {
		for lacking, fit := range l.fit[shown] {
			l.worth[shown][lacking] /= fit + 1e-300
		}
	}
	return l
}

// agreement returns how well a case's readings in some pools typically fit one level, compared with readings that agree exactly.
// For s normal readings, integrating over the level and putting χ² at its mean of s − 1 gives (2/e)^((s−1)/2) / √s.
func (l *level) agreement(shown int) float64 {
	if l.NoCts {
		return 1
	}
	return power(math.Sqrt(2/math.E), shown-1) / math.Sqrt(float64(shown))
}

// outcome is what all the pools of a case say of the case.
type outcome struct {
	chance float64
	// shown and lacking count pools. against is the product of A over the pools that show the case.
	shown, lacking int
	against        float64
}

// eachOutcome visits the outcomes of a number of further pools, given the outcome so far. Pools
// are interchangeable, so it visits each multiset of kinds once: kinds before the given one are done with.
func (l *level) eachOutcome(o outcome, pools, kind int, visit func(outcome)) {
	if kind == len(l.contests) {
		for lacking, ways := 0, 1.0; lacking <= pools; lacking++ {
			chance := o.chance * ways * power(l.lacking, lacking) * power(l.hidden, pools-lacking)
			visit(outcome{chance, o.shown, o.lacking + lacking, o.against})
			ways *= float64(pools-lacking) / float64(lacking+1)
		}
		return
	}
	c := l.contests[kind]
	for taken := 0; taken <= pools && o.chance > 0; taken++ {
		l.eachOutcome(o, pools-taken, kind+1, visit)
		o.chance *= c.chance * float64(pools-taken) / float64(taken+1)
		o.shown, o.against = o.shown+1, o.against*c.against
	}
}

// evolutionSteps is the number of rounds of messages. A further step changes a cost by less than 1%.
const evolutionSteps = 6

// evolve sets the contests. A healthy mate is a rival for a reading unless the mate's other pools rule that out.
// A weak rival is lacking from one of those pools, and a plain rival is hidden in them all. A strong rival is in
// a pool that reads alike, and so would explain two readings at once if that pool's own case were not known.
func (l *level) evolve() {
	like := &l.likeness(l.size).like[l.k]
	// alike is the chance that a pool reads like the level.
	alike := (1 - l.hidden) * math.Expm1(l.read.dot(like))
	weak, stray := 0.0, l.stray.dot(like)
	var plain, plainOdds float64
	for each := 1; each <= mostModelled; each++ {
		all := power(l.hidden, each-1)
		plain += l.mates[each] * all
		plainOdds += l.cases[each] * all * l.fit[1][0]
		for lacking, ways := 1, float64(each-1); lacking < each; lacking++ {
			weak += l.cases[each] * ways * power(1-l.hidden, lacking) * power(l.hidden, each-1-lacking) * l.fit[1][lacking]
			ways *= float64(each-1-lacking) / float64(lacking+1)
		}
	}
	shows, somePlain := 1-l.hidden-l.lacking, -math.Expm1(-plain)
	// At first no case is known, and a pool that reads alike has as many rivals as members.
	unknown := l.read.dot(like) + 1e-12
	boost := moments{1 / unknown, 1 / (unknown * unknown)}
	for range evolutionSteps {
		var strong moments
		for each := 2; each <= mostModelled; each++ {
			if l.mates[each] == 0 {
				continue
			}
			odds, twice := l.cases[each]/l.mates[each]*l.fit[1][0], l.fit[2][0]/(l.fit[1][0]+1e-300)
			strong.mean += l.mates[each] * odds * (power(l.hidden+alike*twice*boost.mean, each-1) - power(l.hidden, each-1))
			strong.square += l.mates[each] * odds * odds * (power(l.hidden+alike*twice*twice*boost.square, each-1) - power(l.hidden, each-1))
		}
		// The strong rivals count as a Poisson number of equal rivals, with the same mean and variance of their sum.
		someStrong := -math.Expm1(-strong.mean * strong.mean / (strong.square + 1e-300))
		l.contests = [3]contest{
			{shows * (1 - someStrong) * (1 - somePlain), stray + weak},
			{shows * (1 - someStrong) * somePlain, stray + weak + plainOdds/(somePlain+1e-300)},
			{shows * someStrong, stray + weak + plainOdds + strong.mean/(someStrong+1e-300)},
		}
		boost = l.boost(shows)
	}
}

// moments are the mean of a quantity and the mean of its square.
type moments struct{ mean, square float64 }

// boost returns the moments of 1/(C + A), the factor by which a pool that reads like the level raises
// a healthy member's odds. C is the odds that the pool's true case has from its other pools.
func (l *level) boost(shows float64) (b moments) {
	allCases := 1e-300
	for _, cases := range l.cases {
		allCases += cases
	}
	for each, cases := range l.cases {
		if cases == 0 {
			continue
		}
		prior := cases / l.mates[each]
		l.eachOutcome(outcome{chance: cases / allCases, against: 1}, each-1, 0, func(o outcome) {
			own := prior * l.fit[o.shown+1][o.lacking] * l.agreement(o.shown+1) / o.against
			for _, c := range l.contests {
				chance, factor := o.chance*c.chance/(shows+1e-300), 1/(own+c.against)
				b.mean += chance * factor
				b.square += chance * factor * factor
			}
		})
	}
	return b
}

// negligibleOutcome is the chance below which an outcome is passed over, to save time.
const negligibleOutcome = 1e-4

// shown returns the second-stage cost of a sample of a class that is due to the level, but for the outcome in which
// all pools hide the sample. Probabilities come true as often as they say, so for each case that ends with
// the probability x, 1/x samples in all end with that probability. The cases alone therefore give the cost of everybody.
// rival is the chance that a sample is healthy, and is tested again because of a reading of the level.
func (l *level) shown(s class) (total cost, rival float64) {
	each, cases, own := s.each, s.prior*l.shape[l.k], l.findings[l.k]
	l.eachOutcome(outcome{chance: 1, against: 1}, each, 0, func(o outcome) {
		switch {
		case o.chance < negligibleOutcome, o.shown+o.lacking == 0:
		case o.shown == 0:
			total.loss += cases * o.chance * own.called
		default:
			virus := s.prior * l.fit[o.shown][o.lacking] * l.agreement(o.shown)
			x := virus / (virus*(1+l.twins[each]) + (1-s.prior)*o.against + 1e-300)
			d := doubt{x, l.worth[o.shown][o.lacking]}
			if o.lacking == 0 {
				// No pool rules out the weaker levels, so they keep their prior.
				weaker := (1 - x) * s.prior
				d.probability += weaker * l.weaker.probability
				d.worth = (x*d.worth + weaker*l.weaker.probability*l.weaker.worth) / (d.probability + 1e-300)
			}
			sequel := l.settle(d)
			total.add(cases*o.chance/(x+1e-300), sequel.cost)
			total.loss += cases * o.chance * own.missed(&sequel)
			rival += cases * o.chance * (1 - x) / (x + 1e-300) * (sequel.alone + sequel.pooled)
		}
	})
	return total, rival
}
