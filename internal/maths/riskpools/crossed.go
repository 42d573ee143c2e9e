package riskpools

import (
	"math"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// The expected cost of pools that cross comes from density evolution: the messages of belief propagation are
// worked out for a typical pool, level by level, as if the design had no short loops.

// mostModelled is the most pools of a sample that the model tells apart. Further pools are taken to add nothing.
const mostModelled = 6

// crossing is a set of pools of about equal size and load, whose samples may be in several of them.
type crossing struct {
	pools  float64
	strata []stratum
}

// stratum is some samples of like risk.
type stratum struct {
	people float64
	// virus is a sample's mean probability of each level, and each is the number of its pools.
	virus byLevel
	each  int
}

// class is a stratum whose cases are taken to have the same distribution over levels as all others.
type class struct {
	people, prior float64
	// each is at most mostModelled.
	each int
}

// evolution is a crossing with what follows for all levels alike.
type evolution struct {
	*model
	classes []class
	// shape is the distribution over levels of the cases in the pools.
	shape byLevel
	size  int
	// mates and cases are the expected numbers of other samples, and of other cases, in a sample's
	// pool. Both are indexed by the number of pools that those samples are in.
	mates, cases [1 + mostModelled]float64
	// twins is the expected number of others who have all of a sample's pools, by the number of those pools.
	twins [1 + mostModelled]float64
	// read is the expected number of mates and strays that show with each level. stray is the part of read that no mate accounts for.
	read, stray byLevel
}

// newEvolution takes the number of places in a crossing's pools, and a factor on everybody's prior.
func (m *model) newEvolution(c *crossing, places, factor float64) *evolution {
	size := places / c.pools
	e := &evolution{model: m, size: max(int(math.Round(size)), 1)}
	var virus byLevel
	for _, s := range c.strata {
		virus.add(s.people*float64(s.each), &s.virus)
	}
	e.shape.add(1/(virus.sum()+1e-300), &virus)
	detects, allCases := m.detects(e.size), 0.0
	for _, s := range c.strata {
		// The class has the stratum's chance of showing in a pool.
		cl := class{s.people, min(factor*s.virus.dot(detects)/(e.shape.dot(detects)+1e-300), 0.999), min(s.each, mostModelled)}
		e.classes = append(e.classes, cl)
		mates := max(size-1, 0) * s.people * float64(s.each) / places
		e.mates[cl.each] += mates
		e.cases[cl.each] += mates * cl.prior
		allCases += mates * cl.prior
		if cl.each > 1 {
			e.twins[cl.each] += s.people / combin.GeneralizedBinomial(max(c.pools, float64(cl.each)), float64(cl.each))
		}
	}
	for each, people := range e.twins {
		e.twins[each] = max(people-1, 0)
	}
	e.stray = m.strays(e.size)
	for k, chance := range detects {
		showing := allCases * e.shape[k] * chance
		e.stray[k] += m.Channel.Rates()[levels.Misplaced] * showing
		e.read[k] = showing + e.stray[k]
	}
	return e
}

// crossed returns the expected cost of a crossing.
func (m *model) crossed(c *crossing) cost {
	total := cost{tests: c.pools}
	for _, s := range c.strata {
		total.transfers += s.people * float64(s.each)
	}
	if total.transfers == 0 {
		return total
	}
	places := total.transfers
	cases := 0.0
	for _, s := range c.strata {
		cases += s.people * s.virus.dot(m.detects(middlingSize))
	}
	for _, s := range surges(cases) {
		total.add(s.chance, m.newEvolution(c, places, s.factor).secondStage())
	}
	return total
}

// surge is a factor by which a round's cases may exceed what the priors foresee.
type surge struct{ chance, factor float64 }

const (
	// trendError is the relative standard deviation of a forecast of very many cases.
	trendError = 0.15 //refit:try 0.05 0.3 --then nothing --people 4000
	// Cases come in clusters. clusterMates is the mean number of other cases that come unforeseen with a case.
	clusterMates = 3.0 //refit:try 1 6 --then nothing
)

// surges stands for the error of a forecast of some cases. Pools that cross suffer more from too many cases than
// they gain from too few. The factor has a gamma distribution with mean 1 and variance trendError² + clusterMates / cases,
// which is taken as at most 1. The two surges are the nodes of that distribution's Gaussian quadrature.
func surges(cases float64) [2]surge {
	shape := max(1/(trendError*trendError+clusterMates/cases), 1)
	root := math.Sqrt(shape + 1)
	return [2]surge{{(1 + 1/root) / 2, (shape + 1 - root) / shape}, {(1 - 1/root) / 2, (shape + 1 + root) / shape}}
}

// secondStage returns the cost of the second stage, and the loss.
func (e *evolution) secondStage() (total cost) {
	var hidden byLevel
	// asRival is, for each class, the chance that a healthy sample is tested again as the rival for a reading of each level.
	asRival := make([]byLevel, len(e.classes))
	for k := range hidden {
		chance := -math.Expm1(-e.read.dot(&e.likeness(e.size).hides[k]))
		hidden[k] = chance
		if e.Then == Retests {
			// A hint is too little to convict a case, but is enough for a retest.
			hidden[k] = -math.Expm1(-e.read.dot(&e.likeness(e.size).masks[k]))
		}
		if e.shape[k] < rareLevel {
			continue
		}
		l := e.atLevel(k, chance)
		l.evolve()
		for j, s := range e.classes {
			each, rival := l.shown(s)
			asRival[j][k] = rival
			total.add(s.people, each)
		}
	}
	for j, s := range e.classes {
		total.add(s.people, e.allHidden(s, &hidden, &asRival[j]))
	}
	return total
}

// rareLevel is the share of the cases below which a level is passed over, to save time.
const rareLevel = 1e-3

// allHidden returns the second-stage cost of a sample of a class, for the event that others hide the sample in all its
// pools. The weakest of those pools' readings is a ceiling, up to which the sample keeps its prior. A sample
// that is tested anyway, as the rival for that reading, costs nothing more.
func (e *evolution) allHidden(s class, hidden, asRival *byLevel) (total cost) {
	var ceilings byLevel
	for k, higher := levels.Count-1, 0.0; k >= 0; k-- {
		ceilings[k] = max(power(hidden[k], s.each)-higher, 0)
		higher += ceilings[k]
	}
	var below finding
	virus := 0.0
	for k, own := range e.findings {
		virus += s.prior * e.shape[k]
		below.add(s.prior*e.shape[k], own)
		ceiling, like := ceilings[k], &e.likeness(e.size).like[k]
		if ceiling <= 0 || virus <= 0 {
			continue
		}
		untested := max(1-asRival.dot(like)/ceilings.dot(like), 0)
		sequel := e.settle(doubt{virus / (virus + 1 - s.prior), below.called / virus})
		total.add(ceiling*untested*(virus+1-s.prior), sequel.cost)
		total.loss += ceiling * untested * below.missed(&sequel)
	}
	return total
}

// power returns x^n for a small n.
func power(x float64, n int) float64 {
	product := 1.0
	for range n {
		product *= x
	}
	return product
}
