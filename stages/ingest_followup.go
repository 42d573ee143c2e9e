package stages

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// joinFollowUp returns a date's whole layout if the given pools follow up its first
// ones: those have results, and none of these has one of their names. Otherwise
// the given pools would take the place of the first, and leave their results astray.
func (in *intake) joinFollowUp(logged *input.Table, part canonical.Dated) (canonical.Dated, error) {
	if part.Date == input.Undated || in.Mode == Replace || in.Mode == Merge && logged != nil {
		return part, nil
	}
	tested, err := in.testedPools(part.Date)
	if err != nil || len(tested) == 0 {
		return part, err
	}
	followsUp := func(first *input.Table) bool {
		among := func(ids []string) func(string) bool {
			return func(id string) bool { _, found := slices.BinarySearch(ids, id); return found }
		}
		return first != nil && slices.ContainsFunc(first.GroupIDs, among(tested)) && !slices.ContainsFunc(first.GroupIDs, among(part.GroupIDs))
	}
	first, err := in.table(input.Pools, input.Undated)
	if err != nil {
		return part, err
	}
	if logged != nil && !followsUp(first) {
		record, err := in.view.ReadAs(in.view.InForce(input.Pools, part.Date)[0].Seq, eventlog.TypePools)
		if err != nil {
			return part, err
		}
		first = in.view.Table(record.GetRows())
	}
	if !followsUp(first) {
		return part, nil
	}
	if logged != nil {
		first = logged
	}
	// A pool that is given again is corrected as a whole.
	b := input.NewBuilder(input.Pools, part.Source.Name)
	for _, t := range []*input.Table{first, part.Table} {
		for row := range t.Rows() {
			if _, given := slices.BinarySearch(part.GroupIDs, row.Group); t == part.Table || !given {
				if row.Date = part.Date; b.Add(row) != nil {
					return part, input.Errorf(part.Source.Name, 0, "with the date's first pools these are more than a table holds")
				}
			}
		}
	}
	parts, err := canonical.Split(b.Table())
	if err != nil {
		return part, err
	}
	return parts[0], nil
}

// testedPools returns, in byte order, the pools that have a result for a date in the
// log, or if there are none, in the submission.
func (in *intake) testedPools(date input.Day) ([]string, error) {
	logged, err := in.table(input.Results, date)
	if err != nil {
		return nil, err
	}
	if logged != nil {
		return logged.GroupIDs, nil
	}
	for _, b := range in.batches {
		for _, part := range b.parts {
			if b.given.Kind == input.Results && part.Date == date {
				return part.GroupIDs, nil
			}
		}
	}
	return nil, nil
}
