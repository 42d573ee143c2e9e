package cohort

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// Barcodes returns the person of each barcode in a table of samples, which may be nil.
func Barcodes(samples *input.Table) map[string]string {
	owners := map[string]string{}
	for i := range samples.Len() {
		if barcode := samples.DetailOf(i).Barcode; barcode != "" {
			owners[barcode] = samples.PersonIDs[i]
		}
	}
	return owners
}

// ByPerson returns a canonical table of pools or tests, which may be nil, with
// people in place of their samples' barcodes.
func ByPerson(t, samples *input.Table) *input.Table {
	if t == nil || samples == nil || samples.Detail == nil {
		return t
	}
	// No barcode is another person's id, so a table of people alone needs no look-up.
	if !slices.Contains(canonical.Places(t.PersonIDs, samples.PersonIDs), canonical.Absent) {
		return t
	}
	return canonical.Rename(t, Barcodes(samples))
}

// Unsampled returns those of some people, in byte order, who have no sample
// that can be tested. A table that has most of them as received is a register
// of the tubes that came, so whoever it lacks has none. Any other table only
// names the exceptions.
func Unsampled(people []string, samples *input.Table) (unsampled []string) {
	if samples == nil {
		return nil
	}
	places, received := canonical.Places(people, samples.PersonIDs), 0
	for _, at := range places {
		if at != canonical.Absent && samples.DetailOf(int(at)).State == input.Received {
			received++
		}
	}
	for i, at := range places {
		if at == canonical.Absent && 2*received > len(people) || at != canonical.Absent && samples.DetailOf(int(at)).State != input.Received {
			unsampled = append(unsampled, people[i])
		}
	}
	return unsampled
}

// Tests returns the individual tests of a date's samples, by person.
func Tests(view eventlog.View, date input.Day) (Input, error) {
	return NewDraft(view).Tests(date)
}

// Tests returns the individual tests of a date's samples, by person.
func (d *Draft) Tests(date input.Day) (Input, error) {
	tests, err := d.Rows(input.Status, date)
	if err != nil || tests.Table == nil {
		return tests, err
	}
	samples, err := d.Rows(input.Samples, date)
	return Input{Table: ByPerson(tests.Table, samples.Table), Events: slices.Concat(tests.Events, samples.Events)}, err
}

// leaveOut takes the people without a sample out of the pools. A pool that is
// left empty goes too, and so does its result.
func (p *Pools) leaveOut(samples Input) {
	whole := ByPerson(p.Layout.Table, samples.Table)
	p.Planned, p.Layout = whole, Input{Table: whole, Events: slices.Concat(p.Layout.Events, samples.Events)}
	if p.Unsampled = Unsampled(whole.PersonIDs, samples.Table); len(p.Unsampled) == 0 {
		return
	}
	places := canonical.Places(whole.PersonIDs, p.Unsampled)
	p.Layout.Table = canonical.Select(whole, func(i int) bool { return places[whole.Person[i]] == canonical.Absent })
	if results := p.Results.Table; results != nil {
		before, after := MatchResults(whole, results).Stray, MatchResults(p.Layout.Table, results).Stray
		p.Results.Table = canonical.Select(results, func(i int) bool {
			_, wasStray := slices.BinarySearch(before, uint32(i))
			_, isStray := slices.BinarySearch(after, uint32(i))
			if isStray && !wasStray && results.Result[i] == input.Positive {
				p.EmptyPositive = append(p.EmptyPositive, results.GroupIDs[i])
			}
			return wasStray || !isStray
		})
	}
}

// TestDates returns, in order, the dates from first to last whose samples have or had individual tests.
func TestDates(view eventlog.View, first, last input.Day) ([]input.Day, error) {
	return view.Dates(eventlog.TypeStatus, first, last), nil
}

// TestEvents returns, in order, the events after which the individual tests of a date's samples may have changed.
func TestEvents(view eventlog.View, date input.Day) ([]uint64, error) {
	var events []uint64
	for _, e := range slices.Concat(view.Entries(eventlog.TypeStatus, date), view.Entries(eventlog.TypeSamples, date)) {
		events = append(events, e.Seq)
	}
	slices.Sort(events)
	return events, nil
}
