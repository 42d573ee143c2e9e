package levels

import (
	"math"
	"slices"
)

// Learned is what rounds have shown of an assay: the log-likelihood of each value
// on a grid, less the largest. The zero value is nothing.
type Learned struct {
	// Limit and Dilution are the settings under which it was learned.
	Limit, Dilution        float64
	Scatters, Limits, Gaps []float64
}

const (
	// memory is the share of what was learned that is kept for a round.
	memory = 0.85
	// The settings are believed to within these standard deviations.
	logScatterSD, limitSD, gapSD = 0.3, 0.8, 1.0
	// fitPools bounds the pools that are learned from in a round.
	fitPools = 160
	// temper discounts a pool's likelihood, since pools that share a case say the same.
	temper = 0.5
)

// The grids: of the scatter's logarithm, of the limit on the standard scale, and
// of the cycles by which a sample alone reads later than its pools predict.
var (
	logScatters = grid(math.Log(0.5), 0.2, 11)
	limits      = grid(OneCopy-5, 1, 11)
	gaps        = grid(-6, 1, 13)
	backgrounds = []float64{1e-6, 0.6, 0.8, 0.97}
)

func grid(first, step float64, n int) []float64 {
	values := make([]float64, n)
	for k := range values {
		values[k] = first + step*float64(k)
	}
	return values
}

// faded returns what is left for the next round under an assay.
func (l Learned) faded(a Assay) Learned {
	keep := func(old, grid []float64) []float64 {
		kept := make([]float64, len(grid))
		if len(old) == len(grid) && l.Limit == a.Limit && l.Dilution == a.Dilution {
			for k, x := range old {
				kept[k] = memory * x
			}
		}
		return kept
	}
	return Learned{a.Limit, a.Dilution, keep(l.Scatters, logScatters), keep(l.Limits, limits), keep(l.Gaps, gaps)}
}

// estimate returns the posterior mean over a grid, under a prior with heavy tails.
func estimate(grid, logLikelihood []float64, mean, sd float64) float64 {
	var mass, moment, priorMass, priorMoment float64
	for k, x := range grid {
		u := (x - mean) / sd
		prior := math.Pow(1+u*u/6, -3.5)
		p := prior * math.Exp(logLikelihood[k])
		mass, moment = mass+p, moment+p*x
		priorMass, priorMoment = priorMass+prior, priorMoment+prior*x
	}
	// The ends of the grid must not move a setting of which nothing has been learned.
	return moment/mass + (mean-priorMoment/priorMass)*math.Exp(slices.Min(logLikelihood))
}

// Channel returns the channel of an assay of which this has been learned.
func (l Learned) Channel(a Assay) Channel {
	c := NewChannel(a)
	if len(l.Scatters) == len(logScatters) && len(l.Limits) == len(limits) && l.Limit == a.Limit && l.Dilution == a.Dilution {
		c.scatter = math.Exp(estimate(logScatters, l.Scatters, math.Log(a.Scatter), logScatterSD))
		c.limit = estimate(limits, l.Limits, OneCopy, limitSD)
	}
	return c
}

func (s *Solver) adopt() {
	learned := s.learned.Channel(s.Assay)
	s.channel.limit, s.channel.scatter = learned.limit, learned.scatter
	s.tabulate()
}

// Learned returns what is known of the assay after this round.
func (s *Solver) Learned() Learned { return s.learned }

// witness is a pool to learn from, with the distribution of its strongest level
// that the other pools give.
type witness struct {
	reading
	size      int
	strongest row
}

func (s *Solver) witnesses() []witness {
	var all []witness
	pools := len(s.Positive)
	for n := range min(pools, fitPools) {
		j := n * pools / min(pools, fitPools)
		if r := s.reading(j); r.kind != plain {
			all = append(all, witness{r, len(s.pool(j)), s.strongest(j, &s.scratch)})
		}
	}
	return all
}

// rows gives the likelihoods of witnesses that read gap cycles late under a channel.
type rows struct {
	Channel
	gap       float64
	negatives map[int]*row
}

func newRows(c Channel, gap float64) *rows { return &rows{c, gap, map[int]*row{}} }

