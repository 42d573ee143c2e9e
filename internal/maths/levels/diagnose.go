package levels

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/parallel"
)

// Mishap is one thing that may have gone wrong at the bench.
type Mishap struct {
	Kind        Kind
	Probability float64
	// Pool is the pool whose result the mishap explains. For Misplaced, Pool is where the sample was meant to go.
	Pool int
	// Other is where a Misplaced sample went, the source of a Splash, or the other Swapped pool. Otherwise Other is None.
	Other int
	// Person is whose sample was Lost or Misplaced, or should have shown in a Failed reaction. Otherwise Person is None.
	Person int
}

// None stands for no pool or no person in a Mishap.
const None = -1

// notable is the probability from which a mishap is reported.
const notable = 0.25

// diagnose sets the findings about mishaps. x is each person's probability of having virus.
func (s *Solver) diagnose(x []float32, f *Findings) {
	f.Stray = make([]float32, len(s.Bench.Neighbours))
	between := s.betweenNeighbours()
	sources := s.allSources()
	f.Tallies = s.tallyWells(sources)
	for at, source := range sources {
		j := s.active[at].pool
		if s.onBench(j) && s.Positive[j] {
			f.Stray[j] = float32(source.contaminated + source.splash + source.late + source.background)
			f.Mishaps = append(f.Mishaps, s.strayMishap(j, source))
		}
	}
	// excusedByNeighbour is, by pool, the probability that a missing sample is next door, or that the result is a neighbour's.
	excusedByNeighbour := map[int]float64{}
	for _, m := range between {
		f.Stray[m.Other] += float32(m.Probability)
		excusedByNeighbour[m.Pool] += m.Probability
		if m.Kind == Swapped {
			f.Stray[m.Pool] += float32(m.Probability)
			excusedByNeighbour[m.Other] += m.Probability
			f.Tallies[Swapped].Events += 2 * m.Probability // the rate is per well
		} else {
			f.Tallies[Misplaced].Events += m.Probability
		}
	}
	missing, transfers := s.missingSamples(x, excusedByNeighbour)
	f.Tallies[Lost], f.Tallies[Misplaced].Chances = transfers, transfers.Chances
	f.Mishaps = slices.Concat(f.Mishaps, missing, mergeSuspects(between))
	f.Mishaps = slices.DeleteFunc(f.Mishaps, func(m Mishap) bool { return m.Probability < notable })
	slices.SortStableFunc(f.Mishaps, func(a, b Mishap) int { return cmp.Compare(b.Probability, a.Probability) })
	f.Learned.Mishaps = s.learned.Mishaps.plus(1, f.Tallies)
	f.Learned.Background = s.channel.background.rate
}

// betweenNeighbours returns every swap and every misplaced sample that the pairs or the sampler have considered.
func (s *Solver) betweenNeighbours() []Mishap {
	mishaps := slices.Clone(s.sampledMishaps)
	for _, pair := range s.pairs {
		total := 1 + pair.swapOdds
		for _, side := range pair.sides {
			for _, odds := range side.leftOdds {
				total += odds
			}
		}
		mishaps = append(mishaps, Mishap{Swapped, pair.swapOdds / total, pair.sides[0].pool, pair.sides[0].other, None})
		for _, side := range pair.sides {
			for m, odds := range side.leftOdds {
				mishaps = append(mishaps, Mishap{Misplaced, odds / total, side.pool, side.other, int(s.pool(side.pool)[m])})
			}
		}
	}
	return mishaps
}

// mergeSuspects makes one mishap of the consecutive mishaps that differ only in whose sample it was.
// The merged mishap names the person who has more than half of the probability, if there is one.
func mergeSuspects(mishaps []Mishap) (merged []Mishap) {
	for len(mishaps) > 0 {
		first := mishaps[0]
		end := slices.IndexFunc(mishaps, func(m Mishap) bool { return m.Kind != first.Kind || m.Pool != first.Pool || m.Other != first.Other })
		if end < 0 {
			end = len(mishaps)
		}
		likeliest := slices.MaxFunc(mishaps[:end], func(a, b Mishap) int { return cmp.Compare(a.Probability, b.Probability) })
		all := likeliest
		all.Probability = 0
		for _, m := range mishaps[:end] {
			all.Probability += m.Probability
		}
		if likeliest.Probability <= all.Probability/2 {
			all.Person = None
		}
		merged, mishaps = append(merged, all), mishaps[end:]
	}
	return merged
}

