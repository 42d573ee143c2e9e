package fit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
	"github.com/gtpipe/gtpipe/warning"
)

func isResult(cell string) bool {
	_, err := (&cellvalue.Outcomes{Final: true}).Result(cell)
	return err == nil
}

// chooseOwnResult keeps a pool's result or Ct from being read as a person's own.
func (t *Table) chooseOwnResult() error {
	c := t.Cols
	var pooled string
	for _, f := range []column.Field{column.Result, column.Ct} {
		if c.Has(f) && !c.Chosen[f] && column.NamesPool(c.Heading(f)) {
			pooled = c.Heading(f)
			c.Move(f, column.Absent)
		}
	}
	c.Targets = slices.DeleteFunc(c.Targets, func(target column.TargetColumn) bool { return column.NamesPool(target.Name) })
	if len(c.Targets) > 0 {
		c.At[column.Ct] = c.Targets[0].At
	} else {
		c.Targets = nil
	}
	if pooled == "" || c.Has(column.Result) {
		return nil
	}
	own := slices.DeleteFunc(t.open(), func(i int) bool {
		cells := t.cells(i)
		return column.NamesPool(c.Name(i)) || !all(cells, isResult) || count(cells, func(cell string) bool { return cellvalue.PlainResult(cell) != 0 }) == 0
	})
	if len(own) != 1 {
		return fmt.Errorf("the column %.80q is a pool's result, not a person's own; name the column of individual results with --column result=HEADING, or send the file as results", pooled)
	}
	t.guess(column.Result, own[0])
	t.Report.Notef("the column %.80q is a pool's result, so a person's own is taken from the column %.80q", pooled, c.Name(own[0]))
	return nil
}

// checkNotRegister refuses an attendance register, in which everybody present would be positive.
// Some assays do report a virus as present or absent, but under a heading that says "result".
// A register in letters or ticks shows itself only in that most people seem to be positive.
func (t *Table) checkNotRegister() error {
	c := t.Cols
	heading := c.Heading(column.Result)
	if !c.Has(column.Result) || c.Chosen[column.Result] || c.Has(column.Ct) || !column.Suggests(heading, column.State) {
		return nil
	}
	cells := t.cells(c.At[column.Result])
	if most(cells, isState) && count(cells, func(cell string) bool { return len(cell) > 1 && isReceived(cell) }) > 0 {
		return fmt.Errorf("the column %.80q says who was present, so this looks like a register; send the file as samples, or insist that present means positive with --column %.90q",
			heading, "result="+heading)
	}
	ticked := count(cells, func(cell string) bool { return cellvalue.IsYes(cell) || isReceived(cell) })
	if 2*ticked > len(cells) {
		t.Cols.Guessed = append(t.Cols.Guessed, c.At[column.Result])
		t.Report.Warnf(warning.GuessedColumn, warning.Subjects{Columns: []string{heading}},
			"the column %.80q makes most people positive, as a register would; send a register as samples, or confirm with --column %.90q", heading, "result="+heading)
	}
	return nil
}

