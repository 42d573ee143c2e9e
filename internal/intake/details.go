package intake

import (
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// completePeople takes the columns that a list of people lacks from the list in force.
func (c *Change) completePeople(b *batch, part canonical.Dated) (canonical.Dated, error) {
	inForce, err := c.listedBy(part.Date)
	if err != nil || inForce == nil {
		return part, err
	}
	if b.given.LacksFamily || b.given.LacksRisk {
		part, err = b.keepFamilyAndRisk(inForce, part)
		if err != nil {
			return part, err
		}
	}
	return keepDetails(b.given.Details, inForce, part)
}

// keepFamilyAndRisk takes the family or the risk from the list in force, if the file has no such column.
func (b *batch) keepFamilyAndRisk(inForce *input.Table, part canonical.Dated) (canonical.Dated, error) {
	places := canonical.Places(part.PersonIDs, inForce.PersonIDs)
	return rewrite(part, func(i int, row *input.Row) {
		if places[i] == canonical.Absent {
			return
		}
		given := *row
		known := inForce.Row(int(places[i]))
		if b.given.LacksFamily {
			row.Group = known.Group
		}
		if b.given.LacksRisk {
			row.Risk = known.Risk
		}
		if *row != given {
			b.filledPeople = append(b.filledPeople, row.Person)
		}
	})
}

// keepDetails takes each detail that is not among a file's columns from the rows in force.
// For example, a file that only marks a leaver does not clear the leaver's class.
func keepDetails(columns []string, inForce *input.Table, part canonical.Dated) (canonical.Dated, error) {
	if inForce == nil || inForce.Detail == nil {
		return part, nil
	}
	lacks := func(column string) bool { return !slices.Contains(columns, column) }
	// Many people share their groups, so each pair of known and given groups is merged once.
	merged := map[[2]input.Groups]input.Groups{}
	filled := *part.Table
	filled.Detail = make([]input.Detail, part.Len())
	for i, place := range canonical.Places(part.PersonIDs, inForce.PersonIDs) {
		filled.Detail[i] = part.DetailOf(i)
		if place == canonical.Absent {
			continue
		}
		detail, known := &filled.Detail[i], inForce.Detail[place]
		if detail.Joined == input.Undated && lacks("joined") {
			detail.Joined = known.Joined
		}
		// A person who joins again after leaving does not keep the old date of leaving.
		if detail.Left == input.Undated && lacks("left") && known.Left >= detail.Joined {
			detail.Left = known.Left
		}
		if detail.Barcode == "" && lacks("barcode") {
			detail.Barcode = known.Barcode
		}
		pair := [2]input.Groups{known.Groups, detail.Groups}
		groups, done := merged[pair]
		if !done {
			var err error
			groups, err = mergeGroups(known.Groups, detail.Groups, lacks)
			if err != nil {
				return part, err
			}
			merged[pair] = groups
		}
		detail.Groups = groups
	}
	part.Table = &filled
	return part, nil
}

// mergeGroups returns the given groups, and the known groups for which the file lacks a column.
func mergeGroups(known, given input.Groups, lacks func(column string) bool) (input.Groups, error) {
	groups := maps.Collect(known.All())
	maps.DeleteFunc(groups, func(column, _ string) bool { return !lacks(column) })
	maps.Insert(groups, given.All())
	return input.NewGroups(groups)
}
