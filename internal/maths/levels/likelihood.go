package levels

import "math"

// The shape of a reading's errors. These are allowances for outliers, and were not fitted:
// they only keep one odd reading from overruling all the others.
const (
	// The share wide of the readings scatter wideBy times as much as the rest.
	wide, wideBy = 0.02, 2.5
	// The share mistyped of the readings lie anywhere in a range of anyCt cycles.
	mistyped, anyCt = 0.002, 32.0
	// The share lateShare of a clean reaction's false positives are a stray copy or two.
	// They read lateBefore cycles before the limit, with a standard deviation of lateSD.
	lateShare, lateBefore, lateSD = 0.8, 1.5, 2.0
	// A lab has its reasons for a cutoff, so at least this share of clean reactions is taken to amplify beyond the cutoff.
	leastBeyondRate = 0.01
	// A reading that is more than outlierSDs standard deviations from its mean counts as a fault.
	outlierSDs = 4
)

// noLoad is the Ct at which a reaction without virus is expected to read.
var noLoad = math.Inf(1)

// row has a number for no virus at index 0, and for level k at index k + 1.
type row [Count + 1]float64

func (r *row) dot(other *row) float64 {
	sum := 0.0
	for k, x := range r {
		sum += x * other[k]
	}
	return sum
}

// addTimes adds factor times another row.
func (r *row) addTimes(factor float64, other *row) {
	for k, x := range other {
		r[k] += factor * x
	}
}

// masses turns a cumulative distribution into the probability of each entry.
func (r row) masses() row {
	for k := Count; k > 0; k-- {
		r[k] = max(r[k]-r[k-1], 0)
	}
	return r
}

// likelihood returns the likelihood of a reading and its replicates, if the pool's load
// is expected to read ct. faulty is the part of the likelihood that needs a fault in some well.
func (c *Channel) likelihood(r *reading, ct float64) (all, faulty float64) {
	all, faulty = c.well(r, ct)
	for k := range r.replicates {
		other, faultyOther := c.well(&r.replicates[k], ct)
		all, faulty = all*other, all*other-(all-faulty)*(other-faultyOther)
	}
	return all, faulty
}

// well is likelihood for one well, without the reading's replicates.
func (c *Channel) well(r *reading, ct float64) (all, faulty float64) {
	switch {
	case r.kind == measured:
		return c.wellWithCt(r, ct)
	case r.kind != plain:
		return c.wellWithoutCt(r, ct)
	case ct == noLoad:
		return r.clean, 0
	}
	return r.infected, 0
}

// wellWithoutCt returns the probability of a result that is only positive or negative.
func (c *Channel) wellWithoutCt(r *reading, ct float64) (all, faulty float64) {
	shows := 0.0
	if ct != noLoad {
		shows = c.shows(ct)
	}
	loadIsUnseen := 1 - (1-c.assay.Failure)*shows
	if r.kind == negative {
		return loadIsUnseen * (1 - c.assay.FalsePositive) * (1 - c.lateRate) * (1 - c.background.rate), c.assay.Failure * shows
	}
	return 1 - loadIsUnseen*(1-c.assay.FalsePositive)*(1-c.lateRate), 0
}

// wellWithCt returns the probability density of a Ct.
func (c *Channel) wellWithCt(r *reading, ct float64) (all, faulty float64) {
	a := &c.assay
	// late and anywhere are the densities at which a reaction without a copy gives the reading.
	late := (a.FalsePositive*lateShare + c.lateRate) * normal(r.ct, c.limit-lateBefore, lateSD)
	if r.beyond {
		late += c.beyondRate / (2 * lateSD)
	}
	anywhere := a.FalsePositive * (1 - lateShare) / anyCt
	if ct == noLoad {
		return c.background.compete(r.ct, late+anywhere, 0, 0, 1), anywhere
	}
	holds, mean, sd := c.reaction(ct)
	amplifies := (1 - a.Failure) * holds
	own := amplifies * ((1-wide-mistyped)*normal(r.ct, mean, sd) + wide*normal(r.ct, mean, wideBy*sd) + mistyped/anyCt)
	if math.Abs(r.ct-mean) > outlierSDs*sd {
		faulty = own
	}
	return c.background.compete(r.ct, own+(1-amplifies)*(late+anywhere), amplifies, mean, sd), faulty + (1-amplifies)*anywhere
}

// row returns the likelihood of a reading and its replicates for each level of the strongest
// sample, in a pool that reads shift cycles later than its samples. faulty is as for likelihood.
func (c *Channel) row(r *reading, shift float64) (all, faulty row) {
	all[0], faulty[0] = c.likelihood(r, noLoad)
	for k := range Count {
		all[k+1], faulty[k+1] = c.likelihood(r, Ct(k)+shift)
	}
	return all, faulty
}

// wellRow is row for one well, without the reading's replicates.
func (c *Channel) wellRow(r *reading, shift float64) (all row) {
	all[0], _ = c.well(r, noLoad)
	for k := range Count {
		all[k+1], _ = c.well(r, Ct(k)+shift)
	}
	return all
}

// isLate reports whether a reading has a Ct that a stray copy in a clean reaction could give.
func (c *Channel) isLate(r reading) bool {
	return r.kind == measured && r.ct > c.limit-lateBefore-2*lateSD
}
