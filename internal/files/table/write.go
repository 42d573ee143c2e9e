package table

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
)

const writeBuffer = 64 << 10

// outColumn appends one column's cell of row i to a line.
type outColumn struct {
	name string
	cell func(line []byte, i int) []byte
}

// Write writes t as canonical CSV. An optional column appears only if some row
// fills it, except that results always have pool, result and ct.
func Write(w io.Writer, t *input.Table) error {
	columns := outColumns(t)
	out := bufio.NewWriterSize(w, writeBuffer)
	var line []byte
	for i := -1; i < t.Len(); i++ {
		line = line[:0]
		for _, c := range columns {
			if i < 0 {
				line = append(line, c.name...)
			} else {
				line = c.cell(line, i)
			}
			line = append(line, ',')
		}
		line[len(line)-1] = '\n'
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return out.Flush()
}

func outColumns(t *input.Table) []outColumn {
	var columns []outColumn
	add := func(wanted bool, c outColumn) {
		if wanted {
			columns = append(columns, c)
		}
	}
	given := func(numbers []float32) bool {
		return slices.ContainsFunc(numbers, func(v float32) bool { return v >= 0 })
	}
	dated := t.Kind == input.Pools && t.Len() == 0 || slices.ContainsFunc(t.Date, func(d input.Day) bool { return d != input.Undated })
	result := outColumn{"result", func(line []byte, i int) []byte { return append(line, t.Result[i].String()...) }}

	if t.Kind == input.Status {
		columns = testDates(t)
	}
	add(dated && t.Kind != input.Status || t.Kind == input.Contacts || t.Kind == input.Samples, dateColumn(t.Date))
	add(t.Kind == input.Pools || t.Kind == input.Results, idColumn("pool", t.GroupIDs, t.Group))
	add(t.Kind != input.Contacts && t.Kind != input.Results, idColumn("person", t.PersonIDs, t.Person))
	add(t.Kind == input.Contacts, idColumn("person_a", t.PersonIDs, t.Person))
	add(t.Kind == input.Contacts, idColumn("person_b", t.PersonIDs, t.Other))
	add(t.Kind == input.People && slices.ContainsFunc(t.GroupIDs, func(id string) bool { return id != "" }), idColumn("family", t.GroupIDs, t.Group))
	add(given(t.Risk), numberColumn("risk", t.Risk))
	add(given(t.Minutes), numberColumn("minutes", t.Minutes))
	add(given(t.Proximity), numberColumn("proximity", t.Proximity))
	add(t.Kind == input.Results || t.Kind == input.Status, result)
	add(t.Kind == input.Results, numberColumn("ct", t.Ct))
	return append(columns, detailColumns(t)...)
}

func dateColumn(days []input.Day) outColumn {
	last, text := input.Undated, ""
	return outColumn{"date", func(line []byte, i int) []byte {
		if days != nil && days[i] != last {
			last, text = days[i], days[i].Cell()
		}
		return append(line, text...)
	}}
}

func idColumn(name string, ids []string, index []uint32) outColumn {
	return outColumn{name, func(line []byte, i int) []byte { return cellvalue.AppendText(line, ids[index[i]]) }}
}

func numberColumn(name string, numbers []float32) outColumn {
	return outColumn{name, func(line []byte, i int) []byte {
		if numbers == nil || numbers[i] < 0 {
			return line
		}
		return strconv.AppendFloat(line, float64(numbers[i]), 'f', -1, 32)
	}}
}

// detailColumns returns the columns for the details that some row has.
func detailColumns(t *input.Table) (columns []outColumn) {
	add := func(name string, always bool, cell func(input.Detail) string) {
		if always || slices.ContainsFunc(t.Detail, func(d input.Detail) bool { return cell(d) != cell(input.Detail{}) }) {
			columns = append(columns, outColumn{name, func(line []byte, i int) []byte { return cellvalue.AppendText(line, cell(t.DetailOf(i))) }})
		}
	}
	add("joined", false, func(d input.Detail) string { return d.Joined.Cell() })
	add("left", false, func(d input.Detail) string { return d.Left.Cell() })
	for _, name := range input.GroupNames(t) {
		add(string(cellvalue.AppendText(nil, name)), true, func(d input.Detail) string { return d.Groups.Get(name) })
	}
	add("consent", false, func(d input.Detail) string { return d.Consent.String() })
	add("barcode", false, func(d input.Detail) string { return d.Barcode })
	add("state", t.Kind == input.Samples, func(d input.Detail) string { return d.State.String() })
	add("test", false, func(d input.Detail) string { return d.Test.String() })
	add("ct", false, func(d input.Detail) string {
		if d.TestCt == 0 {
			return ""
		}
		return fmt.Sprint(d.TestCt)
	})
	return columns
}

// testDates returns the column date, and sample_date if a status table states it.
func testDates(t *input.Table) []outColumn {
	ran := slices.Clone(t.Date)
	for i := range ran {
		ran[i] = cmp.Or(t.DetailOf(i).Ran, ran[i])
	}
	sampled := dateColumn(t.Date)
	if slices.Equal(ran, t.Date) && !slices.Contains(t.Details, column.SampleDate.String()) {
		return []outColumn{sampled}
	}
	sampled.name = column.SampleDate.String()
	return []outColumn{dateColumn(ran), sampled}
}
