package riskpools

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// The most pools of a sample, before a second stage and without one. These are a policy. With a further pool,
// a cohort of a thousand has pools that share several people, and such pools save less than the model expects.
const (
	mostPoolsOfTwoStages = 3
	mostPoolsOfOneStage  = 4
)

// beyondDorfman is how many times a test counts that Dorfman's method would not have needed. The factor is a policy:
// a plan buys fewer misses with the tests that it saves, and spends more than he does only to avoid a gross loss.
const beyondDorfman = 10

// followUpMargin is the share of Dorfman's cost from which tests count so before follow-up pools. Retests err as Dorfman's
// do, but the number of follow-up pools is only estimated, so a plan that expects his very cost would exceed it half the time.
// Where transfers have a price, most follow-up tests are of one sample, and there is no margin.
const followUpMargin = 0.95 //refit:try 0.9 1 --max-pool-size 10 --every 7 --no-contacts

// layout is a way to pool a round's samples, band by band.
type layout struct {
	// each is the number of crossing pools of a sample of each band, or 0 if the band has simple pools.
	each []int
	// simple has the best simple pools of each band.
	simple []simpleChoice
	// crossing is the number of crossing pools.
	crossing int
	// spent is what the lab is expected to pay, in tests, and score is what the search minimises.
	spent, score float64
}

// simpleChoice is a size of simple pool, with what a whole band costs in such pools.
type simpleChoice struct {
	size int
	cost cost
}

// search looks for the layout of the least expected cost.
type search struct {
	*model
	// bands has the samples of each band, the riskiest band first, and strata describes the same bands.
	bands  [][]sample
	strata []stratum
	// largest is the largest pool, and mostEach the most pools of a sample.
	largest, mostEach int
	// onlyCrossing says that a sample which is not tested alone must be in several pools.
	onlyCrossing bool
	// leastEach is the fewest crossing pools of a sample that the search starts from.
	leastEach int
	// keepsPools says that no band gets fewer crossing pools than the most.
	keepsPools bool
	// limit is what a layout may spend before its tests count beyondDorfman times.
	limit float64
}

// newSearch takes samples that are sorted by load, the greatest first. mostEach is the lab's limit on the pools of a sample, or 0.
func newSearch(m *model, samples []sample, largest, mostEach int, d Dorfman) *search {
	s := &search{model: m, largest: min(largest, len(samples)), mostEach: mostPoolsOfTwoStages, limit: m.spent(cost{tests: d.Tests, transfers: d.Transfers})}
	if m.Then == FollowUp && m.TransfersPerTest == 0 {
		s.limit *= followUpMargin
	}
	if m.Then == Nothing {
		s.mostEach = mostPoolsOfOneStage
	}
	s.mostEach = min(cmp.Or(mostEach, s.mostEach), s.mostEach)
	// Without a second stage, nothing makes up for a case whom the priors took for safe.
	s.leastEach, s.keepsPools = 2, m.Then == Nothing
	// Without Cts, the decoders take a positive simple pool of low priors for a false positive, and its members are not retested.
	s.onlyCrossing = m.Then == Nothing || m.NoCts && s.mostEach > 1
	if s.onlyCrossing {
		s.limit = math.Inf(1) // Dorfman's plan is no candidate
	}
	s.strata = m.stratify(samples)
	for _, st := range s.strata {
		s.bands, samples = append(s.bands, samples[:int(st.people)]), samples[int(st.people):]
	}
	return s
}

// stratify returns a stratum for each run of samples that have the same band and the same number of pools.
func (m *model) stratify(samples []sample) (strata []stratum) {
	for len(samples) > 0 {
		first, top := samples[0], band(samples[0].load)
		end := sort.Search(len(samples), func(k int) bool { return band(samples[k].load) != top || samples[k].pools != first.pools })
		strata = append(strata, stratum{float64(end), m.virus(samples[:end]), int(first.pools)})
		samples = samples[end:]
	}
	return strata
}

// If Cts scatter by more than wideScatter cycles, follow-up pools miss far more of the cases in simple pools than the model expects.
const wideScatter = 1.0 //refit:try 0.85 1.5 --ct-scatter 1.3

