package table

import "github.com/gtpipe/gtpipe/input"

// CheckDuplicates refuses a table that says two different things of one person
// or pool on one date. Rows that merely repeat are allowed.
func CheckDuplicates(t *input.Table) error {
	return checkDuplicates(t, func(string) bool { return false })
}

func checkDuplicates(t *input.Table, mayDiffer func(id string) bool) error {
	if t.Kind != input.People && t.Kind != input.Results && t.Kind != input.Status {
		return nil
	}
	type key struct {
		date input.Day
		id   string
	}
	first := make(map[key]int, t.Len())
	for i := range t.Len() {
		row := t.Row(i)
		what, k := "person", key{row.Date, row.Person}
		if t.Kind == input.Results {
			what, k.id = "pool", row.Group
		}
		j, seen := first[k]
		if !seen {
			first[k] = i
			continue
		}
		earlier := t.Row(j)
		if (row.Result != earlier.Result || row.Ct != earlier.Ct || row.Group != earlier.Group || row.Risk != earlier.Risk) && !mayDiffer(k.id) {
			return input.Errorf(t.Source.Name, row.Line, "this row for %s %q conflicts with line %d; keep one of them", what, k.id, earlier.Line)
		}
	}
	return nil
}
