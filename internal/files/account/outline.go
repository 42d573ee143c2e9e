package account

import (
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
	"github.com/gtpipe/gtpipe/internal/files/outline"
	"github.com/gtpipe/gtpipe/internal/files/reading"
)

// What an outline shows. Nobody would give a meaning to each of more values than these.
const shownCells, shownColumns, shownValues, shownCharacters = 5, 100, 12, 200

// outline describes the file as far as the reader has come.
func (a *account) outline() *outline.Outline {
	headings, rows := a.likelyHeader()
	out := &outline.Outline{Headed: headings != nil, Columns: []outline.Column{}, Rows: []outline.Row{}, Sheets: []outline.Sheet{}}
	out.Judged = a.table != nil && out.Headed == (a.Header != nil)
	out.Roles, out.Needs = a.roles()
	cols := a.Cols
	if cols == nil || !slices.Equal(cols.Headings, headings) {
		cols = a.Match(headings)
	}
	width := len(headings)
	for _, row := range rows {
		width = max(width, len(fileformat.WithoutTrailingEmpty(row)))
	}
	for i := range min(width, shownColumns) {
		out.Columns = append(out.Columns, a.outlineColumn(cols, i, rows))
	}
	out.Columns = append(out.Columns, a.outlineAnnotations(len(out.Columns), len(rows))...)
	for _, row := range a.Strays {
		if fate := a.fateOfRow(row); fate != ledger.Known && len(out.Rows) < maxListed {
			out.Rows = append(out.Rows, outline.Row{Line: row.Line, Text: reading.RowText(row.Cells), Fate: fate})
		}
	}
	for _, sheet := range a.Book.Sheets {
		if len(a.Book.Sheets) > 1 {
			out.Sheets = append(out.Sheets, outline.Sheet{Name: sheet.Name, Fate: a.fateOfSheet(sheet)})
		}
	}
	return out
}

// likelyHeader returns the header and the first rows below it. Where no heading is known, the
// header is the first row that is as wide as most, unless that row looks like the rows below.
func (a *account) likelyHeader() (headings []string, rows [][]string) {
	for _, row := range a.Top {
		rows = append(rows, row.Cells)
	}
	switch {
	case a.HeaderIsData():
		return a.Header.Over[0].Cells, slices.Insert(rows, 0, a.Header.Cells)
	case a.Header != nil:
		return a.Header.Cells, rows
	case a.table != nil && !a.isStoppedGuess() || len(rows) < 2:
		return nil, rows
	}
	filled := func(cells []string) int { return len(slices.DeleteFunc(slices.Clone(cells), cellvalue.IsPlaceholder)) }
	usual := filled(rows[len(rows)/2])
	rows = rows[slices.IndexFunc(rows, func(cells []string) bool { return filled(cells) >= min(usual, 2) }):]
	// A title may have two cells too. The header below is wider, and has no digits.
	for len(rows) > 2 && filled(rows[0]) < min(usual, filled(rows[1])) && !slices.ContainsFunc(rows[1], cellvalue.HasDigit) {
		rows = rows[1:]
	}
	numbered := slices.DeleteFunc(slices.Clone(rows[0]), func(cell string) bool { return !cellvalue.HasDigit(cell) })
	if len(rows) > 1 && len(numbered) > 0 && cellvalue.Series(numbered[0]) == cellvalue.Series(fileformat.CellAt(rows[1], slices.Index(rows[0], numbered[0]))) {
		return nil, rows
	}
	return rows[0], rows[1:]
}

// isStoppedGuess says whether strict files stop a table that was read by the places of its columns.
// The first row of such a table may be a title, or headings that no list knows.
func (a *account) isStoppedGuess() bool {
	return a.Opts.Strict && a.Cols != nil && a.Header == nil && a.isGuessed(a.Cols.Name(0))
}

// roles lists what a column can be read as, and the sets of roles that the table needs.
func (a *account) roles() (roles []string, needs [][]string) {
	for f, used := range a.Schema.Uses {
		ofRegister := slices.Contains([]column.Field{column.State, column.Present, column.Away}, column.Field(f))
		if used && (!ofRegister || a.Kind != input.People || a.Opts.OnlyPresent) {
			roles = append(roles, column.Field(f).String())
		}
	}
	if a.Kind == input.People {
		roles = append(roles, column.GroupRole)
	}
	for _, set := range a.Schema.Needs {
		var names []string
		for _, f := range set {
			names = append(names, f.String())
		}
		needs = append(needs, names)
	}
	return roles, needs
}

