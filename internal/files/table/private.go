package table

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/warning"
)

// datedID is a person's id, with the date of a row in a list of people.
type datedID struct {
	date input.Day
	id   string
}

// identity is the first name and the first phone number that a list gives for a datedID.
type identity struct{ name, phone sighting }

// sighting is the text of a cell, and the cell's line.
type sighting struct {
	text string
	line int
}

// compare says whether a cell is known to agree with the sighting, or known to differ. An empty cell does neither.
// The first cell that is not empty becomes the sighting.
func (s *sighting) compare(text string, line int) (agrees, differs bool) {
	switch {
	case cellvalue.IsPlaceholder(text):
		return false, false
	case s.text == "":
		*s = sighting{text, line}
		return false, false
	}
	agrees = cellvalue.Key(s.text) == cellvalue.Key(text)
	return agrees, !agrees
}

// takePrivate puts a row's name and phone number into the report, and so never into a log.
func (r reader) takePrivate(row fileformat.Row, out input.Row) error {
	r.HasNames = r.HasNames || r.Cols.Has(column.Name) || r.Cols.Has(column.FirstName) || r.Cols.Has(column.LastName)
	r.HasPhones = r.HasPhones || r.Cols.Has(column.Phone)
	if !r.HasNames && !r.HasPhones {
		return nil
	}
	name := cmp.Or(r.ID(row, column.Name), strings.TrimSpace(r.ID(row, column.FirstName)+" "+r.ID(row, column.LastName)))
	entry := directory.Entry{Person: strings.Clone(out.Person), Name: strings.Clone(name), Phone: strings.Clone(r.ID(row, column.Phone))}
	r.Private = append(r.Private, entry)
	return r.checkOnePerson(entry, out)
}

// checkOnePerson refuses an id that stands for two people. Its messages hold no name and no phone number.
// One name with two phone numbers may be a pupil with a row for each parent, so only strict files refuse that.
func (r reader) checkOnePerson(entry directory.Entry, out input.Row) error {
	if entry.Person == "" {
		return nil // the table refuses the row
	}
	key := datedID{out.Date, entry.Person}
	known := r.identities[key]
	sameName, otherName := known.name.compare(entry.Name, out.Line)
	_, otherPhone := known.phone.compare(entry.Phone, out.Line)
	r.identities[key] = known
	const twoPeople = "the id %.40q has different %s on lines %d and %d, so it seems to stand for two people; give each person an id of their own, or remove one of the rows"
	switch {
	case otherName:
		return fmt.Errorf(twoPeople, key.id, "names", known.name.line, out.Line)
	case otherPhone && (!sameName || r.Opts.Strict):
		return fmt.Errorf(twoPeople, key.id, "phone numbers", known.phone.line, out.Line)
	case otherPhone:
		r.Warnf(warning.UnclearCell, warning.Subjects{Line: out.Line, People: []string{key.id}},
			"the id %.40q has one name but different phone numbers on lines %d and %d; if these are two people, give each an id of their own", key.id, known.phone.line, out.Line)
	}
	return nil
}
