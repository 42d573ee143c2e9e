package fit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
)

// checkFamily keeps phone numbers and surnames out of the family, which goes into the log.
func (t *Table) checkFamily() error {
	at := t.Cols.At[column.Family]
	if at == column.Absent || t.Cols.Chosen[column.Family] || t.Cols.Name(t.Cols.At[column.Person]) == column.Person.String() {
		return nil
	}
	name, cells := t.Cols.Name(at), t.cells(at)
	if most(cells, cellvalue.IsPhone) && !column.Mentions(name, "family household id") {
		t.Cols.Move(column.Family, t.nextFor(column.Family, at))
		t.Report.Notef("the column %.80q holds phone numbers, so it is not the family", name)
		if t.isFree(column.Phone) {
			t.guess(column.Phone, at)
		}
		return nil
	}
	named := t.Cols.Has(column.Name) || t.Cols.Has(column.LastName)
	if named || !column.Mentions(name, "family") || len(cellvalue.WordsOf(name)) > 1 || !most(cells, cellvalue.IsCapitalised) {
		return nil
	}
	for _, beside := range []int{at - 1, at + 1} {
		given := t.cells(beside)
		if slices.Contains(t.open(), beside) && most(given, cellvalue.IsCapitalised) && mostlyDifferent(given) {
			return fmt.Errorf("beside the column %.80q, the column %.80q may hold surnames, which the log could never forget; choose with --column %.90q or --column %.90q",
				t.Cols.Name(beside), name, "last_name="+name, "family="+name)
		}
	}
	return nil
}

// nextFor returns a column other than given whose heading stands for a field, or Absent.
func (t *Table) nextFor(f column.Field, given int) int {
	for i, heading := range t.Cols.Headings {
		found, ok := column.Schemas[t.Kind].LookUp(heading)
		if ok && found.Field == f && i != given && !t.Ignored(heading) {
			return i
		}
	}
	return column.Absent
}

// adoptPhoneAndGroups reads columns such as "Parent Mobile" and "Reg Group".
func (t *Table) adoptPhoneAndGroups() error {
	for _, i := range t.open() {
		heading, cells := t.Cols.Name(i), t.cells(i)
		switch {
		case t.isFree(column.Phone) && column.Suggests(heading, column.Phone) && most(cells, cellvalue.IsPhone):
			t.guess(column.Phone, i)
		case column.SuggestsGroup(heading) && most(cells, isClassCode):
			t.Cols.Groups = append(t.Cols.Groups, column.Group{Name: column.GroupName(heading), At: i})
			t.Cols.Guessed = append(t.Cols.Guessed, i)
		}
	}
	return nil
}

// isClassCode recognises 7A and 10XY. A group goes into the log, so an ethnic group or a blood group must not pass.
func isClassCode(cell string) bool {
	return len(cell) <= 6 && cellvalue.HasDigit(cell) && !strings.ContainsAny(cell, "-+<>") && cellvalue.IsWhole(cell[:1])
}

func isAnswer(cell string) bool {
	_, known := cellvalue.YesOrNo(cell)
	return known || strings.EqualFold(cell, "x")
}

func isState(cell string) bool {
	_, known := cellvalue.SampleState(cell)
	return known
}

func isReceived(cell string) bool {
	state, known := cellvalue.SampleState(cell)
	return known && state == input.Received
}

// checkCollected reads a column "Collected" as the register if it holds yes and no, and not dates.
func (t *Table) checkCollected() error {
	at := t.Cols.At[column.Date]
	if at != column.Absent && !t.Cols.Chosen[column.Date] && t.isFree(column.Present) && column.NamesSampling(t.Cols.Name(at)) && all(t.cells(at), isAnswer) {
		t.Cols.Move(column.Date, t.nextFor(column.Date, at))
		t.guess(column.Present, at)
	}
	return nil
}

// adoptRegister reads a column that says who gave a sample, whatever its heading.
func (t *Table) adoptRegister() error {
	if t.Kind != input.Samples && !t.Register {
		return nil
	}
	for _, i := range t.open() {
		f, ok := t.registerField(i)
		if !ok || !t.isFree(f) {
			continue
		}
		t.guess(f, i)
		before, _ := column.CutBrackets(t.Cols.Name(i))
		if len(cellvalue.WordsOf(before)) > 1 || !column.Suggests(before, f) {
			t.warnOfGuess(f, i, "its cells say who gave a sample")
		}
	}
	return nil
}

// registerField says which of State, Present and Away column i holds. They differ in what yes and an empty cell mean.
func (t *Table) registerField(i int) (column.Field, bool) {
	heading, cells := t.Cols.Name(i), t.cells(i)
	present, away := column.Suggests(heading, column.Present), column.Suggests(heading, column.Away)
	switch {
	case present != away && all(cells, func(cell string) bool { return isAnswer(cell) || isState(cell) }):
		if away {
			return column.Away, true
		}
		return column.Present, true
	case !all(cells, isState):
		return 0, false
	case column.Suggests(heading, column.State) && column.NamesSample(heading):
		return column.State, true
	}
	// Without a hint in the heading, the letters A and P may be anything, and so may a gap.
	inWords := slices.ContainsFunc(cells, func(cell string) bool { return len(cell) > 1 && isReceived(cell) })
	return column.State, inWords && len(cells) == len(t.Rows)
}
