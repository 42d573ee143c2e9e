package roster

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// Sample is one line of a round's register.
type Sample struct {
	Member
	State   input.SampleState
	Barcode string
	// Isolating says that the person should have been at home when the samples were taken.
	Isolating bool
	// Barred is the reason why no plan takes the person even with a sample, until the round has results.
	Barred string
	// Unlisted says that the register has others' samples as received, and lacks this person.
	Unlisted bool
}

// Register returns, in reading order, everybody who belongs on a date or is in its pools or samples.
//
// For a person who is not on record, the state follows the rule of Samples, and is missing if no sample
// is wanted. But once the date has its own pools or results, it is the state that decoding takes.
func Register(view eventlog.View, date input.Day) ([]Sample, error) {
	pools, errPools := cohort.ReadPools(view, date)
	barred, errBarred := NotToSample(view, date)
	list, err := cases.Read(view, date)
	err = cmp.Or(errPools, errBarred, err)
	if err != nil {
		return nil, err
	}
	samples, pooled := SamplesOf(pools.Samples), idsOf(pools.Layout.Table)
	ids, r, err := known(view, date, canonical.Union(canonical.Union(pooled, pools.Unsampled), idsOf(samples.Table)))
	if err != nil {
		return nil, err
	}
	hasResults := pools.Results.Len() > 0
	poolsAreMade := hasResults || len(view.InForce(input.Pools, date)) > 0
	listed, recorded, inPool := canonical.Places(ids, idsOf(r.Table)), canonical.Places(ids, idsOf(samples.Table)), canonical.Places(ids, pooled)
	isolating, register := list.AtHome(), make([]Sample, 0, len(ids))
	for _, i := range cohort.ReadingOrder(ids) {
		s := Sample{Member: r.at(listed[i], ids[i]), State: samples.stateAt(recorded[i]), Isolating: isolating[ids[i]]}
		if !hasResults {
			s.Barred = barred[ids[i]]
		}
		switch {
		case recorded[i] != canonical.Absent:
			s.Barcode = samples.DetailOf(int(recorded[i])).Barcode
		case poolsAreMade && inPool[i] != canonical.Absent:
			s.State = input.Received
		case s.Barred != "" || s.Isolating:
			s.State = input.Missing
		}
		s.Unlisted = recorded[i] == canonical.Absent && samples.Received > 0 && s.Barred == "" && !s.Isolating
		hasTube := recorded[i] != canonical.Absent && s.State == input.Received
		if s.Belongs(date) || hasTube || recorded[i] == canonical.Absent && inPool[i] != canonical.Absent {
			register = append(register, s)
		}
	}
	return register, nil
}

// Unexpected warns of the samples in a table that came from people who are isolating or do not belong,
// and of such people in the pools of a round that has no results yet. Only the table's last date is checked,
// because nothing can be done about earlier dates any more.
func Unexpected(view eventlog.View, t *input.Table) (warnings []warning.Warning, err error) {
	if t.Kind != input.Samples && t.Kind != input.Pools || t.Len() == 0 {
		return nil, nil
	}
	parts, err := canonical.Split(t)
	if err != nil {
		return nil, err
	}
	last := parts[len(parts)-1]
	if t.Kind == input.Pools {
		return unexpectedInPools(view, last)
	}
	people, errPeople := Read(view, last.Date)
	list, err := cases.Read(view, last.Date)
	if err = cmp.Or(errPeople, err); err != nil {
		return nil, err
	}
	var isolating, outside []string
	belongs, atHome := cohort.Belongs(people.Table, last.Date), list.AtHome()
	for i, person := range last.PersonIDs {
		switch {
		case last.DetailOf(i).State != input.Received:
		case !belongs(person):
			outside = append(outside, person)
		case atHome[person]:
			isolating = append(isolating, person)
		}
	}
	if len(isolating) > 0 {
		warnings = append(warnings, warning.New(warning.SampledWhileIsolating, warning.Subjects{People: isolating, Dates: []input.Day{last.Date}},
			"marked as here, though they should be isolating: %s", phrase.IDs(isolating)))
	}
	if len(outside) > 0 {
		warnings = append(warnings, warning.New(warning.SampledNonMember, warning.Subjects{People: outside, Dates: []input.Day{last.Date}},
			"marked as here, though they have left or not yet joined, and so go into no plan: %s", phrase.IDs(outside)))
	}
	return warnings, nil
}

// unexpectedInPools warns of a layout that was planned before somebody became a case, or by somebody who did not know.
func unexpectedInPools(view eventlog.View, layout canonical.Dated) ([]warning.Warning, error) {
	if layout.Date == input.Undated || cohort.HasRows(view, input.Results, layout.Date) {
		return nil, nil
	}
	people, errPeople := Read(view, layout.Date)
	list, err := cases.Read(view, layout.Date)
	if err = cmp.Or(errPeople, err); err != nil {
		return nil, err
	}
	unwanted := slices.DeleteFunc(slices.Clone(layout.PersonIDs), func(person string) bool {
		c := list.Of(person)
		return (c == nil || c.State != cases.Isolating) && people.Of(person).Consent != input.ConsentRefused
	})
	if len(unwanted) == 0 {
		return nil, nil
	}
	return []warning.Warning{warning.New(warning.PooledWhileIsolating, warning.Subjects{People: unwanted, Dates: []input.Day{layout.Date}},
		"in these pools, though they should be isolating or have given no consent: %s; if the pools are not made yet, plan them again", phrase.IDs(unwanted))}, nil
}
