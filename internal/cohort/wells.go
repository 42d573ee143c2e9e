package cohort

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// Well is a place on one of a round's plates. All three numbers count from 0.
// Plates are numbered in byte order of their smallest pool id.
type Well struct{ Plate, Row, Column int }

// ExportedWells returns the well in which each pool's result in force was read, or nil if no export gave any.
// A pool with replicates has its first well. A pool has no well if its result was typed or was corrected by hand,
// or if the export only numbers its wells.
//
// A pool that is named like a well is there as both A1 and A01, so the layout's spelling finds it.
// The answer changes only together with a new or retracted Rows event of the date's results.
func ExportedWells(view eventlog.View, date input.Day) (map[string]Well, error) {
	runs, err := Runs(view, input.Results, date)
	if err != nil || len(runs) == 0 {
		return nil, err
	}
	results, err := Rows(view, input.Results, date)
	if err != nil {
		return nil, err
	}
	// Should two runs give a pool the same result, the order of their uploads must not choose between them.
	slices.SortFunc(runs, func(a, b Run) int { return compareRuns(a.Run, b.Run) })
	type reading struct {
		run    int
		sample input.RunSample
	}
	readings := map[string][]reading{}
	for i, run := range runs {
		for _, sample := range run.GetSamples().List() {
			key := PoolKey(sample.ID)
			readings[key] = append(readings[key], reading{i, sample})
		}
	}
	wells := map[string]Well{}
	plateOfRun := map[int]int{}
	for row := range results.Rows() { // in byte order
		candidates := readings[PoolKey(row.Group)]
		at := slices.IndexFunc(candidates, func(r reading) bool {
			return r.sample.Ct == row.Ct && r.sample.Invalid == (row.Result == input.Invalid)
		})
		if at < 0 || candidates[at].sample.Row == 0 {
			continue
		}
		found := candidates[at]
		plate, numbered := plateOfRun[found.run]
		if !numbered {
			plate = len(plateOfRun)
			plateOfRun[found.run] = plate
		}
		for _, id := range spellings(row.Group) {
			wells[id] = Well{Plate: plate, Row: found.sample.Row - 1, Column: found.sample.Column - 1}
		}
	}
	if len(wells) == 0 {
		return nil, nil
	}
	return wells, nil
}

// spellings returns the ids under which a layout may have a pool: both A1 and A01, or else the id itself.
func spellings(id string) []string {
	key := PoolKey(id)
	padded := key[:1] + "0" + key[1:]
	if PoolKey(padded) == key {
		return []string{key, padded}
	}
	return []string{id}
}

// compareRuns orders runs by their content alone, with the latest run first.
func compareRuns(a, b *eventlog.Run) int {
	return cmp.Or(
		cmp.Compare(b.GetRanOn(), a.GetRanOn()), cmp.Compare(b.GetTime(), a.GetTime()), cmp.Compare(a.GetPlate(), b.GetPlate()),
		cmp.Compare(a.GetSamples().GetSampleIds(), b.GetSamples().GetSampleIds()),
		cmp.Compare(a.GetSamples().GetWellNames(), b.GetSamples().GetWellNames()))
}
