package table

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// readTests reads typed results or status, with one row for each test.
func (r reader) readTests() error {
	rules := r.Opts.Rules()
	// origins holds, for each row of the table, the number of the file's row.
	var origins []int32
	err := r.Scan(func(row fileformat.Row) error {
		err := r.takeResult(row, &rules)
		if err == nil && !r.Current.Skipped {
			origins = append(origins, int32(r.RowNumber()))
		}
		return err
	})
	if err != nil {
		return err
	}
	err = r.distrustTests(origins, &rules)
	if err != nil {
		return err
	}
	return r.dropRepeatedInvalids(&rules)
}

// distrustTests makes a negative invalid if another column speaks against it.
func (r reader) distrustTests(origins []int32, rules *qpcr.Rules) error {
	faults := r.Faults()
	if len(faults) == 0 {
		return nil
	}
	faulted := map[reading.Fault][]string{}
	err := r.Rewrite(func(i int, row *input.Row) bool {
		found, id := faults[int(origins[i])], row.Group+row.Person
		if found == nil {
			return true
		}
		fault, control := found[0], rules.IsControl(id)
		if fault.Vague && (control || row.Result != input.Negative || row.Test == input.Antigen) {
			return true
		}
		faulted[fault] = append(faulted[fault], id)
		row.FromCt = false
		if row.Result == input.Negative || control && rules.IsPositiveControl(id) {
			row.Result = input.Invalid
		}
		return true
	})
	for _, fault := range reading.InOrder(faulted) {
		about := r.aboutTested(faulted[fault])
		about.Columns = []string{fault.Column}
		r.Warnf(warning.FlaggedTest, about, "%s, so a negative there is invalid (--ignore-column overrides this): %s", fault.Text, phrase.IDs(faulted[fault]))
	}
	return err
}

// dropRepeatedInvalids leaves out an invalid test if a later row repeats it with a valid result.
// A control is not repeated in this way: the tests beside a failed control stay in doubt.
func (r reader) dropRepeatedInvalids(rules *qpcr.Rules) error {
	t := r.Out.Table()
	if !slices.Contains(t.Result, input.Invalid) {
		return nil
	}
	type subject struct {
		date input.Day
		id   string
		test input.TestType
	}
	waiting, repeated := map[subject][]int{}, map[int]bool{}
	for i := range t.Len() {
		row := t.Row(i)
		key := subject{row.Date, row.Group + row.Person, row.Test}
		if row.Result == input.Invalid && !rules.IsControl(key.id) {
			waiting[key] = append(waiting[key], i)
			continue
		}
		for _, earlier := range waiting[key] {
			repeated[earlier] = true
		}
		delete(waiting, key)
	}
	if len(repeated) == 0 {
		return nil
	}
	return r.Rewrite(func(i int, row *input.Row) bool {
		if repeated[i] {
			r.Skip(row.Line, "an invalid test that a later row repeats")
		}
		return !repeated[i]
	})
}

// takeResult takes a typed row of results or of status.
func (r reader) takeResult(row fileformat.Row, rules *qpcr.Rules) error {
	date, err := r.Date(row)
	if err != nil {
		return err
	}
	outcome, err := r.Outcome(row, r.Cols.At[column.Ct])
	if err != nil {
		return err
	}
	out := input.Row{
		Line: row.Line, Date: date, Person: r.ID(row, column.Person), Group: r.ID(row, column.Pool),
		Result: outcome.Judge(r.Opts.Cutoff()), Ct: outcome.Ct, FromCt: outcome.Result == 0,
	}
	if outcome.Missing() {
		if !rules.IsPositiveControl(out.Group + out.Person) {
			r.SkipCurrent(row.Line, "no result, which is missing and not negative")
			return nil
		}
		out.Result = input.Invalid // the control has not been shown to work
	}
	details, err := r.TestDetails(row, date)
	if err != nil {
		return err
	}
	if details.Unwanted {
		r.SkipCurrent(row.Line, "a test for a disease that --target does not name")
		return nil
	}
	out.Test, r.Current.Result = details.Test, out.Result
	if details.Sampled != input.Undated {
		out.Date, out.Ran = details.Sampled, date
	}
	return r.Out.Add(out)
}

// aboutTested returns the subjects of a warning about the pools, or the people, that the file has results for.
func (r reader) aboutTested(ids []string) warning.Subjects {
	if r.Kind == input.Results {
		return warning.Subjects{Pools: ids}
	}
	return warning.Subjects{People: ids}
}
