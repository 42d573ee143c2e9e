package account

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/warning"
)

// fateOfSheet returns the fate of any sheet of the file.
func (a *account) fateOfSheet(sheet *fileformat.Sheet) ledger.Fate {
	kind, err := input.ParseKind(cellvalue.Key(sheet.Name))
	switch {
	case sheet == a.Sheet, slices.Contains(a.SheetsRead, sheet):
		return ledger.Read
	case a.Opts.IgnoresSheet(sheet.Name):
		return ledger.Declared
	case err == nil && kind != a.Kind && !a.sheetsAlike[sheet]:
		return ledger.Known
	}
	sheet.Rewind()
	first, err := sheet.Peek()
	if err == nil && first.Cells == nil {
		return ledger.Empty
	}
	return ledger.Unaccounted
}

// judgeSheets warns of each other sheet that has the same columns, or that mentions the table's ids.
// Somebody who names the sheet for this very file has passed the others over knowingly.
func (a *account) judgeSheets() error {
	if len(a.Book.Sheets) < 2 {
		return nil
	}
	isID := a.resemblesIDs()
	for _, sheet := range a.Book.Sheets {
		if fate := a.fateOfSheet(sheet); fate != ledger.Unaccounted && fate != ledger.Known {
			continue
		}
		reason, err := a.sheetBehaviour(sheet, isID)
		fault, isAboutFile := errors.AsType[*input.Error](err)
		switch {
		case isAboutFile:
			reason = "it could not be checked: " + fault.Cause
		case err != nil:
			return err
		}
		chosen := column.IndexOfHeading([]string{a.Sheet.Name}, a.Opts.Sheet) == 0 && !a.Opts.ByConvention("sheet") && a.Opts.Sheet != ""
		if reason != "" && !chosen && a.fateOfSheet(sheet) == ledger.Unaccounted {
			a.Warnf(warning.UnreadSheet, warning.Subjects{}, "the sheet %q is not read, though %s; read it too with --sheet %q, or give --ignore-sheet %q",
				sheet.Name, reason, sheet.Name, sheet.Name)
		}
	}
	return nil
}

// sheetBehaviour says why another sheet seems to matter, or gives "".
func (a *account) sheetBehaviour(sheet *fileformat.Sheet, isID func(string) bool) (string, error) {
	sheet.Rewind()
	other, err := reading.New(sheet, a.Schema, a.Kind, a.Opts)
	if err != nil {
		return "", err
	}
	rows := sheet.Ahead(sampleSize)
	headed := other.Header != nil && len(rows) > 0
	a.sheetsAlike[sheet] = headed && a.Header != nil && slices.Equal(other.Header.Cells, a.Header.Cells)
	switch {
	case a.sheetsAlike[sheet]:
		return "it has the same columns as the sheet " + strconv.Quote(a.Sheet.Name), nil
	case a.IsExport():
		return "", nil // an instrument lists the same samples on each of its sheets
	case headed:
		return "it also has the columns of " + a.Kind.String(), nil
	}
	for _, row := range rows {
		for _, cell := range row.Cells[:min(len(row.Cells), sampleSize)] {
			if namesID(cell, isID) {
				return fmt.Sprintf("its line %d seems to name an id: %.40q", row.Line, cell), nil
			}
		}
	}
	return "", nil
}

// namesID says whether a word near the beginning of a text could be an id.
func namesID(text string, isID func(string) bool) bool {
	words := strings.FieldsFunc(text[:min(len(text), sampleSize)], func(r rune) bool { return strings.ContainsRune(` ,;:()[]{}"`, r) })
	return slices.ContainsFunc(words, func(word string) bool { return isID(strings.TrimRight(word, ".!?")) })
}