// bestForLab is best, except for follow-up pools in a lab whose Cts scatter widely. Every pooled
// sample then gets the most pools, as long as such a layout spends no more than Dorfman's method.
func (s *search) bestForLab(samples []sample) layout {
	if s.Then != FollowUp || s.NoCts || s.TransfersPerTest > 0 || s.mostEach < 2 || s.Channel.Scatter() <= wideScatter {
		return s.best(samples)
	}
	careful := *s
	careful.onlyCrossing, careful.leastEach, careful.keepsPools = true, s.mostEach, true
	l := careful.best(samples)
	if l.spent > s.limit {
		return s.best(samples)
	}
	return l
}

// best returns the best layout that the search meets.
func (s *search) best(samples []sample) layout {
	simple := s.simpleLayout(samples)
	best := layout{score: math.Inf(1)}
	for each := s.leastEach; each <= s.mostEach; each++ {
		l := simple
		l.each = make([]int, len(s.bands))
		for b, choice := range l.simple {
			if choice.size > 1 || s.bands[b][0].load < crossedBelow {
				l.each[b] = each
			}
		}
		l = s.withBestPools(l, firstPoolLoad)
		if l.score >= best.score {
			break
		}
		best = l
	}
	if best.each != nil {
		best = s.improve(best)
	}
	if best.score < simple.score {
		return best
	}
	return simple
}

// The search starts from crossing pools of the load firstPoolLoad, which hold all loads below crossedBelow.
// It tries numbers of pools that differ by the factor poolStep. These constants steer only the search.
const (
	firstPoolLoad = 0.45
	crossedBelow  = 0.15
	poolStep      = 1.08
)

// simpleLayout returns the best layout in which everybody has one pool. Dorfman's plan is
// among those layouts: it has one size for all bands, and the size that gives least weight to misses.
func (s *search) simpleLayout(samples []sample) layout {
	relatives := s.relativesAmong(slices.Concat(s.byFamily(samples)...))
	choices, sizes := make([][]simpleChoice, len(s.bands)), sizesUpTo(s.largestSimple())
	for b, st := range s.strata {
		for _, size := range sizes {
			// A pool holds a member's whole family if the pool is much the larger, and nobody else if the family is.
			inPool := relatives * float64(size-1) / (math.Hypot(relatives, float64(size-1)) + 1e-300)
			choice := simpleChoice{size: size}
			choice.cost.add(st.people/float64(size), s.simple(&simplePool{size, st.virus, inPool}))
			choices[b] = append(choices[b], choice)
		}
	}
	best := layout{score: math.Inf(1)}
	for _, weight := range []float64{1, 0.3, 1.0 / beyondDorfman} {
		l := layout{each: make([]int, len(s.bands))}
		for _, all := range choices {
			l.simple = append(l.simple, slices.MinFunc(all, func(a, b simpleChoice) int {
				return cmp.Compare(s.spent(a.cost)+weight*a.cost.loss, s.spent(b.cost)+weight*b.cost.loss)
			}))
		}
		l = s.scored(l, 0)
		if l.score < best.score {
			best = l
		}
	}
	return best
}

// largestSimple returns the size of the largest simple pool whose case the second stage would look for.
func (s *search) largestSimple() int {
	switch {
	case s.onlyCrossing, s.Then == Retests && s.Thresholds.Retest >= s.Thresholds.Positive:
		return 1
	case s.Then == Retests && s.NoCts:
		// A member of a positive pool of n has a probability of about 1/n, which must pass the retest threshold with a margin.
		const margin = 1.25
		return max(min(s.largest, int(1/(margin*s.Thresholds.Retest))), 1)
	}
	return s.largest
}

