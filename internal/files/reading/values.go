package reading

import (
	"cmp"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
)

// ID returns a row's text for a field.
func (r *State) ID(row fileformat.Row, f column.Field) string {
	return cellvalue.PlainText(r.Cols.Cell(row.Cells, f))
}

// Date returns a row's date, or that of the options.
func (r *State) Date(row fileformat.Row) (input.Day, error) {
	day, err := r.Dates.Parse(r.Cols.Cell(row.Cells, column.Date))
	if day == input.Undated {
		day = r.Opts.Date
	}
	return day, err
}

var okWords = cellvalue.NewWords("ok valid pass passed done complete completed final tested")

// Outcome reads a typed result and the Ct in a given column. A result in words
// stands, whatever the Ct.
func (r *State) Outcome(row fileformat.Row, ctColumn int) (cellvalue.Outcome, error) {
	words, ctText := r.Cols.Cell(row.Cells, column.Result), fileformat.CellAt(row.Cells, ctColumn)
	stated, err := r.Outcomes.Result(words)
	if err != nil && ctText != "" && cellvalue.Key(r.Cols.Heading(column.Result)) == "status" && okWords.Has(words) {
		words, err = "", nil // the state of the work, not a result
	}
	if err != nil {
		return stated, err
	}
	if r.Kind == input.Status && stated.Ct == input.Given(0) && cellvalue.Key(words) == "undetermined" {
		stated = cellvalue.Outcome{Result: input.Invalid} // of a person, it may mean just that
	}
	if ctText == "" || !stated.Missing() && cellvalue.IsPlaceholder(ctText) {
		return stated, nil
	}
	measured, err := r.Outcomes.Ct(ctText)
	if err != nil || stated.Missing() {
		if words != "" && err == nil && !measured.Missing() {
			r.Warnf("line %d: the result is %q, so the Ct decides", row.Line, words)
		}
		return measured, err
	}
	cutoff := r.Opts.Cutoff()
	if a, b := stated.Judge(cutoff), measured.Judge(cutoff); a != b && b != 0 && a != input.Invalid {
		r.Warnf("line %d: the result %q stands, though the Ct is %q", row.Line, words, ctText)
		stated.Result = a
	}
	stated.Ct = cmp.Or(stated.Ct, measured.Ct)
	return stated, nil
}
