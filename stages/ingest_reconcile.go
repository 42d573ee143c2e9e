package stages

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// reconcile rewrites a date's rows in the terms of those logged, so that the
// log holds each row whole and each pool under one id.
func (in *intake) reconcile(b *batch, logged *input.Table, part canonical.Dated) (canonical.Dated, error) {
	switch given := b.given; {
	case given.Kind == input.Pools:
		part, err := respellWells(logged, part)
		if err != nil {
			return part, err
		}
		return in.joinFollowUp(logged, part)
	case given.Kind == input.Results:
		return respellWells(logged, part)
	case given.Kind == input.People && in.Mode != Replace && (given.LacksFamily || given.LacksRisk):
		return in.fillPeople(b, part)
	}
	return part, nil
}

// respellWells gives a well that is written both A1 and A01 the spelling that
// came first. Otherwise a correction would stand beside the result it corrects.
func respellWells(logged *input.Table, part canonical.Dated) (canonical.Dated, error) {
	ids := part.GroupIDs
	if logged != nil {
		ids = slices.Concat(logged.GroupIDs, ids)
	}
	first, clash := make(map[string]string), false
	for _, id := range ids {
		const longestWell = 3
		if len(id) > longestWell {
			continue
		}
		if spelling, ok := first[cohort.PoolKey(id)]; !ok {
			first[cohort.PoolKey(id)] = id
		} else if spelling != id {
			clash = true
		}
	}
	if !clash {
		return part, nil
	}
	return rewrite(part, func(_ int, row *input.Row) {
		if spelling, ok := first[cohort.PoolKey(row.Group)]; ok {
			row.Group = spelling
		}
	})
}

// fillPeople takes the columns that a list of people lacks from the rows in force.
func (in *intake) fillPeople(b *batch, part canonical.Dated) (canonical.Dated, error) {
	inForce, err := in.people(part.Date)
	if inForce == nil || err != nil {
		return part, err
	}
	places := canonical.Places(part.PersonIDs, inForce.PersonIDs)
	return rewrite(part, func(i int, row *input.Row) {
		if places[i] == canonical.Absent {
			return
		}
		before, known := *row, inForce.Row(int(places[i]))
		if b.given.LacksFamily {
			row.Group = known.Group
		}
		if b.given.LacksRisk {
			row.Risk = known.Risk
		}
		if *row != before {
			b.filled++
		}
	})
}

// rewrite returns the part with every row edited, in canonical form again.
func rewrite(part canonical.Dated, edit func(i int, row *input.Row)) (canonical.Dated, error) {
	builder := input.NewBuilder(part.Kind, part.Source.Name)
	for i := range part.Len() {
		row := part.Row(i)
		row.Date = part.Date
		edit(i, &row)
		if err := builder.Add(row); err != nil {
			return part, err
		}
	}
	parts, err := canonical.Split(builder.Table())
	if err != nil {
		return part, err
	}
	return parts[0], nil
}
