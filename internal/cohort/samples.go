package cohort

import (
	"cmp"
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

// combineSamples makes one table of a date's samples. A sample keeps its barcode
// when a later file without a column of barcodes names the sample again.
func combineSamples(view eventlog.View, said []statement) (Input, error) {
	var all Input
	for len(said) > 0 {
		// Statements with the same columns can be laid over each other at once.
		end := 1
		for end < len(said) && SameColumns(said[end].given, said[0].given) && (said[0].given == nil || said[0].has("barcode")) {
			end++
		}
		next, err := overlay(view, said[:end])
		if err != nil {
			return Input{}, err
		}
		if said[0].given != nil && !said[0].has("barcode") {
			next.Table = withBarcodesOf(all.Table, next.Table)
		}
		all = Input{Table: canonical.Overlay(all.Table, next.Table), Events: append(all.Events, next.Events...)}
		said = said[end:]
	}
	return all, nil
}

// withBarcodesOf returns the newer samples, with the older barcode for each that has none.
func withBarcodesOf(older, newer *input.Table) *input.Table {
	if older == nil || older.Detail == nil {
		return newer
	}
	filled := *newer
	filled.Detail = make([]input.Detail, newer.Len())
	for i, at := range canonical.Places(newer.PersonIDs, older.PersonIDs) {
		filled.Detail[i] = newer.DetailOf(i)
		if at != canonical.Absent {
			filled.Detail[i].Barcode = cmp.Or(filled.Detail[i].Barcode, older.Detail[at].Barcode)
		}
	}
	return &filled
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