func (a *account) outlineColumn(cols *column.Map, i int, rows [][]string) outline.Column {
	out := outline.Column{Number: i + 1, Name: cols.Name(i), Role: cols.Role(i), Fate: ledger.Read, Cells: []string{}, Concern: a.concerns[cols.Name(i)]}
	var texts []string
	for n, row := range append(slices.Clip(rows), a.Refused) {
		cell := fmt.Sprintf("%.*s", shownCharacters, cellvalue.Readable(fileformat.CellAt(row, i)))
		if n < min(len(rows), shownCells) {
			out.Cells = append(out.Cells, cell)
		}
		if !cellvalue.IsPlaceholder(cell) && !slices.Contains(texts, cell) {
			texts = append(texts, cell)
		}
	}
	kept := a.Ledger.Find(out.Name)
	_, isRead := a.Bound()
	switch {
	case a.Cols == nil && isRead != nil && isRead(i): // a layout in lists or in a matrix
	case out.Role != "":
		if a.isGuessed(out.Name) {
			out.Fate = ledger.Unaccounted
		}
		a.listUnfamiliar(&out, texts)
	case a.Opts.IgnoresColumn(out.Name):
		out.Fate = ledger.Declared
	case kept != nil && a.table != nil:
		out.Fate = a.fateOf(kept)
		a.listValues(&out, kept.Filled())
	case texts == nil:
		out.Fate = ledger.Empty
	case cols.IsInstrumentsOwn(i):
		out.Fate = ledger.Known
	default:
		out.Fate = ledger.Unaccounted
		a.listValues(&out, texts)
	}
	return out
}

// outlineAnnotations describes the columns that hold a workbook's annotations. They follow the sheet's own columns.
func (a *account) outlineAnnotations(width, rows int) []outline.Column {
	var columns []outline.Column
	for _, name := range reading.AnnotationColumns {
		kept := a.Ledger.Find(name)
		if kept == nil || slices.Contains(a.headings(), name) {
			continue
		}
		out := outline.Column{Number: width + len(columns) + 1, Name: name, Fate: a.fateOf(kept), Cells: make([]string, min(rows, shownCells)), Concern: a.concerns[name]}
		for i := range out.Cells {
			out.Cells[i] = kept.At(i - a.Ledger.First)
		}
		a.listValues(&out, kept.Filled())
		columns = append(columns, out)
	}
	return columns
}

// listValues offers a meaning for each text of a column that is not read.
func (a *account) listValues(out *outline.Column, texts []string) {
	if len(texts) > shownValues || out.Fate == ledger.Known || texts == nil {
		return
	}
	out.Meanings = a.unreadMeanings()
	for _, text := range texts {
		value := outline.Value{Text: text, Meaning: string(a.Opts.MeaningOf(out.Name, text))}
		switch {
		case cellvalue.IsFine(text):
			value.Suggested = string(reading.Fine)
		case cellvalue.SpeaksOfTrouble(text) && len(out.Meanings) > 2:
			value.Suggested = out.Meanings[len(out.Meanings)-2]
		}
		out.Values = append(out.Values, value)
	}
}

// listUnfamiliar offers a meaning for each text that a column of results, states, answers or types of test does not know.
func (a *account) listUnfamiliar(out *outline.Column, texts []string) {
	var isFamiliar func(text string) bool
	var meanings []string
	switch out.Role {
	case column.Result.String():
		meanings = []string{"positive", "negative", "invalid", "missing", "skip"}
		isFamiliar = func(text string) bool {
			_, err := (&cellvalue.Outcomes{Final: true}).Result(text)
			return err == nil && !cellvalue.HasFootnote(text) || a.Outcomes.Instrument
		}
	case column.State.String(), column.Present.String(), column.Away.String():
		meanings = []string{"received", "missing", "rejected", "skip"}
		isFamiliar = func(text string) bool {
			_, isState := cellvalue.SampleState(text)
			_, isAnswer := cellvalue.YesOrNo(text)
			return isState || isAnswer || a.table != nil
		}
	case column.Consent.String():
		meanings = []string{"yes", "no", "skip"}
		isFamiliar = func(text string) bool {
			_, isAnswer := cellvalue.YesOrNo(text)
			return isAnswer
		}
	case column.Test.String():
		meanings = []string{"pcr", "antigen", "skip"}
		isFamiliar = func(text string) bool {
			_, known := cellvalue.TestType(text)
			diseases, _ := cellvalue.Diseases(text)
			return known && (diseases == nil || a.table != nil)
		}
	default:
		return
	}
	// Declared texts are counted apart, so that they leave room for a new text.
	listed := map[bool]int{}
	for _, text := range texts {
		meaning := a.Opts.MeaningOf(out.Name, text)
		isDeclared := meaning != ""
		if (isDeclared || !isFamiliar(text)) && listed[isDeclared] < shownValues {
			listed[isDeclared]++
			out.Values, out.Meanings = append(out.Values, outline.Value{Text: text, Meaning: string(meaning)}), meanings
		}
	}
}
