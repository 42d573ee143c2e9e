package account

import (
	"slices"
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
	ownForm := row.AboveHeader || row.AboveRepeat || len(fileformat.WithoutTrailingEmpty(row.Cells)) > 1 || strings.HasPrefix(row.Cells[0], "[")
	if a.IsExport() && ownForm && row.Fate == ledger.Unaccounted {
		return ledger.Known
	}
	return row.Fate
}

// judgeRows warns of each remark among the data, and of each title that holds data or another day's date.
func (a *account) judgeRows() {
	if len(a.Strays) == 0 {
		return
	}
	isID := a.resemblesIDs()
	for _, row := range a.Strays {
		about, text := warning.Subjects{Line: row.Line}, reading.RowText(row.Cells)
		switch other := a.otherDayIn(text); {
		case a.fateOfRow(row) == ledger.Known:
		// A title that was declared harmless may still show that the file is last week's.
		case row.AboveHeader && other != input.Undated:
			about.Dates = []input.Day{other}
			a.Warnf(warning.OtherDay, about, "line %d, %q, names %s, but the rows are read as of %s; check that this is the right file, or give --date",
				row.Line, text, other, a.givenDay())
		case row.Fate == ledger.Declared:
		case !row.AboveHeader:
			a.Warnf(warning.UnreadRow, about, "line %d is taken for a remark: %s; if it has no bearing on the rows, give --ignore-row %q",
				row.Line, phrase.Quoted(row.Cells), text)
		case a.Header != nil && len(a.Header.Cells) > 1 && len(row.Cells) > 1 && isID(a.Match(a.Header.Cells).Cell(row.Cells, a.subjectField())):
			a.Warnf(warning.UnreadRow, about, "line %d is above the header and is not read, though it looks like data: %s; move it below the header, or give --ignore-row %q",
				row.Line, phrase.Quoted(row.Cells), text)
		}
	}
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
