package levels

import "math"

// Assay is how a lab's reactions read. Its Cts are the lab's own.
type Assay struct {
	// Limit is the Ct of one copy, and Scatter the standard deviation of a
	// reading of many. From Cutoff on a reading counts as negative.
	Limit, Scatter, Cutoff float64
	// Dilution is how many times every pool dilutes a sample, or 0 for the pool's size.
	Dilution float64
	// FalsePositive is the chance that a clean reaction amplifies, and Failure
	// that a reaction does not, however many copies it holds.
	FalsePositive, Failure float64
}

// Offset is how much later than the standard scale the lab reads.
func (a Assay) Offset() float64 { return a.Limit - OneCopy }

// Shift returns the cycles by which a pool of this size reads later than its sample.
func (a Assay) Shift(size int) float64 {
	if a.Dilution > 0 && size > 1 {
		return math.Log2(a.Dilution)
	}
	return math.Log2(float64(size))
}

const (
	// A share of the readings scatter wideBy times as much, and a few are
	// anywhere in a range of anyCt cycles, as when a Ct is mistyped.
	wide, wideBy = 0.02, 2.5
	mistyped     = 0.002
	anyCt        = 32.0
	// Most of what amplifies in a clean reaction does so just before the limit.
	lateShare, lateBefore, lateSD = 0.8, 1.5, 2.0
	// A lab has its reasons for a cutoff, so clean reactions are taken to amplify beyond it this often.
	beyondRate = 0.01
	// leastRate stands in for an error rate of 0.
	leastRate = 1e-6
)

// Channel gives the likelihood of results, on the standard scale.
type Channel struct {
	assay Assay
	// limit and scatter are as learned. background is the chance, beyond
	// false positives, that a clean reaction of this round amplifies late.
	limit, scatter, background float64
	// uncut says that a reading beyond the cutoff is not lost.
	uncut bool
}

// NewChannel returns the channel of an assay that is as it is declared.
func NewChannel(a Assay) Channel {
	a.FalsePositive, a.Failure = max(a.FalsePositive, leastRate), max(a.Failure, leastRate)
	return Channel{assay: a, limit: OneCopy, scatter: a.Scatter}
}

// Assay returns the assay as it is declared.
func (c *Channel) Assay() Assay { return c.assay }

// Later returns by how many cycles the lab has been found to read later than it declared.
func (c *Channel) Later() float64 { return c.limit - OneCopy }

// Scatter returns the standard deviation of a reading of many copies.
func (c *Channel) Scatter() float64 { return c.scatter }

// reaction is what a reaction does if it is expected to read ct: the chance that it
// holds a copy, and then the mean and the deviation of its reading. The number of
// copies is Poisson, and its logarithm is taken as normal.
func (c *Channel) reaction(ct float64) (holds, mean, sd float64) {
	if c.limit-ct > 9 {
		return 1, ct, c.scatter
	}
	copies := math.Exp2(c.limit - ct)
	holds = -math.Expm1(-copies)
	n := copies / holds
	spread := math.Log1p(max(1+copies-n, 0) / n)
	return holds, c.limit - (math.Log(n)-spread/2)/math.Ln2, math.Sqrt(c.scatter*c.scatter + spread/(math.Ln2*math.Ln2))
}

// shows returns the chance that a sound reaction which is expected to read ct is positive.
func (c *Channel) shows(ct float64) float64 {
	holds, mean, sd := c.reaction(ct)
	if c.uncut {
		return holds
	}
	return holds * 0.5 * math.Erfc((mean-(c.assay.Cutoff-c.assay.Offset()))/(sd*math.Sqrt2))
}

// Detects returns the chance that a sample of this Ct, on the standard scale,
// makes a pool of this size positive.
func (c *Channel) Detects(ct float64, size int) float64 {
	return (1 - c.assay.Failure) * c.shows(ct+c.assay.Shift(size))
}

// noLoad is the Ct at which a clean reaction is expected to read.
var noLoad = math.Inf(1)

// reading is a test's result.
type reading struct {
	kind kind
	// ct is on the standard scale.
	ct float64
	// beyond says that the lab calls it negative all the same.
	beyond bool
	// clean and infected are the likelihoods of a result of kind plain.
	clean, infected float64
	// replicates are the readings of other wells of the same samples.
	replicates []reading
}

type kind uint8

const (
	negative kind = iota
	positive      // without a Ct
	measured
	// plain is a result that tells of virus or none, but not how much.
	plain
)

// likelihood returns the likelihood of a reading from a reaction that is expected
// to read ct, and how much of it is down to a fault.
func (c *Channel) likelihood(r *reading, ct float64) (all, faulty float64) {
	all, faulty = c.well(r, ct)
	for k := range r.replicates {
		other, faultyOther := c.well(&r.replicates[k], ct)
		all, faulty = all*other, all*other-(all-faulty)*(other-faultyOther)
	}
	return all, faulty
}

func (c *Channel) well(r *reading, ct float64) (all, faulty float64) {
	a, loaded := &c.assay, ct != noLoad
	switch {
	case r.kind == plain && loaded:
		return r.infected, 0
	case r.kind == plain:
		return r.clean, 0
	case r.kind != measured:
		shows := 0.0
		if loaded {
			shows = c.shows(ct)
		}
		quiet := 1 - (1-a.Failure)*shows
		if r.kind == negative {
			return quiet * (1 - a.FalsePositive) * (1 - c.background), a.Failure * shows
		}
		return 1 - quiet*(1-a.FalsePositive)*(1-c.background), 0
	}
	late := (a.FalsePositive*lateShare + c.background) * normal(r.ct, c.limit-lateBefore, lateSD)
	if r.beyond {
		late += beyondRate / (2 * lateSD)
	}
	stray := a.FalsePositive * (1 - lateShare) / anyCt
	if !loaded {
		return late + stray, stray
	}
	holds, mean, sd := c.reaction(ct)
	amplifies := (1 - a.Failure) * holds
	own := amplifies * ((1-wide-mistyped)*normal(r.ct, mean, sd) + wide*normal(r.ct, mean, wideBy*sd) + mistyped/anyCt)
	if math.Abs(r.ct-mean) > 4*sd {
		faulty = own
	}
	return own + (1-amplifies)*(late+stray), faulty + (1-amplifies)*stray
}

// row has a number for no virus, and then one for each level.
type row [Count + 1]float64

// row returns the likelihood of a reading for each level of the strongest sample
// in a pool that reads shift cycles late.
func (c *Channel) row(r *reading, shift float64) (all, faulty row) {
	all[0], faulty[0] = c.likelihood(r, noLoad)
	for k := range Count {
		all[k+1], faulty[k+1] = c.likelihood(r, Ct(k)+shift)
	}
	return all, faulty
}

func (r *row) dot(other *row) float64 {
	sum := 0.0
	for k, x := range r {
		sum += x * other[k]
	}
	return sum
}