func (r *rows) of(w *witness) *row {
	if f := r.negatives[w.size]; f != nil && w.kind == negative {
		return f
	}
	f, _ := r.row(&w.reading, r.assay.Shift(w.size)+r.gap)
	if w.kind == negative {
		r.negatives[w.size] = &f
	}
	return &f
}

// fit returns the log-likelihood of the witnesses that are chosen.
func fit(c Channel, witnesses []witness, gap float64, chosen func(*witness) bool) float64 {
	total, rows := 0.0, newRows(c, gap)
	for k := range witnesses {
		if w := &witnesses[k]; chosen(w) {
			total += temper * math.Log(rows.of(w).dot(&w.strongest))
		}
	}
	return total
}

// doubled returns the distribution of the stronger of two draws.
func (r row) doubled() row {
	below := 0.0
	for k, p := range r {
		r[k], below = p*(2*below+p), below+p
	}
	return r
}

// learn adds the round to what is known of the assay, and adopts that.
func (s *Solver) learn() {
	witnesses := s.witnesses()
	add := func(tally, grid []float64, fit func(x float64) float64) {
		for k, x := range grid {
			tally[k] += fit(x)
		}
		best := slices.Max(tally)
		for k := range tally {
			tally[k] = max(tally[k]-best, -60)
		}
	}
	add(s.learned.Scatters, logScatters, func(x float64) float64 {
		c := s.channel
		c.scatter = math.Exp(x)
		return fit(c, witnesses, 0, func(w *witness) bool { return w.kind == measured })
	})
	// A plate that amplifies late all over says nothing of the limit.
	add(s.learned.Limits, limits, func(x float64) float64 {
		c := s.channel
		c.limit = x
		return fit(c, witnesses, 0, func(w *witness) bool { return w.ct == 0 || w.ct > limits[0]-4 }) / (1 + 100*c.background)
	})
	add(s.learned.Gaps, gaps, func(x float64) float64 {
		return fit(s.channel, witnesses, x, func(w *witness) bool { return w.kind == measured && w.size == 1 })
	})
	s.adopt()
}

// isLate reports whether a reading is one that a clean reaction could give.
func (c *Channel) isLate(r reading) bool {
	return r.kind == measured && r.ct > c.limit-lateBefore-2*lateSD
}

// allLate reports whether there are several pools, and all of them read late.
func (s *Solver) allLate() bool {
	const several = 4
	return len(s.loud) >= several && len(s.loud) == len(s.Positive) && s.channel.isLate(s.loud[0].reading) && !slices.ContainsFunc(s.loud, func(p loudPool) bool { return p.reading.kind != plain && !s.channel.isLate(p.reading) })
}

// fitBackground estimates how often this round's clean reactions amplify late. It
// comes before any message, which would explain that by a crowd of weak cases.
func (s *Solver) fitBackground() {
	const cleanPlate = 1e5 // the prior odds against each rate but the first
	witnesses, scores := s.witnesses(), slices.Repeat([]float64{math.Inf(-1)}, len(backgrounds))
	// More cases than the prior expects would make more pools late too, but others early.
	crowded := make([][]witness, 6)
	for n := range crowded {
		crowded[n] = slices.Clone(witnesses)
		for k := range witnesses {
			witnesses[k].strongest = witnesses[k].strongest.doubled()
		}
	}
	for k, rate := range backgrounds {
		c := s.channel
		c.background = rate
		fits, rows := make([]float64, len(crowded)), newRows(c, 0)
		for at := range witnesses {
			f := rows.of(&witnesses[at])
			for n := range fits {
				fits[n] += temper * math.Log(f.dot(&crowded[n][at].strongest))
			}
		}
		scores[k] = slices.Max(fits)
	}
	// Cases that fill every pool and are all weak are less likely than that.
	if !s.allLate() {
		scores[0] += math.Log(cleanPlate)
	}
	best, mass, moment := slices.Max(scores), 0.0, 0.0
	for k, score := range scores {
		p := math.Exp(score - best)
		mass, moment = mass+p, moment+p*math.Log(backgrounds[k])
	}
	s.channel.background = math.Exp(moment / mass)
	s.tabulate()
}
