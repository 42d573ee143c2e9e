package replay

import (
	"fmt"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
)

// Rebuild puts a round together as it stood in a view, for a logged denoiser.
// It runs nothing.
func Rebuild(view eventlog.View, date input.Day, denoiser *eventlog.Denoiser) (*round.Round, *cohort.Pools, error) {
	spec, err := round.ReadSpec(view, date)
	if err != nil {
		return nil, nil, err
	}
	if err := spec.Settings.Check(); err != nil {
		return nil, nil, view.Damaged("event %d: %v", spec.SettingsAt, err)
	}
	spec.Denoiser = denoiser
	return assemble(view, spec)
}

// assemble is round.Assemble for a log that nobody has vouched for. Rows are
// taken to be sorted, and forged ones that are not must end in an error.
func assemble(view eventlog.View, spec round.Spec) (r *round.Round, pools *cohort.Pools, err error) {
	malformed := func(cause string) error {
		return view.Damaged("the inputs of %s are malformed (%s); gtpipe verify says more", spec.Date, cause)
	}
	defer func() {
		if cause := recover(); cause != nil {
			r, pools, err = nil, nil, malformed(fmt.Sprint(cause))
		}
	}()
	if pools, err = cohort.ReadPools(view, spec.Date); err != nil {
		return nil, nil, err
	}
	if r, err = round.Assemble(view, spec, pools); err != nil {
		return nil, nil, err
	}
	for j := range r.Problem.Positive {
		members := r.Members(j)
		for k, i := range members {
			if int(i) >= len(r.People) || k > 0 && i <= members[k-1] {
				return nil, nil, malformed("a pool's members are out of order")
			}
		}
	}
	return r, pools, nil
}

// Evidence returns L = (v − ½)/Δ, the log-likelihood ratio that a person's tests give.
func Evidence(v, delta float32) float64 { return (float64(v) - 0.5) / float64(delta) }
