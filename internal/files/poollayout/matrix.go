package poollayout

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
)

// mark reads a cell of a matrix.
func mark(s string) (set, ok bool) {
	switch s {
	case "0", "", "false", "FALSE", "False":
		return false, true
	case "1", "x", "X", "true", "TRUE", "True":
		return true, true
	}
	v, err := cellvalue.Small(s)
	return v == 1, err == nil && (v == 0 || v == 1)
}

func allMarks(cells []string) bool {
	return !slices.ContainsFunc(cells, func(s string) bool { _, ok := mark(s); return !ok })
}

// matrix reads rows as a 0/1 matrix if they are one. Rows and columns without
// labels are numbered from 1.
func (r reader) matrix(rows []fileformat.Row) (l layout, is bool, err error) {
	var heads []string
	if top := rows[0].Cells; !allMarks(top[1:]) || top[0] == "" && len(top) == 3 && top[1] != top[2] {
		heads, rows = top, rows[1:]
	}
	width, labelled := 0, heads != nil && (heads[0] == "" || !cellvalue.HasDigit(heads[0]) && sideOf(heads[0]) != eitherSide)
	for _, row := range rows {
		if !allMarks(row.Cells[1:]) {
			return l, false, nil
		}
		width, labelled = max(width, len(row.Cells)), labelled || !allMarks(row.Cells[:1])
	}
	// Two columns are more likely pairs, and keys are no labels.
	if max(width, len(heads)) < 3 || r.Sheet.Keyed || r.Opts.Layout == "pairs" || len(rows) == 0 {
		return l, false, nil
	}
	corner := ""
	if labelled && len(heads) >= width { // R leaves the corner out
		corner, heads = heads[0], heads[1:]
	}
	l.form = "a 0/1 matrix"
	if l.lines, err = matrixLines(rows, heads, labelled, width); err != nil {
		return l, true, err
	}
	l.labels = cmp.Or(sideOf(l.lines[0].label), -sideOf(fileformat.CellAt(heads, 0)), sideOf(corner))
	if !labelled || heads == nil {
		r.Notef("rows and columns without labels are numbered from 1")
	}
	return l, true, nil
}

func matrixLines(rows []fileformat.Row, heads []string, labelled bool, width int) ([]layoutLine, error) {
	if sorted := slices.Sorted(slices.Values(heads)); len(slices.Compact(sorted)) < len(heads) {
		return nil, input.Errorf("", rows[0].Line-1, "two columns of the matrix have the same label; if this line has no labels, every cell must be 0 or 1")
	}
	lines, seen := make([]layoutLine, len(rows)), map[string]bool{}
	for i, row := range rows {
		line, cells := layoutLine{line: row.Line, label: strconv.Itoa(i + 1)}, row.Cells
		if labelled {
			line.label, cells = cells[0], cells[1:]
		}
		switch {
		case seen[line.label]:
			return nil, input.Errorf("", row.Line, "two rows of the matrix have the label %.40q; if the first column has no labels, every cell must be 0 or 1", line.label)
		case heads != nil && len(cells) > len(heads), len(row.Cells) != width && slices.Contains(cells, "0"):
			return nil, input.Errorf("", row.Line, "this row of the matrix is not as long as the others")
		case slices.Contains(cells, "0") && slices.Contains(cells, ""):
			return nil, input.Errorf("", row.Line, "a cell of the matrix is empty where others are 0; every cell must be 0 or 1")
		case !labelled && i > 0 && row.Line != rows[i-1].Line+1 && slices.Contains(cells, ""):
			return nil, input.Errorf("", row.Line, "the empty row above may or may not count; label the rows of the matrix, or fill it with 0")
		}
		for j, s := range cells {
			if set, _ := mark(s); set && heads != nil {
				line.items = append(line.items, heads[j])
			} else if set {
				line.items = append(line.items, strconv.Itoa(j+1))
			}
		}
		lines[i], seen[line.label] = line, true
	}
	return lines, nil
}
