package stages

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/phrase"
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
			if err := in.noteEarlyResults(b, date); err != nil {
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

// noteEarlyResults warns of results that were read before their pools were
// known, and hold samples that are in none: the reader could not doubt those.
func (in *intake) noteEarlyResults(b *batch, date input.Day) error {
	before, err := cohort.ReadPools(in.view, date)
	if err != nil || before.Layout.Table != nil || before.Results.Table == nil || in.staged[subject{input.Results, date}] != nil {
		return err
	}
	results := before.Results.Table
	if stray := cohort.MatchResults(in.staged[subject{input.Pools, date}], results).Stray; len(stray) > 0 && slices.Max(results.Ct) >= 0 {
		in.warn("%s lacks samples that have a result%s: %s; if they are controls or wells, send the results again now that the pools are known",
			b.Source, on(date), phrase.IDs(canonical.Gather(results.GroupIDs, stray)))
	}
	return nil
}
