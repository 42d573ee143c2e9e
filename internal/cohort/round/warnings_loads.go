package round

import (
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/levels"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// What the decoder learns of the assay is reported once it is this far from the settings.
const (
	// scatterSlack is a factor between the learned and the set scatter.
	scatterSlack = 1.6
	// limitSlack and gapSlack are in cycles.
	limitSlack, gapSlack = 1.5, 1.5
)

// testNames lists tests of the Problem for a message: a pool by its id, and an individual test by its person.
func (r *Round) testNames(tests []uint32) string {
	subjects := r.aboutTests(tests)
	names := subjects.Pools
	for _, person := range subjects.People {
		names = append(names, "the test of "+person)
	}
	return phrase.IDsUpTo(names, warning.MaxListed)
}

// aboutTests returns the subjects of a warning about tests of the Problem.
func (r *Round) aboutTests(tests []uint32) warning.Subjects {
	subjects := r.about()
	for _, j := range tests {
		if int(j) < len(r.PoolIDs) {
			subjects.Pools = append(subjects.Pools, r.PoolIDs[j])
		} else {
			subjects.People = append(subjects.People, r.People[r.Members(int(j))[0]])
		}
	}
	return subjects
}

// checkLoads warns where the Cts disagree with each other.
func (r *Round) checkLoads(f levels.Findings) []warning.Warning {
	var warnings []warning.Warning
	if len(f.Absurd) > 0 {
		warnings = append(warnings, warning.New(warning.AbsurdCt, r.aboutTests(f.Absurd),
			"no sample could give the Ct of %s, so it was taken as a doubtful positive; check the curve and the number", r.testNames(f.Absurd)))
	}
	if len(f.Unexpected)+len(f.Failed) > 0 {
		warnings = append(warnings, r.contradiction(f.Unexpected, f.Failed))
	}
	if len(f.Background) > 0 {
		warnings = append(warnings, warning.New(warning.LatePlate, r.aboutTests(f.Background),
			"more pools amplify late than cases would explain, as with contamination, so late Cts count for little: %s; check the controls, and run the plate again",
			r.testNames(f.Background)))
	}
	if len(f.Late) > 0 {
		warnings = append(warnings, warning.New(warning.LatePlate, r.aboutTests(f.Late),
			"every case reads about %.0f cycles later than usual: %s; the plate may be inhibited or the samples degraded, so weak cases may be missed and Cts are too high",
			f.Lateness, r.testNames(f.Late)))
	}
	return warnings
}

// contradiction words the tests that are more positive, and the tests that are more
// negative, than their members' other tests suggest.
func (r *Round) contradiction(unexpected, failed []uint32) warning.Warning {
	about := r.aboutTests(slices.Concat(unexpected, failed))
	positives, negatives := r.testNames(unexpected), r.testNames(failed)
	if len(failed) == 0 {
		return warning.New(warning.Contradiction, about,
			"the Ct does not fit the members' other pools in %s; look for swapped wells, a mistyped Ct, contamination or a failed reaction", positives)
	}
	if len(unexpected) == 0 {
		return warning.New(warning.Contradiction, about,
			"negative although a member's other pools show a case: %s; look for a failed reaction or swapped wells", negatives)
	}
	const advice = "may have been swapped, so check them before acting on the calls"
	w := warning.New(warning.Contradiction, about,
		"positive against their members' other pools: %s; negative against them: %s; wells %s", positives, negatives, advice)
	return w.Plainly("these positive pools do not fit the other results: %s. Nor do these negative ones: %s. Wells %s", positives, negatives, advice)
}

// checkAssay warns where the Cts disagree with the settings.
func (r *Round) checkAssay(f levels.Findings) []warning.Warning {
	var warnings []warning.Warning
	suggest := func(setting, finding string, learned, set float64) {
		w := warning.New(warning.AssayDiffers, r.about(), finding+"; that was allowed for, but set %s to match", learned, set, setting)
		warnings = append(warnings, w.Plainly(finding+"; that was allowed for. If the results are right, the lab can set --%s under Settings", learned, set, setting))
	}
	assay := r.assay()
	ratio := f.Scatter / assay.Scatter
	if ratio > scatterSlack || ratio < 1/scatterSlack {
		suggest("ct-scatter", "Cts scatter by about %.1f cycles, and not %g", f.Scatter, assay.Scatter)
	}
	if math.Abs(f.Limit-assay.Limit) > limitSlack {
		suggest("detection-limit", "a single copy seems to read at about Ct %.1f, and not %g", f.Limit, assay.Limit)
	}
	if math.Abs(f.Gap) > gapSlack {
		warnings = append(warnings, warning.New(warning.AssayDiffers, r.about(),
			"samples tested alone read %+.1f cycles from what their pools predict, so estimated Cts are off by as much; check the dilution setting", f.Gap))
	}
	return warnings
}
