package simulate

import (
	"cmp"
	"math"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/maths/viralcourse"
)

// A viral load rises and falls in straight lines, in Ct, and then flickers. The
// ranges are those of daily swabs in Singanayagam et al. 2021 and Ke et al. 2022.
const (
	peakCt, peakSD            = 21.5, 3.5
	slowRise, fastRise        = 5.0, 8.0
	slowFall, fastFall        = 1.5, 3.0
	earlyPeak, latePeak       = 3.5, 5.5 // days after infection
	dailySD                   = 2.4
	tailFrom, flickerChance   = 35.0, 0.6
	strongestCt, undetectable = 10.0, 40.0
)

// course is how the viral load of one infection rises and falls. Its days count from the infection.
type course struct {
	// The load peaks at the Ct peak on peakDay. It rises and falls by so many cycles a day.
	peak, rise, fall, peakDay float64
	// measured, unless empty, holds the swabs of a real infection, which take the place of peak, rise and fall.
	measured []viralcourse.Swab
}

// drawCourse picks one of the measured courses, or makes up a course if there are none.
func drawCourse(rng stream, measured [][]viralcourse.Swab) course {
	if len(measured) == 0 {
		return course{
			peak: peakCt + peakSD*rng.NormFloat64(), rise: rng.between(slowRise, fastRise), fall: rng.between(slowFall, fastFall),
			peakDay: rng.between(earlyPeak, latePeak),
		}
	}
	c := course{measured: measured[rng.IntN(len(measured))], peak: undetectable}
	for _, swab := range c.measured {
		if swab.Ct < c.peak {
			c.peak, c.peakDay = swab.Ct, float64(swab.Day)
		}
	}
	return c
}

// load returns the Ct that a perfect swab would have on a day. A Ct of undetectable or more stands for no virus.
func (c course) load(day int) float64 {
	if len(c.measured) > 0 {
		return cmp.Or(measuredCt(c.measured, day), undetectable)
	}
	sincePeak := float64(day) - c.peakDay
	return c.peak + max(-c.rise*sincePeak, c.fall*sincePeak)
}

// swab returns the Ct of a sample on a day, or 0 if the sample has no virus. rng gives the luck of the swab.
func (c course) swab(rng stream, day int) float64 {
	if len(c.measured) > 0 {
		return measuredCt(c.measured, day)
	}
	ct := c.load(day)
	if float64(day) > c.peakDay && ct > tailFrom {
		ct = rng.between(tailFrom, undetectable)
		if rng.Float64() >= flickerChance {
			return 0
		}
		return ct
	}
	ct += dailySD * rng.NormFloat64()
	if ct >= undetectable {
		return 0
	}
	return max(ct, strongestCt)
}

// ct returns what a sample of an infection would read on a day, or 0 if the sample has no virus.
func (o *Outbreak) ct(rng stream, in infection, day int32) float64 {
	if day <= in.day || day > in.day+in.length {
		return 0
	}
	c := drawCourse(rng.at(forLoads, int(in.day), uint64(in.person)), o.config.Courses)
	return c.swab(rng.at(forSwabs, int(day), uint64(in.person)), int(day-in.day))
}

// measuredCt returns the Ct of a course on a day since the infection, or 0 if the day has no virus.
func measuredCt(course []viralcourse.Swab, day int) float64 {
	for _, swab := range course {
		if swab.Day == day && swab.Ct < undetectable {
			return swab.Ct
		}
	}
	return 0
}

// Loads returns the Ct of everybody who is infected on a date, by id. It is 0 on a
// day of the infection when nothing can be detected. It needs Config.Loads.
func (o *Outbreak) Loads(date input.Day) map[string]float64 {
	day, rng, loads := int32(o.day(date)), newStream(o.population.seed), map[string]float64{}
	for _, in := range o.infections {
		if in.day < day && day <= in.day+in.length {
			loads[o.ids[in.person]] = o.ct(rng, in, day)
		}
	}
	return loads
}

// detectableDays counts the test days on which somebody's sample has virus.
func (o *Outbreak) detectableDays() (sum int) {
	rng := newStream(o.population.seed)
	for _, in := range o.infections {
		for day := max(in.day+1, int32(o.firstTest)); day <= min(in.day+in.length, int32(o.firstTest+o.config.Days-1)); day++ {
			if o.ct(rng, in, day) > 0 {
				sum++
			}
		}
	}
	return sum
}

// QPCR returns a lab that reads the outbreak's samples as an instrument would. It needs Config.Loads.
func (o *Outbreak) QPCR(assay Assay) (*Lab, error) {
	return &Lab{assay: assay, loads: o.Loads}, assay.Validate()
}

const (
	oneCopy, lastCycle = 38.5, 39.9
	// failedShare is the share of the false-negative rate that is failed reactions. Weak samples account for the rest.
	failedShare = 0.25
	// manyCopies is the mean from which the number of copies is taken as exact.
	manyCopies = 60
)

// amplify returns the Ct of a mixture of so many samples, of which some have the
// given Cts, or 0 if nothing amplifies. Loads add, and few copies are caught by chance.
func (l *Lab) amplify(rng stream, cts []float64, size int) float64 {
	// Half of the variance comes from pipetting each sample, and half from the reaction.
	sd, copies := l.assay.Scatter/math.Sqrt2, 0.0
	for _, ct := range cts {
		copies += math.Exp2(oneCopy-ct+sd*rng.NormFloat64()) / float64(size)
	}
	if copies < manyCopies {
		mean := copies
		for copies = 0; ; copies++ {
			mean -= rng.ExpFloat64()
			if mean < 0 {
				break
			}
		}
	}
	switch {
	case copies > 0 && rng.Float64() >= failedShare*l.assay.FalseNegative:
		return min(oneCopy-math.Log2(copies)+sd*rng.NormFloat64(), lastCycle)
	case rng.Float64() < l.assay.FalsePositive:
		return oneCopy - 4*rng.Float64()
	}
	return 0
}

// roundCt keeps two decimals, as an instrument does.
func roundCt(ct float64) float32 { return float32(math.Round(100*ct) / 100) }

// withCt returns the row of a reading.
func withCt(row input.Row, ct float64) input.Row {
	row.Ct = input.Given(roundCt(ct))
	row.Result, row.FromCt = input.ResultOfCt(row.Ct.Value, input.DefaultCtCutoff), true
	return row
}
