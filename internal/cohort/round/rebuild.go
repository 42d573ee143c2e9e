package round

import (
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// Rebuild puts a round together from a view, for the denoiser and the decoder version
// that a logged decision names. It runs nothing. The log may have been forged, so
// malformed settings or rows give an error that wraps eventlog.ErrDamaged.
func Rebuild(view eventlog.View, date input.Day, logged *eventlog.Provenance) (*Round, *cohort.Pools, error) {
	spec, err := readSpec(view, date, logged.GetDecoderVersion())
	if err != nil {
		return nil, nil, err
	}
	err = spec.Settings.Check()
	if err != nil {
		return nil, nil, view.Damaged("event %d: %v", spec.SettingsAt, err)
	}
	spec.Denoiser = logged.GetDenoiser()
	return AssembleChecked(view, spec)
}

// RebuildDecision is Rebuild for a caller who goes on to index the decision's vectors
// by the round's people. It fails unless the round has exactly the decision's people.
func RebuildDecision(view eventlog.View, d *cohort.Decision) (*Round, *cohort.Pools, error) {
	r, pools, err := Rebuild(view, d.Date, d.GetProvenance())
	if err != nil {
		return nil, nil, err
	}
	if !slices.Equal(r.People, d.People) {
		return nil, nil, view.Damaged("decision %d is not about the people of its inputs; gtpipe replay says more", d.Seq)
	}
	return r, pools, nil
}

// AssembleChecked is Assemble for a log that has not been verified. Assemble relies on
// sorted rows. Forged rows that are not sorted end in an error here, not in a panic.
func AssembleChecked(view eventlog.View, spec Spec) (r *Round, pools *cohort.Pools, err error) {
	malformed := func(cause string) error {
		return view.Damaged("the inputs of %s are malformed (%s); gtpipe verify says more", spec.Date, cause)
	}
	defer func() {
		if cause := recover(); cause != nil {
			r, pools, err = nil, nil, malformed(fmt.Sprint(cause))
		}
	}()
	pools, err = cohort.ReadPools(view, spec.Date)
	if err != nil {
		return nil, nil, err
	}
	r, err = Assemble(view, spec, pools)
	if err != nil {
		return nil, nil, err
	}
	if !r.membersAreSorted() {
		return nil, nil, malformed("a pool's members are out of order")
	}
	return r, pools, nil
}

// membersAreSorted reports whether each test lists people of the round, in rising order.
func (r *Round) membersAreSorted() bool {
	for j := range r.Problem.Positive {
		members := r.Members(j)
		for k, i := range members {
			if int(i) >= len(r.People) || k > 0 && i <= members[k-1] {
				return false
			}
		}
	}
	return true
}
