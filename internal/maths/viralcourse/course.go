// Package viralcourse describes what a swab holds on each day of an infection, and
// fits that description to daily swabs.
//
// The Cts of one day are a mixture of a few fixed normal distributions, the profiles.
// A denoiser then needs one weight for each profile and person, not one for each Ct.
package viralcourse

import "math"

// Days is the number of days for which an infection is followed.
const Days = 22

// Day is what a swab holds on one day of an infection.
type Day struct {
	// Virus is the chance that the swab has any virus.
	Virus float64
	// Ct and SD are the mean and the standard deviation of the normal distribution that
	// the Cts of swabs with virus follow, before it is cut off at the weakest profile.
	// Ct may therefore lie beyond any Ct that can be measured. SD must exceed ProfileSD.
	Ct, SD float64
}

// Course holds the days of an infection. Index a, the age, is a + 1 days after the infection.
type Course [Days]Day

// The profiles have means of Ct 14, 19, … 39, which span the Cts that swabs have. Normal
// densities add up to a smooth curve if their means are less than two standard deviations apart.
const (
	Profiles       = 6
	ProfileSD      = 2.8
	strongestCt    = 14.0
	profileSpacing = 5.0
)

// ProfileCt returns the mean Ct of a profile. Profile 0 is the strongest.
func ProfileCt(profile int) float64 { return strongestCt + profileSpacing*float64(profile) }

// Profile returns a profile's probability at each of a number of levels, whose Cts levelCt gives.
func Profile(profile, levels int, levelCt func(int) float64) []float32 {
	probabilities := make([]float32, levels)
	spreadNormally(probabilities, 1, levelCt, ProfileCt(profile), ProfileSD)
	return probabilities
}

// Mixture splits the day's chance of virus among the profiles, for people whose swabs read
// later by a number of cycles. The variance of the weights is SD² − ProfileSD², so that
// the mixture has the variance SD².
func (d Day) Mixture(later float64) (weights [Profiles]float32) {
	spreadNormally(weights[:], d.Virus, ProfileCt, d.Ct+later, math.Sqrt(d.SD*d.SD-ProfileSD*ProfileSD))
	return weights
}

// spreadNormally shares a mass among points in proportion to a normal density.
func spreadNormally(out []float32, mass float64, point func(int) float64, mean, sd float64) {
	const floor = 1e-7 // keeps every point possible, so that evidence can always speak for it
	weights, sum := make([]float64, len(out)), 0.0
	for k := range weights {
		u := (point(k) - mean) / sd
		weights[k] = math.Exp(-u*u/2) + floor
		sum += weights[k]
	}
	for k, w := range weights {
		out[k] = float32(mass * w / sum)
	}
}
