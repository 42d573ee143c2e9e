package simulate

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

// The chances of each mishap when Assay.Mishaps is 1. They describe a careless manual bench,
// and are assumptions, not measurements.
const (
	// The first three chances are for each transfer of a sample into a well.
	lostChance      = 0.005 // the sample goes into no well
	misplacedChance = 0.005 // the sample goes into a neighbouring well instead
	splashChance    = 0.02  // a droplet of the sample also lands in a neighbouring well
	// The other chances are for each well.
	contaminatedChance = 0.01  // virus from outside the cohort gets into the well
	swappedChance      = 0.002 // the well changes places with the next one

	// mostMishaps bounds Assay.Mishaps. At this rate a tenth of the transfers go wrong.
	mostMishaps = 10
)

const (
	// A droplet is 2^−7 to 2^−13 of a sample, so it reads 7 to 13 cycles later.
	largestDroplet, smallestDroplet = 7.0, 13.0
	// A contamination adds as much virus as a sample with a Ct in this range.
	strongestContamination, weakestContamination = 20.0, 38.0
)

// spoil returns what the wells of one plate hold after the bench's mishaps. ids names the wells.
// The wells that are in use stand in one row, in the reading order of their ids.
// A mishap moves virus, but leaves the dilution of a well as planned.
func (l *Lab) spoil(planned []mixture, ids []string, date input.Day) []mixture {
	rate := l.assay.Mishaps
	if rate == 0 {
		return planned
	}
	var row []int
	actual := make([]mixture, len(planned))
	for well, m := range planned {
		actual[well].size = m.size
		if m.size > 0 {
			row = append(row, well)
		}
	}
	slices.SortFunc(row, func(a, b int) int { return input.CompareIDs(ids[a], ids[b]) })

	rng := newStream(l.assay.Seed)
	// pour adds virus to the well at a place in the row. Beyond either end of the row, the virus is lost.
	pour := func(place int, ct float64) {
		if place >= 0 && place < len(row) {
			actual[row[place]].cts = append(actual[row[place]].cts, ct)
		}
	}
	for place, well := range row {
		rng.at(forTransfers, int(date), hashID(ids[well]))
		for _, ct := range planned[well].cts {
			neighbour := place - 1 + 2*rng.IntN(2)
			switch fate := rng.Float64(); {
			case fate < rate*lostChance:
			case fate < rate*(lostChance+misplacedChance):
				pour(neighbour, ct)
			default:
				pour(place, ct)
			}
			if rng.Float64() < rate*splashChance {
				pour(neighbour, ct+rng.between(largestDroplet, smallestDroplet))
			}
		}
		if rng.Float64() < rate*contaminatedChance {
			pour(place, rng.between(strongestContamination, weakestContamination))
		}
	}
	for place := 0; place+1 < len(row); place++ {
		well, next := row[place], row[place+1]
		if rng.at(forSwaps, int(date), hashID(ids[well])).Float64() < rate*swappedChance {
			actual[well], actual[next] = actual[next], actual[well]
			place++ // a well takes part in one swap at most
		}
	}
	return actual
}
