package intake

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// leftOpen records what a table does not say, so that its rows can be logged as they were given.
// Package cohort works out the rest from all the inputs in force. The result is nil if the rows stand as they are.
func (c *Change) leftOpen(b *batch) (*eventlog.Given, error) {
	t := b.given
	given := &eventlog.Given{Columns: slices.Clone(t.Details)}
	switch t.Kind {
	case input.Contacts, input.Results:
		return nil, nil
	case input.Pools:
		if c.sub.Mode == Replace {
			return nil, nil
		}
		return &eventlog.Given{Whole: c.sub.Mode == Update}, nil
	case input.People:
		given.FamilyFrom = t.FamilyFrom
		if !t.LacksFamily && t.FamilyFrom == "" {
			given.Columns = append(given.Columns, "family")
		}
		if !t.LacksRisk {
			given.Columns = append(given.Columns, "risk")
		}
		if len(b.parts) == 1 && b.parts[0].Date == input.Undated {
			today, err := cohort.Today(c.drafted)
			if err != nil {
				return nil, err
			}
			given.SentOn = int32(today)
		}
	}
	slices.Sort(given.Columns)
	given.Columns = slices.Compact(given.Columns)
	return given, nil
}
