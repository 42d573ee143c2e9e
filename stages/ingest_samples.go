package stages

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

const (
	// retestWithin is the most days after a round on which a test that names
	// only its person is taken for a retest, and barcodeWithin on which a
	// barcode still names a sample.
	retestWithin  = 3
	barcodeWithin = 14
)

// checkBarcodes refuses a barcode that could stand for two people.
func (in *intake) checkBarcodes() error {
	for _, b := range in.batches {
		for _, p := range b.pieces {
			if b.given.Kind != input.Samples || p.Detail == nil {
				continue
			}
			samples, owners := in.staged[subject{input.Samples, p.Date}], make(map[string]string, p.Len())
			listed, err := in.people(p.Date)
			if err != nil {
				return err
			}
			for row := range samples.Rows() {
				if row.Barcode == "" {
					continue
				}
				other := owners[row.Barcode]
				if has(samples, row.Barcode) || has(listed, row.Barcode) {
					other = cmp.Or(other, row.Barcode)
				}
				if other != "" && other != row.Person {
					line := 0
					for given := range p.Rows() {
						if given.Barcode == row.Barcode {
							line = max(line, given.Line)
						}
					}
					return input.Errorf(b.Source, line, "barcode %q could stand for %q or %q%s; give each tube its own", row.Barcode, other, row.Person, on(p.Date))
				}
				owners[row.Barcode] = row.Person
			}
		}
	}
	return nil
}

// has reports whether a canonical table, which may be nil, names a person.
func has(t *input.Table, person string) bool {
	if t == nil {
		return false
	}
	_, found := slices.BinarySearch(t.PersonIDs, person)
	return found
}

// pools returns a round's pools as they will be after the submission.
func (in *intake) pools(date input.Day) (*cohort.Pools, error) {
	layout, errLayout := in.layout(date)
	results, errResults := in.table(input.Results, date)
	samples, err := in.table(input.Samples, date)
	if err = cmp.Or(errLayout, errResults, err); err != nil {
		return nil, err
	}
	draft := cohort.NewDraft(in.view)
	for _, t := range []*input.Table{layout, results, samples} {
		if t != nil {
			draft.Set(date, t)
		}
	}
	return draft.Pools(date)
}

// fileRetests moves each test of an earlier day's sample to the date of that
// sample, where it settles its round.
func (in *intake) fileRetests(b *batch) error {
	if slices.Contains(b.given.Details, "sample_date") {
		return nil
	}
	builder, moved := input.NewBuilder(input.Status, b.given.Source.Name), map[input.Day][]string{}
	origins, retested := make([]map[string]input.Day, len(b.parts)), map[sample]bool{}
	for k, part := range b.parts {
		var err error
		if origins[k], err = in.sampleDates(part, retested); err != nil {
			return err
		}
	}
	if !slices.ContainsFunc(origins, func(o map[string]input.Day) bool { return len(o) > 0 }) {
		return nil
	}
	for k, part := range b.parts {
		for row := range part.Rows() {
			row.Date = part.Date
			if sampled, ok := origins[k][row.Person]; ok && row.Test == input.PCR && row.Ran == input.Undated {
				row.Date, row.Ran, moved[sampled] = sampled, part.Date, append(moved[sampled], row.Person)
			}
			if err := builder.Add(row); err != nil {
				return err
			}
		}
	}
	for _, date := range slices.Sorted(maps.Keys(moved)) {
		in.warn("%s: the tests of %s count as retests of the samples of %s; if they are of new samples, give their date as --sample-date", b.Source, phrase.IDs(moved[date]), date)
	}
	var err error
	b.parts, err = canonical.Split(builder.Table())
	return err
}

// sample is one person's of a date.
type sample struct {
	person string
	date   input.Day
}

