package poollayout

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
	"github.com/gtpipe/gtpipe/internal/files/reading"
)

// listColumns says where the lines of a layout keep their parts.
type listColumns struct {
	date, label int
	labels      side
	// ignored are columns that have a heading of their own, such as "Notes".
	ignored map[int]bool
	// packed says that one cell may hold a whole list.
	packed bool
	// headings is nil if there is no header.
	headings []string
}

// lists reads lines that give a label and then what belongs to it.
func (r reader) lists(rows []fileformat.Row) (layout, error) {
	c, rows, err := r.listColumns(rows)
	if err != nil {
		return layout{}, err
	}
	r.BindLedger(c.headings, func(i int) bool { return !c.ignored[i] || i == c.label || i == c.date })
	for _, row := range rows {
		_, _ = r.Dates.Parse(fileformat.CellAt(row.Cells, c.date)) // to learn the order of day and month
	}
	l := layout{labels: c.labels, form: "lists", headings: c.headings}
	for _, row := range rows {
		if slices.Equal(row.Cells, fileformat.WithoutTrailingEmpty(c.headings)) {
			r.PassOver(row.Line, "the header again")
			continue
		}
		row, keep := r.Declared(row)
		if !keep {
			continue
		}
		line := layoutLine{line: row.Line, row: r.RowNumber(), label: fileformat.CellAt(row.Cells, c.label)}
		if line.date, err = r.Dates.Parse(fileformat.CellAt(row.Cells, c.date)); err != nil {
			return l, reading.AtLine(row.Line, err)
		}
		for i, s := range row.Cells {
			if i != c.date && i != c.label && !c.ignored[i] && !cellvalue.IsPlaceholder(s) {
				line.add(splitList(s, c.packed && !cellvalue.Matches(r.Opts.RealPeople, s)), i)
			}
		}
		r.Current = ledger.Row{Subject: line.label, Date: cmp.Or(line.date, r.Opts.Date), Skipped: len(line.items) == 0}
		r.Record(row)
		if id := r.twice(line.items); id != "" {
			return l, input.Errorf("", row.Line, "the line names %.40q twice; if that is nobody, give --empty-slot, and if the line is part of a matrix, every cell must be 0 or 1", id)
		}
		l.lines = append(l.lines, line)
	}
	if c.labels != eitherSide {
		return l, nil
	}
	return l, r.checkBareLists(&l)
}

// add appends the items that one column holds.
func (l *layoutLine) add(items []string, at int) {
	for _, item := range items {
		l.items = append(l.items, item)
		l.columns = append(l.columns, at)
	}
}

// twice returns an id that comes twice and is no empty slot, or "".
func (r reader) twice(items []string) string {
	sorted := slices.Sorted(slices.Values(items))
	for i := 1; i < len(sorted); i++ {
		if sorted[i] == sorted[i-1] && nobody(sorted[i], &r.Opts) == "" {
			return sorted[i]
		}
	}
	return ""
}

// headsPools recognises a first row such as "Pool 1, Pool 2, Pool 3".
func headsPools(cells []string) bool {
	return !slices.ContainsFunc(cells, func(s string) bool { return !cellvalue.HasDigit(s) || sideOf(s) != poolSide })
}

// columnsOfPools reads a column of people under each pool.
func columnsOfPools(rows []fileformat.Row) (layout, error) {
	l := layout{labels: poolSide, form: "columns"}
	for _, row := range rows[1:] {
		if len(row.Cells) > len(rows[0].Cells) {
			return l, input.Errorf("", row.Line, "the line has more cells than there are pools in line %d", rows[0].Line)
		}
		for i, person := range row.Cells {
			if !cellvalue.IsPlaceholder(person) {
				l.lines = append(l.lines, layoutLine{line: row.Line, label: rows[0].Cells[i], items: []string{person}})
			}
		}
	}
	return l, nil
}

