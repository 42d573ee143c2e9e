package reading

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/warning"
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

// Outcome reads a typed result and the Ct in a given column. A result in words
// stands, whatever the Ct.
func (r *State) Outcome(row fileformat.Row, ctColumn int) (cellvalue.Outcome, error) {
	words, ctText := r.Cols.Cell(row.Cells, column.Result), fileformat.CellAt(row.Cells, ctColumn)
	stated, err := r.Stated(row, ctText != "")
	if err != nil {
		return stated, err
	}
	if ctText == "" || !stated.Missing() && cellvalue.IsPlaceholder(ctText) {
		return stated, nil
	}
	measured, err := r.Outcomes.Ct(ctText)
	if err != nil || stated.Missing() {
		if words != "" && !cellvalue.IsFine(words) && err == nil && !measured.Missing() {
			r.Warnf(warning.UnclearCell, r.AboutColumn(column.Result, row.Line),
				"line %d: the result is %q, so the Ct decides", row.Line, words)
		}
		return measured, err
	}
	cutoff := r.Opts.Cutoff()
	if a, b := stated.Judge(cutoff), measured.Judge(cutoff); a != b && b != 0 && a != input.Invalid {
		r.Warnf(warning.ResultAgainstCt, r.AboutColumn(column.Result, row.Line),
			"line %d: the result %q stands, though the Ct of %s is %q", row.Line, words, cmp.Or(r.ID(row, column.Person), r.ID(row, column.Pool), r.ID(row, column.Well)), ctText)
		stated.Result = a
	}
	stated.Ct = cmp.Or(stated.Ct, measured.Ct)
	return stated, nil
}

// Stated reads a typed result. hasCt says that the row also has a Ct.
func (r *State) Stated(row fileformat.Row, hasCt bool) (cellvalue.Outcome, error) {
	words := r.Cols.Cell(row.Cells, column.Result)
	stated, err := r.Outcomes.Result(words)
	switch {
	case stated.Ct.Value > mostCycles && stated.Ct.Value < noCtCode:
		return stated, fmt.Errorf("%s in the column %.80q is too high for a Ct, and may be an amount; write positive or negative, or give --column %.90q if the numbers are Cts",
			words, r.Cols.Heading(column.Result), "ct="+r.Cols.Heading(column.Result))
	case err != nil && hasCt && cellvalue.Key(r.Cols.Heading(column.Result)) == "status" && cellvalue.IsFine(words):
		return cellvalue.Outcome{}, nil // the state of the work, not a result
	case r.Kind == input.Status && stated.Ct == input.Given(0) && cellvalue.Key(words) == "undetermined":
		return cellvalue.Outcome{Result: input.Invalid}, nil // of a person, it may mean just that
	case stated.Result == input.Negative && cellvalue.HasFootnote(words):
		return stated, r.doubtFootnote(row, words)
	case err != nil && words != cellvalue.Uncomputed && !errors.Is(err, cellvalue.ErrUndecided):
		err = fmt.Errorf("in the column %.80q, %w%s", r.Cols.Name(r.Cols.At[column.Result]), err, r.OrDeclare(column.Result, words))
	}
	return stated, err
}

// doubtFootnote warns of a negative with the mark of a footnote, which may take the negative back. Strict files refuse it.
func (r *State) doubtFootnote(row fileformat.Row, words string) error {
	text := fmt.Sprintf("%.40q in the column %.80q has a mark that may qualify the negative; remove the mark%s",
		words, r.Cols.Name(r.Cols.At[column.Result]), r.OrDeclare(column.Result, words))
	if r.Opts.Strict {
		return errors.New(text)
	}
	r.Warnf(warning.UnclearCell, r.AboutColumn(column.Result, row.Line), "line %d: %s", row.Line, text)
	return nil
}

// A run has at most 50 cycles. Some labs type 99 or 100 for no amplification.
const mostCycles, noCtCode = 50, 99

// OrDeclare ends the refusal of an unknown text in a field's column, by saying how to declare its meaning.
func (r *State) OrDeclare(f column.Field, text string) string {
	return fmt.Sprintf("; or say what it means with --value %.130q", r.Cols.Name(r.Cols.At[f])+"="+text+":MEANING")
}

// ReadsDistance says whether proximity comes from a column of distances. Its
// unit must be known, unless metres may be assumed.
func (r *State) ReadsDistance(assumeMetres bool) bool {
	c := r.Cols
	return c.Has(column.Distance) && !c.Has(column.Proximity) && (assumeMetres || c.MetresPerUnit != 0 || r.Opts.Columns["distance"] != nil)
}

// Closeness turns a row's distance into a proximity: 1 up to a metre, and 1/metres beyond.
func (r *State) Closeness(row fileformat.Row) (input.Number, error) {
	s := r.Cols.Cell(row.Cells, column.Distance)
	if cellvalue.IsPlaceholder(s) {
		return input.Number{}, nil
	}
	v, err := r.Numbers.Parse(s)
	if err == nil && v < 0 {
		err = fmt.Errorf("%s is negative", s)
	}
	if err != nil {
		return input.Number{}, fmt.Errorf("distance: %w", err)
	}
	if r.DataRows == 1 {
		r.Notef("proximity is 1 up to a metre, and 1/metres beyond")
	}
	return input.Given(1 / max(v*cmp.Or(r.Cols.MetresPerUnit, 1), 1)), nil
}