// sampleDates returns, for those of a day's tests that are of an earlier
// sample, the date of that sample: by the barcode that they name, or because
// the latest round left their person in doubt and they have had no retest yet.
// retested notes those that the earlier days of the same table have had.
func (in *intake) sampleDates(part canonical.Dated, retested map[sample]bool) (map[string]input.Day, error) {
	origins, date := map[string]input.Day{}, part.Date
	rounds := slices.Concat(in.dates(input.Results), in.dates(input.Pools), in.dates(input.Samples))
	for sampled := date - 1; sampled >= date-retestWithin; sampled-- {
		// What was filed once stays where it is, whatever has come since.
		earlier, err := in.table(input.Status, sampled)
		if err != nil {
			return nil, err
		}
		samples, err := in.table(input.Samples, sampled)
		if err != nil {
			return nil, err
		}
		for row := range earlier.Rows() {
			if row.Ran == date {
				origins[row.Person] = sampled
			}
		}
		for row := range cohort.ByPerson(earlier, samples).Rows() {
			if validPCR(row) {
				retested[sample{row.Person, sampled}] = true
			}
		}
		if slices.Contains(rounds, sampled) && !slices.ContainsFunc(rounds, func(d input.Day) bool { return d > sampled && d <= date }) {
			doubtful, err := in.inDoubt(sampled)
			if err != nil {
				return nil, err
			}
			for _, person := range doubtful {
				if !retested[sample{person, sampled}] {
					origins[person] = sampled
				}
			}
		}
	}
	for sampled := date - barcodeWithin; sampled <= date; sampled++ {
		samples, err := in.table(input.Samples, sampled)
		if err != nil {
			return nil, err
		}
		for barcode, person := range cohort.Barcodes(samples) {
			if barcode != person && has(part.Table, barcode) {
				origins[barcode] = sampled
			}
		}
	}
	logged, err := in.table(input.Status, date)
	maps.DeleteFunc(origins, func(id string, sampled input.Day) bool {
		return sampled == date || !has(part.Table, id)
	})
	for i := range logged.Len() {
		if logged.DetailOf(i).Test == input.PCR {
			delete(origins, logged.PersonIDs[logged.Person[i]])
		}
	}
	for row := range part.Rows() {
		if sampled, moves := origins[row.Person]; moves && validPCR(row) {
			retested[sample{row.Person, sampled}] = true
		}
	}
	return origins, err
}

func validPCR(row input.Row) bool { return row.Test == input.PCR && row.Result != input.Invalid }

// inDoubt returns the people of a round who are called for a retest, or whom
// none of their pools clears.
func (in *intake) inDoubt(date input.Day) (people []string, err error) {
	pools, errPools := in.pools(date)
	settings, _, err := cohort.Settings(in.view, date)
	if err = cmp.Or(errPools, err); err != nil || pools.Layout.Table == nil {
		return nil, err
	}
	layout := pools.Layout.Table
	suspect, cleared := make([]bool, len(layout.PersonIDs)), make([]bool, len(layout.PersonIDs))
	for row, i := range layout.Person {
		result, _ := pools.ResultOf(int(layout.Group[row]), settings.CtCutoff)
		suspect[i] = suspect[i] || result == input.Positive || result == input.Invalid
		cleared[i] = cleared[i] || result == input.Negative
	}
	for i, person := range layout.PersonIDs {
		if suspect[i] && !cleared[i] {
			people = append(people, person)
		}
	}
	if outcome := cohort.Outcome(in.view, date); outcome.Type == eventlog.TypeDecision {
		d, err := cohort.ReadDecision(in.view, outcome.Seq)
		if err != nil {
			return nil, err
		}
		for i, call := range d.UnpackCalls() {
			if call == calls.Retest {
				people = append(people, d.People[i])
			}
		}
	}
	return people, nil
}

// checkTested warns of pools whose members change after their results are in,
// or refuses them. Further pools under new names are no such change.
func (in *intake) checkTested() error {
	for _, b := range in.batches {
		if b.given.Kind != input.Pools {
			continue
		}
		for _, p := range b.pieces {
			for _, date := range cohort.DatesWith(in.view, input.Results, p.Date, cmp.Or(p.Date, input.LastDay)) {
				changed, err := in.changedPools(date)
				if err != nil {
					return err
				} else if len(changed) == 0 {
					continue
				}
				what := fmt.Sprintf("changes who was in %s of %s that have results (%s)", phrase.Count(len(changed), "pool"), phrase.Round(date), phrase.IDs(changed))
				if in.KeepTested {
					return fmt.Errorf("this %w: %s %s; only a correction may do that", ErrConflict, b.Source, what)
				}
				b.Repooled += len(changed)
				in.warn("%s %s, so those results now count for other people; if the lab did not make these pools, retract it", b.Source, what)
				break
			}
		}
	}
	return nil
}

// changedPools returns the pools of a round that have a result, and whose
// members the submission changes.
func (in *intake) changedPools(date input.Day) ([]string, error) {
	before, errBefore := cohort.ReadPools(in.view, date)
	after, err := in.pools(date)
	if err = cmp.Or(errBefore, err); err != nil || before.Layout.Table == nil {
		return nil, err
	}
	diff, touched := canonical.Compare(before.Layout.Table, after.Layout.Table), map[string]bool{}
	for _, row := range diff.Missing {
		touched[before.Layout.Row(int(row)).Group] = true
	}
	for _, row := range diff.Added {
		touched[after.Layout.Row(int(row)).Group] = true
	}
	var changed []string
	for j, pool := range before.Layout.GroupIDs {
		if touched[pool] && before.Result[j] != canonical.Absent {
			changed = append(changed, pool)
		}
	}
	return changed, nil
}
