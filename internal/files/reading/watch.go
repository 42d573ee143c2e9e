package reading

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
)

// Fault is what a column that is not read says against a row.
type Fault struct {
	Text string
	// Vague says that the cell was not understood, or is no statement of failure.
	Vague bool
	// Slot is the number in a heading such as "Volume 2", or "".
	Slot string
}

// Watch looks through the columns that are not read for what could overturn a
// result or a transfer. Rows are numbered from 0 as they are added.
type Watch struct {
	state *State
	// cols is the header that at was made for.
	cols    *column.Map
	at      map[int]*watched
	columns []*watched
	rows    int
}

// watched is one column's cells that may matter.
type watched struct {
	heading string
	kind    sideKind
	cells   []sideCell
}

type sideCell struct {
	row, line int
	text      string
	// negative says that the row's own result is.
	negative bool
}

// NewWatch returns a Watch on the columns that r.Cols leaves.
func (r *State) NewWatch() *Watch { return &Watch{state: r} }

// Bind watches some columns of a header that is not r.Cols.
func (w *Watch) Bind(headings []string, unread []int) {
	w.cols, w.at = w.state.Cols, map[int]*watched{}
	for _, i := range unread {
		if heading := headings[i]; !cellvalue.Matches(w.state.Opts.IgnoredColumns, heading) && len(w.columns) < MaxHeadings {
			at := slices.IndexFunc(w.columns, func(c *watched) bool { return c.heading == heading })
			if at < 0 {
				at, w.columns = len(w.columns), append(w.columns, &watched{heading: heading, kind: w.state.sideKindOf(heading)})
			}
			w.at[i] = w.columns[at]
		}
	}
}

// Add takes the next row. negative says that its own result is.
func (w *Watch) Add(row fileformat.Row, negative bool) {
	if c := w.state.Cols; c != w.cols {
		unread := c.Unread()
		// In an export this column holds the instrument's call, and whatever else was typed.
		if w.state.Outcomes.Instrument && c.Has(column.Result) && c.Headings != nil {
			unread = append(unread, min(c.At[column.Result], len(c.Headings)-1))
		}
		w.Bind(c.Headings, unread)
	}
	for i, c := range w.at {
		text := fileformat.CellAt(row.Cells, i)
		if w.cols != nil && i == w.cols.At[column.Result] && looksLikeResult(text) {
			text = ""
		}
		if c.kind != other && (c.kind != remark || text != "") || cellvalue.IsFailure(text) {
			c.cells = append(c.cells, sideCell{w.rows, row.Line, strings.Clone(text), negative})
		}
	}
	w.rows++
}

// Faults returns the faults of each row that has any.
func (w *Watch) Faults() map[int][]Fault {
	faults := map[int][]Fault{}
	for _, c := range w.columns {
		judge := w.judgeOf(c)
		for _, cell := range c.cells {
			v := judge(cell)
			if cellvalue.IsFailure(cell.text) && c.kind != measure {
				v = bad
			}
			if v == fine {
				continue
			}
			text := fmt.Sprintf("the column %.40q says %.40q", c.heading, cell.text)
			if cell.text == "" {
				text = fmt.Sprintf("the column %.40q is empty", c.heading)
			}
			faults[cell.row] = append(faults[cell.row], Fault{text, v == vague, SlotOf(c.heading)})
		}
	}
	for _, list := range faults {
		slices.SortStableFunc(list, func(a, b Fault) int { return cmp.Compare(btoi(a.Vague), btoi(b.Vague)) })
	}
	return faults
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}

// SlotOf returns the number in a heading such as "Sample 2".
func SlotOf(heading string) string {
	return strings.TrimLeft(strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, heading), "0")
}
