package account

import (
	"slices"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// fateOfRow returns the final fate of a title or remark. An instrument writes titles above its
// headers, and settings with a name and a value. A lone remark among its results was typed by somebody.
func (a *account) fateOfRow(row reading.StrayRow) ledger.Fate {
	if row.Form == reading.Aside || row.Form == reading.SheetName {
		return row.Fate
	}
	ownForm := row.AboveHeader || row.AboveRepeat || len(fileformat.WithoutTrailingEmpty(row.Cells)) > 1 || strings.HasPrefix(row.Cells[0], "[")
	if a.IsExport() && ownForm && row.Fate == ledger.Unaccounted {
		return ledger.Known
	}
	return row.Fate
}

// judgeRows warns of each remark among the data, and of each title or comment that seems to bear on the rows.
func (a *account) judgeRows() {
	a.KeepOtherComments()
	// Every sheet has a name, so a name needs a fate only if it says something about the rows.
	if !a.IsExport() && a.bearingOf([]string{a.Sheet.Name}) != "" {
		a.KeepSheetName()
	}
	if len(a.Strays) == 0 {
		return
	}
	isID := a.resemblesIDs()
	for _, row := range a.Strays {
		about, text := warning.Subjects{Line: row.Line}, reading.RowText(row.Cells)
		switch other := a.otherDayIn(text); {
		case a.fateOfRow(row) == ledger.Known:
		// A title that was declared harmless may still show that the file is last week's.
		case row.AboveHeader && row.Form == reading.PlainRow && other != input.Undated:
			about.Dates = []input.Day{other}
			a.Warnf(warning.OtherDay, about, "line %d, %q, names %s, but the rows are read as of %s; check that this is the right file, or give --date",
				row.Line, text, other, a.givenDay())
		case row.Fate == ledger.Declared:
		case row.Form != reading.PlainRow:
			a.judgeComment(row, isID)
		case !row.AboveHeader:
			a.Warnf(warning.UnreadRow, about, "line %d is taken for a remark: %s; if it has no bearing on the rows, give --ignore-row %q",
				row.Line, phrase.Quoted(row.Cells), text)
		case a.Header != nil && len(a.Header.Cells) > 1 && len(row.Cells) > 1 && isID(a.Match(a.Header.Cells).Cell(row.Cells, a.subjectField())):
			a.Warnf(warning.UnreadRow, about, "line %d is above the header and is not read, though it looks like data: %s; move it below the header, or give --ignore-row %q",
				row.Line, phrase.Quoted(row.Cells), text)
		default:
			a.warnOfBearing(row, a.bearingOf(row.Cells))
		}
	}
}

// judgeComment is for any stray row but a plain one. Unlike a title, a comment may be about single rows.
func (a *account) judgeComment(row reading.StrayRow, isID func(string) bool) {
	bearing := a.bearingOf(row.Cells)
	switch {
	case bearing != "":
	case slices.ContainsFunc(row.Cells, func(cell string) bool { return namesID(cell, isID) }):
		bearing = "it seems to name an id"
	case row.Form == reading.CommentRow && !row.AboveHeader && a.Cols != nil && len(row.Cells) > 1 && len(row.Cells) == a.Cols.Width:
		bearing = "it is as wide as a row of data"
	}
	a.warnOfBearing(row, bearing)
}

// bearingOf says why the cells of a title or a comment seem to bear on the rows, or gives "".
func (a *account) bearingOf(cells []string) string {
	cells = slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
	text := strings.Join(cells, " ")
	// A name with the answer no is bad news, as "valid: false" is, unless the name itself is bad news, as in "errors: 0".
	denied := len(cells) == 2 && cellvalue.IsNo(cells[1])
	namesOtherTest := cellvalue.MentionsAntigenTest(text) && !a.hasAntigenTests() || cellvalue.IsAntibodyTest(text)
	switch trouble := a.IsTrouble(text); {
	case trouble && !denied:
		return "it speaks of a failure or an absence"
	case !trouble && denied && cells[1] != "0":
		return "it denies something"
	case namesOtherTest && (a.Kind == input.Status || a.Kind == input.Results):
		return "it names another type of test than the PCR that the rows are read as"
	}
	return ""
}

// hasAntigenTests says whether the rows tell their own type of test.
func (a *account) hasAntigenTests() bool {
	return a.Cols != nil && a.Cols.Has(column.Test) || slices.ContainsFunc(a.table.Detail, func(d input.Detail) bool { return d.Test == input.Antigen })
}

func (a *account) warnOfBearing(row reading.StrayRow, bearing string) {
	if bearing == "" {
		return
	}
	text := reading.RowText(row.Cells)
	a.Warnf(warning.UnreadRow, warning.Subjects{Line: row.Line}, "%s, %q, is not read, though %s; put what it says into a column, or give --ignore-row %q if it has no bearing on the rows",
		placeOf(row), text, bearing, text)
}

// placeOf says where a stray row is.
func placeOf(row reading.StrayRow) string {
	if row.Form == reading.SheetName {
		return "the sheet's name"
	}
	return "line " + strconv.Itoa(row.Line)
}

// givenDay is the date that the user has given for the file, or Undated.
func (a *account) givenDay() input.Day { return max(a.Opts.Date, a.Opts.PresentOn) }

// otherDayIn returns an earlier day that a title names, if the rows take their date from the user. Otherwise it returns Undated.
func (a *account) otherDayIn(title string) input.Day {
	given := a.givenDay()
	if given == input.Undated || a.Cols != nil && a.Cols.Has(column.Date) || a.Kind == input.People && !a.Opts.OnlyPresent {
		return input.Undated
	}
	// A date has one word, as 2026-03-02 has, or three, as 2 March 2026 has.
	words := strings.Fields(title)
	var days []input.Day
	for i := range words {
		days = slices.Concat(days, cellvalue.PossibleDays(words[i]), cellvalue.PossibleDays(strings.Join(words[i:min(i+3, len(words))], " ")))
	}
	days = slices.DeleteFunc(days, func(day input.Day) bool { return day > given })
	if len(days) == 0 || slices.Contains(days, given) {
		return input.Undated
	}
	return slices.Max(days)
}
