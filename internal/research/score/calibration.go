package score

// Calibration compares probabilities with what came true, in bins of probability.
type Calibration struct {
	edges []float64
	bins  []binSums
	// squares sums the squared errors of the probabilities.
	squares float64
}

type binSums struct {
	count               int
	predicted, observed float64
}

// NewCalibration returns an empty Calibration. The edges of its bins must rise from 0 to 1.
func NewCalibration(edges ...float64) *Calibration {
	return &Calibration{edges: edges, bins: make([]binSums, len(edges)-1)}
}

// Add counts one probability, and whether the person was infected.
func (c *Calibration) Add(probability float32, infected bool) {
	b := 0
	for b+1 < len(c.bins) && probability >= float32(c.edges[b+1]) {
		b++
	}
	p, truth := float64(probability), 0.0
	if infected {
		truth = 1
	}
	c.bins[b].count++
	c.bins[b].predicted += p
	c.bins[b].observed += truth
	c.squares += (p - truth) * (p - truth)
}

// Merge adds the counts of another Calibration, which must have the same edges.
func (c *Calibration) Merge(other *Calibration) {
	for b, sums := range other.bins {
		c.bins[b].count += sums.count
		c.bins[b].predicted += sums.predicted
		c.bins[b].observed += sums.observed
	}
	c.squares += other.squares
}

// Bins returns every bin, empty or not.
func (c *Calibration) Bins() []Bin {
	bins := make([]Bin, len(c.bins))
	for b, sums := range c.bins {
		bins[b] = Bin{
			From: c.edges[b], To: c.edges[b+1], Count: sums.count,
			Predicted: ratio(sums.predicted, sums.count), Observed: ratio(sums.observed, sums.count),
		}
	}
	return bins
}

// Brier returns the mean squared error of the probabilities.
func (c *Calibration) Brier() Rate {
	count := 0
	for _, sums := range c.bins {
		count += sums.count
	}
	return ratio(c.squares, count)
}
