package reading

import (
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
)

// This file finds the rows that are as wide as data, and still are none.

// idIn returns the id of a row's person or pool. While the columns are not known, the first cell stands for the id.
func (r *State) idIn(cells []string) string {
	for _, f := range [...]column.Field{column.Person, column.PersonA, column.Pool, column.Well} {
		if r.Cols != nil && r.Cols.Has(f) {
			return r.Cols.Cell(cells, f)
		}
	}
	return cells[0]
}

// IsDeclaredRow says whether the option ignore-row leaves out a row, whatever the row looks like.
//
// A row whose id is one of a series is left out only if the option gives its very text. Otherwise
// "P4 positive" would take every positive with it, and "Pool*", meant for a title, would take "Pool 1".
func (r *State) IsDeclaredRow(cells []string) bool {
	if r.Opts.ignoredRows == nil || !r.Opts.mayIgnoreRow(cells) || !r.Opts.ignoresRow(cells) {
		return false
	}
	id := r.idIn(cells)
	if !cellvalue.HasDigit(id) || slices.Contains(r.Opts.ignoredTexts, fold(RowText(cells))) {
		return true
	}
	if r.idShapes == nil {
		r.idShapes = map[string]int{}
		for _, row := range r.Top {
			r.idShapes[cellvalue.Shape(r.idIn(row.Cells))]++
		}
	}
	return len(r.Top) > 1 && r.idShapes[cellvalue.Shape(id)] < 2
}

// mayIgnoreRow is a quick test that most rows of data fail: some declared row must start as this row does.
func (o *Options) mayIgnoreRow(cells []string) bool {
	if cells[0] == "" || cells[0][0] >= 0x80 {
		return true
	}
	start := cells[0][:1]
	if isDigit(start[0]) {
		start = "#"
	}
	return slices.ContainsFunc(o.ignoredRows, func(pattern string) bool {
		return pattern == "" || pattern[0] == '*' || strings.EqualFold(pattern[:1], start)
	})
}

// isCount recognises a total in any language, such as "Razem,3" below results in words: the row has
// words where the others have an id with a number, and a whole number where the others have a word.
func (r *State) isCount(cells []string) bool {
	if !r.isAboutTests() || !cellvalue.IsWhole(r.Cols.Cell(cells, column.Result)) {
		return false
	}
	id, rules := r.idIn(cells), r.Opts.Rules()
	if id == "" || cellvalue.HasDigit(id) || r.IsExport() || r.Sheet.Keyed || rules.MayBeControl(id) || cellvalue.Matches(r.Opts.RealPeople, id) {
		return false
	}
	numbered := func(row fileformat.Row) bool { return cellvalue.HasDigit(r.idIn(row.Cells)) }
	coded := func(row fileformat.Row) bool {
		return numbered(row) && cellvalue.HasDigit(r.Cols.Cell(row.Cells, column.Result))
	}
	return len(r.Top) > 0 && numbered(r.Top[0]) && !slices.ContainsFunc(r.Top, coded) && !r.IsInCohort(id)
}
