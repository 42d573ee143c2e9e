package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// presenceFields are those that say whether somebody gave a sample.
var presenceFields = []column.Field{column.State, column.Present, column.Away}

// presenceHeadings returns the headings of the columns that say who is present or away.
func (r reader) presenceHeadings() []string {
	var headings []string
	for _, f := range presenceFields {
		if r.Cols.Has(f) {
			headings = append(headings, r.Cols.Heading(f))
		}
	}
	return headings
}

// sampleState reads a row's state and its marks in a register. A sample is received only if
// every one of those columns says so. An empty cell under "Present" is no, unless the state is given.
func (r reader) sampleState(row fileformat.Row) (input.SampleState, error) {
	worst, stated := input.Received, r.Cols.Cell(row.Cells, column.State) != ""
	for _, f := range presenceFields {
		text := r.Cols.Cell(row.Cells, f)
		if !r.Cols.Has(f) || text == "" && (stated || f != column.Present) {
			continue
		}
		state, err := r.stateIn(f, text)
		if err != nil {
			return 0, err
		}
		worst = max(worst, state)
	}
	return worst, nil
}

// stateIn reads one cell of a column that says whether somebody gave a sample.
func (r reader) stateIn(f column.Field, text string) (input.SampleState, error) {
	state, isState := cellvalue.SampleState(text)
	yes, isAnswer := cellvalue.YesOrNo(text)
	isTick := f == column.Present && (text == "/" || text == `\`) || strings.EqualFold(text, "x") && (f == column.Away || f == column.Present && r.hasOnlyTicks())
	switch {
	case isState:
		return state, nil
	case (isAnswer || isTick || text == "") && (yes || isTick) == (f == column.Away):
		return input.Missing, nil
	case isAnswer || isTick:
		return input.Received, nil
	case f == column.State:
		return 0, fmt.Errorf("%.40q in the column %.80q is not the state of a sample; write received, missing or rejected%s", text, r.Cols.Heading(f), r.OrDeclare(f, text))
	}
	return 0, fmt.Errorf("%.40q in the column %.80q is neither yes nor no; write yes or no%s", text, r.Cols.Heading(f), r.OrDeclare(f, text))
}

// findOnlyTicks says whether the first cells under "Present" are all x or empty. Beside another mark, x may mean absent.
func (r reader) findOnlyTicks() bool {
	return !slices.ContainsFunc(r.Top, func(row fileformat.Row) bool {
		text := r.Cols.Cell(row.Cells, column.Present)
		return text != "" && text != "x" && text != "X"
	})
}

// readSamples reads a list of samples. A sample that another column speaks against is not received.
func (r reader) readSamples() error {
	err := r.Scan(r.takeSample)
	if err == nil {
		r.warnOfMissingBarcodes()
	}
	faults := r.Faults()
	if err != nil || len(faults) == 0 {
		return err
	}
	faulted := map[reading.Fault][]string{}
	err = r.Rewrite(func(i int, row *input.Row) bool {
		if faults[i] != nil && row.State == input.Received {
			row.State = stateAfter(faults[i][0])
			faulted[faults[i][0]] = append(faulted[faults[i][0]], row.Person)
		}
		return true
	})
	for _, fault := range reading.InOrder(faulted) {
		r.Warnf(warning.FlaggedSample, warning.Subjects{Columns: []string{fault.Column}, People: faulted[fault]},
			"%s, so these samples count as %s (--ignore-column or --value overrides this): %s", fault.Text, stateAfter(fault), phrase.IDs(faulted[fault]))
	}
	return err
}

// warnOfMissingBarcodes warns of a few empty barcodes in a list of scanned tubes that has no other way to mark a tube as missing.
func (r reader) warnOfMissingBarcodes() {
	if !r.Cols.Has(column.Barcode) || r.presenceHeadings() != nil || r.Opts.DeclaresValuesOf(r.Cols.Heading(column.Barcode)) {
		return
	}
	t := r.Out.Table()
	about := warning.Subjects{Columns: []string{r.Cols.Heading(column.Barcode)}}
	for i, person := range t.Person {
		if t.DetailOf(i) == (input.Detail{}) {
			about.People = append(about.People, t.PersonIDs[person])
		}
	}
	if len(about.People) > 0 && 2*len(about.People) < t.Len() {
		r.Warnf(warning.UnclearCell, about, "the column %.80q is empty for %s, whose samples count as received; if they gave none, remove their rows, or add a column state",
			about.Columns[0], phrase.IDs(about.People))
	}
}

func stateAfter(fault reading.Fault) input.SampleState {
	if fault.Absent {
		return input.Missing
	}
	return input.Rejected
}

func (r reader) takeSample(row fileformat.Row) error {
	date, err := r.Date(row)
	if err != nil {
		return err
	}
	out := input.Row{Line: row.Line, Date: date, Person: r.ID(row, column.Person)}
	out.State, err = r.sampleState(row)
	if err != nil {
		return err
	}
	err = r.takeBarcode(&out, r.ID(row, column.Barcode))
	if err != nil {
		return err
	}
	// What other columns say of a sample that is not there makes no difference.
	r.Current.Skipped = out.State != input.Received
	return r.Out.Add(out)
}

// takeBarcode gives a sample its barcode, unless the cell says that there is none.
func (r reader) takeBarcode(out *input.Row, barcode string) error {
	inWords := len(barcode) > 2 && !cellvalue.IsWhole(barcode[2:])
	state, isState := input.Missing, false
	if inWords && !cellvalue.HasDigit(barcode) {
		state, isState = cellvalue.SampleState(barcode)
	}
	switch {
	case cellvalue.IsSpreadsheetError(barcode), inWords && roundedNumber.MatchString(barcode):
		return fmt.Errorf("%q is what a spreadsheet left of a barcode; scan it again, into a column formatted as text", barcode)
	case cellvalue.IsPlaceholder(barcode):
	case isState && state == input.Received:
	case isState, inWords && (cellvalue.IsEmptySlot(barcode) || cellvalue.IsUnreadBarcode(barcode)), !cellvalue.HasDigit(barcode) && r.hasNumberedBarcodes():
		out.State = max(out.State, state, input.Missing)
		r.Warnf(warning.FlaggedSample, warning.Subjects{Line: out.Line, Columns: []string{r.Cols.Heading(column.Barcode)}, People: []string{out.Person}},
			"line %d: the column %.80q says %q, so the sample of %s counts as %s; scan the tube again if it is there", out.Line, r.Cols.Heading(column.Barcode), barcode, out.Person, out.State)
	case strings.Contains(barcode, " ") && r.hasNumberedBarcodes() && !r.hasSpacedBarcodes():
		out.Barcode = barcode
		r.Warnf(warning.UnclearCell, warning.Subjects{Line: out.Line, Columns: []string{r.Cols.Heading(column.Barcode)}, People: []string{out.Person}},
			"line %d: the barcode %.40q of %s is unlike the others; if it holds a remark, put the remark into a column of its own", out.Line, barcode, out.Person)
	default:
		out.Barcode = barcode
	}
	return nil
}

func (r reader) hasNumberedBarcodes() bool { return r.barcodeSeries() != "" }

func (r reader) hasSpacedBarcodes() bool { return strings.Contains(r.barcodeSeries(), " ") }

// findBarcodeSeries returns the cellvalue.Series of two thirds of the first barcodes that have a digit.
// It gives "" if there is no such series, as with random letters and digits, or if more barcodes are different words.
func (r reader) findBarcodeSeries() string {
	counts, words, numbered, usual := map[string]int{}, map[string]bool{}, 0, ""
	for _, row := range r.Top {
		barcode := r.ID(row, column.Barcode)
		series := cellvalue.Series(barcode)
		switch {
		case cellvalue.HasDigit(barcode):
			numbered++
			counts[series]++
		case !cellvalue.IsPlaceholder(barcode):
			words[barcode] = true
		}
		if counts[series] > counts[usual] {
			usual = series
		}
	}
	if counts[usual] < max(2, len(words)) || 3*counts[usual] < 2*numbered {
		return ""
	}
	return usual
}
