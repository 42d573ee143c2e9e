// Package ledger records the fate of every column, row and sheet of a file, and describes how the
// columns that nobody has accounted for behave.
//
// A reader does not ask to have a column watched. It says which columns it reads, and the ledger
// keeps the cells of all the others. A reader that says nothing therefore loses nothing.
package ledger

import (
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// Fate is what became of a column, a row or a sheet.
type Fate string

// The fates.
const (
	// Read says that the cells went into the table, or into the checks on it.
	Read Fate = "read"
	// Declared says that the user has declared the cells harmless, or has said what each value means.
	Declared Fate = "declared"
	// Known says that the cells belong to a format that gtpipe knows, and hold no data:
	// an instrument's own statistics and settings, or a sheet for another kind of table.
	Known Fate = "known"
	// Empty says that a column has no cell below its heading.
	Empty Fate = "empty"
	// Unaccounted is the fate of everything else.
	Unaccounted Fate = "unaccounted"
)

// Limits on what a ledger keeps. Within them it takes at most about 500 MB.
const (
	// MaxColumns is far more than any real table has beside those that are read.
	MaxColumns = 2000
	maxCells   = 50_000_000
	maxRows    = 5_000_000
	// maxValues bounds the different values of one column, and maxAllValues those of all columns.
	maxValues, maxAllValues = 1 << 16, 1 << 19
	// maxValueBytes is the length at which a cell is cut. A remark says what it has to say before that.
	maxValueBytes = 200
)

// Row is what a reader made of one row of data.
type Row struct {
	Line int
	// Subject is the id of the row's person or, in a table of pools' results, of its pool.
	Subject string
	Date    input.Day
	// Result is that of a test, or 0.
	Result input.Result
	// Skipped says that the row gave nothing to the table, as an empty slot or a pending test does.
	Skipped bool
}

// Ledger holds the cells of the columns that are not read. The zero value is ready for use.
type Ledger struct {
	Columns []*Column
	// Rows describes the rows of data from number First on. Rows are numbered from 0.
	// Those before First had no cell outside the columns that are read.
	Rows  []Row
	First int
	// Count is the number of rows of data.
	Count int
	// FullAt is the line from which no cell was kept, because a limit was reached. It is usually 0.
	FullAt int

	byName        map[string]*Column
	cells, values int
}

// Column returns the column with a name, which it adds if need be. Sections of a file that repeat
// a heading share one column. Column returns nil if the ledger has no room.
func (l *Ledger) Column(name string, fate Fate) *Column {
	c := l.byName[name]
	if c != nil || len(l.Columns) == MaxColumns {
		return c
	}
	if l.byName == nil {
		l.byName = map[string]*Column{}
	}
	c = &Column{Name: strings.Clone(name), Fate: fate, Values: []string{""}, codes: map[string]int32{"": 0}}
	l.byName[c.Name] = c
	l.Columns = append(l.Columns, c)
	return c
}

// Find returns the column with a name, or nil.
func (l *Ledger) Find(name string) *Column { return l.byName[name] }

// Add takes the next row of data. columns[i] is the column that keeps cells[i], or nil.
func (l *Ledger) Add(row Row, cells []string, columns []*Column) {
	l.Count++
	if l.FullAt != 0 {
		return
	}
	l.cells += len(l.Columns)
	if l.cells > maxCells || len(l.Rows) == maxRows {
		l.FullAt = row.Line
		return
	}
	if l.Rows == nil {
		l.First = l.Count - 1
	}
	for i, c := range columns[:min(len(columns), len(cells))] {
		if c != nil && cells[i] != "" {
			c.set(len(l.Rows), l.code(c, cells[i]))
		}
	}
	row.Subject = strings.Clone(row.Subject)
	l.Rows = append(l.Rows, row)
}

// code returns the index of a cell's text among the column's values.
func (l *Ledger) code(c *Column, text string) int32 {
	text = cellvalue.Readable(text)
	if len(text) > maxValueBytes {
		text = strings.ToValidUTF8(text[:maxValueBytes], "")
	}
	code, seen := c.codes[text]
	if seen {
		return code
	}
	// A column with so many values holds ids, names or times. A further value is kept as its form alone.
	if (len(c.Values) >= maxValues || l.values >= maxAllValues) && !cellvalue.IsFailure(text) {
		c.Various = true
		text = formOf(text)
		code, seen = c.codes[text]
	}
	if !seen {
		code = int32(len(c.Values))
		text = strings.Clone(text)
		c.codes[text] = code
		c.Values = append(c.Values, text)
		l.values++
	}
	return code
}

// Column is the cells of one column that is not read.
type Column struct {
	// Name is the heading as the file spells it, or "column 5" for a column without one.
	Name string
	Fate Fate
	// Values lists the different cells in order of first sight. Values[0] is the empty cell.
	Values []string
	// Various says that the column has more different cells than Values holds.
	Various bool

	codes map[string]int32
	// byRow holds an index into Values for each of Ledger.Rows, up to the last cell that is not empty.
	byRow []int32
}

func (c *Column) set(row int, code int32) {
	c.byRow = append(c.byRow, make([]int32, row+1-len(c.byRow))...)
	c.byRow[row] = code
}

// Code returns the index in Values of the cell in Ledger.Rows[row].
func (c *Column) Code(row int) int {
	if row < 0 || row >= len(c.byRow) {
		return 0
	}
	return int(c.byRow[row])
}

// At returns the cell in Ledger.Rows[row].
func (c *Column) At(row int) string { return c.Values[c.Code(row)] }

// Filled returns the values other than the empty cell and placeholders such as "n/a".
func (c *Column) Filled() []string {
	var filled []string
	for _, value := range c.Values {
		if !cellvalue.IsPlaceholder(value) {
			filled = append(filled, value)
		}
	}
	return filled
}
