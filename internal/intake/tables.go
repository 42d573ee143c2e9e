package intake

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// addTables compares each table with the rows in force, and adds the table to the drafted log.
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

	// The settings say what day it is, and which Ct is positive.
	c.drafted, err = c.with(func(a *eventlog.Appender) {
		for _, e := range c.before {
			a.Add(e.date, e.body)
		}
	})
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

func (c *Change) addBatch(b *batch) (err error) {
	b.leavesOpen, err = c.leftOpen(b)
	if err != nil {
		return err
	}
	err = b.takeRuns()
	if err != nil {
		return err
	}
	for _, part := range b.parts {
		b.Rows += part.Len()
		err = c.addPart(b, part)
		if err != nil {
			return err
		}
	}
	err = c.checkRepeats(b)
	if err != nil {
		return err
	}
	err = c.repeatRuns(b)
	if err != nil {
		return err
	}
	b.SameAs = c.sameAs(b)
	before := c.drafted
	c.drafted, err = c.with(func(a *eventlog.Appender) { b.appendEvents(a, c.sub.Actor, c.sub.Reason) })
	if err != nil {
		return err
	}
	switch b.given.Kind {
	case input.Status:
		err = b.countTests(before, c.drafted)
	case input.People:
		err = c.countPeople(b, before)
		if err == nil {
			err = c.checkRegrouping(b, before)
		}
	}
	c.warnOfBatch(b)
	return err
}

// addPart adds one date's rows to a batch: as a repeat if the log has the same rows, and otherwise as a piece.
func (c *Change) addPart(b *batch, part canonical.Dated) error {
	kind := b.given.Kind
	logged, err := cohort.Rows(c.drafted, kind, part.Date)
	if err != nil {
		return err
	}
	if kind == input.Pools || kind == input.Results {
		part, err = respellWells(logged.Table, part)
		if err != nil {
			return err
		}
	}
	if logged.Table == nil {
		b.Added += part.Len()
		b.addPiece(piece{Dated: part})
		return nil
	}

	p := piece{Dated: part, replace: c.sub.Mode == Replace}
	after, err := c.combine(b, logged.Table, part)
	if err != nil {
		return err
	}
	diff := canonical.Compare(logged.Table, after)
	if c.sub.Mode == Update && kind != input.Pools {
		b.keptRows += after.Len() - part.Len()
	}
	if diff.Empty() {
		r, err := c.findRepeat(b, p)
		if err != nil {
			return err
		}
		if r.rows != 0 {
			b.repeats = append(b.repeats, r)
			return nil
		}
	}

	b.count(logged.Table, after, diff)
	if part.Date == input.Undated && kind != input.Results {
		addsMembers := kind == input.Pools && len(diff.Added) > 0
		b.rewritesPast = len(diff.Missing) > 0 || addsMembers || changesFamilyOrRisk(logged.Table, after, diff)
	}
	if part.Date == input.Undated && kind == input.People {
		b.noteRegrouping(logged.Table, after, diff)
		err = c.checkJoiners(b, after, diff)
		if err != nil {
			return err
		}
	}
	if len(diff.Missing) > 0 && kind == input.Contacts {
		// The log can drop a pair's meetings only by replacing the date's whole table.
		p.Table = after
		p.replace = true
	} else if kind == input.Pools && c.sub.Mode == Merge && after.Len() > part.Len() {
		b.grownPools = append(b.grownPools, grownPools(logged.Table, after, diff.Added)...)
	}
	b.addPiece(p)
	return nil
}

func (b *batch) addPiece(p piece) {
	b.pieces = append(b.pieces, p)
	b.Dates = append(b.Dates, p.Date)
}

// count adds the difference between two tables of one date to the batch's receipt.
func (b *batch) count(before, after *input.Table, diff canonical.Difference) {
	b.Added += len(diff.Added)
	b.Changed += len(diff.Changed)
	b.Dropped += len(diff.Missing)
	if b.given.Kind == input.Results || b.given.Kind == input.Status {
		b.lostPositives = append(b.lostPositives, lostPositives(before, after, diff)...)
	}
}

// combine returns the rows that a date will have once a part joins the logged rows.
func (c *Change) combine(b *batch, logged *input.Table, part canonical.Dated) (*input.Table, error) {
	switch {
	case c.sub.Mode == Replace:
		return part.Table, nil
	case b.leavesOpen != nil:
		return cohort.RowsWith(c.drafted, part.Date, part.Table, b.leavesOpen)
	case c.sub.Mode == Update && part.Kind == input.Contacts:
		logged = canonical.Without(logged, part.Table)
	}
	return canonical.Overlay(logged, part.Table), nil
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

// changesFamilyOrRisk reports whether a changed row differs in a column that most denoisers read.
// noteRegrouping compares the other columns.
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
