package canonical

import (
	"cmp"
	"fmt"
	"maps"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/gtpipe/gtpipe/input"
)

// Dated is a canonical table and its date.
type Dated struct {
	Date input.Day
	*input.Table
	// Repeats counts the rows that were left out for being there twice.
	Repeats int
}

// Split returns a table's rows date by date in canonical form, with their
// lines. Two rows that contradict each other give an *input.Error.
func Split(t *input.Table) ([]Dated, error) {
	var personPlace, groupPlace []uint32
	sorted := *t
	sorted.PersonIDs, personPlace = sortIDs(t.PersonIDs)
	sorted.GroupIDs, groupPlace = sortIDs(t.GroupIDs)

	byDate := rowsByDate(t)
	dates := slices.Sorted(maps.Keys(byDate))
	parts, failures := make([]Dated, len(dates)), make([]error, len(dates))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k, date := range dates {
		group.Go(func() error {
			part := withOwnKeys(sorted, byDate[date])
			renumberInPlace(personPlace, part.Person, part.Other)
			renumberInPlace(groupPlace, part.Group)
			parts[k], failures[k] = canonical(dropUnusedIDs(part), date)
			return nil
		})
	}
	return parts, cmp.Or(append(failures, group.Wait())...)
}

func rowsByDate(t *input.Table) map[input.Day][]uint32 {
	byDate := make(map[input.Day][]uint32)
	for start := 0; start < t.Len(); {
		date, stop := input.Undated, t.Len()
		if t.Date != nil {
			for date, stop = t.Date[start], start; stop < t.Len() && t.Date[stop] == date; {
				stop++
			}
		}
		at := slices.Grow(byDate[date], stop-start)
		for ; start < stop; start++ {
			at = append(at, uint32(start))
		}
		byDate[date] = at
	}
	return byDate
}

// withOwnKeys returns the rows at some ascending places, as a table that owns
// its key columns. If they are all of t's rows, it shares the other columns.
func withOwnKeys(t input.Table, at []uint32) *input.Table {
	if len(at) < t.Len() {
		return take(&t, at)
	}
	t.Person, t.Other, t.Group = slices.Clone(t.Person), slices.Clone(t.Other), slices.Clone(t.Group)
	return &t
}

func renumberInPlace(place []uint32, columns ...[]uint32) {
	for _, column := range columns {
		for k, n := range column {
			column[k] = place[n]
		}
	}
}

// canonical sorts a table that owns its key columns and has sorted ids.
func canonical(t *input.Table, date input.Day) (Dated, error) {
	for i, other := range t.Other {
		t.Person[i], t.Other[i] = min(t.Person[i], other), max(t.Person[i], other)
	}
	t = take(t, sortedOrder(t))
	major, minor := keys(t)
	var repeated []uint32
	for i := uint32(1); int(i) < len(major); i++ {
		if major[i] != major[i-1] || minor != nil && minor[i] != minor[i-1] || compare(t, i-1, t, i) != 0 {
			continue
		}
		if !agree(t, i-1, t, i) {
			return Dated{}, conflict(t, date, t.Row(int(i-1)), t.Row(int(i)))
		}
		repeated = append(repeated, i)
	}
	part := Dated{Date: date, Table: t, Repeats: len(repeated)}
	if part.Repeats > 0 {
		kept := make([]uint32, 0, len(major)-len(repeated))
		for i := range uint32(len(major)) {
			if len(repeated) > 0 && repeated[0] == i {
				repeated = repeated[1:]
			} else {
				kept = append(kept, i)
			}
		}
		part.Table = take(t, kept)
	}
	return part, nil
}

func conflict(t *input.Table, date input.Day, first, second input.Row) error {
	subject := fmt.Sprintf("person %q", second.Person)
	if t.Kind == input.Results {
		subject = fmt.Sprintf("pool %q", second.Group)
	}
	if date != input.Undated {
		subject += " on " + date.String()
	}
	return input.Errorf(t.Source.Name, second.Line, "%s is %s here but %s on line %d; keep one of the two",
		subject, Says(t.Kind, second), Says(t.Kind, first), first.Line)
}

// Says words what a row of people, samples, results or status says of its subject.
func Says(kind input.Kind, r input.Row) string {
	text := r.Result.String()
	if kind == input.People {
		if text = "in no family"; r.Group != "" {
			text = fmt.Sprintf("in family %q", r.Group)
		}
	}
	if kind == input.Samples {
		text = r.State.String()
	}
	text += saysDetail(r.Detail)
	if r.Risk.Given {
		text += fmt.Sprintf(" with risk %g", r.Risk.Value)
	}
	if r.Ct == input.Given(0) {
		text += " with no amplification"
	} else if r.Ct.Given {
		text += fmt.Sprintf(" with Ct %g", r.Ct.Value)
	}
	return text
}

func saysDetail(d input.Detail) (text string) {
	add := func(wanted bool, words string) {
		if wanted {
			text += words
		}
	}
	add(d.Groups != "", ", in "+d.Groups.String())
	add(d.Joined != input.Undated, ", joining on "+d.Joined.String())
	add(d.Left != input.Undated, ", gone from "+d.Left.String())
	add(d.Consent != input.ConsentUnsaid, ", with consent "+d.Consent.String())
	add(d.Barcode != "", " with barcode "+d.Barcode)
	add(d.Test != input.PCR, " by "+d.Test.String()+" test")
	add(d.Ran != input.Undated, ", run on "+d.Ran.String())
	return text
}
