package kinetics

import (
	"math"

	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// ages is the number of days for which an infection is followed. Index a is a + 1
// days after it.
const ages = 22

// day is what a sample holds at one age: the chance of any virus, and then the
// mean and the standard deviation of its Ct.
type day struct{ virus, ct, sd float64 }

// course is smoothed from the daily swabs of Singanayagam et al. 2021 and Ke et al.
// 2022, with the peak put 5 days after infection.
var course = [ages]day{
	{0.04, 35, 4}, {0.3, 32, 5}, {0.7, 27.5, 5.5}, {0.92, 23.5, 5}, {0.98, 20.5, 4.5}, {0.97, 23, 5},
	{0.94, 25, 5}, {0.91, 26.7, 4.7}, {0.87, 28.2, 4.6}, {0.82, 29.4, 4.5}, {0.75, 30.7, 4.4}, {0.67, 31.6, 4.3},
	{0.59, 32.4, 4.2}, {0.54, 33.2, 4}, {0.45, 33.6, 4}, {0.39, 34, 3.8}, {0.35, 34.5, 3.6}, {0.29, 34.8, 3.6},
	{0.24, 35, 3.5}, {0.19, 35.2, 3.5}, {0.13, 35.5, 3.5}, {0.08, 36, 3.5},
}

// infectious is the share of an infection's onward infections that happen at each age.
var infectious = [...]float32{0, 0.05, 0.13, 0.19, 0.2, 0.16, 0.11, 0.08, 0.05, 0.03}

// Each age's Cts are a mixture of these profiles, which are normal.
const (
	profiles                   = 6
	strongest, apart, narrowSD = 14.0, 5.0, 2.8
)

var (
	profile [profiles][sdk.Levels]float32
	// holds is the chance of virus at each age.
	holds [ages]float32
	// positiveDays is the mean number of days on which an infection has virus.
	positiveDays float64
)

func init() {
	for m := range profile {
		bell(profile[m][:], 1, sdk.LevelCt, profileCt(m), narrowSD)
	}
	for a, d := range course {
		holds[a], positiveDays = float32(d.virus), positiveDays+d.virus
	}
}

func profileCt(m int) float64 { return strongest + apart*float64(m) }

// mixes splits the chance of virus at each age by profile.
type mixes [ages][profiles]float32

// newMixes returns those of people whose samples read later by so many cycles than the course says.
func newMixes(later float64) *mixes {
	m := new(mixes)
	for a, d := range course {
		bell(m[a][:], d.virus, profileCt, d.ct+later, math.Sqrt(d.sd*d.sd-narrowSD*narrowSD))
	}
	return m
}

// of returns a belief's probability of virus, by profile.
func (m *mixes) of(b *belief) (mass [profiles]float32) {
	for a, p := range b.ages() {
		for k, share := range &m[a] {
			mass[k] += p * share
		}
	}
	return mass
}

// bell spreads a mass over points in proportion to a normal density.
func bell(out []float32, mass float64, point func(int) float64, mean, sd float64) {
	weights, sum := make([]float64, len(out)), 0.0
	for k := range weights {
		u := (point(k) - mean) / sd
		weights[k] = math.Exp(-u*u/2) + 1e-7
		sum += weights[k]
	}
	for k, w := range weights {
		out[k] = float32(mass * w / sum)
	}
}
