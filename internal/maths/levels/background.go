package levels

import (
	"math"
	"slices"
)

// background is amplification in a large share of a plate's clean wells, as from a contaminated
// reagent or a primer dimer. Its Cts are normal, on the standard scale. The zero value is no background.
type background struct{ rate, ct, width float64 }

// compete returns the density of the reading ct in a well where the background races the well's own load, and the
// earlier of the two is read. density is that of the reading without a background. The load amplifies
// with the chance amplifies, and then reads with the given mean and standard deviation.
func (b *background) compete(ct, density, amplifies, mean, sd float64) float64 {
	if b.rate == 0 {
		return density
	}
	backgroundIsLater := 1 - b.rate*normalBelow(ct, b.ct, b.width)
	loadIsLater := 1 - amplifies*normalBelow(ct, mean, sd)
	backgroundDensity := (1-wide)*normal(ct, b.ct, b.width) + wide*normal(ct, b.ct, wideBy*b.width)
	return density*backgroundIsLater + b.rate*backgroundDensity*loadIsLater
}

// normalBelow returns the probability that a normal variable is below x.
func normalBelow(x, mean, sd float64) float64 { return 0.5 * math.Erfc((mean-x)/(sd*math.Sqrt2)) }

const (
	// cleanPlateOdds is the prior odds against a background on a plate where nothing else suggests one.
	cleanPlateOdds = 1e5
	// severalPools is the fewest pools that can show a background.
	severalPools = 4
	// A background is looked for among the readings in the last backgroundCycles before the limit, and beyond.
	backgroundCycles = 7
	// A background is in at least leastBackground of the clean wells. A lower share cannot be told from weak cases, and counts as the mishap Late.
	// highestBackground leaves room for a negative well.
	leastBackground, highestBackground = 0.4, 0.97
	// narrowestBackground is the least standard deviation of a background's Cts.
	narrowestBackground = 0.4
)

// fitLateAmplification estimates how often this round's clean reactions amplify late.
// It must come before any message, since messages would explain late pools by a crowd of weak cases.
func (s *Solver) fitLateAmplification() {
	if s.Bench == nil {
		s.channel.lateRate = s.fitLateRate()
		s.tabulate()
		return
	}
	s.channel.background = s.fitBackground()
	if s.channel.background.rate > 0 {
		s.tabulate()
	}
}

// lateRates are the rates among which version 1 of the decoder chooses.
var lateRates = []float64{1e-6, 0.6, 0.8, 0.97}

// fitLateRate returns the posterior geometric mean of lateRates.
func (s *Solver) fitLateRate() float64 {
	crowds := crowdedWitnesses(s.witnesses())
	scores := make([]float64, len(lateRates))
	for k, rate := range lateRates {
		c := s.channel
		c.lateRate = rate
		scores[k] = bestFit(c, crowds)
	}
	if !s.allLate() {
		scores[0] += math.Log(cleanPlateOdds)
	}
	best, mass, moment := slices.Max(scores), 0.0, 0.0
	for k, score := range scores {
		p := math.Exp(score - best)
		mass, moment = mass+p, moment+p*math.Log(lateRates[k])
	}
	return math.Exp(moment / mass)
}

// fitBackground returns the round's background, if the round's late readings are better explained by one than by cases.
func (s *Solver) fitBackground() background {
	candidate, pools := s.candidateBackground()
	if len(pools) < severalPools || candidate.rate < leastBackground {
		return background{}
	}
	beyondCutoff := candidate.ct+s.Assay.Offset() >= s.Assay.Cutoff
	if beyondCutoff || len(pools) == len(s.Bench.Neighbours) {
		return candidate
	}
	// The fits below take the pools as independent, and so overlook that one case shows in many pools.
	if s.casesToExplain(pools) < severalPools {
		return background{}
	}
	with := s.channel
	with.background = candidate
	crowds := crowdedWitnesses(slices.DeleteFunc(s.witnesses(), func(w witness) bool { return w.isOwn }))
	logOdds := bestFit(with, crowds) - bestFit(s.channel, crowds)
	if s.learned.Background == 0 {
		logOdds -= math.Log(cleanPlateOdds)
	}
	if logOdds < 0 {
		return background{}
	}
	return candidate
}

