package fit

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/warning"
)

// matches says how many of a column's cells are ids that the cohort has.
type matches struct{ known, cells int }

func (m matches) nobody() bool    { return m.cells > 0 && 10*m.known <= m.cells }
func (m matches) half() bool      { return m.cells > 0 && 2*m.known >= m.cells }
func (m matches) everybody() bool { return m.cells > 0 && 5*m.known >= 4*m.cells }

// matchCohort looks the cells of some columns up in the cohort.
func (t *Table) matchCohort(columns []int) map[int]matches {
	found := map[int]matches{}
	for _, i := range columns {
		cells := t.cells(i)
		found[i] = matches{count(cells, t.InCohort), len(cells)}
	}
	return found
}

// idColumns returns the columns, other than a chosen one, that could hold an id for each row.
func (t *Table) idColumns() []int {
	columns := t.open()
	if t.Cols.Has(column.Name) {
		columns = append(columns, t.Cols.At[column.Name])
	}
	return slices.DeleteFunc(columns, func(i int) bool {
		cells := t.cells(i)
		// Where people are in several pools or contacts, their ids repeat.
		repeatedIDs := (t.Kind == input.Pools || t.Kind == input.Contacts) && most(cells, isCode)
		return 2*len(cells) < len(t.Rows) || !mostlyDifferent(cells) && !repeatedIDs || isDate(cells[0])
	})
}

// isCode recognises an id such as K12 or 7001, but not a small number such as an age.
func isCode(cell string) bool {
	return cellvalue.HasDigit(cell) && (!cellvalue.IsNumber(cell) || cellvalue.IsWhole(cell) && len(cell) > 2)
}

// isRunningNumber recognises 1, 2, 3 and so on.
func (t *Table) isRunningNumber(i int) bool {
	cells := t.cells(i)
	for n, cell := range cells {
		if cell != strconv.Itoa(n+1) {
			return false
		}
	}
	return len(cells) > 0
}

// headsPeople says whether the heading of column i is one of those for a person.
func (t *Table) headsPeople(i int) bool {
	found, ok := column.Schemas[t.Kind].LookUp(t.Cols.Name(i))
	return ok && found.Field == column.Person
}

// checkCohort refuses a column of ids that matches nobody, while another column matches everybody.
func (t *Table) checkCohort(f column.Field, others []int, matched map[int]matches) error {
	chosen := t.Cols.At[f]
	for _, i := range others {
		if matched[chosen].nobody() && matched[i].everybody() && (t.headsPeople(i) || !t.isRunningNumber(i)) {
			return fmt.Errorf("the ids in the column %.80q are not those of the cohort, while those in the column %.80q are; choose with --column %.90q or --column %.90q",
				t.Cols.Name(chosen), t.Cols.Name(i), f.String()+"="+t.Cols.Name(i), f.String()+"="+t.Cols.Name(chosen))
		}
	}
	return nil
}

func (t *Table) checkContacts() error {
	others := t.idColumns()
	if len(others) == 0 {
		return nil
	}
	matched := t.matchCohort(append(others, t.Cols.At[column.PersonA], t.Cols.At[column.PersonB]))
	for _, f := range []column.Field{column.PersonA, column.PersonB} {
		err := t.checkCohort(f, others, matched)
		if err != nil && !t.Cols.Chosen[f] {
			return err
		}
	}
	return nil
}

// choosePerson decides among the columns that could hold the people's ids.
func (t *Table) choosePerson() error {
	others, chosen := t.idColumns(), t.Cols.At[column.Person]
	if len(others) == 0 || t.Cols.Chosen[column.Person] || t.Cols.Instrument != nil {
		return nil
	}
	matched := t.matchCohort(append(slices.Clip(others), chosen))
	for _, i := range others {
		// The cohort's own ids are never given up for ids that the cohort lacks.
		excluded := matched[chosen].half() && !matched[i].half() || t.Cols.Name(chosen) == column.Person.String()
		if !excluded && t.headsPeople(i) && !column.NamesSample(t.Cols.Name(i)) && most(t.cells(i), cellvalue.HasDigit) {
			t.weighRival(i, matched)
			break
		}
	}
	if t.Cols.At[column.Person] != chosen {
		return nil
	}
	err := t.checkCohort(column.Person, others, matched)
	if err != nil || matched[chosen].half() {
		return err
	}
	return t.checkNames(others)
}

// weighRival compares the chosen column with column i, whose heading also stands for a person, and which holds ids.
func (t *Table) weighRival(i int, matched map[int]matches) {
	chosen := t.Cols.At[column.Person]
	name, ofSamples, running := t.Cols.Name(chosen), column.NamesSample(t.Cols.Name(chosen)), t.isRunningNumber(chosen)
	switch {
	case t.isRunningNumber(i) && t.Kind != input.People && !matched[i].everybody():
	case most(t.cells(chosen), cellvalue.IsCapitalised) && !matched[chosen].half():
		t.guess(column.Person, i)
		t.Report.Notef("the column %.80q holds names, so the ids are taken from the column %.80q", name, t.Cols.Name(i))
		if t.Kind == input.People && t.isFree(column.Name) {
			t.guess(column.Name, chosen)
		}
	case t.isRunningNumber(i):
	case ofSamples && running:
		t.guess(column.Person, i)
		t.warnOfGuess(column.Person, i, fmt.Sprintf("the column %.80q only counts the rows", name))
	case ofSamples && t.Kind == input.Samples && t.isFree(column.Barcode):
		t.guess(column.Person, i)
		t.guess(column.Barcode, chosen)
	case matched[chosen].half() && (!matched[i].half() || ofSamples), slices.Equal(t.cells(i), t.cells(chosen)):
	case ofSamples || running || matched[i].half():
		t.Report.Warnf(warning.GuessedColumn, warning.Subjects{Columns: []string{name, t.Cols.Name(i)}},
			"the columns %.80q and %.80q could each be the person, and the first is read; choose with --column %.90q or --column %.90q",
			name, t.Cols.Name(i), "person="+name, "person="+t.Cols.Name(i))
	}
}

// checkNames refuses to take names for the ids of a list of people that seems to have proper ids.
// A warning would come too late, since a log cannot forget.
func (t *Table) checkNames(others []int) error {
	chosen := t.Cols.At[column.Person]
	if t.Kind != input.People || !most(t.cells(chosen), cellvalue.IsFullName) {
		return nil
	}
	for _, i := range others {
		cells := t.cells(i)
		series := cellvalue.Series(cells[0])
		isID := func(cell string) bool {
			return isCode(cell) && cellvalue.Series(cell) == series && !cellvalue.IsPhone(cell)
		}
		if len(cells) > 1 && most(cells, isID) && !column.DescribesPerson(t.Cols.Name(i)) {
			return fmt.Errorf("the column %.80q holds names, which the log could never forget, and the column %.80q seems to hold ids; choose with --column %.90q, or insist with --column %.90q",
				t.Cols.Name(chosen), t.Cols.Name(i), "person="+t.Cols.Name(i), "person="+t.Cols.Name(chosen))
		}
	}
	return nil
}
