package intake

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// reconcile completes a date's rows from the logged rows, which may be nil. Afterwards
// each row has all its columns, and each pool has the id that the log uses.
func (c *Change) reconcile(b *batch, logged *input.Table, part canonical.Dated) (canonical.Dated, error) {
	switch b.given.Kind {
	case input.Pools:
		part, err := respellWells(logged, part)
		if err != nil {
			return part, err
		}
		return c.joinFollowUp(logged, part)
	case input.Results:
		return respellWells(logged, part)
	case input.People:
		if c.sub.Mode != Replace {
			return c.completePeople(b, part)
		}
	case input.Samples:
		if c.sub.Mode != Replace {
			return keepDetails(b.given.Details, logged, part)
		}
	}
	return part, nil
}

// longestWell is the length of the longest name of a well, such as P24.
const longestWell = 3

// respellWells gives a well that is written both A1 and A01 the spelling that
// came first. Otherwise a correction would stand beside the result that it corrects.
func respellWells(logged *input.Table, part canonical.Dated) (canonical.Dated, error) {
	ids := part.GroupIDs
	if logged != nil {
		ids = slices.Concat(logged.GroupIDs, ids)
	}
	firstSpelling := map[string]string{}
	spellingsDiffer := false
	for _, id := range ids {
		if len(id) > longestWell {
			continue
		}
		well := cohort.PoolKey(id)
		spelling, seen := firstSpelling[well]
		if !seen {
			firstSpelling[well] = id
		} else if spelling != id {
			spellingsDiffer = true
		}
	}
	if !spellingsDiffer {
		return part, nil
	}
	return rewrite(part, func(_ int, row *input.Row) {
		spelling, isWell := firstSpelling[cohort.PoolKey(row.Group)]
		if isWell {
			row.Group = spelling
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
		err := builder.Add(row)
		if err != nil {
			return part, err
		}
	}
	return onlyPart(builder.Table())
}

// onlyPart returns the canonical form of a table whose rows all have one date.
func onlyPart(table *input.Table) (canonical.Dated, error) {
	parts, err := canonical.Split(table)
	if err != nil {
		return canonical.Dated{}, err
	}
	return parts[0], nil
}
