package table

import (
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// readTests reads typed results or status. What the other columns say against a
// negative makes it invalid.
func (r reader) readTests() error {
	watch, rules := r.NewWatch(), r.Opts.Rules()
	if err := r.Scan(func(row fileformat.Row) error { return r.takeResult(row, watch, &rules) }); err != nil {
		return err
	}
	faults := watch.Faults()
	if len(faults) == 0 {
		return nil
	}
	faulted := map[string][]string{}
	err := r.Rewrite(func(i int, row *input.Row) bool {
		if faults[i] == nil {
			return true
		}
		fault, control := faults[i][0], row.Group != "" && rules.IsControl(row.Group)
		if fault.Vague && (control || row.Result != input.Negative || row.Test == input.Antigen) {
			return true
		}
		faulted[fault.Text] = append(faulted[fault.Text], row.Group+row.Person)
		if row.FromCt = false; row.Result == input.Negative || control && rules.IsPositiveControl(row.Group) {
			row.Result = input.Invalid
		}
		return true
	})
	for _, text := range slices.Sorted(maps.Keys(faulted)) {
		r.Warnf(warning.FlaggedTest, r.aboutTested(faulted[text]),
			"%s, so a negative there is invalid (--ignore-column overrides this): %s", text, phrase.IDs(faulted[text]))
	}
	return err
}

// takeResult takes a typed row of results or of status.
func (r reader) takeResult(row fileformat.Row, watch *reading.Watch, rules *qpcr.Rules) error {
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
	if outcome.Missing() && out.Group != "" && rules.IsPositiveControl(out.Group) {
		out.Result = input.Invalid // it has not been shown to work
	} else if outcome.Missing() {
		r.Skip(row.Line, "no result, which is missing and not negative")
		return nil
	}
	if err := r.testDetails(row, &out); err != nil {
		return err
	}
	watch.Add(row, out.Result == input.Negative)
	return r.Out.Add(out)
}

// aboutTested returns the subjects of a warning about the pools, or the people, that the file has results for.
func (r reader) aboutTested(ids []string) warning.Subjects {
	if r.Kind == input.Results {
		return warning.Subjects{Pools: ids}
	}
	return warning.Subjects{People: ids}
}
