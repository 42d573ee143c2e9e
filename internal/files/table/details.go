package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// noEnd matches the dates by which databases say that somebody has not left. 2958465 is 9999-12-31 in a workbook.
var noEnd = regexp.MustCompile(`(?:^|\D)(?:9999|2999|3000|4712)(?:\D|$)|^99991231$|^2958465$`)

// memberDay reads the date on which someone joined or left.
func (r reader) memberDay(row fileformat.Row, f column.Field) (input.Day, error) {
	s := r.Cols.Cell(row.Cells, f)
	if cellvalue.IsPlaceholder(s) || f == column.Left && noEnd.MatchString(s) {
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

// consent reads whether a person may be tested. An empty cell says nothing.
func (r reader) consent(row fileformat.Row) (input.Consent, error) {
	text := r.Cols.Cell(row.Cells, column.Consent)
	if text == "" {
		return input.ConsentUnsaid, nil
	}
	yes, isAnswer := cellvalue.YesOrNo(text)
	switch {
	case !isAnswer:
		return 0, fmt.Errorf("%.40q in the column %.80q is neither yes nor no; write yes or no, or leave the cell empty%s",
			text, r.Cols.Name(r.Cols.At[column.Consent]), r.OrDeclare(column.Consent, text))
	case yes:
		return input.ConsentGiven, nil
	}
	return input.ConsentRefused, nil
}

// addPerson completes a row of people with its details.
func (r reader) addPerson(row fileformat.Row, out input.Row) (err error) {
	out.Joined, err = r.memberDay(row, column.Joined)
	if err != nil {
		return err
	}
	out.Left, err = r.memberDay(row, column.Left)
	if err != nil {
		return err
	}
	out.Consent, err = r.consent(row)
	if err != nil {
		return err
	}
	if len(r.Cols.Groups) > 0 {
		groups := make(map[string]string, len(r.Cols.Groups))
		for _, g := range r.Cols.Groups {
			if value := cellvalue.PlainText(fileformat.CellAt(row.Cells, g.At)); !cellvalue.IsPlaceholder(value) {
				groups[g.Name] = strings.Join(strings.Fields(value), " ")
			}
		}
		out.Groups, err = input.NewGroups(groups)
		if err != nil {
			return err
		}
	}
	err = r.takePrivate(row, out)
	if err != nil {
		return err
	}
	return r.Out.Add(out)
}

// noteDetails tells a finished table which columns of details its file had.
func (r reader) noteDetails(t *input.Table) error {
	if r.Cols == nil {
		return nil
	}
	for _, f := range []column.Field{column.Joined, column.Left, column.Consent, column.Barcode} {
		if r.Cols.Has(f) {
			t.Details = append(t.Details, f.String())
		}
	}
	for _, g := range r.Cols.Groups {
		if !slices.Contains(t.Details, g.Name) {
			t.Details = append(t.Details, g.Name)
		}
		if g.At == r.Cols.At[column.Family] && !r.Cols.Chosen[column.Family] {
			t.FamilyFrom = g.Name
		}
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
		// A convention may be about the columns of another list.
		if column.IndexOfHeading(t.Details, name) == column.Absent && !r.Opts.ByConvention("group "+column.GroupName(name)) {
			return input.Errorf("", 0, "--group %q names no column that can be a group; ids, names and phone numbers cannot, and the columns are %s", name, phrase.Quoted(r.Cols.Headings))
		}
	}
	if column.DescribesPerson(r.Cols.Heading(column.Person)) || t.Len() > 0 && cellvalue.IsFullName(t.PersonIDs[0]) {
		r.Notef("names serve as ids, and a log cannot forget them; with a column of ids beside them they stay out of it")
	}
	if !r.Opts.OnlyPresent && r.presenceHeadings() != nil {
		r.Warnf(warning.UnreadColumn, warning.Subjects{Columns: r.presenceHeadings()},
			"the column %s is not read, since a list of people does not say who is present; send the file as samples for that", phrase.Quoted(r.presenceHeadings()))
	}
	return nil
}

// dateSamples applies the option sample-date, and notes whether the dates of
// the samples are stated. An antigen test is read on the spot, so the option does not move it.
func (r reader) dateSamples(t *input.Table) error {
	sampled := r.Opts.SampleDate
	if sampled != input.Undated || r.Cols.Has(column.SampleDate) || column.NamesSampling(r.Cols.Heading(column.Date)) {
		t.Details = append(t.Details, column.SampleDate.String())
	}
	if sampled == input.Undated || r.Cols.Has(column.SampleDate) || !slices.ContainsFunc(t.Date, func(d input.Day) bool { return d != sampled }) {
		return nil
	}
	if t.Detail == nil {
		t.Detail = make([]input.Detail, t.Len())
	}
	for i, ran := range t.Date {
		switch {
		case t.Detail[i].Test == input.Antigen:
		case ran < sampled:
			return input.Errorf("", int(t.Line[i]), "the test of %s is dated before its sample of %s", ran, sampled)
		case ran > sampled:
			t.Date[i], t.Detail[i].Ran = sampled, ran
		}
	}
	if slices.Contains(t.Date, sampled) {
		for i := range t.Runs {
			t.Runs[i].Date = sampled
		}
	}
	return nil
}
