package levels

import "math"

// Assay describes how a lab's reactions read. Its Cts are on the lab's own scale.
type Assay struct {
	// Limit is the Ct of one copy. Scatter is the standard deviation of a reading of
	// many copies. The lab counts a reading as negative from Cutoff on.
	Limit, Scatter, Cutoff float64
	// Dilution is how many times every pool dilutes a sample, or 0 for the pool's size.
	Dilution float64
	// FalsePositive is the chance that a clean reaction amplifies. Failure is the
	// chance that a reaction does not amplify, however many copies it holds.
	FalsePositive, Failure float64
}

// Offset returns how many cycles later than the standard scale the lab reads.
func (a Assay) Offset() float64 { return a.Limit - OneCopy }

// Shift returns how many cycles later a pool of this size reads than a sample in the pool would read alone.
func (a Assay) Shift(size int) float64 {
	if a.Dilution > 0 && size > 1 {
		return math.Log2(a.Dilution)
	}
	return math.Log2(float64(size))
}

// leastRate stands in for an error rate of 0, so that no result is impossible.
const leastRate = 1e-6

// Channel gives the likelihood of results, on the standard scale. A channel is an
// assay together with what has been learned about the assay and the bench.
type Channel struct {
	assay Assay
	// limit is the learned Ct of one copy, and scatter the learned standard deviation of a reading.
	limit, scatter float64
	// lateRate is the chance that a clean reaction amplifies near the limit, on top of the assay's false positives.
	lateRate float64
	// beyondRate is the chance that a clean reaction amplifies beyond the lab's cutoff.
	beyondRate float64
	// reportsBeyond says that the lab gives the Cts of reactions that amplified beyond its cutoff.
	// A result without a Ct then means that nothing amplified at all.
	reportsBeyond bool
	// rates and background are zero in a channel that does not allow for mishaps.
	rates      Rates
	background background
}

// NewChannel returns the channel of an assay that behaves as declared, at a bench without mishaps.
func NewChannel(a Assay) Channel {
	a.FalsePositive = max(a.FalsePositive, leastRate)
	a.Failure = max(a.Failure, leastRate)
	return Channel{assay: a, limit: OneCopy, scatter: a.Scatter, beyondRate: leastBeyondRate}
}

// Assay returns the assay as it was declared.
func (c *Channel) Assay() Assay { return c.assay }

// Later returns how many cycles later the lab has been found to read than it declared.
func (c *Channel) Later() float64 { return c.limit - OneCopy }

// Scatter returns the learned standard deviation of a reading of many copies.
func (c *Channel) Scatter() float64 { return c.scatter }

// Rates returns the learned rate of each kind of mishap.
func (c *Channel) Rates() Rates { return c.rates }

// manyCopies is the number of cycles before the limit from which a reaction holds
// so many copies (2⁹) that their Poisson noise is negligible.
const manyCopies = 9

// reaction describes a reaction whose load would read ct if copies were not whole numbers.
// holds is the chance that the reaction holds at least one copy. If it does, its reading has
// the given mean and standard deviation. The number of copies is Poisson, and the logarithm
// of a number that is not zero is taken as normal, with the matching mean and variance.
func (c *Channel) reaction(ct float64) (holds, mean, sd float64) {
	if c.limit-ct > manyCopies {
		return 1, ct, c.scatter
	}
	copies := math.Exp2(c.limit - ct)
	holds = -math.Expm1(-copies)
	copiesIfAny := copies / holds
	logVariance := math.Log1p(max(1+copies-copiesIfAny, 0) / copiesIfAny)
	mean = c.limit - (math.Log(copiesIfAny)-logVariance/2)/math.Ln2
	sd = math.Sqrt(c.scatter*c.scatter + logVariance/(math.Ln2*math.Ln2))
	return holds, mean, sd
}

// shows returns the chance that a reaction with a load that reads ct is reported as amplified, if the reaction does not fail.
func (c *Channel) shows(ct float64) float64 {
	holds, mean, sd := c.reaction(ct)
	if c.reportsBeyond {
		return holds
	}
	return holds * 0.5 * math.Erfc((mean-(c.assay.Cutoff-c.assay.Offset()))/(sd*math.Sqrt2))
}

// Missing returns the chance that a strong sample does not show in a pool, because the transfer goes astray or the reaction fails.
func (c *Channel) Missing() float64 { return c.rates[Lost] + c.rates[Misplaced] + c.assay.Failure }

// Detects returns the chance that a sample of this Ct, on the standard scale, makes a pool
// of this size positive. The sample must reach the pool, and the reaction must not fail.
func (c *Channel) Detects(ct float64, size int) float64 {
	arrives := 1 - c.rates[Lost] - c.rates[Misplaced]
	return arrives * (1 - c.assay.Failure) * c.shows(ct+c.assay.Shift(size))
}

// Reads returns the mean and the standard deviation of the Ct of a pool of this size, if a
// sample of this Ct makes the pool positive. Both Cts are on the standard scale.
func (c *Channel) Reads(ct float64, size int) (mean, sd float64) {
	_, mean, sd = c.reaction(ct + c.assay.Shift(size))
	return mean, sd
}
