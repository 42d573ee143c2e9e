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
)

// Sample is one line of a round's register.
type Sample struct {
	Member
	State   input.SampleState `json:"state"`
	Barcode string            `json:"barcode,omitempty"`
	// Recorded says that the log has this state. Otherwise it is what is to be expected.
	Recorded  bool `json:"recorded,omitempty"`
	Isolating bool `json:"isolating,omitempty"`
}

// Register returns, in reading order, everybody who belongs on a date or is in
// its pools or samples. Before there are pools, those who isolate are expected
// to give no sample.
func Register(view eventlog.View, date input.Day) ([]Sample, error) {
	samples, errSamples := cohort.Rows(view, input.Samples, date)
	pools, errPools := cohort.ReadPools(view, date)
	list, err := cases.Read(view, date)
	if err = cmp.Or(errSamples, errPools, err); err != nil {
		return nil, err
	}
	pooled := idsOf(pools.Layout.Table)
	everyone, err := Everyone(view, date, canonical.Union(canonical.Union(pooled, pools.Unsampled), idsOf(samples.Table)))
	if err != nil {
		return nil, err
	}
	recorded, isolating := make(map[string]int, samples.Len()), map[string]bool{}
	for i, person := range idsOf(samples.Table) {
		recorded[person] = i
	}
	for _, c := range list.Cases {
		if c.AtHome(date) {
			isolating[c.Person] = true
		}
	}
	register := make([]Sample, 0, len(everyone))
	for _, m := range everyone {
		s, belongs := Sample{Member: m, Isolating: isolating[m.Person]}, m.Belongs(date)
		if i, ok := recorded[m.Person]; ok {
			s.State, s.Barcode, s.Recorded = samples.DetailOf(i).State, samples.DetailOf(i).Barcode, true
		} else if _, inPool := slices.BinarySearch(pooled, m.Person); inPool {
			belongs = true
		} else if _, out := slices.BinarySearch(pools.Unsampled, m.Person); out || s.Isolating || 2*samples.Len() > len(everyone) {
			s.State = input.Missing
		}
		if belongs || s.Recorded && s.State == input.Received {
			register = append(register, s)
		}
	}
	return register, nil
}

// Unexpected warns of the samples in a table that came from people who are isolating or do not belong.
func Unexpected(view eventlog.View, t *input.Table) (warnings []string, err error) {
	if t.Kind != input.Samples {
		return nil, nil
	}
	parts, err := canonical.Split(t)
	if err != nil {
		return nil, err
	}
	var isolating, outside []string
	for _, part := range parts {
		people, errPeople := Read(view, part.Date)
		list, err := cases.Read(view, part.Date)
		if err = cmp.Or(errPeople, err); err != nil {
			return nil, err
		}
		for row := range part.Rows() {
			switch {
			case row.State != input.Received:
			case !people.Of(row.Person).Belongs(part.Date):
				outside = append(outside, row.Person)
			case list.Of(row.Person).AtHome(part.Date):
				isolating = append(isolating, row.Person)
			}
		}
	}
	if len(isolating) > 0 {
		warnings = append(warnings, "marked as here, though they should be isolating: "+phrase.IDs(isolating))
	}
	if len(outside) > 0 {
		warnings = append(warnings, "marked as here, though they have left or not yet joined, and so go into no plan: "+phrase.IDs(outside))
	}
	return warnings, nil
}
