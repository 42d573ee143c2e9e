package main

import (
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/viralcourse"
	"github.com/gtpipe/gtpipe/internal/research/swabfile"
)

// peakDay is the day after infection on which the peak is put. Swabs do not show when the infection happened.
const peakDay = 5

// readFromPeak reads a file in which day 0 is the peak, and a day without a row was not swabbed.
// Swabs before the peak are left out: only some people have any, and a study that enrols people
// once they are exposed or positive is more likely to catch a slow rise than a fast one.
func readFromPeak(path string) (viralcourse.Study, error) {
	infections, err := swabfile.Read(path)
	study := viralcourse.Study{Name: path, Infections: len(infections)}
	for _, swab := range slices.Concat(infections...) {
		if swab.Day >= 0 {
			study.Swabs = append(study.Swabs, viralcourse.Swab{Day: peakDay + swab.Day, Ct: swab.Ct})
		}
	}
	return study, err
}

// readWhole reads a file in which day 0 is the infection, and a day without a row had no virus.
func readWhole(path string) (viralcourse.Study, error) {
	infections, err := swabfile.ReadWhole(path)
	return viralcourse.Study{Name: path, Infections: len(infections), Swabs: slices.Concat(infections...)}, err
}