// missingSamples returns, for each transfer of a likely case, the probability that the sample should have shown
// but was lost or its reaction failed. It also tallies these transfers among all those that would have shown.
func (s *Solver) missingSamples(x []float32, excusedByNeighbour map[int]float64) (mishaps []Mishap, transfers Tally) {
	// People less probable than this add too little to the tally to be worth the time.
	const leastProbability = 0.003
	for i, probability := range x {
		// A sample's only transfer says nothing about lost transfers.
		if probability < leastProbability || !s.inActivePool(i) || len(s.edges(i)) < 2 {
			continue
		}
		posterior := s.Posterior(i)
		for _, e := range s.edges(i) {
			j := int(s.poolOf[e])
			if !s.onBench(j) {
				continue
			}
			message := ones()
			s.times(&message, e)
			// shown is the probability that the sample would have shown. absent is the part of shown
			// in which the sample is not behind the reading, per unit of the prior chance of that.
			var shown, absent float64
			usual := s.usualExcuse(j)
			for k, unseen := range s.unseen[j] {
				mass := float64(probability*posterior[k]) * (1 - unseen)
				shown += mass
				absent += mass / max(message[k], s.channel.rates[Lost])
			}
			if s.sampled[uint32(i)] != nil {
				// The messages on a sampled plate know nothing of the neighbours.
				absent *= max(1-excusedByNeighbour[j]/float64(probability), 0)
			}
			m := Mishap{Lost, absent * s.channel.rates[Lost], j, None, i}
			if s.reading(j).kind == negative {
				// The result cannot tell a lost transfer from a failed reaction, so the likelier of the two stands for both.
				m.Probability = min(absent*usual, shown)
				if s.channel.assay.Failure > s.channel.rates[Lost] {
					m.Kind = Failed
				}
			}
			transfers.Events += m.Probability
			transfers.Chances += shown
			if m.Probability >= notable {
				mishaps = append(mishaps, m)
			}
		}
	}
	return mishaps, transfers
}

// sources splits the probability that an active pool's reading comes from something other than a sample of the round.
type sources struct {
	contaminated, splash, late, background float64
	// ofSamples is the cumulative distribution of the strongest level that the round's samples give the pool.
	ofSamples row
}

// allSources returns the sources of each active pool, in the order of s.active.
func (s *Solver) allSources() []sources {
	all := make([]sources, len(s.active))
	parallel.For(len(all), func(lo, hi int) {
		for at := lo; at < hi; at++ {
			if s.onBench(s.active[at].pool) {
				all[at] = s.sourcesOf(&s.active[at])
			}
		}
	})
	return all
}

func (s *Solver) sourcesOf(p *activePool) (found sources) {
	// A likelihood, weighted by weights and summed over the levels, gives a probability.
	weights := s.levelWeights(p)
	for m := range weights {
		found.ofSamples[m] = weights[m]*p.own[m] + found.ofSamples[max(m-1, 0)]
	}
	if p.reading.kind == negative || p.reading.kind == plain {
		return found
	}
	// raw is the likelihood without stray virus.
	raw := s.channel.rowWithStrays(&p.reading, s.shift(p.pool), &row{})
	if len(p.reading.replicates) > 0 {
		found.contaminated = max(p.own.dot(&weights)-raw.dot(&weights), 0)
	} else {
		splashes := s.splashLevels(p.pool)
		byContamination, bySplash := drownedBy(&raw, &contaminationLevels), drownedBy(&raw, &splashes)
		found.contaminated = s.channel.rates[Contaminated] * byContamination.dot(&weights)
		found.splash = s.channel.rates[Splash] * bySplash.dot(&weights)
	}
	// clean is the probability that the reaction held no copy at all, and amplified all the same.
	clean := weights[0] * raw[0]
	for k, unseen := range s.unseen[p.pool] {
		clean += weights[k+1] * min(raw[0]*unseen, raw[k+1])
	}
	switch {
	case s.channel.background.covers(p.reading) || p.reading.beyond:
		found.background = clean
	case s.channel.isLate(p.reading):
		found.late = clean
	default:
		found.contaminated += clean
	}
	return found
}