// scored returns a layout with a number of crossing pools, and with its score.
func (s *search) scored(l layout, pools int) layout {
	c, simplePools := crossing{pools: float64(pools)}, 0.0
	var total cost
	for b, st := range s.strata {
		st.each = l.each[b]
		if st.each > 0 {
			c.strata = append(c.strata, st)
			continue
		}
		total.add(1, l.simple[b].cost)
		simplePools += st.people / float64(l.simple[b].size)
	}
	total.tests += math.Ceil(simplePools-1e-9) - simplePools
	total.add(1, s.crossed(&c))
	l.crossing, l.spent = pools, s.spent(total)
	l.score = s.total(total) + (beyondDorfman-1)*max(l.spent-s.limit, 0)
	return l
}

// room returns the fewest crossing pools that can hold a layout's samples, and the sum of the loads in those pools.
func (s *search) room(l layout) (fewest int, load float64) {
	places, most, crossed := 0, 0, 0
	for b, each := range l.each {
		places, most = places+each*len(s.bands[b]), max(most, each)
		load += float64(each) * s.strata[b].people * s.strata[b].virus.dot(s.detects(middlingSize))
		if each > 1 {
			crossed += len(s.bands[b])
		}
	}
	// With fewer pools than this, some samples could not get a set of pools of their own.
	return max(divideUp(places, s.largest), toDiffer(crossed, most)), load
}

// atLoad returns a layout, scored with as many crossing pools as gives each of them a load.
func (s *search) atLoad(l layout, poolLoad float64) layout {
	fewest, load := s.room(l)
	return s.scored(l, max(fewest, int(math.Round(load/poolLoad))))
}

// withBestPools returns a layout with its best number of crossing pools. It starts from pools of a load.
func (s *search) withBestPools(l layout, poolLoad float64) layout {
	fewest, _ := s.room(l)
	best := s.atLoad(l, poolLoad)
	start := best.crossing
	for _, round := range []func(float64) float64{
		func(pools float64) float64 { return math.Ceil(pools * poolStep) },
		func(pools float64) float64 { return math.Floor(pools / poolStep) },
	} {
		for best.crossing > 0 {
			pools := max(int(round(float64(best.crossing))), fewest)
			if pools == best.crossing {
				break
			}
			next := s.scored(l, pools)
			if next.score >= best.score {
				break
			}
			best = next
		}
		if best.crossing != start {
			break
		}
	}
	return best
}

// improve changes the number of pools of one band at a time, for as long as that lowers the score.
// It goes through the bands from either end in turn, and tries only those at the edge of a run of bands that are treated alike.
func (s *search) improve(best layout) layout {
	order := make([]int, len(s.bands))
	for b := range order {
		order[b] = b
	}
	for pass, before := 0, math.Inf(1); best.crossing > 0 && (pass < 2 || best.score < before*(1-leastGain)); pass++ {
		before = best.score
		fewest, load := s.room(best)
		poolLoad := load / float64(best.crossing)
		if best.crossing == fewest {
			poolLoad = max(poolLoad, firstPoolLoad) // the pools are full, and could bear more load
		}
		slices.Reverse(order)
		for _, b := range order {
			if b > 0 && b < len(order)-1 && best.each[b-1] == best.each[b] && best.each[b+1] == best.each[b] {
				continue
			}
			for _, each := range s.alternatives(best.each[b]) {
				l := best
				l.each = slices.Clone(best.each)
				l.each[b] = each
				l = s.atLoad(l, poolLoad)
				if l.score < best.score {
					best = l
				}
			}
		}
		if best.score < before {
			_, load = s.room(best)
			best = s.withBestPools(best, load/float64(max(best.crossing, 1))+1e-300)
		}
	}
	return best
}

// leastGain is the share of the score that a pass must save for the search to go on. Smaller gains are far within the model's error.
const leastGain = 0.005

// alternatives returns the numbers of crossing pools that are tried in place of a given number.
func (s *search) alternatives(each int) []int {
	all := []int{0, each - 1, each + 1}
	if each == 0 {
		all = []int{2, 3, mostPoolsOfOneStage}
	}
	isRuledOut := func(other int) bool {
		isTooFew := other == 1 && s.onlyCrossing || s.keepsPools && other > 0 && other < max(each, s.mostEach)
		return other > s.mostEach || isTooFew
	}
	return slices.Compact(slices.DeleteFunc(all, isRuledOut))
}
