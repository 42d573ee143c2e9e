package levels

import (
	"math"
	"slices"
)

// Learned is what rounds have shown of an assay and a bench. The zero value means that nothing is known.
type Learned struct {
	// Limit and Dilution are the settings under which the three grids were learned.
	Limit, Dilution float64
	// Each grid has the log-likelihood of each of its values, less the largest log-likelihood.
	Scatters, Limits, Gaps []float64
	// Mishaps are the faded sums of the rounds' mishaps, and Background is the last
	// round's rate of background amplification. Both stay zero without a Bench.
	Mishaps    Tallies
	Background float64
}

const (
	// memory is the share of a grid's log-likelihoods that is kept from one round to the next.
	// A round then has half its weight after four more, which follows a new lot of reagents.
	memory = 0.85 //refit:try 0.6 0.97
	// The settings are believed to within these standard deviations.
	logScatterSD, limitSD, gapSD = 0.3, 0.8, 1.0
	// fitPools bounds the number of pools that a round learns the assay from.
	fitPools = 160
	// temper discounts a pool's log-likelihood, since each case shows in two pools or more, which then say the same.
	temper = 0.5 //refit:try 0.25 1
)

// The values of the three grids: the logarithm of the scatter, the limit on the standard
// scale, and the gap, which is how many cycles later a sample reads alone than its pools predict.
var (
	logScatters = grid(math.Log(0.5), 0.2, 11)
	limits      = grid(OneCopy-5, 1, 11)
	gaps        = grid(-6, 1, 13)
)

func grid(first, step float64, n int) []float64 {
	values := make([]float64, n)
	for k := range values {
		values[k] = first + step*float64(k)
	}
	return values
}

// holdsFor reports whether the grids were learned under an assay's settings.
func (l Learned) holdsFor(a Assay) bool { return l.Limit == a.Limit && l.Dilution == a.Dilution }

// faded returns what is left of l for the next round, under that round's assay.
func (l Learned) faded(a Assay) Learned {
	fade := func(old, grid []float64) []float64 {
		kept := make([]float64, len(grid))
		if len(old) == len(grid) && l.holdsFor(a) {
			for k, x := range old {
				kept[k] = memory * x
			}
		}
		return kept
	}
	return Learned{
		Limit: a.Limit, Dilution: a.Dilution,
		Scatters: fade(l.Scatters, logScatters), Limits: fade(l.Limits, limits), Gaps: fade(l.Gaps, gaps),
		Mishaps: Tallies{}.plus(mishapMemory, l.Mishaps), Background: l.Background,
	}
}

// estimate returns the posterior mean over a grid. The prior is Student's t with 6 degrees
// of freedom, whose heavy tails let the results overrule a setting that is far off.
func estimate(grid, logLikelihood []float64, mean, sd float64) float64 {
	var mass, moment, priorMass, priorMoment float64
	for k, x := range grid {
		u := (x - mean) / sd
		prior := math.Pow(1+u*u/6, -3.5)
		p := prior * math.Exp(logLikelihood[k])
		mass, moment = mass+p, moment+p*x
		priorMass, priorMoment = priorMass+prior, priorMoment+prior*x
	}
	// The ends of the grid cut the prior off, which would move a setting of which nothing has been learned.
	// The second term undoes that move, and vanishes as the results come to favour some values over others.
	return moment/mass + (mean-priorMoment/priorMass)*math.Exp(slices.Min(logLikelihood))
}

// Channel returns the channel of an assay, with the scatter and the limit as learned, and without mishaps.
func (l Learned) Channel(a Assay) Channel {
	c := NewChannel(a)
	if len(l.Scatters) == len(logScatters) && len(l.Limits) == len(limits) && l.holdsFor(a) {
		c.scatter = math.Exp(estimate(logScatters, l.Scatters, math.Log(a.Scatter), logScatterSD))
		c.limit = estimate(limits, l.Limits, OneCopy, limitSD)
	}
	return c
}

// adopt gives the solver's channels the learned scatter and limit.
func (s *Solver) adopt() {
	learned := s.learned.Channel(s.Assay)
	s.channel.limit, s.channel.scatter = learned.limit, learned.scatter
	s.ownChannel = s.channel.forOwnTests()
}

