package table

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
)

// readRecords reads a table in which each row is one row of its kind.
func (r *reading) readRecords() error {
	take := r.takeMember
	switch r.kind {
	case input.Pools:
		take = r.onOnePlate(take)
	case input.Truth:
		take = r.takeTruth
	case input.People:
		take = r.takePerson
	case input.Contacts:
		take = r.takeContact
	case input.Results, input.Status:
		take = r.takeResult
	}
	if err := r.scan(take); err != nil {
		return err
	}
	if r.header == nil && r.kind == input.People {
		r.doubtFirstID()
	}
	return nil
}

// doubtFirstID warns if a bare list may start with a heading that we do not know.
func (r *reading) doubtFirstID() {
	ids := r.out.Table().PersonIDs
	if len(ids) > 1 && !cellvalue.HasDigit(ids[0]) && cellvalue.HasDigit(ids[1]) && cellvalue.HasDigit(ids[len(ids)-1]) {
		r.Warnf("%q is taken for a person; if it is a heading, give --column person=%q", ids[0], ids[0])
	}
}

func (r *reading) id(row fileformat.Row, f field) string { return plainText(r.cols.cell(row.Cells, f)) }

func (r *reading) date(row fileformat.Row) (input.Day, error) {
	day, err := r.dates.Parse(r.cols.cell(row.Cells, dateField))
	if day == input.Undated {
		day = r.opts.Date
	}
	return day, err
}

// number reads an optional number.
func (r *reading) number(row fileformat.Row, f field) (input.Number, error) {
	s := r.cols.cell(row.Cells, f)
	if cellvalue.IsPlaceholder(s) && !cellvalue.IsSpreadsheetError(s) {
		if s != "" {
			r.Notef("%q for the %s is read as not given", s, f)
		}
		return input.Number{}, nil
	}
	var v float32
	var err error
	switch {
	case f == minutesField:
		v, err = r.numbers.Minutes(s, r.cols.minutesPerUnit)
	case f == proximityField && !strings.HasSuffix(s, "%"):
		v, err = r.numbers.Parse(s)
	default:
		v, err = cellvalue.Probability(s, strings.Contains(r.cols.heading(f), "%"))
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", f, err)
	}
	return input.Given(v), err
}

// takeMember takes a row of pools or of the truth.
func (r *reading) takeMember(row fileformat.Row) error {
	date, err := r.date(row)
	if err != nil {
		return err
	}
	return r.out.Add(input.Row{Line: row.Line, Date: date, Group: r.id(row, poolField), Person: r.id(row, personField)})
}

// takeTruth takes those who were positive, from a list of them or from one of
// everybody with a result each.
func (r *reading) takeTruth(row fileformat.Row) error {
	if !r.cols.has(resultField) {
		return r.takeMember(row)
	}
	words := r.cols.cell(row.Cells, resultField)
	outcome, err := r.outcomes.Result(words)
	if err != nil {
		return err
	}
	switch outcome.Judge(r.opts.ctCutoff()) {
	case input.Positive:
		return r.takeMember(row)
	case input.Negative:
		r.Skip(row.Line, "negative")
		return nil
	}
	return fmt.Errorf("the truth %.40q is neither positive nor negative; write one of them, or list the positives alone", words)
}

func (r *reading) takePerson(row fileformat.Row) error {
	date, err := r.date(row)
	if err != nil {
		return err
	}
	risk, err := r.number(row, riskField)
	if err != nil {
		return err
	}
	family := r.id(row, familyField)
	if family != "" && cellvalue.IsPlaceholder(family) {
		r.Notef("the family %q is read as none", family)
		family = ""
	}
	return r.out.Add(input.Row{Line: row.Line, Date: date, Person: r.id(row, personField), Group: family, Risk: risk})
}

func (r *reading) takeContact(row fileformat.Row) error {
	date, err := r.date(row)
	if err != nil {
		return err
	}
	minutes, err := r.number(row, minutesField)
	if err != nil {
		return err
	}
	proximity, err := r.number(row, proximityField)
	if err != nil {
		return err
	}
	return r.out.Add(input.Row{
		Line: row.Line, Date: date, Person: r.id(row, personAField), Other: r.id(row, personBField), Minutes: minutes, Proximity: proximity,
	})
}

// takeResult takes a typed row of results or of status.
func (r *reading) takeResult(row fileformat.Row) error {
	date, err := r.date(row)
	if err != nil {
		return err
	}
	outcome, err := r.outcome(row, r.cols.at[ctField])
	if err != nil {
		return err
	}
	out := input.Row{
		Line: row.Line, Date: date, Person: r.id(row, personField), Group: r.id(row, poolField),
		Result: outcome.Judge(r.opts.ctCutoff()), Ct: outcome.Ct, FromCt: outcome.Result == 0,
	}
	if r.kind == input.Results && !r.cols.has(poolField) {
		out.Group = cellvalue.WellName(r.id(row, wellField))
	}
	if outcome.Missing() {
		r.Skip(row.Line, "no result, which is missing and not negative")
		return nil
	}
	return r.out.Add(out)
}

var okWords = cellvalue.NewWords("ok valid pass passed done complete completed final tested")

// outcome reads a typed result and the Ct in a given column. A result in words
// stands, whatever the Ct.
func (r *reading) outcome(row fileformat.Row, ctColumn int) (cellvalue.Outcome, error) {
	words, ctText := r.cols.cell(row.Cells, resultField), cellAt(row.Cells, ctColumn)
	stated, err := r.outcomes.Result(words)
	if err != nil && ctText != "" && cellvalue.Key(r.cols.heading(resultField)) == "status" && okWords.Has(words) {
		words, err = "", nil // the state of the work, not a result
	}
	if err != nil {
		return stated, err
	}
	if r.kind == input.Status && stated.Ct == input.Given(0) && cellvalue.Key(words) == "undetermined" {
		stated = cellvalue.Outcome{Result: input.Invalid} // of a person, it may mean just that
	}
	if ctText == "" || !stated.Missing() && cellvalue.IsPlaceholder(ctText) {
		return stated, nil
	}
	measured, err := r.outcomes.Ct(ctText)
	if err != nil || stated.Missing() {
		if words != "" && err == nil && !measured.Missing() {
			r.Warnf("line %d: the result is %q, so the Ct decides", row.Line, words)
		}
		return measured, err
	}
	cutoff := r.opts.ctCutoff()
	if a, b := stated.Judge(cutoff), measured.Judge(cutoff); a != b && b != 0 && a != input.Invalid {
		r.Warnf("line %d: the result %q stands, though the Ct is %q", row.Line, words, ctText)
		stated.Result = a
	}
	stated.Ct = cmp.Or(stated.Ct, measured.Ct)
	return stated, nil
}
