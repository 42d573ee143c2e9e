package intake

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// joinFollowUp adds a round's first pools to a layout that holds only follow-up pools.
// Without the first pools, the follow-up pools would replace them, and the first
// results would belong to no pool. Any other layout is returned unchanged.
//
// logged is the date's own layout in the log, or nil.
func (c *Change) joinFollowUp(logged *input.Table, part canonical.Dated) (canonical.Dated, error) {
	addsToLogged := c.sub.Mode == Merge && logged != nil
	if part.Date == input.Undated || c.sub.Mode == Replace || addsToLogged {
		return part, nil
	}
	tested, err := c.testedPools(part.Date)
	if err != nil || len(tested) == 0 {
		return part, err
	}
	// The first pools are the undated layout, or else the date's oldest layout in force.
	first, err := c.table(input.Pools, input.Undated)
	if err != nil {
		return part, err
	}
	if logged != nil && !cohort.FollowsUp(part.Table, first, tested) {
		oldest := c.view.InForce(input.Pools, part.Date)[0]
		record, err := c.view.ReadAs(oldest.Seq, eventlog.TypePools)
		if err != nil {
			return part, err
		}
		first = c.view.Table(record.GetRows())
	}
	if !cohort.FollowsUp(part.Table, first, tested) {
		return part, nil
	}
	if logged != nil {
		return joinLayouts(logged, part)
	}
	return joinLayouts(first, part)
}

// joinLayouts returns the earlier pools together with the part's pools. A pool that
// both have gets the part's members only.
func joinLayouts(earlier *input.Table, part canonical.Dated) (canonical.Dated, error) {
	builder := input.NewBuilder(input.Pools, part.Source.Name)
	for _, t := range []*input.Table{earlier, part.Table} {
		for row := range t.Rows() {
			if t == earlier && sortedHas(part.GroupIDs, row.Group) {
				continue
			}
			row.Date = part.Date
			err := builder.Add(row)
			if err != nil {
				return part, input.Errorf(part.Source.Name, 0, "with the date's first pools these are more than a table holds")
			}
		}
	}
	return onlyPart(builder.Table())
}

// testedPools returns, in byte order, the pools that have a result for a date in the
// log. If the log has none, the result is the pools that have a result in the submission.
func (c *Change) testedPools(date input.Day) ([]string, error) {
	logged, err := c.table(input.Results, date)
	if err != nil {
		return nil, err
	}
	if logged != nil {
		return logged.GroupIDs, nil
	}
	for _, part := range c.batchOf(input.Results).parts {
		if part.Date == date {
			return part.GroupIDs, nil
		}
	}
	return nil, nil
}
