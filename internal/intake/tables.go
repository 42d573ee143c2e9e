package intake

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// addTables compares each table with the rows in force, and puts the merged rows into the draft.
func (c *Change) addTables() error {
	seen := map[input.Kind]bool{}
	for _, t := range c.sub.Tables {
		if seen[t.Kind] || !slices.Contains(input.Kinds(), t.Kind) {
			return fmt.Errorf("a submission cannot hold this table of %s", t.Kind)
		}
		seen[t.Kind] = true
		summary := Batch{Kind: t.Kind.String(), Source: label(t.Source.Name), Dates: []input.Day{}}
		c.batches = append(c.batches, &batch{Batch: summary, given: t})
	}

	failures := make([]error, len(c.batches))
	var sorting sync.WaitGroup
	for i, b := range c.batches {
		sorting.Go(func() { b.parts, failures[i] = canonical.Split(b.given) })
	}
	sorting.Wait()
	err := cmp.Or(failures...)
	if err != nil {
		return err
	}

	// input.Kinds lists each kind after the kinds that it refers to, such as results after pools.
	for _, kind := range input.Kinds() {
		if !seen[kind] {
			continue
		}
		err = c.addBatch(c.batchOf(kind))
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *Change) addBatch(b *batch) error {
	if b.given.Kind == input.Status {
		err := c.moveRetests(b)
		if err != nil {
			return err
		}
	}
	for _, part := range b.parts {
		b.Rows += part.Len()
		err := c.addPart(b, part)
		if err != nil {
			return err
		}
	}
	b.SameAs = c.sameAs(b)
	c.warnOfBatch(b)
	return nil
}

// addPart adds one date's rows to a batch: as a repeat if the log has the same rows, and otherwise as a piece.
func (c *Change) addPart(b *batch, part canonical.Dated) error {
	kind := b.given.Kind
	logged, err := cohort.Rows(c.view, kind, part.Date)
	if err != nil {
		return err
	}
	part, err = c.reconcile(b, logged.Table, part)
	if err != nil {
		return err
	}
	if logged.Table == nil {
		b.Added += part.Len()
		c.addPiece(b, piece{Dated: part}, part.Table)
		return nil
	}

	p := piece{Dated: part, replace: c.replaces(kind)}
	after := c.combine(logged.Table, part.Table)
	diff := canonical.Compare(logged.Table, after)
	if c.sub.Mode == Update {
		b.keptRows += after.Len() - part.Len()
	}
	if diff.Empty() {
		r, err := c.findRepeat(b, logged.Table, p)
		if err != nil {
			return err
		}
		if r.rows != 0 {
			b.repeats = append(b.repeats, r)
			return nil
		}
	}

	b.Added += len(diff.Added)
	b.Changed += len(diff.Changed)
	b.Dropped += len(diff.Missing)
	b.lostPositives = append(b.lostPositives, lostPositives(logged.Table, after, diff)...)
	if part.Date == input.Undated && kind != input.Results {
		addsMembers := kind == input.Pools && len(diff.Added) > 0
		b.rewritesPast = len(diff.Missing) > 0 || addsMembers || changesFamilyOrRisk(logged.Table, after, diff)
	}
	if part.Date == input.Undated && kind == input.People {
		err = c.checkJoiners(b, after, diff)
		if err != nil {
			return err
		}
	}
	if len(diff.Missing) > 0 {
		// The log can drop rows only by replacing the date's whole table.
		p.Table = after
		p.replace = true
	} else if kind == input.Pools && c.sub.Mode == Merge && after.Len() > part.Len() {
		b.grownPools = append(b.grownPools, grownPools(logged.Table, after, diff.Added)...)
	}
	c.addPiece(b, p, after)
	return nil
}

// addPiece adds rows to log. after is the whole table that the piece's date will then have.
func (c *Change) addPiece(b *batch, p piece, after *input.Table) {
	b.pieces = append(b.pieces, p)
	b.Dates = append(b.Dates, p.Date)
	c.draft.Set(p.Date, after)
}

// replaces reports whether a date's new rows take the place of all earlier rows,
// including the rows that a later retraction would otherwise bring back.
func (c *Change) replaces(kind input.Kind) bool {
	return c.sub.Mode == Replace || c.sub.Mode == Update && kind == input.Pools
}

// combine returns the rows that will be in force once the given rows join the logged rows.
func (c *Change) combine(logged, given *input.Table) *input.Table {
	if c.replaces(given.Kind) {
		return given
	}
	if c.sub.Mode == Update && given.Kind == input.Contacts {
		logged = canonical.Without(logged, given)
	}
	return canonical.Overlay(logged, given)
}

// lostPositives returns the pools or people whose result changes from positive to something else.
func lostPositives(before, after *input.Table, diff canonical.Difference) []string {
	var ids []string
	for k, was := range diff.Was {
		old := before.Row(int(was))
		if old.Result == input.Positive && after.Result[diff.Changed[k]] != input.Positive {
			ids = append(ids, cmp.Or(old.Person, old.Group))
		}
	}
	return ids
}

// changesFamilyOrRisk reports whether a changed row differs in a column that decoding reads.
func changesFamilyOrRisk(before, after *input.Table, diff canonical.Difference) bool {
	for k, was := range diff.Was {
		old := before.Row(int(was))
		now := after.Row(int(diff.Changed[k]))
		if old.Group != now.Group || old.Risk != now.Risk {
			return true
		}
	}
	return false
}

// grownPools returns the pools that exist in before and gain members by the added rows of after.
func grownPools(before, after *input.Table, added []uint32) []string {
	var grown []string
	for _, j := range slices.Compact(canonical.Gather(after.Group, added)) {
		if sortedHas(before.GroupIDs, after.GroupIDs[j]) {
			grown = append(grown, after.GroupIDs[j])
		}
	}
	return grown
}

// sortedHas reports whether a list of ids in byte order holds an id.
func sortedHas(ids []string, id string) bool {
	_, found := slices.BinarySearch(ids, id)
	return found
}

// warnOfBatch reports what addPart has gathered over all dates of a batch.
func (c *Change) warnOfBatch(b *batch) {
	repeatedRows := 0
	var dates []input.Day
	for _, part := range b.parts {
		repeatedRows += part.Repeats
		dates = append(dates, part.Date)
	}
	if repeatedRows > 0 {
		c.warn(warning.RepeatedRows, b.about(), "%s: %s repeated exactly, and counted once", b.Source, phrase.Count(repeatedRows, "row"))
	}
	if b.keptRows > 0 {
		c.warn(warning.RowsKept, b.about(dates...),
			"%s lacks %s that the log has for the same dates and keeps in force; to drop them, use --replace",
			b.Source, phrase.Count(b.keptRows, "row"))
	}
	if b.rewritesPast {
		decided := cohort.Decided(c.view)
		if len(decided) > 1 {
			c.warn(warning.PastRevised, b.about(decided...),
				"%s changes undated rows, which hold for past rounds too and revise them; to change them from some day on, give the rows that date", b.Source)
		}
	}
	if len(b.filledPeople) > 0 {
		c.warn(warning.ColumnsKept, b.aboutPeople(b.filledPeople),
			"%s has no column for the family or the risk, so %s keep what they had; an empty cell would clear it",
			b.Source, phrase.Count(len(b.filledPeople), "person"))
	}
	if len(b.lostPositives) > 0 {
		about := b.aboutPeople(b.lostPositives, b.Dates...)
		if b.given.Kind == input.Results {
			about = b.aboutPools(b.lostPositives, b.Dates...)
		}
		c.warn(warning.PositiveTakenBack, about,
			"%s takes back the positive result of %s; a result corrects the earlier one of its date, and is not a second test",
			b.Source, phrase.IDs(b.lostPositives))
	}
	if len(b.grownPools) > 0 {
		c.warn(warning.PoolsGrown, b.aboutPools(b.grownPools, b.Dates...),
			"%s adds members to %s that had some already; if it is meant to correct the layout, send it again with replace",
			b.Source, phrase.Count(len(b.grownPools), "pool"))
	}
}
