// Package fit holds the columns that were found by their headings against the table's first rows,
// and against the cohort.
//
// A heading proposes, and the cells confirm. "Home" is not the family if it holds phone numbers,
// and "Attendance Code" is the register if it holds P and A. Where two readings remain, the file is refused.
// What the user has chosen with --column is never overruled.
package fit

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/warning"
)

// Table is a header with the first rows below it.
type Table struct {
	Kind input.Kind
	Cols *column.Map
	Rows [][]string
	// Register says that a list of people is read to learn who is present.
	Register bool
	// Dated says that the user has given a date for rows that have none.
	Dated bool
	// Ignored says whether the user has declared the column with a name harmless.
	Ignored func(name string) bool
	// InCohort says whether the cohort has an id or a barcode. The first call is slow, so it is made only if needed.
	InCohort func(id string) bool
	Report   Reporter
}

// Reporter hears what was decided.
type Reporter interface {
	Notef(format string, args ...any)
	Warnf(code warning.Code, about warning.Subjects, format string, args ...any)
}

// Columns corrects t.Cols. The error says why the file cannot be read, and what to declare.
func Columns(t *Table) error {
	steps := map[input.Kind][]func() error{
		input.People:   {t.choosePerson, t.checkFamily, t.adoptPhoneAndGroups, t.adoptRegister},
		input.Samples:  {t.choosePerson, t.checkCollected, t.adoptRegister},
		input.Pools:    {t.choosePerson},
		input.Contacts: {t.checkContacts, t.adoptClock, t.checkTimeUnit},
		input.Results:  {t.checkTarget, t.checkQuantity},
		input.Status:   {t.choosePerson, t.checkTarget, t.chooseOwnResult, t.checkNotRegister, t.checkQuantity, t.adoptTest, t.adoptSampleDate},
	}
	if len(t.Rows) == 0 {
		return nil
	}
	for _, step := range steps[t.Kind] {
		err := step()
		if err != nil {
			return err
		}
	}
	return nil
}

// cells returns the cells of column i that are neither empty nor placeholders.
func (t *Table) cells(i int) []string {
	var cells []string
	for _, row := range t.Rows {
		cell := cellvalue.PlainText(fileformat.CellAt(row, i))
		if !cellvalue.IsPlaceholder(cell) {
			cells = append(cells, cell)
		}
	}
	return cells
}

// open returns the columns that are neither read nor declared harmless.
func (t *Table) open() []int {
	return slices.DeleteFunc(t.Cols.Unread(), func(i int) bool { return t.Ignored(t.Cols.Name(i)) })
}

// isFree says whether a field has no column, and the user has not said that it has none.
func (t *Table) isFree(f column.Field) bool { return !t.Cols.Has(f) && !t.Cols.Chosen[f] }

// guess gives a field to column i on the evidence of its cells.
func (t *Table) guess(f column.Field, i int) {
	t.Cols.Move(f, i)
	t.Cols.Guessed = append(t.Cols.Guessed, i)
}

// warnOfGuess says that column i was taken for a field, and how to confirm or deny that.
func (t *Table) warnOfGuess(f column.Field, i int, because string) {
	name := t.Cols.Name(i)
	t.Report.Warnf(warning.GuessedColumn, warning.Subjects{Columns: []string{name}},
		"the column %.80q is read as %q, because %s; confirm with --column %.90q, or give --ignore-column %.80q", name, f.String(), because, f.String()+"="+name, name)
}

func count(cells []string, holds func(string) bool) int {
	n := 0
	for _, cell := range cells {
		if holds(cell) {
			n++
		}
	}
	return n
}

// all says whether there are cells, and something holds for each.
func all(cells []string, holds func(string) bool) bool {
	return len(cells) > 0 && !slices.ContainsFunc(cells, func(cell string) bool { return !holds(cell) })
}

// most says whether there are cells, and something holds for four fifths of them. The rest may be labels or slips.
func most(cells []string, holds func(string) bool) bool {
	return len(cells) > 0 && 5*count(cells, holds) >= 4*len(cells)
}

// mostlyDifferent says whether four fifths of the cells are different from each other.
func mostlyDifferent(cells []string) bool {
	different := slices.Compact(slices.Sorted(slices.Values(cells)))
	return len(cells) > 0 && 5*len(different) >= 4*len(cells)
}

func isDate(cell string) bool { return cellvalue.PossibleDays(cell) != nil }
