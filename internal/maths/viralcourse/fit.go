package viralcourse

import (
	"errors"
	"fmt"
	"math"
)

// Undetected is the Ct from which a swab counts as having no virus.
const Undetected = 40

// Swab is one measurement of one infection.
type Swab struct {
	// Day counts from the infection, so that day 1 is age 0.
	Day int
	// Ct is at least Undetected if the swab had no virus.
	Ct float64
}

// Study is the swabs that one assay measured on some infections.
type Study struct {
	Name       string
	Infections int
	Swabs      []Swab
}

const (
	// enoughSwabs is the number of swabs from which a study's sampling error, at most 0.08 for a
	// share, is smaller than the differences between studies. As in a random-effects
	// meta-analysis, n swabs of one study and day weigh n / (1 + n/enoughSwabs). A day with
	// fewer Cts than this borrows Cts from the nearest days.
	enoughSwabs = 40
	// Cts are counted in bins of one cycle, from Ct 9 up to Undetected.
	bins = 31
	// alternations is how often Fit goes from the days to the studies' offsets and back.
	alternations = 4
)

func binCt(bin int) float64 { return Undetected - 0.5 - float64(bin) }

// histogram holds a weight for each bin of Cts.
type histogram [bins]float64

// Fit returns the course under which the swabs are most likely, and for each study the number
// of cycles by which its swabs read later than that course. The mean of these offsets over
// all infections is 0.
func Fit(studies []Study) (Course, []float64, error) {
	var course Course
	if len(studies) == 0 {
		return course, nil, errors.New("there is no study to fit a course to")
	}
	infections := 0
	for _, study := range studies {
		if study.Infections < 1 || len(study.ctsNear(0)) == 0 {
			return course, nil, fmt.Errorf("%s: no swab has virus from day 1 to %d of an infection", study.Name, Days)
		}
		infections += study.Infections
	}
	cts := make([][Days]histogram, len(studies)) // by study and age
	for age := range course {
		total := 0.0
		for s, study := range studies {
			swabs, positive := study.count(age)
			perSwab := 1 / (1 + swabs/enoughSwabs)
			total += perSwab * swabs
			course[age].Virus += perSwab * positive
			// The small extra weight gives a day without any virus the Cts of its neighbours.
			cts[s][age] = study.histogram(age, perSwab*positive+1e-3)
		}
		if total == 0 {
			return course, nil, fmt.Errorf("no study has a swab of day %d; the course needs every day up to %d", age+1, Days)
		}
		course[age].Virus /= total
	}
	offsets := make([]float64, len(studies))
	course.fitCts(cts, offsets)
	for range alternations {
		mean := 0.0
		for s, study := range studies {
			offsets[s] = course.bestOffset(&cts[s])
			mean += offsets[s] * float64(study.Infections) / float64(infections)
		}
		for s := range offsets {
			offsets[s] -= mean
		}
		course.fitCts(cts, offsets)
	}
	return course, offsets, nil
}

// count returns the number of swabs of an age, and of those with virus.
func (s *Study) count(age int) (swabs, positive float64) {
	for _, swab := range s.Swabs {
		if swab.Day == age+1 {
			swabs++
			if swab.Ct < Undetected {
				positive++
			}
		}
	}
	return swabs, positive
}

// ctsNear returns the measured Cts of an age, and of as many ages on either side as give enoughSwabs.
func (s *Study) ctsNear(age int) (cts []float64) {
	for distance := 0; distance < Days && len(cts) < enoughSwabs; distance++ {
		for _, swab := range s.Swabs {
			gap := swab.Day - 1 - age
			if max(gap, -gap) == distance && swab.Day >= 1 && swab.Day <= Days && swab.Ct < Undetected {
				cts = append(cts, swab.Ct)
			}
		}
	}
	return cts
}

// histogram returns the Cts near an age, with weights that add up to a total.
func (s *Study) histogram(age int, total float64) (h histogram) {
	cts := s.ctsNear(age)
	for _, ct := range cts {
		h[min(int(Undetected-ct), bins-1)] += total / float64(len(cts))
	}
	return h
}

// fitCts gives each day its most likely Ct and SD, on a grid.
func (c *Course) fitCts(cts [][Days]histogram, offsets []float64) {
	for age := range c {
		best := math.Inf(-1)
		for ct := 10.0; ct <= 44; ct += 0.25 {
			for sd := 3.0; sd <= 8; sd += 0.25 {
				day, score := Day{Virus: c[age].Virus, Ct: ct, SD: sd}, 0.0
				for s, offset := range offsets {
					score += day.logLikelihood(&cts[s][age], offset)
				}
				if score > best {
					best, c[age] = score, day
				}
			}
		}
	}
}

// bestOffset returns the most likely number of cycles by which a study reads later, on a grid.
func (c *Course) bestOffset(cts *[Days]histogram) (offset float64) {
	best := math.Inf(-1)
	for later := -8.0; later <= 8; later += 0.125 {
		score := 0.0
		for age, day := range c {
			score += day.logLikelihood(&cts[age], later)
		}
		if score > best {
			best, offset = score, later
		}
	}
	return offset
}

// binnedProfiles holds each profile's probability in each bin.
var binnedProfiles = func() (all [Profiles][]float32) {
	for profile := range all {
		all[profile] = Profile(profile, bins, binCt)
	}
	return all
}()

// logLikelihood scores the Cts of swabs with virus.
func (d Day) logLikelihood(cts *histogram, later float64) (sum float64) {
	d.Virus = 1
	weights := d.Mixture(later)
	for bin, count := range cts {
		if count == 0 {
			continue
		}
		var probability float32
		for profile, weight := range weights {
			probability += weight * binnedProfiles[profile][bin]
		}
		sum += count * math.Log(float64(probability))
	}
	return sum
}
