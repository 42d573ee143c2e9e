package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

var (
	yesWords      = cellvalue.NewWords("yes y true 1 ja oui")
	noWords       = cellvalue.NewWords("no n false 0 nein non")
	receivedWords = cellvalue.NewWords("received arrived ok present p here late collected")
	missingWords  = cellvalue.NewWords("missing absent a away sick ill lost none not-received no-sample refused")
	rejectedWords = cellvalue.NewWords("rejected leaked insufficient spoiled unlabelled invalid")
	antigenWords  = cellvalue.NewWords("antigen ag rat lft lfd rapid rapid-test rapid-antigen antigen-test lateral-flow home-test self-test schnelltest")
)

// sampleState reads a row's state, or else its mark in a register.
func (r reader) sampleState(row fileformat.Row) (input.SampleState, error) {
	f, yes, no := column.State, input.Received, input.Missing
	switch {
	case r.Cols.Cell(row.Cells, f) != "":
	case r.Cols.Has(column.Present):
		f = column.Present
	case r.Cols.Has(column.Away):
		f, yes, no = column.Away, no, yes
	default:
		return input.Received, nil
	}
	switch s := r.Cols.Cell(row.Cells, f); {
	case yesWords.Has(s), s == "✓", s == "✔", f == column.Present && (s == "/" || s == `\`), f == column.Away && strings.EqualFold(s, "x"):
		return yes, nil
	case noWords.Has(s), s == "":
		return no, nil
	case receivedWords.Has(s):
		return input.Received, nil
	case missingWords.Has(s):
		return input.Missing, nil
	case rejectedWords.Has(s):
		return input.Rejected, nil
	case f == column.State:
		return 0, fmt.Errorf("%.40q is not the state of a sample; write received, missing or rejected", s)
	default:
		return 0, fmt.Errorf("%.40q in the column %q is neither yes nor no", s, r.Cols.Heading(f))
	}
}

func (r reader) takeSample(row fileformat.Row) error {
	date, err := r.Date(row)
	if err != nil {
		return err
	}
	state, err := r.sampleState(row)
	if err != nil {
		return err
	}
	barcode := r.ID(row, column.Barcode)
	if cellvalue.IsSpreadsheetError(barcode) || roundedNumber.MatchString(barcode) {
		return fmt.Errorf("%q is what a spreadsheet left of a barcode; scan it again, into a column formatted as text", barcode)
	} else if cellvalue.IsPlaceholder(barcode) {
		barcode = ""
	}
	return r.Out.Add(input.Row{Line: row.Line, Date: date, Person: r.ID(row, column.Person), Detail: input.Detail{Barcode: barcode, State: state}})
}

// memberDay reads the date on which someone joined or left.
func (r reader) memberDay(row fileformat.Row, f column.Field) (input.Day, error) {
	s := r.Cols.Cell(row.Cells, f)
	if cellvalue.IsPlaceholder(s) {
		return input.Undated, nil
	}
	day, err := r.Dates.Parse(s)
	switch {
	case err == nil, errors.Is(err, cellvalue.ErrUndecided):
	case f == column.Joined || !cellvalue.HasDigit(s):
		r.Warnf(warning.UnclearCell, r.AboutColumn(f, 0),
			"%.40q in the column %q is not a date from 2000 on, and is not read", s, r.Cols.Heading(f))
		return input.Undated, nil
	default:
		err = fmt.Errorf("%s: %w", f, err)
	}
	return day, err
}

// addPerson completes a row of people with its details. A name, a phone number
// and a mark in a register go into the report, and so never into a log.
func (r reader) addPerson(row fileformat.Row, out input.Row) (err error) {
	if out.Joined, err = r.memberDay(row, column.Joined); err != nil {
		return err
	}
	if out.Left, err = r.memberDay(row, column.Left); err != nil {
		return err
	}
	if len(r.Cols.Groups) > 0 {
		groups := make(map[string]string, len(r.Cols.Groups))
		for _, g := range r.Cols.Groups {
			if value := cellvalue.PlainText(fileformat.CellAt(row.Cells, g.At)); !cellvalue.IsPlaceholder(value) {
				groups[g.Name] = strings.Join(strings.Fields(value), " ")
			}
		}
		if out.Groups, err = input.NewGroups(groups); err != nil {
			return err
		}
	}
	if r.Opts.OnlyPresent {
		if state, err := r.sampleState(row); err != nil {
			return err
		} else if state != input.Received {
			r.Skip(row.Line, "not present")
			return nil
		}
	}
	name := cmp.Or(r.ID(row, column.Name), strings.TrimSpace(r.ID(row, column.FirstName)+" "+r.ID(row, column.LastName)))
	if phone := r.ID(row, column.Phone); name != "" || phone != "" {
		r.Private = append(r.Private, directory.Entry{Person: strings.Clone(out.Person), Name: strings.Clone(name), Phone: strings.Clone(phone)})
	}
	return r.Out.Add(out)
}

// testDetails gives an individual test its type, and the date of its sample.
func (r reader) testDetails(row fileformat.Row, out *input.Row) error {
	switch s := r.Cols.Cell(row.Cells, column.Test); {
	case antigenWords.Has(s), strings.Contains(cellvalue.Key(s), "antigen"):
		out.Test = input.Antigen
	case !cellvalue.IsPlaceholder(s) && !strings.Contains(cellvalue.Key(s), "pcr"):
		r.Warnf(warning.UnclearCell, r.AboutColumn(column.Test, 0),
			"the test %.40q is neither pcr nor antigen, and is taken for pcr", s)
	}
	sampled, err := r.Dates.Parse(r.Cols.Cell(row.Cells, column.SampleDate))
	if sampled != input.Undated && sampled != out.Date {
		out.Date, out.Ran = sampled, out.Date
	}
	return err
}

// noteDetails tells a finished table which columns of details its file had.
func (r reader) noteDetails(t *input.Table) error {
	if r.Cols == nil {
		return nil
	}
	for _, f := range []column.Field{column.Joined, column.Left, column.Barcode} {
		if r.Cols.Has(f) {
			t.Details = append(t.Details, f.String())
		}
	}
	for _, g := range r.Cols.Groups {
		t.Details = append(t.Details, g.Name)
	}
	switch t.Kind {
	case input.Status:
		return r.dateSamples(t)
	case input.People:
		return r.reviewPeople(t)
	}
	return nil
}

func (r reader) reviewPeople(t *input.Table) error {
	for _, name := range r.Opts.Groups {
		if column.IndexOfHeading(t.Details, name) == column.Absent {
			return input.Errorf("", 0, "--group %q names no column that can be a group; ids, names and phone numbers cannot, and the columns are %s", name, phrase.Quoted(r.Cols.Headings))
		}
	}
	if key := cellvalue.Key(r.Cols.Heading(column.Person)); key == "name" || key == "fullname" {
		r.Notef("names serve as ids, and a log cannot forget them; with a column of ids beside them they stay out of it")
	}
	if !r.Opts.OnlyPresent && (r.Cols.Has(column.Present) || r.Cols.Has(column.Away)) {
		r.Warnf(warning.UnreadColumn, warning.Subjects{Columns: r.presenceHeadings()},
			"a list of people does not say who is present; send the file as samples for that")
	}
	return nil
}

// dateSamples applies the option sample-date, and notes whether the dates of
// the samples are stated.
func (r reader) dateSamples(t *input.Table) error {
	sampled, heading := r.Opts.SampleDate, cellvalue.Key(r.Cols.Heading(column.Date))
	if sampled != input.Undated || r.Cols.Has(column.SampleDate) || strings.Contains(heading, "sampl") || strings.Contains(heading, "collect") || strings.Contains(heading, "swab") {
		t.Details = append(t.Details, column.SampleDate.String())
	}
	if sampled == input.Undated || r.Cols.Has(column.SampleDate) || !slices.ContainsFunc(t.Date, func(d input.Day) bool { return d != sampled }) {
		return nil
	}
	if t.Detail == nil {
		t.Detail = make([]input.Detail, t.Len())
	}
	for i, ran := range t.Date {
		if ran < sampled {
			return input.Errorf("", int(t.Line[i]), "the test of %s is dated before its sample of %s", ran, sampled)
		} else if ran > sampled {
			t.Date[i], t.Detail[i].Ran = sampled, ran
		}
	}
	return nil
}

// detailColumns returns the columns for the details that some row has.
func detailColumns(t *input.Table) (columns []outColumn) {
	add := func(name string, always bool, cell func(input.Detail) string) {
		if always || slices.ContainsFunc(t.Detail, func(d input.Detail) bool { return cell(d) != cell(input.Detail{}) }) {
			columns = append(columns, outColumn{name, func(line []byte, i int) []byte { return cellvalue.AppendText(line, cell(t.DetailOf(i))) }})
		}
	}
	add("joined", false, func(d input.Detail) string { return d.Joined.Cell() })
	add("left", false, func(d input.Detail) string { return d.Left.Cell() })
	for _, name := range input.GroupNames(t) {
		add(string(cellvalue.AppendText(nil, name)), true, func(d input.Detail) string { return d.Groups.Get(name) })
	}
	add("barcode", false, func(d input.Detail) string { return d.Barcode })
	add("state", t.Kind == input.Samples, func(d input.Detail) string { return d.State.String() })
	add("test", false, func(d input.Detail) string { return d.Test.String() })
	add("ct", false, func(d input.Detail) string {
		if d.TestCt == 0 {
			return ""
		}
		return fmt.Sprint(d.TestCt)
	})
	return columns
}

// testDates returns the column date, and sample_date if a status table states it.
func testDates(t *input.Table) []outColumn {
	ran := slices.Clone(t.Date)
	for i := range ran {
		ran[i] = cmp.Or(t.DetailOf(i).Ran, ran[i])
	}
	sampled := dateColumn(t.Date)
	if slices.Equal(ran, t.Date) && !slices.Contains(t.Details, column.SampleDate.String()) {
		return []outColumn{sampled}
	}
	sampled.name = column.SampleDate.String()
	return []outColumn{dateColumn(ran), sampled}
}

// presenceHeadings returns the headings of the columns that say who is present or away.
func (r reader) presenceHeadings() []string {
	var headings []string
	for _, f := range []column.Field{column.Present, column.Away} {
		if r.Cols.Has(f) {
			headings = append(headings, r.Cols.Heading(f))
		}
	}
	return headings
}