// checkQuantity refuses results that are amounts, such as 64 copies/mL. Read as Cts, the most virus would be a negative.
func (t *Table) checkQuantity() error {
	at, highest := t.Cols.At[column.Result], float32(0)
	var numeric [][]string
	for _, row := range t.Rows {
		number, err := cellvalue.Small(fileformat.CellAt(row, at))
		if err == nil && number > 1 && number <= input.MaxCt {
			numeric, highest = append(numeric, row), max(highest, number)
		}
	}
	if numeric == nil || t.Cols.Instrument != nil {
		return nil
	}
	// A unit that is not known to be a concentration counts only where it would turn a high number into a negative.
	isUnit := func(text string) bool {
		_, isTest := cellvalue.TestType(text)
		other := text != "" && !cellvalue.HasDigit(text) && !isTest && !qpcr.IsPathogen(text) && !column.Mentions(text, "ct cq cp cycles")
		return isConcentration(text) || other && highest >= input.DefaultCtCutoff
	}
	const remedy = "write positive or negative, or give --column %.90q if the numbers are Cts"
	name := t.Cols.Name(at)
	if _, unit := column.CutBrackets(name); isUnit(unit) {
		return fmt.Errorf("the column %.80q holds amounts in %.40s, not Cts; "+remedy, name, unit, "ct="+name)
	}
	for _, i := range t.open() {
		unit := fileformat.CellAt(numeric[0], i)
		besideEach := !slices.ContainsFunc(numeric, func(row []string) bool { return fileformat.CellAt(row, i) != unit })
		besideOnly := len(t.cells(i)) == len(numeric) && len(numeric) < len(t.Rows)
		if besideEach && (isConcentration(unit) || besideOnly && isUnit(unit)) {
			return fmt.Errorf("the column %.80q says that the column %.80q holds amounts in %.40s, not Cts; "+remedy, t.Cols.Name(i), name, unit, "ct="+name)
		}
	}
	return nil
}

// isConcentration recognises a unit of something per litre, gram or reaction, such as copies/mL, in any language.
func isConcentration(unit string) bool {
	_, per, isRatio := strings.Cut(strings.ToLower(unit), "/")
	per = cellvalue.Key(per)
	return isRatio && per != "" && (len(per) <= len("µl") && strings.ContainsAny(per[len(per)-1:], "lg") || column.Mentions(per, "reaction rxn swab"))
}

// adoptTest reads a column that names each row's test, such as "Method".
func (t *Table) adoptTest() error {
	namesTest := func(cell string) bool {
		_, known := cellvalue.TestType(cell)
		return known || cellvalue.IsAntibodyTest(cell)
	}
	for _, i := range t.open() {
		cells := t.cells(i)
		isPCR := func(cell string) bool {
			test, known := cellvalue.TestType(cell)
			return known && test == input.PCR
		}
		// A column that says PCR throughout changes nothing, and is left as it is.
		if !t.isFree(column.Test) || 2*count(cells, namesTest) < len(t.Rows) || all(cells, isPCR) || column.Mentions(t.Cols.Name(i), "comment comments note notes remark remarks") {
			continue
		}
		t.guess(column.Test, i)
		t.warnOfGuess(column.Test, i, "its cells name types of test")
	}
	return nil
}

// adoptSampleDate reads a column such as "Sample Collection Date". Isolation counts from the sample, not from the result.
func (t *Table) adoptSampleDate() error {
	c := t.Cols
	if !t.isFree(column.SampleDate) || column.NamesSampling(c.Heading(column.Date)) {
		return nil
	}
	columns := slices.DeleteFunc(t.open(), func(i int) bool { return !column.NamesSampling(c.Name(i)) || !all(t.cells(i), isDate) })
	switch {
	case len(columns) != 1:
	case t.isFree(column.Date) && !t.Dated:
		t.guess(column.Date, columns[0])
	default:
		t.guess(column.SampleDate, columns[0])
	}
	return nil
}

// checkTarget sees that a column of Cts, such as "Gen E", is not taken for the names of targets because of its heading.
func (t *Table) checkTarget() error {
	at := t.Cols.At[column.Target]
	if at == column.Absent || t.Cols.Chosen[column.Target] || t.Cols.Instrument != nil {
		return nil
	}
	isCt := func(cell string) bool {
		_, err := (&cellvalue.Outcomes{Final: true}).Ct(cell)
		return err == nil
	}
	// Targets may be numbered 1 and 2, but none is called 0 or 24.1.
	isMeasured := func(cell string) bool { return cell == "0" || cellvalue.IsNumber(cell) && !cellvalue.IsWhole(cell) }
	cells := t.cells(at)
	if all(cells, isCt) && slices.ContainsFunc(cells, isMeasured) {
		t.Cols.Move(column.Target, t.nextFor(column.Target, at))
		t.Report.Notef("the column %.80q holds numbers, so it does not name the targets", t.Cols.Name(at))
	}
	return nil
}
