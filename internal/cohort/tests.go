package cohort

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// Tests returns the individual tests of a date's samples, by person. A PCR that ran on a later day
// is among them if EarlierTubes says so.
//
// A sample has one result of each type of test. Of two, the one that was logged later holds,
// whether it names the person or the barcode. But an invalid result replaces a valid one only if both
// are of one run, as in a correction.
func Tests(view eventlog.View, date input.Day) (Input, error) {
	said, err := statements(view, input.Status, date)
	if err != nil {
		return Input{}, err
	}
	// The rows that stand as they are come first, since only the first two releases logged such rows.
	standing := slices.IndexFunc(said, func(s statement) bool { return s.given != nil })
	if standing < 0 {
		standing = len(said)
	}
	tests, err := overlay(view, said[:standing])
	if err != nil {
		return Input{}, err
	}
	pieces, err := testsOfSamples(view, date, said[standing:])
	if err != nil || tests.Table == nil && len(pieces) == 0 {
		return Input{}, err
	}
	samples, err := Rows(view, input.Samples, date)
	if err != nil {
		return Input{}, err
	}
	tables := []*input.Table{ByPerson(tests.Table, samples.Table)}
	for _, piece := range pieces {
		tables = append(tables, ByPerson(piece.unlogged, samples.Table))
		tests.Events = append(tests.Events, piece.Seq)
	}
	tests.Table = combineTests(tables)
	tests.Events = append(tests.Events, samples.Events...)
	return tests, nil
}

// testsOfSamples cuts statements down to the tests of a date's samples, and returns them in the order of the log.
// own are statements of the date itself. Each result holds its rows in unlogged.
func testsOfSamples(view eventlog.View, date input.Day, own []statement) ([]statement, error) {
	var pieces []statement
	for _, day := range view.Dates(eventlog.TypeStatus, date, date+BarcodeWithin) {
		tubes, err := EarlierTubes(view, day)
		if err != nil {
			return nil, err
		}
		said := own
		if day != date {
			if !slices.Contains(datesOf(tubes), date) {
				continue
			}
			said, err = statements(view, input.Status, day)
			if err != nil {
				return nil, err
			}
		}
		for _, s := range said {
			s.unlogged, err = s.testsOfSample(view, date, tubes)
			if err != nil {
				return nil, err
			}
			if s.unlogged != nil {
				pieces = append(pieces, s)
			}
		}
	}
	slices.SortStableFunc(pieces, func(a, b statement) int { return cmp.Compare(a.Batch, b.Batch) })
	return pieces, nil
}

// testsOfSample returns the rows of a statement that are of the samples of a date, or nil.
func (s statement) testsOfSample(view eventlog.View, date input.Day, tubes map[string]Tube) (*input.Table, error) {
	if s.Date != date && !s.leavesSampleOpen() {
		return nil, nil
	}
	all, err := s.table(view)
	if err != nil || !s.leavesSampleOpen() || len(tubes) == 0 {
		return all, err
	}
	tests := canonical.Select(all, func(i int) bool {
		tube, isEarlier := tubes[all.PersonIDs[all.Person[i]]]
		if isEarlier && isOpen(all, i) {
			return tube.Date == date
		}
		return s.Date == date
	})
	if tests == nil || s.Date == date {
		return tests, nil
	}
	moved := *tests
	moved.Detail = make([]input.Detail, tests.Len())
	for i := range moved.Detail {
		moved.Detail[i] = tests.DetailOf(i)
		moved.Detail[i].Ran = s.Date
	}
	return &moved, nil
}

// combineTests gives each sample one result of each type of test. The tables are in the order of the log, and may be nil.
func combineTests(tables []*input.Table) (all *input.Table) {
	for _, table := range withoutCorrected(tables) {
		all = layTests(all, table)
	}
	return all
}

// withoutCorrected takes out of tables each test that a later table corrects to invalid.
// The sample's result of another run, if it has one, then holds again.
func withoutCorrected(tables []*input.Table) []*input.Table {
	type run struct {
		person string
		test   input.TestType
		ran    input.Day
	}
	invalid := map[run]bool{}
	for k, table := range slices.Backward(tables) {
		runOf := func(i int) run {
			detail := table.DetailOf(i)
			return run{table.PersonIDs[table.Person[i]], detail.Test, detail.Ran}
		}
		if table != nil && len(invalid) > 0 {
			tables[k] = canonical.Select(table, func(i int) bool { return !invalid[runOf(i)] })
		}
		for i := range table.Len() {
			if table.Result[i] == input.Invalid {
				invalid[runOf(i)] = true
			}
		}
	}
	return slices.DeleteFunc(tables, func(table *input.Table) bool { return table == nil })
}