// splitList splits at spaces only if nothing else separates the ids, and they
// are not of the form "Sample 1".
func splitList(s string, packed bool) []string {
	items := []string{s}
	list, isJSON := strings.CutPrefix(s, fileformat.ItemMark)
	switch {
	case isJSON:
		items = strings.Split(list, fileformat.ItemMark)
	case packed && printedList(s) != nil:
		items = printedList(s)
	case packed:
		items = strings.FieldsFunc(s, func(r rune) bool { return strings.ContainsRune(",;|\n", r) })
		if words := strings.Fields(s); len(items) == 1 && !slices.ContainsFunc(words, func(w string) bool { return !cellvalue.HasDigit(w) }) {
			items = words
		}
	}
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
	}
	return slices.DeleteFunc(items, func(item string) bool { return item == "" })
}

// listColumns finds the header, if there is one, and returns the rows below it.
func (r reader) listColumns(rows []fileformat.Row) (listColumns, []fileformat.Row, error) {
	for i, row := range rows[:min(len(rows), reading.HeaderSearch)] {
		if c, ok := r.listHeader(row.Cells); ok {
			for _, above := range rows[:i] {
				if !r.isSheetsHeader(above) {
					r.Title(above, "above the header")
				}
			}
			if !r.isSheetsHeader(row) {
				r.PassOver(row.Line, "")
			}
			c.headings = row.Cells
			return c, rows[i+1:], nil
		}
	}
	first := rows[0]
	if r.Sheet.Keyed || r.Header != nil || r.Opts.Layout == "" && !slices.ContainsFunc(first.Cells, cellvalue.HasDigit) || r.Match(first.Cells).Named > 0 {
		return listColumns{}, nil, r.NoHeader(first)
	}
	if err := r.checkPreamble(rows); err != nil {
		return listColumns{}, nil, err
	}
	if reading.LooksLikeDate(first.Cells[0]) {
		return listColumns{date: 0, label: 1, packed: true}, rows, nil
	}
	return listColumns{date: column.Absent, packed: true}, rows, nil
}

// listHeader recognises "pool, members" and "sample, pool 1, pool 2".
func (r reader) listHeader(cells []string) (c listColumns, ok bool) {
	if len(cells) > reading.MaxHeadings {
		return c, false
	}
	if c, ok = r.seriesHeader(cells); ok {
		return c, true
	}
	named := r.Match(cells)
	c = listColumns{date: named.At[column.Date], label: column.Absent, ignored: map[int]bool{}}
	sides, items := make([]side, len(cells)), 0
	for i, s := range cells {
		switch i {
		case named.At[column.Pool]:
			sides[i] = poolSide
		case named.At[column.Person]:
			sides[i] = personSide
		default:
			sides[i] = sideOf(s)
		}
		// "Tubes" and "Swabs" head a list of what "Tube 1" and "Swab 1" would hold.
		if singular, isPlural := strings.CutSuffix(cellvalue.Key(s), "s"); sides[i] == eitherSide && isPlural && len(singular) > 2 && slotNouns[singular] {
			sides[i] = personSide
		}
		// The label's column has a singular heading, which only the schema knows.
		if c.label == column.Absent && (i == named.At[column.Pool] || i == named.At[column.Person]) {
			c.label, c.labels = i, sides[i]
		}
	}
	for i, s := range cells {
		if i != c.label && sides[i] == -c.labels || cellvalue.IsWhole(s) {
			items++
		} else if s != "" {
			c.ignored[i] = true
		}
	}
	c.packed = items == 1
	return c, c.label != column.Absent && items > 0
}

// checkBareLists takes what it can from the ids of a layout without a header,
// and refuses one that is more likely pairs with further columns.
func (r reader) checkBareLists(l *layout) error {
	type key struct {
		date  input.Day
		label string
	}
	seen, longest, repeated := map[key]bool{}, 0, 0
	for _, line := range l.lines {
		if k := (key{line.date, line.label}); seen[k] {
			repeated = cmp.Or(repeated, line.line)
		} else {
			seen[k] = true
		}
		longest = max(longest, len(line.items))
	}
	if longest > 1 && (repeated != 0 || r.Opts.Layout == "pairs") {
		return input.Errorf("", repeated, "the file has no header and more than two columns; add the header pool,person, or give --column pool=NUMBER --column person=NUMBER")
	}
	if longest == 1 {
		l.form = "pairs without a header"
	}
	last := l.lines[len(l.lines)-1]
	l.labels = cmp.Or(sideOf(last.label), -sideOf(fileformat.CellAt(last.items, 0)))
	return nil
}
