package intake

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// tableChange is how what holds for one kind and date differs between two views.
type tableChange struct {
	date          input.Day
	before, after *input.Table
	canonical.Difference
}

// changesBetween compares two views on everything that rows of a kind and of some dates, in order, bear on:
// the tests of each sample within reach, the list of people, or the dates' own rows.
// An undated list of people is looked at as it holds on the date sentOn.
func changesBetween(before, after eventlog.View, kind input.Kind, dates []input.Day, sentOn input.Day) ([]tableChange, error) {
	read := func(view eventlog.View, date input.Day) (cohort.Input, error) { return rowsInForce(view, kind, date) }
	switch {
	case len(dates) == 0:
		return nil, nil
	case kind == input.People:
		dates = []input.Day{cmp.Or(dates[len(dates)-1], sentOn)}
		read = cohort.ListedBy
	case kind == input.Status:
		// A PCR may be of an earlier sample, and a stated sample may settle a PCR of a later day.
		first, last := dates[0]-cohort.BarcodeWithin, dates[len(dates)-1]+cohort.BarcodeWithin
		were, errBefore := cohort.TestDates(before, first, last)
		are, err := cohort.TestDates(after, first, last)
		if err = cmp.Or(errBefore, err); err != nil {
			return nil, err
		}
		dates = slices.Compact(slices.Sorted(slices.Values(append(were, are...))))
	}
	var changes []tableChange
	for _, date := range dates {
		was, errBefore := read(before, date)
		is, err := read(after, date)
		if err = cmp.Or(errBefore, err); err != nil {
			return nil, err
		}
		diff := canonical.Compare(was.Table, is.Table)
		if !diff.Empty() {
			changes = append(changes, tableChange{date, was.Table, is.Table, diff})
		}
	}
	return changes, nil
}

// subjects returns, in byte order, the people or pools whose rows differ.
func (ch tableChange) subjects(kind input.Kind) []string {
	var ids []string
	add := func(t *input.Table, rows []uint32) {
		for _, i := range rows {
			row := t.Row(int(i))
			if kind == input.Pools || kind == input.Results {
				ids = append(ids, row.Group)
			} else {
				ids = append(ids, row.Person)
			}
		}
	}
	add(ch.after, ch.Added)
	add(ch.after, ch.Changed)
	add(ch.before, ch.Missing)
	slices.Sort(ids)
	return slices.Compact(ids)
}

// countTests makes the receipt of individual tests speak of samples, and not of the days under which the tests are logged.
func (b *batch) countTests(before, after eventlog.View) error {
	changes, err := changesBetween(before, after, input.Status, b.Dates, input.Undated)
	if err != nil {
		return err
	}
	b.Added, b.Changed, b.Dropped, b.lostPositives = 0, 0, 0, nil
	if len(changes) > 0 {
		b.Dates = nil
	}
	for _, ch := range changes {
		b.count(ch.before, ch.after, ch.Difference)
		b.Dates = append(b.Dates, ch.date)
		isNew := make([]bool, ch.after.Len())
		for _, i := range slices.Concat(ch.Added, ch.Changed) {
			isNew[i] = true
		}
		tests := canonical.Select(ch.after, func(i int) bool { return isNew[i] })
		if tests != nil {
			b.newTests = append(b.newTests, canonical.Dated{Date: ch.date, Table: tests})
		}
	}
	return nil
}

// countPeople adds to the receipt of an undated list the dated rows that the list overrides.
func (c *Change) countPeople(b *batch, before eventlog.View) error {
	sentOn := input.Day(b.leavesOpen.GetSentOn())
	if len(b.pieces) == 0 || len(cohort.DatesWith(before, input.People, input.FirstDay, sentOn)) == 0 {
		return nil
	}
	changes, err := changesBetween(before, c.drafted, input.People, b.Dates, sentOn)
	for _, ch := range changes {
		b.Changed = max(b.Changed, len(ch.Changed))
		b.keepsRounds = b.keepsRounds && !changesFamilyOrRisk(ch.before, ch.after, ch.Difference)
		b.noteRegrouping(ch.before, ch.after, ch.Difference)
	}
	return err
}
