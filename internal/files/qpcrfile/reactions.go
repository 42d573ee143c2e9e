package qpcrfile

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
	"github.com/gtpipe/gtpipe/warning"
)

// reactions reads one row, which has a reaction for each column of Cts.
func (r reader) reactions(row fileformat.Row, plate string) ([]qpcr.Reaction, error) {
	c := r.Cols
	x := qpcr.Reaction{
		Line: row.Line, Block: r.BlockAt(row.Line), Plate: plate,
		Well: r.ID(row, column.Well), Sample: cmp.Or(r.sample(row, column.Pool), r.sample(row, column.Person)),
		Target: r.ID(row, column.Target), Dye: r.ID(row, column.Dye), Task: r.ID(row, column.Task),
	}
	var err error
	if x.Date, err = r.Date(row); err != nil {
		return nil, err
	}
	if x.Omitted, err = r.omitted(row); err != nil {
		return nil, err
	}
	details, err := r.TestDetails(row, x.Date)
	if err != nil {
		return nil, err
	}
	if details.Unwanted {
		r.SkipCurrent(row.Line, "a test for a disease that --target does not name")
		return nil, nil
	}
	x.Test, x.Sampled = details.Test, details.Sampled
	if r.Outcomes.Instrument && len(row.Cells) <= c.At[column.Ct] && r.Sheet.Separator != fileformat.None && x.Sample != "" && !x.Omitted {
		return nil, errors.New("the line ends before its Ct; the file may be cut short")
	}
	targets := c.Targets
	if targets == nil || len(targets) == 1 && (c.Has(column.Target) || c.Has(column.Dye)) {
		targets = []column.TargetColumn{{Name: x.Target, At: c.At[column.Ct]}}
	}
	var reactions []qpcr.Reaction
	for _, target := range targets {
		x := x
		x.Target = target.Name
		if err := r.measure(&x, row, target.At); err != nil {
			return nil, err
		}
		reactions = append(reactions, x)
	}
	if len(reactions) > 1 && !r.Outcomes.Instrument {
		return reactions, r.applyWords(reactions, row)
	}
	return reactions, nil
}

// sample takes a row of dashes for no name.
func (r reader) sample(row fileformat.Row, f column.Field) string {
	s := cellvalue.PlainText(fileformat.CellAt(row.Cells, r.Cols.Filled(row.Cells, f)))
	if len(s) > 2 && strings.Trim(s, "-") == "" {
		return ""
	}
	return s
}

// applyWords lets a typed result outrank the Cts of the targets beside it.
func (r reader) applyWords(reactions []qpcr.Reaction, row fileformat.Row) error {
	stated, err := r.Stated(row, true)
	result := stated.Judge(r.Opts.Cutoff())
	if err != nil || result == 0 {
		return err
	}
	var wanted []*qpcr.Reaction
	var measured input.Result
	for i := range reactions {
		if x := &reactions[i]; column.IndexOfHeading(r.Opts.Targets, x.Target) != column.Absent {
			if wanted = append(wanted, x); measured != input.Positive {
				measured = cmp.Or(x.Judge(r.Opts.Cutoff()), measured)
			}
		}
	}
	if measured != result && measured != 0 && result != input.Invalid {
		r.Warnf(warning.ResultAgainstCt, r.AboutColumn(column.Result, row.Line),
			"line %d: the result %q stands, though the Cts say %s", row.Line, r.Cols.Cell(row.Cells, column.Result), measured)
	}
	for _, x := range wanted {
		if measured != input.Positive || result != input.Positive || x.Judge(r.Opts.Cutoff()) == input.Positive {
			x.Result = result
		}
	}
	return nil
}

// measure sets a reaction's outcome. In an export the Ct decides, unless the
// instrument calls the well invalid.
func (r reader) measure(x *qpcr.Reaction, row fileformat.Row, ctColumn int) (err error) {
	text, words := fileformat.CellAt(row.Cells, ctColumn), r.Cols.Cell(row.Cells, column.Result)
	if strings.EqualFold(words, "warning") {
		x.Fault, x.Vague, x.Result = fmt.Sprintf("the call is %q", words), true, input.Invalid
	}
	switch {
	case x.Omitted:
		x.Outcome, _ = (&cellvalue.Outcomes{}).Ct(text) // only to say what was omitted
		return nil
	case x.Result != 0 && text == "", text == "" && x.Sample+x.Target+x.Dye+x.Task == "" && !r.Cols.Has(column.Result):
		return nil
	case !r.Outcomes.Instrument && len(r.Cols.Targets) <= 1:
		x.Outcome, err = r.Outcome(row, ctColumn)
		return err
	}
	if x.Outcome, err = r.Outcomes.Ct(text); err != nil || !r.Outcomes.Instrument {
		return err
	}
	for _, words := range []string{r.Cols.Cell(row.Cells, column.Call), words} {
		call, _ := (&cellvalue.Outcomes{}).Result(words) // most of what else stands here is no call
		result := call.Judge(r.Opts.Cutoff())
		if result != 0 && !cellvalue.HasDigit(words) && (x.Call == 0 || x.Call == x.Judge(r.Opts.Cutoff())) {
			x.Call = result
		}
		// A doubt about the curve is left to the Ct, but a failure is not.
		if result == input.Invalid && !doubts.Has(words) && !strings.Contains(words, "?") {
			x.Result = input.Invalid
		}
	}
	return nil
}

var doubts = cellvalue.NewWords("inconclusive inconc unconfirmed uncertain equivocal borderline indeterminate warning")

func (r reader) omitted(row fileformat.Row) (bool, error) {
	omit, include := r.Cols.Cell(row.Cells, column.Omit), r.Cols.Cell(row.Cells, column.Include)
	for _, s := range []string{omit, include} {
		if s != "" && !cellvalue.IsYes(s) && !cellvalue.IsNo(s) {
			return false, fmt.Errorf("%.40q does not say whether the well is omitted; write true or false", s)
		}
	}
	return cellvalue.IsYes(omit) || cellvalue.IsNo(include), nil
}
