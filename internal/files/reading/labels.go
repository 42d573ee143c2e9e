package reading

import (
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/warning"
)

// FirstCells is what some rows show of a table's first column.
type FirstCells struct {
	// shapes holds the labelShape of each first cell in a row that has further cells.
	shapes map[string]bool
	// loneIsRare says that most rows have further cells.
	loneIsRare bool
	// numbered says that two thirds of the first cells have a digit.
	numbered bool
}

// FirstCellsOf studies the first cell of each row.
func FirstCellsOf(rows [][]string) FirstCells {
	first, lone := FirstCells{shapes: map[string]bool{}}, 0
	numbered := 0
	for _, cells := range rows {
		numbered += btoi(cellvalue.HasDigit(cells[0]))
		if len(fileformat.WithoutTrailingEmpty(cells)) == 1 {
			lone++
		} else {
			first.shapes[labelShape(cells[0])] = true
		}
	}
	first.loneIsRare = 2*lone <= len(rows)
	first.numbered = 3*numbered >= 2*len(rows)
	return first
}

// AreUnlike says whether a text that is alone in its row differs in form from the first cells of the full rows.
func (f FirstCells) AreUnlike(text string) bool {
	unlike := f.loneIsRare && !f.shapes[labelShape(text)] || f.numbered && !cellvalue.HasDigit(text) && !f.shapes[labelShape(text)]
	return unlike && !cellvalue.IsEmptySlot(text)
}

// labelShape is cellvalue.Shape, except that all dates are alike, and so are all names.
func labelShape(cell string) string {
	switch {
	case LooksLikeDate(cell):
		return "date"
	case !cellvalue.HasDigit(cell):
		return "name"
	}
	return cellvalue.Shape(cell)
}

// mayBeLabel is a quick test that nearly every row of data fails.
func (r *State) mayBeLabel(cells []string) bool {
	if r.firstCells == nil || fileformat.CellAt(cells, 1) != "" {
		return false
	}
	if !cellvalue.HasDigit(cells[0]) {
		return r.Cols.Width > 1 || r.firstCells().numbered
	}
	return r.Cols.Width > 1 && strings.ContainsAny(cells[0], " ./-")
}

// isLabel recognises the heading of a section, such as "Class 7B" or "Plate 2": a cell that is alone
// at the start of its row, and either stands above a repeated header or is unlike the cells below it.
//
// A single word may well be an id with nothing beside it. It is read as one with a warning, unless
// the row needs two ids or the files are strict.
func (r *State) isLabel(row fileformat.Row) bool {
	text, rules := row.Cells[0], r.Opts.Rules()
	if r.firstCells == nil || text == "" || r.IsExport() || cellvalue.Matches(r.Opts.RealPeople, text) || rules.MayBeControl(text) {
		return false
	}
	worded := r.Cols.Width > 1 && (strings.Contains(text, " ") || LooksLikeDate(text))
	next := r.Sheet.Ahead(1)
	aboveHeader := len(next) == 1 && slices.Equal(next[0].Cells, r.Cols.Headings)
	switch {
	case worded && aboveHeader:
		return true
	case !r.firstCells().AreUnlike(text), r.holdsSeveral(text), r.IsInCohort(text):
		return false
	case worded, aboveHeader, r.Kind == input.Pools, r.Opts.ignoresRow(row.Cells):
		return true
	case cellvalue.HasDigit(text) || r.Cols.At[column.Person] != 0:
		return false
	case r.Opts.Strict:
		return true
	}
	r.Warnf(warning.GuessedHeader, warning.Subjects{Line: row.Line, People: []string{text}},
		"line %d: %.40q is unlike the other ids, and is taken for a person; give --ignore-row %.80q if it is a heading, or --real-person %.80q", row.Line, text, text, text)
	return false
}
