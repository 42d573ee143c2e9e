package cohort

import (
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// This file works out which sample a PCR is of, when its file gives only the day on which it ran.
// The answer follows from the inputs in force and from no decision, so the order of arrival cannot matter.

const (
	// RetestWithin is the most days after a round on which a PCR that names only
	// its person can be a retest. Three days reach from a Friday to a Monday.
	RetestWithin = 3
	// BarcodeWithin is the most days after a sample on which its barcode still names the sample.
	// No input bears on the tests of an earlier sample than that.
	BarcodeWithin = 14
	// weakCt is the Ct from which a pool may miss a sample. A pool of 32 adds 5 cycles, and assays grow unreliable from Ct 35.
	weakCt = 30
	// sampleDateColumn is among the columns of a file that states the dates of its samples.
	sampleDateColumn = "sample_date"
)

// Tube is an earlier sample that a PCR is of.
type Tube struct {
	Date input.Day
	// ByBarcode says that the PCR names the sample's barcode, and not its person.
	ByBarcode bool
}

// leavesSampleOpen reports whether a statement of tests leaves the samples of its PCRs to be worked out.
func (s statement) leavesSampleOpen() bool { return s.given != nil && !s.has(sampleDateColumn) }

// isOpen reports whether row i of such a statement is a PCR with no date of sample.
func isOpen(t *input.Table, i int) bool {
	detail := t.DetailOf(i)
	return detail.Test == input.PCR && detail.Ran == input.Undated
}

// hasOpenTests reports whether some test of a day leaves its sample to be worked out.
func hasOpenTests(view eventlog.View, day input.Day) (bool, error) {
	said, err := statements(view, input.Status, day)
	return slices.ContainsFunc(said, statement.leavesSampleOpen), err
}

// lastTubeEvent returns the last event that EarlierTubes reads for a day.
func lastTubeEvent(view eventlog.View, day input.Day) uint64 {
	first := max(day-BarcodeWithin, input.FirstDay)
	recently := max(day-RetestWithin, input.FirstDay)
	return max(
		LastEvent(view, eventlog.TypeStatus, first, day), LastEvent(view, eventlog.TypeSamples, first, day),
		LastEvent(view, eventlog.TypePools, recently, day), LastEvent(view, eventlog.TypePools, input.Undated, input.Undated),
		LastEvent(view, eventlog.TypeResults, recently, day), SettingsAt(view, day))
}

// EarlierTubes gives the earlier sample of each PCR that ran on a day, and whose file does not state
// the date of the sample. The key is the id that the PCR names. A PCR of a new sample has no entry.
// The map is shared, and must not be changed.
//
// The first of these rules that applies decides:
//
//  1. Another entry states the sample of this very PCR: the same person, run on the same day.
//  2. The PCR names the barcode of a sample of the last BarcodeWithin days.
//  3. The person's latest tube is at most RetestWithin days old, its pools call for a retest, and it has had no PCR since.
func EarlierTubes(view eventlog.View, day input.Day) (map[string]Tube, error) {
	open, err := hasOpenTests(view, day)
	if err != nil || !open {
		return nil, err
	}
	key := dayKey{day, lastTubeEvent(view, day)}
	return cachesAt(view, key.seq).tubes.get(key, func() (map[string]Tube, error) {
		f := tubeFinder{view: view, day: day, found: map[string]Tube{}}
		for _, step := range []func() error{f.readOpenTests, f.findStated, f.findRetests, f.findBarcodes} {
			err := step()
			if err != nil {
				return nil, err
			}
		}
		maps.DeleteFunc(f.found, func(_ string, tube Tube) bool { return tube.Date == day })
		return f.found, nil
	})
}

// tubeFinder applies the rules of EarlierTubes. Each step looks only at the tests that no earlier step has placed.
type tubeFinder struct {
	view eventlog.View
	day  input.Day
	// open holds the day's PCRs whose sample is not stated.
	open  *input.Table
	found map[string]Tube
}

func (f *tubeFinder) readOpenTests() error {
	said, err := statements(f.view, input.Status, f.day)
	if err != nil {
		return err
	}
	all, err := overlay(f.view, slices.DeleteFunc(said, func(s statement) bool { return !s.leavesSampleOpen() }))
	f.open = canonical.Select(all.Table, func(i int) bool { return isOpen(all.Table, i) })
	return err
}

// isUnplaced reports whether an id has an open PCR that no rule has placed yet.
func (f *tubeFinder) isUnplaced(id string) bool {
	_, placed := f.found[id]
	return !placed && f.open != nil && sortedHas(f.open.PersonIDs, id)
}

func (f *tubeFinder) isDone() bool { return len(f.found) == f.open.Len() }

// daysWith returns the dates of the last days that have rows of a kind, the latest first.
func (f *tubeFinder) daysWith(kind input.Kind, days input.Day) []input.Day {
	dates := DatesWith(f.view, kind, max(f.day-days, input.FirstDay), f.day)
	slices.Reverse(dates)
	return dates
}

// findStated applies rule 1.
func (f *tubeFinder) findStated() error {
	for _, sampled := range f.daysWith(input.Status, BarcodeWithin) {
		said, err := statements(f.view, input.Status, sampled)
		if err != nil {
			return err
		}
		for _, s := range slices.DeleteFunc(said, statement.leavesSampleOpen) {
			tests, err := s.table(f.view)
			if err != nil {
				return err
			}
			ranThatDay := canonical.Select(tests, func(i int) bool {
				detail := tests.DetailOf(i)
				return detail.Test == input.PCR && max(detail.Ran, sampled) == f.day
			})
			byPerson, err := withPeople(f.view, ranThatDay, sampled)
			if err != nil {
				return err
			}
			for row := range byPerson.Rows() {
				if f.isUnplaced(row.Person) {
					f.found[row.Person] = Tube{Date: sampled}
				}
			}
		}
	}
	return nil
}

// findRetests applies rule 3. It may go before rule 2, because the two concern different ids.
func (f *tubeFinder) findRetests() error {
	rounds := slices.Concat(f.daysWith(input.Results, RetestWithin), f.daysWith(input.Pools, RetestWithin), f.daysWith(input.Samples, RetestWithin))
	slices.Sort(rounds)
	for _, sampled := range slices.Backward(slices.Compact(rounds)) {
		if f.isDone() {
			return nil
		}
		suspects, err := f.placeLatestTubes(sampled)
		if err == nil && len(suspects) > 0 {
			err = f.dropRetested(suspects, sampled)
		}
		if err != nil {
			return err
		}
		for person := range suspects {
			f.found[person] = Tube{Date: sampled}
		}
	}
	return nil
}

// poolCount counts a person's pools in one round by their results. An invalid pool counts as suspect.
type poolCount struct{ suspect, negative int }

// callsForRetest reports whether a PCR is likely to be of a tube with these pools. A negative PCR is, if any
// pool was suspect. A positive PCR is not if half of the pools were negative, unless the sample is weak enough to have been missed.
func (c poolCount) callsForRetest(test input.Row) bool {
	contradicted := test.Result == input.Positive && c.negative >= c.suspect && test.TestCt < weakCt
	return c.suspect > 0 && !contradicted
}

// placeLatestTubes finds the tested people who gave a sample on a date. Each is placed on the day of the
// test, so that no earlier round is looked at. The result holds those whose pools call for a retest.
func (f *tubeFinder) placeLatestTubes(sampled input.Day) (suspects map[string]bool, err error) {
	pools, err := ReadPools(f.view, sampled)
	if err != nil {
		return nil, err
	}
	settings, _, err := Settings(f.view, sampled)
	if err != nil {
		return nil, err
	}
	counts := map[string]poolCount{}
	for i, at := range canonical.Places(f.open.PersonIDs, personIDs(pools.Samples)) {
		if at != canonical.Absent && pools.Samples.DetailOf(int(at)).State == input.Received {
			counts[f.open.PersonIDs[i]] = poolCount{}
		}
	}
	// The undated layout serves a date only if the date has results.
	layout := pools.Layout.Table
	if layout != nil && (pools.Results.Table != nil || HasRows(f.view, input.Pools, sampled)) {
		tested := canonical.Places(layout.PersonIDs, f.open.PersonIDs)
		for row, i := range layout.Person {
			if tested[i] != canonical.Absent {
				result, _ := pools.ResultOf(int(layout.Group[row]), settings.CtCutoff)
				counts[layout.PersonIDs[i]] = counts[layout.PersonIDs[i]].with(result)
			}
		}
	}
	suspects = map[string]bool{}
	for test := range f.open.Rows() {
		count, gaveSample := counts[test.Person]
		if !gaveSample || !f.isUnplaced(test.Person) {
			continue
		}
		f.found[test.Person] = Tube{Date: f.day}
		if sampled < f.day && count.callsForRetest(test) {
			suspects[test.Person] = true
		}
	}
	return suspects, nil
}

func (c poolCount) with(result input.Result) poolCount {
	switch result {
	case input.Negative:
		c.negative++
	case input.Positive, input.Invalid:
		c.suspect++
	}
	return c
}

// dropRetested takes out of suspects everybody who has a valid PCR under a date from sampled up to the day before the test.
func (f *tubeFinder) dropRetested(suspects map[string]bool, sampled input.Day) error {
	for _, date := range DatesWith(f.view, input.Status, sampled, f.day-1) {
		said, err := statements(f.view, input.Status, date)
		if err != nil {
			return err
		}
		samples, err := Rows(f.view, input.Samples, sampled)
		if err != nil {
			return err
		}
		var tables []*input.Table
		for _, s := range said {
			tests, err := s.table(f.view)
			if err != nil {
				return err
			}
			tables = append(tables, ByPerson(tests, samples.Table))
		}
		for row := range combineTests(tables).Rows() {
			if row.Test == input.PCR && row.Result != input.Invalid {
				delete(suspects, row.Person)
			}
		}
	}
	return nil
}

// findBarcodes applies rule 2. If a barcode was used twice, the later sample is meant.
func (f *tubeFinder) findBarcodes() error {
	for _, sampled := range f.daysWith(input.Samples, BarcodeWithin) {
		if f.isDone() {
			return nil
		}
		samples, err := Rows(f.view, input.Samples, sampled)
		if err != nil {
			return err
		}
		for i, detail := range samples.Detail {
			if detail.Barcode != "" && detail.Barcode != samples.PersonIDs[i] && f.isUnplaced(detail.Barcode) {
				f.found[detail.Barcode] = Tube{Date: sampled, ByBarcode: true}
			}
		}
	}
	return nil
}

// withPeople returns tests, which may be nil, with people in place of the barcodes of a date's samples.
func withPeople(view eventlog.View, tests *input.Table, sampled input.Day) (*input.Table, error) {
	if tests == nil {
		return nil, nil
	}
	samples, err := Rows(view, input.Samples, sampled)
	return ByPerson(tests, samples.Table), err
}

func personIDs(t *input.Table) []string {
	if t == nil {
		return nil
	}
	return t.PersonIDs
}
