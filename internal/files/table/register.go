package table

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/warning"
)

// readRegister reads a list of people to learn who is present on one day.
func (r reader) readRegister() error {
	var absent []bool
	err := r.Scan(func(row fileformat.Row) error {
		state, err := r.sampleState(row)
		if err == nil {
			err = r.takePerson(row)
		}
		if err == nil {
			absent = append(absent, state != input.Received)
			r.Current.Skipped = state != input.Received
		}
		return err
	})
	if err != nil {
		return err
	}
	day, err := r.registerDay(r.Out.Table())
	if err != nil {
		return err
	}
	return r.Rewrite(func(i int, row *input.Row) bool {
		switch {
		case day != input.Undated && row.Date != day && row.Date != input.Undated:
			r.Skip(row.Line, "of another day")
		case absent[i]:
			r.Skip(row.Line, "not present")
		case row.Consent == input.ConsentRefused:
			r.Skip(row.Line, "no consent")
		default:
			return true
		}
		return false
	})
}

// registerDay returns the day whose rows count, or Undated if all do.
// In a plain list of people, each person has one row, and its date only says since when the row holds.
func (r reader) registerDay(t *input.Table) (input.Day, error) {
	wanted, heading := r.Opts.PresentOn, r.Cols.Heading(column.Date)
	if wanted == input.Undated || !r.Cols.Has(column.Date) || t.Len() == 0 || slices.Max(t.Date) == input.Undated {
		return input.Undated, nil
	}
	day := wanted
	if !slices.Contains(t.Date, wanted) {
		day = slices.Max(t.Date)
		if day > wanted && slices.Min(t.Date) != day {
			return 0, input.Errorf("", 0, "the column %.80q has several days, but no row for %s; give the register of that day", heading, wanted)
		}
		r.Warnf(warning.OtherDay, warning.Subjects{Columns: []string{heading}, Dates: []input.Day{day}},
			"the column %.80q has no row for %s, so the register of %s is used; check that this is the right file", heading, wanted, day)
	}
	if r.presenceHeadings() == nil && len(t.PersonIDs) == t.Len() {
		return input.Undated, nil
	}
	return day, nil
}
