package round

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// known returns everyone from the rounds before, the past days and some more lists.
func (r *Round) known(p *past, lists ...[]string) (people []string) {
	if r.Previous != nil {
		people = r.Previous.People
	}
	for _, day := range p.days {
		lists = append(lists, idsOf(day.contacts), idsOf(day.status))
	}
	for _, ids := range lists {
		people = canonical.Union(people, ids)
	}
	return people
}

// setSide lays out, for these people, the side information that the denoiser asked for.
func (r *Round) setSide(p *past, people []string) error {
	r.People = people
	if len(r.People) > input.MaxPeople {
		return input.Errorf("", 0, "the cohort has grown to %d people, and %d is the limit; split it", len(r.People), input.MaxPeople)
	}
	r.Side = &sdk.Round{
		People: len(r.People), Params: eventlog.ValueMap(r.Denoiser.GetParams()),
		FalsePositive: r.Settings.FalsePositive, FalseNegative: r.Settings.FalseNegative,
	}
	if before := r.Previous; before != nil && before.State != nil && before.suits(r.Denoiser) {
		r.Side.Elapsed, r.Side.State = int(r.Date-before.Date), before.stateFor(r.People)
	}
	if p.listed != nil {
		r.setListed(p.listed)
	}
	for _, past := range p.days {
		day := sdk.Day{Ago: past.ago}
		if past.contacts != nil && r.Denoiser.GetUsesContacts() {
			day.Contacts = r.contacts(past.contacts)
		}
		if past.status != nil && r.Denoiser.GetUsesTests() {
			day.Positive, day.Negative = r.pastResults(past.status)
		}
		if len(day.Contacts.A)+len(day.Positive)+len(day.Negative) > 0 {
			r.Side.Days = append(r.Side.Days, day)
		}
	}
	return nil
}

// setListed takes families and risks from the list of people, whose row i is
// about its person i.
func (r *Round) setListed(listed *input.Table) {
	family, risk := slices.Repeat([]int32{-1}, len(r.People)), slices.Repeat([]float32{-1}, len(r.People))
	numbers, families := slices.Repeat([]int32{-1}, len(listed.GroupIDs)), int32(0)
	anyRisk := false
	for i, row := range canonical.Places(r.People, listed.PersonIDs) {
		if row == canonical.Absent || int(row) >= listed.Len() {
			continue
		}
		if group := listed.Group[row]; listed.GroupIDs[group] != "" {
			if numbers[group] < 0 {
				numbers[group] = families
				families++
			}
			family[i] = numbers[group]
		}
		risk[i] = listed.Risk[row]
		anyRisk = anyRisk || risk[i] >= 0
	}
	if families > 0 {
		r.Family = family
	}
	if r.Denoiser.GetUsesFamilies() {
		r.Side.Family = r.Family
	}
	if anyRisk && r.Denoiser.GetUsesRisk() {
		r.Side.Risk = risk
	}
}

func (r *Round) contacts(t *input.Table) sdk.Contacts {
	c := sdk.Contacts{A: t.Person, B: t.Other, Minutes: fillWithMean(t.Minutes), Proximity: fillWithMean(t.Proximity)}
	r.place(t, &c.A, &c.B)
	return c
}

// fillWithMean replaces values that were not given by the mean of those that
// were. It returns nil if none was.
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
