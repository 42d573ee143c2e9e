package explain

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/warning"
)

// addTests lists the tests that were used, in the decoder's order, and then
// those that were left out.
func (e *explainer) addTests() error {
	r := e.round
	for j, positive := range r.Problem.Positive {
		if _, member := slices.BinarySearch(r.Members(j), uint32(e.index)); !member {
			continue
		}
		test := Test{Size: 1, Result: input.Negative, Others: []Other{}}
		if j < len(r.PoolIDs) {
			pool, _ := slices.BinarySearch(e.pools.Layout.GroupIDs, r.PoolIDs[j])
			test = e.pool(pool)
		} else {
			test.own(r.Individual[j-len(r.PoolIDs)])
		}
		if positive {
			test.Result, test.Others = input.Positive, e.flagged(r.Members(j))
		}
		e.Tests, e.used = append(e.Tests, test), append(e.used, uint32(j))
	}
	if layout := e.pools.Layout.Table; layout != nil {
		for row, person := range layout.Person {
			if layout.PersonIDs[person] != e.Person {
				continue
			}
			if test := e.pool(int(layout.Group[row])); !test.used() {
				e.Tests = append(e.Tests, test)
			}
		}
	}
	if _, unsampled := slices.BinarySearch(e.pools.Unsampled, e.Person); unsampled {
		e.Notef(warning.NoSample, "%s has no sample for this round, so the pools that they were planned for say nothing about them", e.Person)
	}
	status, err := cohort.Tests(e.view.At(e.decision.GetProvenance().GetBasis().GetAsOf()), e.Date)
	for row := range status.Rows() {
		if row.Person == e.Person && row.Result == input.Invalid {
			e.Tests = append(e.Tests, Test{Size: 1, Result: input.Invalid, Others: []Other{}})
		}
	}
	return err
}

// pool returns the layout's pool j, whose rows lie together.
func (e *explainer) pool(j int) Test {
	layout := e.pools.Layout
	first, _ := slices.BinarySearch(layout.Group, uint32(j))
	end, _ := slices.BinarySearch(layout.Group, uint32(j+1))
	result, ct := e.pools.ResultOf(j, e.Settings.CtCutoff)
	test := Test{Pool: layout.GroupIDs[j], Size: end - first, Result: result, Others: []Other{}}
	if ct.Given {
		test.Ct = &ct.Value
	}
	return test
}

// own adds what the row of an individual test says beside its result.
func (t *Test) own(row input.Row) {
	if t.Type, t.Ran = row.Test, row.Ran; row.Ct.Given {
		t.Ct = &row.Ct.Value
	}
}

func (t Test) used() bool { return t.Result == input.Positive || t.Result == input.Negative }
