package intake

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// checkLayouts refuses a layout in which the filler of empty slots, such as "water",
// is taken for a person. The check needs each date's whole layout, which may have come in pieces.
func (c *Change) checkLayouts() error {
	b := c.batchOf(input.Pools)
	for _, date := range b.Dates {
		layout, err := c.table(input.Pools, date)
		if err != nil {
			return err
		}
		// The log keeps no lines. So if the file has the whole layout, its own rows can say where the filler is.
		withLines := layout
		for _, part := range b.parts {
			if part.Date == date && part.Len() == layout.Len() {
				withLines = part.Table
			}
		}
		err = canonical.CheckFillers(withLines, b.Source, func(id string) (bool, error) { return c.isPerson(id, date) })
		if err != nil {
			return err
		}
		err = c.checkEarlyResults(b, date, layout)
		if err != nil {
			return err
		}
		err = c.checkConsent(b, date)
		if err != nil {
			return err
		}
	}
	return nil
}

// checkConsent warns of people who have refused testing, and whom a batch brings into a date's pools.
func (c *Change) checkConsent(b *batch, date input.Day) error {
	people, err := roster.Read(c.drafted, date)
	if err != nil {
		return err
	}
	refused := people.WithoutConsent()
	if len(refused) == 0 {
		return nil
	}
	before, errBefore := cohort.ReadPools(c.view, date)
	after, err := cohort.ReadPools(c.drafted, date)
	if err = cmp.Or(errBefore, err); err != nil {
		return err
	}
	added := slices.DeleteFunc(refused, func(person string) bool {
		return !hasPerson(after.Layout.Table, person) || hasPerson(before.Layout.Table, person)
	})
	if len(added) > 0 {
		c.warn(warning.PooledWithoutConsent, b.aboutPeople(added, date),
			"%s: the pools%s hold %s, who gave no consent to testing; unless the lab has pooled their tubes already, leave them out",
			b.Source, forDate(date), phrase.IDs(added))
	}
	return nil
}

// isPerson reports whether an id is known to be a person's: the sender says so, a list
// of people has the id, or the id is in a layout of the date that has results already.
func (c *Change) isPerson(id string, date input.Day) (bool, error) {
	if slices.Contains(c.sub.RealPeople, id) {
		return true, nil
	}
	listed, err := c.listedBy(input.LastDay)
	if err != nil {
		return false, err
	}
	if hasPerson(listed, id) {
		return true, nil
	}
	logged, err := cohort.ReadPools(c.view, date)
	if err != nil {
		return false, err
	}
	return logged.Results.Table != nil && hasPerson(logged.Layout.Table, id), nil
}

// checkEarlyResults warns of logged results with Cts that name samples which a date's
// first layout lacks. When those results were read, no layout could show which samples were controls.
func (c *Change) checkEarlyResults(b *batch, date input.Day, layout *input.Table) error {
	logged, err := cohort.ReadPools(c.view, date)
	if err != nil {
		return err
	}
	results := logged.Results.Table
	resultsSentAgain := slices.Contains(c.batchOf(input.Results).Dates, date)
	if logged.Layout.Table != nil || results == nil || resultsSentAgain {
		return nil
	}
	stray := canonical.Gather(results.GroupIDs, cohort.MatchResults(layout, results).Stray)
	if len(stray) > 0 && slices.Max(results.Ct) >= 0 {
		c.warn(warning.EarlyResults, b.aboutPools(stray, date),
			"%s lacks samples that have a result%s: %s; if they are controls or wells, send the results again now that the pools are known",
			b.Source, forDate(date), phrase.IDs(stray))
	}
	return nil
}

// checkTestedPools warns of pools whose members change after the pools have results.
// With KeepTested the change is refused. Further pools under new names are no such change.
func (c *Change) checkTestedPools() error {
	b := c.batchOf(input.Pools)
	for _, p := range b.pieces {
		// An undated layout may serve a round of any date. The first round that changes is reported.
		for _, date := range cohort.DatesWith(c.view, input.Results, p.Date, cmp.Or(p.Date, input.LastDay)) {
			changed, err := c.changedPools(date)
			if err != nil {
				return err
			}
			if len(changed) == 0 {
				continue
			}
			what := fmt.Sprintf("%s changes who was in %s of %s that have results (%s)",
				b.Source, phrase.Count(len(changed), "pool"), phrase.Round(date), phrase.IDs(changed))
			if c.sub.KeepTested {
				return fmt.Errorf("this %w: %s; only a correction may do that", ErrConflict, what)
			}
			b.Repooled += len(changed)
			c.warn(warning.TestedPoolsChanged, b.aboutPools(changed, date),
				"%s, so those results now count for other people; if the lab did not make these pools, retract it", what)
			break
		}
	}
	return nil
}

// changedPools returns the pools of a round that have a result, and whose
// members the submission changes.
func (c *Change) changedPools(date input.Day) ([]string, error) {
	before, err := cohort.ReadPools(c.view, date)
	if err != nil || before.Layout.Table == nil {
		return nil, err
	}
	after, err := cohort.ReadPools(c.drafted, date)
	if err != nil {
		return nil, err
	}
	diff := canonical.Compare(before.Layout.Table, after.Layout.Table)
	membersDiffer := map[string]bool{}
	for _, row := range diff.Missing {
		membersDiffer[before.Layout.Row(int(row)).Group] = true
	}
	for _, row := range diff.Added {
		membersDiffer[after.Layout.Row(int(row)).Group] = true
	}
	var changed []string
	for j, pool := range before.Layout.GroupIDs {
		if membersDiffer[pool] && before.Result[j] != canonical.Absent {
			changed = append(changed, pool)
		}
	}
	return changed, nil
}
