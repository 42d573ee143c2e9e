package levels

import (
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/parallel"
)

// Findings say where a round's results disagree with each other or with the assay.
// Pools are listed in order.
type Findings struct {
	// Absurd pools have a Ct that no sample could give.
	Absurd []uint32
	// Unexpected pools are more positive than their members' other pools suggest, and Failed pools are
	// negative although those pools show a case. With a Bench, Mishaps takes the place of both lists.
	Unexpected, Failed []uint32
	// Background lists the late pools of a round in which clean reactions seem to amplify.
	Background []uint32
	// Late lists the pools with a Ct if the round's cases all seem weaker than expected, by Lateness cycles.
	Late     []uint32
	Lateness float64
	// Limit and Scatter are as learned, on the lab's scale. Gap is how many cycles
	// later samples read alone than their pools predict.
	Limit, Scatter, Gap float64
	// Learned is what the next round starts from.
	Learned Learned

	// The fields below are set only with a Bench.

	// Mishaps are those that may well have happened, the most probable first.
	Mishaps []Mishap
	// Tallies counts the mishaps of this round alone.
	Tallies Tallies
	// Stray is, for each pool, the probability that its reading comes from none of its members' samples.
	Stray []float32
}

const (
	// A pool is unexpected if the other pools make its reading contradicted times less likely.
	contradicted = 40
	// notableLateRate is the rate of late amplification from which version 1 of the decoder reports a background.
	notableLateRate = 0.03
	// A round is late if its cases are on average lateBy cycles weaker than expected, and
	// that is at least lateErrors standard errors, for cases whose Cts scatter by caseSD.
	lateBy, lateErrors, caseSD = 4.0, 3.0, 6.0
)

// Check looks the round over. x is each person's probability of having virus.
func (s *Solver) Check(x []float32) Findings {
	f := Findings{
		Limit: s.channel.limit + s.Assay.Offset(), Scatter: s.channel.scatter,
		Gap: estimate(gaps, s.learned.Gaps, 0, gapSD), Learned: s.learned,
	}
	var withCt []uint32
	for j := range s.Positive {
		if s.absurd(j) {
			f.Absurd = append(f.Absurd, uint32(j))
		}
		r := s.reading(j)
		if r.kind == measured && !r.beyond {
			withCt = append(withCt, uint32(j))
		}
	}
	hasBackground := s.channel.background.rate > 0
	inBackground := func(j int) bool { return s.onBench(j) && s.channel.background.covers(s.reading(j)) }
	if s.Bench == nil {
		f.Unexpected, f.Failed = s.contradictions()
		hasBackground = s.channel.lateRate > notableLateRate || s.allLate()
		inBackground = func(j int) bool { return s.channel.isLate(s.reading(j)) && !s.reading(j).beyond }
	} else {
		s.diagnose(x, &f)
	}
	if hasBackground {
		for j := range s.Positive {
			if inBackground(j) {
				f.Background = append(f.Background, uint32(j))
			}
		}
		return f
	}
	f.Lateness = s.lateness(x)
	if f.Lateness > 0 {
		f.Late = withCt
	}
	return f
}

// contradictions returns the positive and the negative tests that may well be faults. Absurd Cts are left out.
func (s *Solver) contradictions() (unexpected, failed []uint32) {
	isFault := make([]bool, len(s.Positive))
	parallel.For(len(isFault), func(lo, hi int) {
		var scratch []row
		for j := lo; j < hi; j++ {
			isFault[j] = !s.absurd(j) && s.mayBeFault(j, &scratch)
		}
	})
	for j, positive := range s.Positive {
		if isFault[j] && positive {
			unexpected = append(unexpected, uint32(j))
		} else if isFault[j] {
			failed = append(failed, uint32(j))
		}
	}
	return unexpected, failed
}

// mayBeFault reports whether a negative result has odds above 1 to 4 of being a failed reaction, or
// whether a Ct is an outlier with a probability above 1 in 3, or is contradicted by the members' other pools.
func (s *Solver) mayBeFault(j int, scratch *[]row) bool {
	r := s.reading(j)
	if r.kind == negative {
		failure, quiet := s.channel.assay.Failure, s.allQuiet(j)
		return failure*(1-quiet) > quiet/4
	}
	if r.kind != measured || r.beyond || s.channel.isLate(r) {
		return false // late pools come and go by chance
	}
	strongest := s.strongest(j, scratch)
	all, faulty := s.channel.row(&r, s.shift(j))
	// expected is the likelihood of the reading given the other pools, and byPrior its likelihood without them.
	expected, byPrior := all.dot(&strongest), 0.0
	var shape [Count]float64
	for _, i := range s.pool(j) {
		s.Shape.of(int(i), &shape)
		for k, x := range &shape {
			byPrior += x * all[k+1] * s.odds[i] / (1 + s.odds[i])
		}
	}
	// A density of 0.05 a cycle is that of a pool which is sure to hold a case of any load.
	isContradicted := len(s.pool(j)) > 1 && contradicted*expected < min(byPrior, 0.05)
	return isContradicted || faulty.dot(&strongest) > expected/3
}

// lateness returns by how many cycles the cases behind the Cts are weaker than their
// priors, or 0 if chance could explain the difference. Only levels that would amplify count.
func (s *Solver) lateness(x []float32) float64 {
	if len(s.Ct) == 0 || slices.Max(s.Ct) == 0 {
		return 0
	}
	// People less probable than this add too little to be worth the time.
	const leastProbability = 0.02
	const cases, cycles = 0, 1
	sums := parallel.Sum(s.People, 2, func(lo, hi int, sums []float64) {
		var shape [Count]float64
		for i := lo; i < hi; i++ {
			if !s.inActivePool(i) || x[i] < leastProbability {
				continue
			}
			s.Shape.of(i, &shape)
			posterior := s.Posterior(i)
			var priorCts, posteriorCts, priorMass, posteriorMass float64
			for k, unseen := range s.unseen[s.poolOf[s.edges(i)[0]]] {
				before, after := shape[k]*(1-unseen), float64(posterior[k])*(1-unseen)
				priorCts, priorMass = priorCts+before*Ct(k), priorMass+before
				posteriorCts, posteriorMass = posteriorCts+after*Ct(k), posteriorMass+after
			}
			if priorMass > 0 {
				sums[cases] += float64(x[i]) * posteriorMass
				sums[cycles] += float64(x[i]) * (posteriorCts - posteriorMass*priorCts/priorMass)
			}
		}
	})
	mean := sums[cycles] / max(sums[cases], 1)
	if mean > max(lateBy, lateErrors*caseSD/math.Sqrt(sums[cases]+1e-9)) {
		return mean
	}
	return 0
}
