package kinetics

import (
	"github.com/gtpipe/gtpipe/internal/maths/viralcourse"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

const (
	// ages is the number of days for which an infection is followed. Age a is a + 1 days after the infection.
	ages     = viralcourse.Days
	profiles = viralcourse.Profiles
)

// firstCourse is the course of the denoiser kinetics. It is smoothed from the daily swabs
// of Singanayagam et al. 2021 and Ke et al. 2022, with the peak put 5 days after infection.
// Released logs replay with it, so it cannot change.
var firstCourse = viralcourse.Course{
	{Virus: 0.04, Ct: 35, SD: 4},     // day 1
	{Virus: 0.3, Ct: 32, SD: 5},      // day 2
	{Virus: 0.7, Ct: 27.5, SD: 5.5},  // day 3
	{Virus: 0.92, Ct: 23.5, SD: 5},   // day 4
	{Virus: 0.98, Ct: 20.5, SD: 4.5}, // day 5
	{Virus: 0.97, Ct: 23, SD: 5},     // day 6
	{Virus: 0.94, Ct: 25, SD: 5},     // day 7
	{Virus: 0.91, Ct: 26.7, SD: 4.7}, // day 8
	{Virus: 0.87, Ct: 28.2, SD: 4.6}, // day 9
	{Virus: 0.82, Ct: 29.4, SD: 4.5}, // day 10
	{Virus: 0.75, Ct: 30.7, SD: 4.4}, // day 11
	{Virus: 0.67, Ct: 31.6, SD: 4.3}, // day 12
	{Virus: 0.59, Ct: 32.4, SD: 4.2}, // day 13
	{Virus: 0.54, Ct: 33.2, SD: 4},   // day 14
	{Virus: 0.45, Ct: 33.6, SD: 4},   // day 15
	{Virus: 0.39, Ct: 34, SD: 3.8},   // day 16
	{Virus: 0.35, Ct: 34.5, SD: 3.6}, // day 17
	{Virus: 0.29, Ct: 34.8, SD: 3.6}, // day 18
	{Virus: 0.24, Ct: 35, SD: 3.5},   // day 19
	{Virus: 0.19, Ct: 35.2, SD: 3.5}, // day 20
	{Virus: 0.13, Ct: 35.5, SD: 3.5}, // day 21
	{Virus: 0.08, Ct: 36, SD: 3.5},   // day 22
}

// traceShare is the share of samples with virus in which kinetics2 expects only a trace, on any day.
// The model draws each day's Ct afresh, but real people who shed little on one day also do on the next.
// So more infections slip through round after round than the course alone predicts.
// The value is a compromise between two sets of simulated outbreaks whose infections follow measured courses
// of Kissler et al. Probabilities below 1% come true as often as they say at 0.06 in one set, and need more in the other.
//
//refit:try 0.04 0.12
const traceShare = 0.08

// profile holds each profile's distribution over the levels of viral load.
var profile = func() (all [profiles][sdk.Levels]float32) {
	for k := range all {
		copy(all[k][:], viralcourse.Profile(k, sdk.Levels, sdk.LevelCt))
	}
	return all
}()

// course is the course of an infection in one cohort.
type course struct {
	// virus is the chance of virus at each age, and mixture splits that chance by profile.
	virus   [ages]float32
	mixture [ages][profiles]float32
	// positiveDays is the mean number of days on which an infection has virus.
	positiveDays float64
}

// newCourse returns the course of people whose samples read later than usual by a number of cycles.
func newCourse(e edition, later float64) *course {
	c := new(course)
	for a, day := range e.course {
		c.virus[a] = float32(day.Virus)
		c.positiveDays += day.Virus
		traces := e.traces * day.Virus
		day.Virus -= traces
		c.mixture[a] = day.Mixture(later)
		c.mixture[a][profiles-1] += float32(traces)
	}
	return c
}

// byProfile returns a belief's probability of virus, split by profile.
func (c *course) byProfile(b *belief) (mass [profiles]float32) {
	for a, p := range b.ages() {
		for k, share := range &c.mixture[a] {
			mass[k] += p * share
		}
	}
	return mass
}