// layTests is canonical.Overlay, except that an invalid result never replaces a valid one.
func layTests(older, newer *input.Table) *input.Table {
	if older == nil || !slices.Contains(newer.Result, input.Invalid) {
		return canonical.Overlay(older, newer)
	}
	diff := canonical.Compare(older, newer)
	outranked := map[int]bool{}
	for k, i := range diff.Changed {
		outranked[int(i)] = newer.Result[i] == input.Invalid && older.Result[diff.Was[k]] != input.Invalid
	}
	return canonical.Overlay(older, canonical.Select(newer, func(i int) bool { return !outranked[i] }))
}

// datesOf returns the different dates of some tubes.
func datesOf(tubes map[string]Tube) []input.Day {
	var dates []input.Day
	for tube := range maps.Values(tubes) {
		if !slices.Contains(dates, tube.Date) {
			dates = append(dates, tube.Date)
		}
	}
	return dates
}

// TestDates returns, in order, the dates from first to last whose samples have or had individual tests.
func TestDates(view eventlog.View, first, last input.Day) ([]input.Day, error) {
	var dates []input.Day
	for _, day := range view.Dates(eventlog.TypeStatus, first, last+BarcodeWithin) {
		tubes, err := EarlierTubes(view, day)
		if err != nil {
			return nil, err
		}
		dates = append(append(dates, day), datesOf(tubes)...)
	}
	slices.Sort(dates)
	return slices.DeleteFunc(slices.Compact(dates), func(date input.Day) bool { return date < first || date > last }), nil
}

// TestEvents returns, in order, the events after which the individual tests of a date's samples may have changed.
// A PCR of a later day may come to the date long after it was logged, when the date's pools get their results.
// Such a move is seen as it stood before the later day's tests next changed.
func TestEvents(view eventlog.View, date input.Day) ([]uint64, error) {
	var events []uint64
	for _, e := range slices.Concat(view.Entries(eventlog.TypeStatus, date), view.Entries(eventlog.TypeSamples, date)) {
		events = append(events, e.Seq)
	}
	for _, day := range view.Dates(eventlog.TypeStatus, date+1, date+BarcodeWithin) {
		for _, e := range view.Entries(eventlog.TypeStatus, day) {
			for _, seq := range []uint64{lastTubeEvent(view.At(e.Seq-1), day), e.Seq} {
				tubes, err := EarlierTubes(view.At(seq), day)
				if err != nil {
					return nil, err
				}
				if slices.Contains(datesOf(tubes), date) {
					events = append(events, seq)
				}
			}
		}
	}
	slices.Sort(events)
	return slices.Compact(events), nil
}

// lastMoveEvent returns the last event that decides which PCRs come to a date's samples from a later day,
// or leave them for an earlier sample. It returns 0 if no PCR does either.
func lastMoveEvent(view eventlog.View, date input.Day) (uint64, error) {
	days := view.Dates(eventlog.TypeStatus, date, date+BarcodeWithin)
	anyMoves := false
	for _, day := range days {
		tubes, err := EarlierTubes(view, day)
		if err != nil {
			return 0, err
		}
		anyMoves = anyMoves || day == date && len(tubes) > 0 || slices.Contains(datesOf(tubes), date)
	}
	var last uint64
	for _, day := range days {
		if anyMoves {
			last = max(last, lastTubeEvent(view, day))
		}
	}
	return last, nil
}

// TubesMovedSince returns the last event after seq that moves a PCR to or from a sample of the dates
// first to last, or that corrects a PCR of such a sample under a later day. It returns 0 if there is none.
func TubesMovedSince(view eventlog.View, seq uint64, first, last input.Day) uint64 {
	var moved uint64
	for _, day := range view.Dates(eventlog.TypeStatus, first, last+BarcodeWithin) {
		event := lastTubeEvent(view, day)
		if event <= max(seq, moved) {
			continue
		}
		now, errNow := EarlierTubes(view, day)
		then, errThen := EarlierTubes(view.At(seq), day)
		if day > last {
			isLater := func(_ string, tube Tube) bool { return tube.Date > last }
			now, then = maps.Clone(now), maps.Clone(then)
			maps.DeleteFunc(now, isLater)
			maps.DeleteFunc(then, isLater)
		}
		corrected := len(now) > 0 && view.Last(eventlog.TypeStatus, day).Seq > seq
		// If the tests cannot be read, reading the round will say so.
		if errNow != nil || errThen != nil || corrected || !maps.Equal(now, then) {
			moved = event
		}
	}
	return moved
}