// levelWeights returns, for each strongest level of a pool, its posterior probability divided by the likelihood of the reading.
func (s *Solver) levelWeights(p *activePool) (weights row) {
	sampled := s.sampledLevels[p.pool]
	if sampled != nil {
		for m, probability := range sampled {
			weights[m] = probability / p.own[m]
		}
		return weights
	}
	weights = p.ofAll.masses()
	expected := p.likelihood.dot(&weights)
	for m := range weights {
		weights[m] /= expected
	}
	return weights
}

// strayMishap returns the likeliest source of a positive pool's stray virus, with the probability of any stray source.
func (s *Solver) strayMishap(j int, found sources) Mishap {
	m := Mishap{Contaminated, found.contaminated + found.splash + found.late, j, None, None}
	switch max(found.contaminated, found.splash, found.late) {
	case found.contaminated:
	case found.late:
		m.Kind = Late
	default:
		m.Kind = Splash
		for _, neighbour := range s.Bench.Neighbours[j] {
			source := int(neighbour.Pool)
			if s.Positive[source] && s.Ct[source] > 0 && (m.Other == None || s.Ct[source] < s.Ct[m.Other]) {
				m.Other = source
			}
		}
	}
	return m
}

// tallyWells counts the mishaps that leave stray virus in wells, and the chances of those and of swaps.
// A chance counts only as far as the mishap would have amplified, and not been hidden by a member.
func (s *Solver) tallyWells(found []sources) Tallies {
	sums := parallel.Sum(len(s.Bench.Neighbours), 2*int(LearnedKinds), func(lo, hi int, sums []float64) {
		events, chances := sums[:LearnedKinds], sums[LearnedKinds:]
		for j := lo; j < hi; j++ {
			r, source := s.reading(j), sources{ofSamples: nobody}
			if r.kind == plain {
				continue
			}
			if s.activeAt[j] >= 0 {
				source = found[s.activeAt[j]]
			}
			events[Contaminated] += source.contaminated
			events[Splash] += source.splash
			events[Late] += source.late
			splashes, wouldBeEmpty := s.splashLevels(j), source.ofSamples[0]
			for k, unseen := range s.unseen[j] {
				wouldShow := (1 - unseen) * source.ofSamples[k]
				chances[Contaminated] += wouldShow * contaminationLevels[k+1]
				chances[Splash] += wouldShow * splashes[k+1]
				wouldBeEmpty += unseen * (source.ofSamples[k+1] - source.ofSamples[k])
			}
			chances[Late] += wouldBeEmpty * (1 - source.background)
			for _, neighbour := range s.Bench.Neighbours[j] {
				if s.Positive[j] || s.Positive[neighbour.Pool] {
					chances[Swapped] += float64(neighbour.Share)
				}
			}
		}
	})
	var tallies Tallies
	for kind := range tallies {
		tallies[kind] = Tally{Events: sums[kind], Chances: sums[int(LearnedKinds)+kind]}
	}
	return tallies
}

// Explains returns the probability that a member's sample, if it has virus, is about as strong as positive test j reads.
func (s *Solver) Explains(person, j int) float64 {
	// A level fits if the reading is at least this likely, relative to the best level. That is within 2.6 standard deviations.
	const fits = 0.03
	likelihood := &s.active[s.activeAt[j]].own
	least, probability := fits*slices.Max(likelihood[:]), 0.0
	for k, p := range s.Posterior(person) {
		if likelihood[k+1] >= least {
			probability += float64(p)
		}
	}
	return probability
}