// candidateBackground returns the background that fits the round's late readings, and the pools that would show it.
func (s *Solver) candidateBackground() (candidate background, pools []int) {
	var cts []float64
	negatives := 0
	for j := range s.Bench.Neighbours {
		r := s.reading(j)
		if r.kind == negative {
			negatives++
		}
		if r.kind == measured && (r.beyond || r.ct > s.channel.limit-backgroundCycles) {
			cts, pools = append(cts, r.ct), append(pools, j)
		}
	}
	if len(cts) == 0 {
		return background{}, nil
	}
	// The median and the median absolute deviation are not moved by the few true cases among the readings.
	const deviationToSD = 1.4826
	candidate.ct = median(cts)
	for k, ct := range cts {
		cts[k] = math.Abs(ct - candidate.ct)
	}
	candidate.width = max(deviationToSD*median(cts), narrowestBackground)
	pools = slices.DeleteFunc(pools, func(j int) bool { return !candidate.covers(s.reading(j)) })
	candidate.rate = min(float64(len(pools))/float64(len(pools)+negatives), highestBackground)
	return candidate, pools
}

// covers reports whether a reading is within three standard deviations of the background, or later.
func (b *background) covers(r reading) bool {
	return b.width > 0 && r.kind == measured && r.ct > b.ct-3*b.width
}

// median sorts the values, and returns the middle one.
func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

// casesToExplain returns about how many cases it would take to make all of some pools positive, counting no
// further than severalPools. Each case is the person without a negative test who is in the most pools that remain.
func (s *Solver) casesToExplain(pools []int) (cases int) {
	remaining := map[uint32]bool{}
	for _, j := range pools {
		remaining[uint32(j)] = true
	}
	for ; len(remaining) > 0 && cases < severalPools; cases++ {
		var most []uint32
		for _, j := range pools {
			for _, i := range s.pool(j) {
				theirs := s.Pools(int(i))
				if slices.ContainsFunc(theirs, func(j uint32) bool { return s.activeAt[j] < 0 }) {
					continue
				}
				theirs = slices.DeleteFunc(theirs, func(j uint32) bool { return !remaining[j] })
				if len(theirs) > len(most) {
					most = theirs
				}
			}
		}
		if len(most) == 0 {
			return cases + len(remaining)
		}
		for _, j := range most {
			delete(remaining, j)
		}
	}
	return cases
}

// shareBeyondCutoff returns the share of the pools that the lab calls negative which amplified all the same.
func (s *Solver) shareBeyondCutoff() float64 {
	beyond, negatives := 0, 0
	for j := range s.Bench.Neighbours {
		if !s.Positive[j] {
			negatives++
			if s.Ct[j] > 0 {
				beyond++
			}
		}
	}
	return max(float64(beyond)/float64(max(negatives, 1)), leastBeyondRate)
}

// crowdedWitnesses returns the witnesses as they would be with 1, 2, 4 and so on up to 32 times the expected cases.
// More cases than the prior expects would also make more pools late, but would make others early.
func crowdedWitnesses(witnesses []witness) [][]witness {
	crowds := make([][]witness, 6)
	for n := range crowds {
		crowds[n] = slices.Clone(witnesses)
		for k := range witnesses {
			witnesses[k].strongest = witnesses[k].strongest.doubled()
		}
	}
	return crowds
}

// doubled returns the distribution of the stronger of two draws.
func (r row) doubled() row {
	below := 0.0
	for k, p := range r {
		r[k] = p * (2*below + p)
		below += p
	}
	return r
}

// bestFit returns the tempered log-likelihood of the witnesses under a channel, in the crowd that fits them best.
func bestFit(c Channel, crowds [][]witness) float64 {
	fits, rows := make([]float64, len(crowds)), newWitnessRows(c, 0)
	for at := range crowds[0] {
		f := rows.of(&crowds[0][at])
		for n := range fits {
			fits[n] += temper * math.Log(f.dot(&crowds[n][at].strongest))
		}
	}
	return slices.Max(fits)
}

// allLate reports whether there are several pools, and all of them read late.
// Cases that fill every pool and are all weak are less likely than a background.
func (s *Solver) allLate() bool {
	if len(s.active) < severalPools || len(s.active) < len(s.Positive) || !s.channel.isLate(s.active[0].reading) {
		return false
	}
	return !slices.ContainsFunc(s.active, func(p activePool) bool { return p.reading.kind != plain && !s.channel.isLate(p.reading) })
}
