package canonical

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

// LayPeople is Overlay for a newer list of people that has only some of the optional columns.
// A column that the newer list lacks keeps the older list's value. For example, a list that only
// marks a leaver does not clear the leaver's class. older may be nil.
func LayPeople(older, newer *input.Table, has func(column string) bool) *input.Table {
	if older.Len() == 0 {
		older = &input.Table{Kind: input.People}
	}
	filled, places := *newer, Places(newer.PersonIDs, older.PersonIDs)
	if !has("family") {
		filled.GroupIDs, filled.Group = familiesAt(older, places)
	}
	if !has("risk") {
		filled.Risk = slices.Repeat([]float32{-1}, len(places))
		for i, at := range places {
			if at != Absent {
				filled.Risk[i] = older.Risk[at]
			}
		}
	}
	if older.Detail != nil {
		filled.Detail = layDetails(older, newer, places, has)
	}
	return Overlay(older, &filled)
}

// WithoutFamilies returns a list of people in which nobody has a family.
func WithoutFamilies(list *input.Table) *input.Table {
	cleared := *list
	cleared.GroupIDs, cleared.Group = []string{""}, make([]uint32, list.Len())
	return &cleared
}

// familiesAt returns the column of families for the people at some places in a list. Absent has no family.
func familiesAt(list *input.Table, places []uint32) (ids []string, column []uint32) {
	// The empty id sorts first, so a person without a family has the number 0.
	ids = Union(list.GroupIDs, []string{""})
	shift := uint32(len(ids) - len(list.GroupIDs))
	column = make([]uint32, len(places))
	for i, at := range places {
		if at != Absent {
			column[i] = list.Group[at] + shift
		}
	}
	return compact(ids, column), column
}

func layDetails(older, newer *input.Table, places []uint32, has func(column string) bool) []input.Detail {
	hasJoined, hasLeft := has("joined"), has("left")
	// Many people share their groups, so each pair of known and given groups is merged once.
	merged := map[[2]input.Groups]input.Groups{}
	details := make([]input.Detail, len(places))
	for i, at := range places {
		details[i] = newer.DetailOf(i)
		if at == Absent {
			continue
		}
		detail, known := &details[i], older.Detail[at]
		detail.Consent = cmp.Or(detail.Consent, known.Consent)
		// A joiner who withdraws before the first day does not keep the date of joining.
		if !hasJoined && (detail.Left == input.Undated || known.Joined <= detail.Left) {
			detail.Joined = cmp.Or(detail.Joined, known.Joined)
		}
		// A person who joins again after leaving does not keep the old date of leaving.
		if !hasLeft && known.Left >= detail.Joined {
			detail.Left = cmp.Or(detail.Left, known.Left)
		}
		if detail.Groups == known.Groups {
			continue
		}
		pair := [2]input.Groups{known.Groups, detail.Groups}
		groups, done := merged[pair]
		if !done {
			groups = layGroups(known.Groups, detail.Groups, has)
			merged[pair] = groups
		}
		detail.Groups = groups
	}
	return details
}

// layGroups returns the given groups, and the known groups for which the newer list has no column.
func layGroups(known, given input.Groups, has func(column string) bool) input.Groups {
	groups := maps.Collect(known.All())
	maps.DeleteFunc(groups, func(column, _ string) bool { return has(column) })
	maps.Insert(groups, given.All())
	laid, err := input.NewGroups(groups)
	if err != nil {
		return given // only a forged log has groups that were never checked
	}
	return laid
}
