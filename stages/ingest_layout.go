package stages

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// checkFillers looks at each changed layout whole, since it may have come in pieces.
func (in *intake) checkFillers() error {
	for _, b := range in.batches {
		if b.given.Kind != input.Pools {
			continue
		}
		for _, date := range b.Dates {
			isReal := func(id string) (bool, error) { return in.isPerson(id, date) }
			if err := canonical.CheckFillers(in.staged[subject{input.Pools, date}], b.Source, isReal); err != nil {
				return err
			}
		}
	}
	return nil
}

// isPerson says whether an id is vouched for: by the sender, by the list of
// people, or by pools of the date that were tested before their follow-up.
func (in *intake) isPerson(id string, date input.Day) (bool, error) {
	if slices.Contains(in.RealPeople, id) {
		return true, nil
	}
	for _, from := range in.dates(input.People) {
		if t, err := in.table(input.People, from); err != nil || t != nil && slices.Contains(t.PersonIDs, id) {
			return err == nil, err
		}
	}
	tested, err := cohort.ReadPools(in.view, date)
	if err != nil || tested.Results.Table == nil || tested.Layout.Table == nil {
		return false, err
	}
	return slices.Contains(tested.Layout.PersonIDs, id), nil
}
