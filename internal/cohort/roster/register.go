package roster

import (
	"cmp"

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
	// Exempt says that the policy keeps them out of the pools, as a recent case.
	Isolating, Exempt bool
}

// Register returns, in reading order, everybody who belongs on a date or is in
// its pools or samples. Before there are pools, those who isolate or are exempt are expected
// to give no sample.
func Register(view eventlog.View, date input.Day) ([]Sample, error) {
	pools, errPools := cohort.ReadPools(view, date)
	list, err := cases.Read(view, date)
	if err = cmp.Or(errPools, err); err != nil {
		return nil, err
	}
	samples, pooled := pools.Samples, idsOf(pools.Layout.Table)
	ids, r, err := known(view, date, canonical.Union(canonical.Union(pooled, pools.Unsampled), idsOf(samples)))
	if err != nil {
		return nil, err
	}
	listed, recorded := canonical.Places(ids, idsOf(r.Table)), canonical.Places(ids, idsOf(samples))
	inPool, out, isolating := canonical.Places(ids, pooled), canonical.Places(ids, pools.Unsampled), list.AtHome()
	exempt, register := list.Exempt(), make([]Sample, 0, len(ids))
	for _, i := range cohort.ReadingOrder(ids) {
		s := Sample{Member: r.at(listed[i], ids[i]), Isolating: isolating[ids[i]], Exempt: exempt[ids[i]] != input.Undated}
		belongs := s.Belongs(date)
		switch {
		case recorded[i] != canonical.Absent:
			d := samples.DetailOf(int(recorded[i]))
			s.State, s.Barcode, belongs = d.State, d.Barcode, belongs || d.State == input.Received
		case inPool[i] != canonical.Absent:
			belongs = true
		case out[i] != canonical.Absent || s.Isolating || s.Exempt || 2*samples.Len() > len(ids):
			s.State = input.Missing
		}
		if belongs {
			register = append(register, s)
		}
	}
	return register, nil
}

// Unexpected warns of the samples in a table that came from people who are
// isolating or do not belong. Only the table's last date is checked,
// because nothing can be done about earlier dates any more.
func Unexpected(view eventlog.View, t *input.Table) (warnings []warning.Warning, err error) {
	if t.Kind != input.Samples || t.Len() == 0 {
		return nil, nil
	}
	parts, err := canonical.Split(t)
	if err != nil {
		return nil, err
	}
	last := parts[len(parts)-1]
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
