package reading

import (
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
)

// FirstCells is what some rows show of a table's first column.
type FirstCells struct {
	// shapes holds the labelShape of each first cell in a row that has further cells.
	shapes map[string]bool
	// loneIsRare says that most rows have further cells.
	loneIsRare bool
}

// FirstCellsOf studies the first cell of each row.
func FirstCellsOf(rows [][]string) FirstCells {
	first, lone := FirstCells{shapes: map[string]bool{}}, 0
	for _, cells := range rows {
		if len(fileformat.WithoutTrailingEmpty(cells)) == 1 {
			lone++
		} else {
			first.shapes[labelShape(cells[0])] = true
		}
	}
	first.loneIsRare = 2*lone <= len(rows)
	return first
}

// AreUnlike says whether a text that is alone in its row differs in form from the first cells of the full rows.
func (f FirstCells) AreUnlike(text string) bool {
	return f.loneIsRare && !f.shapes[labelShape(text)] && !cellvalue.IsEmptySlot(text)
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

// isLabel recognises the heading of a section, such as "Class 7B" or "Plate 2": a cell that is alone
// at the start of its row, and either stands above a repeated header or is unlike the cells below it.
// A single word may well be an id with nothing beside it, so it is a label only where a row needs two ids.
func (r *State) isLabel(cells []string) bool {
	text := cells[0]
	if r.firstCells == nil || r.Cols.Width < 2 || text == "" || r.IsExport() || cellvalue.Matches(r.Opts.RealPeople, text) {
		return false
	}
	rules := r.Opts.Rules()
	unlike := r.firstCells().AreUnlike(text) && !r.holdsSeveral(text) && !rules.MayBeControl(text)
	if unlike && (strings.Contains(text, " ") || LooksLikeDate(text) || r.Kind == input.Pools) {
		return true
	}
	next := r.Sheet.Ahead(1)
	return len(next) == 1 && slices.Equal(next[0].Cells, r.Cols.Headings) && (unlike || LooksLikeDate(text) || strings.Contains(text, " "))
}
