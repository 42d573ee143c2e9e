package round

import (
	"iter"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// peopleSoFar returns, in byte order, the people of the previous round and everyone in the contacts and
// individual tests of the days before this round. For a denoiser that asks for everyone, it adds the listed members.
func (r *Round) peopleSoFar(tables sideTables, w window) (people []string) {
	if r.Previous != nil {
		people = r.Previous.People
	}
	for _, source := range sideSources {
		for date, table := range tables[source] {
			if source.joiners != nil && (source.days == nil || date < w.day) {
				people = canonical.Union(people, source.joiners(r, table))
			}
		}
	}
	return people
}

// setSide makes people the round's people, and lays out what the denoiser is sent about them.
func (r *Round) setSide(tables sideTables, w window, people []string) error {
	if len(people) > input.MaxPeople {
		return input.Errorf("", 0, "the cohort has grown to %d people, and %d is the limit; split it", len(people), input.MaxPeople)
	}
	r.People = people
	r.Family = r.numberFamilies(tables[listSource][w.day])
	r.Side = &sdk.Round{
		People: len(r.People), Params: eventlog.ValueMap(r.Denoiser.GetParams()),
		FalsePositive: r.Settings.FalsePositive, FalseNegative: r.Settings.FalseNegative,
	}
	if previous := r.Previous; previous != nil && previous.State != nil && previous.suits(r.Denoiser) {
		r.Side.Elapsed = int(r.Date - previous.Date)
		r.Side.State = previous.stateFor(r.People)
	}
	r.giveDeclared(tables, w.day, nil)
	for date := w.contactsFrom; date < w.day; date++ {
		day := sdk.Day{Ago: int(w.day - date)}
		if r.giveDeclared(tables, date, &day) {
			r.Side.Days = append(r.Side.Days, day)
		}
	}
	return nil
}

// listedRows yields the index of each of the round's people who has a row in the list
// of people, with the number of that row.
func (r *Round) listedRows(list *input.Table) iter.Seq2[int, uint32] {
	return func(yield func(int, uint32) bool) {
		for i, row := range canonical.Places(r.People, idsOf(list)) {
			if row != canonical.Absent && int(row) < list.Len() && !yield(i, row) {
				return
			}
		}
	}
}

// numberFamilies gives each person the number of their family, counting from 0, or -1
// for no family. It returns nil if nobody in the round has a family.
func (r *Round) numberFamilies(list *input.Table) []int32 {
	if list == nil {
		return nil
	}
	family := slices.Repeat([]int32{-1}, len(r.People))
	numberOf := slices.Repeat([]int32{-1}, len(list.GroupIDs))
	var families int32
	for i, row := range r.listedRows(list) {
		group := list.Group[row]
		if list.GroupIDs[group] == "" {
			continue
		}
		if numberOf[group] < 0 {
			numberOf[group] = families
			families++
		}
		family[i] = numberOf[group]
	}
	if families == 0 {
		return nil
	}
	return family
}

func (r *Round) giveFamilies(*input.Table, *sdk.Day) bool {
	r.Side.Family = r.Family
	return r.Family != nil
}

// giveRisks sends each person's listed risk, or -1, unless nobody has a risk.
func (r *Round) giveRisks(list *input.Table, _ *sdk.Day) bool {
	if list == nil {
		return false
	}
	risk := slices.Repeat([]float32{-1}, len(r.People))
	for i, row := range r.listedRows(list) {
		risk[i] = list.Risk[row]
		if risk[i] >= 0 {
			r.Side.Risk = risk
		}
	}
	return r.Side.Risk != nil
}

func (r *Round) giveContacts(t *input.Table, day *sdk.Day) bool {
	day.Contacts = sdk.Contacts{A: t.Person, B: t.Other, Minutes: fillWithMean(t.Minutes), Proximity: fillWithMean(t.Proximity)}
	r.place(t, &day.Contacts.A, &day.Contacts.B)
	return len(day.Contacts.A) > 0
}

func (r *Round) giveTests(tests *input.Table, day *sdk.Day) bool {
	day.Positive, day.Negative = r.pastResults(tests)
	return len(day.Positive)+len(day.Negative) > 0
}

// fillWithMean replaces each missing value, which is negative, by the mean of the
// given values. It returns nil if no value was given.
func fillWithMean(column []float32) []float32 {
	sum, given := 0.0, 0
	for _, x := range column {
		if x >= 0 {
			sum, given = sum+float64(x), given+1
		}
	}
	switch given {
	case 0:
		return nil
	case len(column):
		return column
	}
	filled := slices.Clone(column)
	for k, x := range filled {
		if x < 0 {
			filled[k] = float32(sum / float64(given))
		}
	}
	return filled
}
