package intake

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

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
