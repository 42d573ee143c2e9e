package timeline

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// details words the person's row in a list of people, or returns "" if the row repeats what is known.
// A list that is logged as it was given says nothing about the columns that the list lacks.
func (t *teller) details(e eventlog.Entry) (string, error) {
	given, err := cohort.GivenBy(t.view, e.Batch)
	if err != nil {
		return "", err
	}
	row := t.found[e.Seq][0]
	if given != nil && !slices.Contains(given.GetColumns(), "family") {
		row.Group = ""
	}
	values := valuesOf(row)
	columns := given.GetColumns()
	if given == nil {
		columns = t.columnsSaid(values)
	}

	listed := subject{typ: e.Type}
	isNews := t.said[listed] == ""
	t.said[listed] = "listed"
	var emptied []string
	for _, column := range columns {
		key := subject{typ: e.Type, what: column}
		if t.said[key] == values[column] {
			continue
		}
		isNews, t.said[key] = true, values[column]
		if values[column] == "" {
			emptied = append(emptied, column)
		}
	}
	if !isNews {
		return "", nil
	}
	text := "on the list of people" + strings.TrimPrefix(" "+canonical.Says(input.People, row), " in no family")
	if len(emptied) > 0 {
		text += "; emptied: " + strings.Join(emptied, ", ")
	}
	return text, nil
}

// valuesOf returns the cells of a row of people by column, without the empty cells.
func valuesOf(row input.Row) map[string]string {
	values := map[string]string{"family": row.Group, "joined": row.Joined.Cell(), "left": row.Left.Cell(), "consent": row.Consent.String()}
	if row.Risk.Given {
		values["risk"] = strconv.FormatFloat(float64(row.Risk.Value), 'g', -1, 32)
	}
	for name, value := range row.Groups.All() {
		values[name] = value
	}
	maps.DeleteFunc(values, func(_, value string) bool { return value == "" })
	return values
}

// columnsSaid returns the columns that a complete row speaks for: those with a value now, and those that had a value before.
func (t *teller) columnsSaid(values map[string]string) []string {
	columns := slices.Collect(maps.Keys(values))
	for key := range t.said {
		if key.typ == eventlog.TypePeople && key.what != "" {
			columns = append(columns, key.what)
		}
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}