// witness is a test to learn from.
type witness struct {
	reading
	size int
	// isOwn says that the test is a person's own, in a Problem with a Bench.
	isOwn bool
	// strongest is the distribution of the strongest level in the pool, stray virus included, going by the other pools.
	strongest row
}

// witnesses returns up to fitPools tests, spread evenly over the round.
func (s *Solver) witnesses() []witness {
	var all []witness
	pools := len(s.Positive)
	for n := range min(pools, fitPools) {
		j := n * pools / min(pools, fitPools)
		r := s.reading(j)
		if r.kind == plain {
			continue
		}
		w := witness{r, len(s.pool(j)), s.isOwnTest(j), s.strongest(j, &s.scratch)}
		if s.onBench(j) {
			strays := s.strayLevels(j)
			w.strongest = w.strongest.joinedBy(&strays)
		}
		all = append(all, w)
	}
	return all
}

// joinedBy returns the distribution of the strongest level once stray virus, with the given chance at each level, is counted.
func (r row) joinedBy(strays *row) row {
	noStronger := 1.0
	for _, chance := range strays {
		noStronger -= chance
	}
	below := 0.0
	for k, p := range r {
		noStronger += strays[k]
		r[k] = p*noStronger + below*strays[k]
		below += p
	}
	return r
}

// witnessRows gives the likelihood rows of witnesses under a channel in which they read gap cycles late.
type witnessRows struct {
	channel Channel
	gap     float64
	// negatives keeps the row of a negative reading, by the size of the pool.
	negatives map[int]*row
}

func newWitnessRows(c Channel, gap float64) *witnessRows { return &witnessRows{c, gap, map[int]*row{}} }

func (r *witnessRows) of(w *witness) *row {
	if w.kind == negative && r.negatives[w.size] != nil {
		return r.negatives[w.size]
	}
	f, _ := r.channel.row(&w.reading, r.channel.assay.Shift(w.size)+r.gap)
	if w.kind == negative {
		r.negatives[w.size] = &f
	}
	return &f
}

// fit returns the tempered log-likelihood of the chosen witnesses.
func fit(c Channel, witnesses []witness, gap float64, chosen func(*witness) bool) float64 {
	total, rows := 0.0, newWitnessRows(c, gap)
	for k := range witnesses {
		w := &witnesses[k]
		if chosen(w) {
			total += temper * math.Log(rows.of(w).dot(&w.strongest))
		}
	}
	return total
}

// learn adds the round to what is known of the assay, and adopts the outcome. With a Bench, the round's
// mishaps so far revise the rates for the rest of the round. Check tallies them again for the next round.
func (s *Solver) learn() {
	witnesses := s.witnesses()
	add := func(logLikelihoods, grid []float64, fit func(value float64) float64) {
		for k, value := range grid {
			logLikelihoods[k] += fit(value)
		}
		best := slices.Max(logLikelihoods)
		for k := range logLikelihoods {
			// The floor lets later rounds bring back a value that was ruled out.
			logLikelihoods[k] = max(logLikelihoods[k]-best, -60)
		}
	}
	add(s.learned.Scatters, logScatters, func(logScatter float64) float64 {
		c := s.channel
		c.scatter = math.Exp(logScatter)
		return fit(c, witnesses, 0, func(w *witness) bool { return w.kind == measured })
	})
	add(s.learned.Limits, limits, func(limit float64) float64 {
		c := s.channel
		c.limit = limit
		// Strong readings say nothing of the limit, and neither does a plate that amplifies late all over.
		nearLimit := func(w *witness) bool { return w.ct == 0 || w.ct > limits[0]-4 }
		return fit(c, witnesses, 0, nearLimit) / (1 + 100*(c.lateRate+c.background.rate))
	})
	add(s.learned.Gaps, gaps, func(gap float64) float64 {
		return fit(s.channel, witnesses, gap, func(w *witness) bool { return w.kind == measured && w.size == 1 })
	})
	if s.Bench != nil {
		s.channel = s.channel.WithMishaps(s.learned.Mishaps.plus(1, s.tallyWells(s.allSources())))
	}
	s.adopt()
	s.tabulate()
}
