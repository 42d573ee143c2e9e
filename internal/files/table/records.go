package table

import (
	"fmt"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/warning"
)

// readRecords reads a table in which each row is one row of its kind.
func (r reader) readRecords() error {
	take := r.takeMember
	switch r.Kind {
	case input.Truth:
		take = r.takeTruth
	case input.People:
		if r.Opts.OnlyPresent {
			return r.readRegister()
		}
		take = r.takePerson
	case input.Samples:
		return r.readSamples()
	case input.Contacts:
		take = r.takeContact
		if r.Cols.Has(column.Distance) && !r.ReadsDistance(false) {
			r.Warnf(warning.UnreadColumn, r.AboutColumn(column.Distance, 0),
				"a distance is not read as proximity, for which higher is closer, unless its heading has a unit, as in \"distance (m)\"")
		}
	case input.Results, input.Status:
		return r.readTests()
	}
	if err := r.Scan(take); err != nil {
		return err
	}
	if r.Header == nil && r.Kind == input.People {
		r.doubtFirstID()
	}
	return nil
}

// doubtFirstID warns if a bare list may start with a heading that we do not know.
func (r reader) doubtFirstID() {
	ids := r.Out.Table().PersonIDs
	if len(ids) > 1 && !cellvalue.HasDigit(ids[0]) && cellvalue.HasDigit(ids[1]) && cellvalue.HasDigit(ids[len(ids)-1]) {
		r.Warnf(warning.GuessedHeader, warning.Subjects{People: ids[:1]},
			"%q is taken for a person; if it is a heading, give --column person=%q", ids[0], ids[0])
	}
}

// number reads an optional number.
func (r reader) number(row fileformat.Row, f column.Field) (input.Number, error) {
	s := r.Cols.Cell(row.Cells, f)
	if cellvalue.IsPlaceholder(s) && !cellvalue.IsSpreadsheetError(s) {
		if s != "" {
			r.Notef("%q for the %s is read as not given", s, f)
		}
		return input.Number{}, nil
	}
	var v float32
	var err error
	switch {
	case f == column.Minutes:
		v, err = r.Numbers.Minutes(s, r.Cols.MinutesPerUnit)
	case f == column.Proximity && !strings.HasSuffix(s, "%"):
		v, err = r.Numbers.Parse(s)
	default:
		v, err = cellvalue.Probability(s, strings.Contains(r.Cols.Heading(f), "%"))
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", f, err)
	}
	return input.Given(v), err
}

// takeMember takes a row of the truth.
func (r reader) takeMember(row fileformat.Row) error {
	date, err := r.Date(row)
	if err != nil {
		return err
	}
	return r.Out.Add(input.Row{Line: row.Line, Date: date, Person: r.ID(row, column.Person)})
}

// takeTruth takes those who were positive, from a list of them or from one of
// everybody with a result each.
func (r reader) takeTruth(row fileformat.Row) error {
	if !r.Cols.Has(column.Result) {
		return r.takeMember(row)
	}
	words := r.Cols.Cell(row.Cells, column.Result)
	outcome, err := r.Outcomes.Result(words)
	if err != nil {
		return err
	}
	switch outcome.Judge(r.Opts.Cutoff()) {
	case input.Positive:
		return r.takeMember(row)
	case input.Negative:
		r.SkipCurrent(row.Line, "negative")
		return nil
	}
	return fmt.Errorf("the truth %.40q is neither positive nor negative; write one of them, or list the positives alone", words)
}

func (r reader) takePerson(row fileformat.Row) error {
	date, err := r.Date(row)
	if err != nil {
		return err
	}
	risk, err := r.number(row, column.Risk)
	if err != nil {
		return err
	}
	family := r.ID(row, column.Family)
	if family != "" && cellvalue.IsPlaceholder(family) {
		r.Notef("the family %q is read as none", family)
		family = ""
	}
	return r.addPerson(row, input.Row{Line: row.Line, Date: date, Person: r.ID(row, column.Person), Group: family, Risk: risk})
}

func (r reader) takeContact(row fileformat.Row) error {
	date, err := r.Date(row)
	if err != nil {
		return err
	}
	minutes, err := r.number(row, column.Minutes)
	if err != nil {
		return err
	}
	proximity, err := r.number(row, column.Proximity)
	if r.ReadsDistance(false) {
		proximity, err = r.Closeness(row)
	}
	if err != nil {
		return err
	}
	return r.Out.Add(input.Row{
		Line: row.Line, Date: date, Person: r.ID(row, column.PersonA), Other: r.ID(row, column.PersonB), Minutes: minutes, Proximity: proximity,
	})
}
