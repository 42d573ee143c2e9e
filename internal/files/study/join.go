package study

import (
	"cmp"
	"crypto/sha256"
	"maps"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// join makes one table of the files of a kind. Its source has all their names,
// and the hash of their hashes. No file corrects another, since nothing says
// which is the later; but a test that is valid stands in for an invalid one.
func join(tables []*input.Table) (*input.Table, error) {
	if len(tables) == 1 {
		return tables[0], nil
	}
	var names, details []string
	var runs []input.Run
	hash, lacksFamily, lacksRisk := sha256.New(), true, true
	for _, t := range tables {
		names, details = append(names, t.Source.Name), append(details, t.Details...)
		lacksFamily, lacksRisk = lacksFamily && t.LacksFamily, lacksRisk && t.LacksRisk
		runs = append(runs, t.Runs...)
		hash.Write(t.Source.SHA256)
	}
	kind := tables[0].Kind
	b := input.NewBuilder(kind, strings.Join(names, " + "))
	var err error
	switch kind {
	case input.Pools:
		err = checkSamePools(tables)
	case input.Results, input.Status:
		tables, err = bestTests(tables)
	}
	for _, t := range tables {
		for i := 0; i < t.Len() && err == nil; i++ {
			err = b.Add(t.Row(i))
		}
	}
	t := b.Table()
	t.Source.SHA256, t.LacksFamily, t.LacksRisk = hash.Sum(nil), lacksFamily, lacksRisk
	t.FamilyFrom = familyFrom(tables)
	t.Runs = runs
	t.Details = slices.Compact(slices.Sorted(slices.Values(details)))
	return t, err
}

// familyFrom names the group that stands in for the families of the joined lists. It is "" if some list has real families.
func familyFrom(tables []*input.Table) string {
	group := ""
	for _, t := range tables {
		if !t.LacksFamily && t.FamilyFrom == "" {
			return ""
		}
		group = cmp.Or(group, t.FamilyFrom)
	}
	return group
}

// subject is a pool, or a person's test.
type subject struct {
	date input.Day
	id   string
	test input.TestType
}

func checkSamePools(tables []*input.Table) error {
	type pool struct {
		file    string
		line    int
		members map[string]bool
	}
	earlier := map[subject]*pool{}
	for _, t := range tables {
		pools, order := map[subject]*pool{}, []subject{}
		for row := range t.Rows() {
			key := subject{date: row.Date, id: row.Group}
			if pools[key] == nil {
				pools[key], order = &pool{t.Source.Name, row.Line, map[string]bool{}}, append(order, key)
			}
			pools[key].members[row.Person] = true
		}
		for _, key := range order {
			if p, other := pools[key], earlier[key]; other != nil && !maps.Equal(p.members, other.members) {
				return input.Errorf(p.file, p.line, "pool %q has other members in %s; keep each pool in one file, and take old versions out of the folder", key.id, other.file)
			}
			earlier[key] = pools[key]
		}
	}
	return nil
}

// bestTests returns a table with one row for each test, and the lowest Ct.
func bestTests(tables []*input.Table) ([]*input.Table, error) {
	var rows []input.Row
	var files []string
	index := map[subject]int{}
	for _, t := range tables {
		if _, err := canonical.Split(t); err != nil { // a conflict within the file
			return nil, err
		}
		for row := range t.Rows() {
			key := subject{row.Date, row.Group + row.Person, row.Test}
			i, seen := index[key]
			if !seen {
				index[key], rows, files = len(rows), append(rows, row), append(files, t.Source.Name)
				continue
			}
			switch old := rows[i]; {
			case old.Result != row.Result && old.Result != input.Invalid && row.Result != input.Invalid:
				return nil, input.Errorf(t.Source.Name, row.Line, "%q is %s here but %s in %s, in %s; keep one of the two",
					key.id, row.Result, old.Result, files[i], phrase.Round(row.Date))
			case old.Result == input.Invalid, old.Result == row.Result && row.Ct.Value > 0 && row.Ct.Value < cmp.Or(old.Ct.Value, input.MaxCt):
				rows[i], files[i] = row, t.Source.Name
			}
		}
	}
	b := input.NewBuilder(tables[0].Kind, "")
	for _, row := range rows {
		if err := b.Add(row); err != nil {
			return nil, err
		}
	}
	return []*input.Table{b.Table()}, nil
}
