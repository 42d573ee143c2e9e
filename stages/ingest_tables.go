package stages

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
)

// batch is one submitted table.
type batch struct {
	Batch
	given *input.Table
	// parts are all its dates. Each is logged as a piece, or as a repeat of earlier
	// rows, so that retracting another batch never takes away what this one said.
	parts   []canonical.Dated
	pieces  []piece
	repeats []repeat
	// rewritesPast says that undated rows change what past rounds were decoded from.
	rewritesPast bool
	// keepsRounds is as in eventlog.Batch.
	keepsRounds bool
	// kept counts earlier rows that an Update lacks, and grown the pools to
	// which a Merge adds members.
	kept, grown int
	// filled counts the people whose family or risk is kept from earlier rows.
	filled int
	// cleared lists the pools or people whose positive result no longer holds.
	cleared []string
}

// piece is the rows to log for one date.
type piece struct {
	canonical.Dated
	replace bool
}

func (in *intake) stageTables() error {
	in.batches = make([]*batch, len(in.Tables))
	for i, t := range in.Tables {
		if !slices.Contains(input.Kinds(), t.Kind) || slices.ContainsFunc(in.Tables[:i], func(o *input.Table) bool { return o.Kind == t.Kind }) {
			return fmt.Errorf("a submission cannot hold this table of %s", t.Kind)
		}
		in.batches[i] = &batch{Batch: Batch{Kind: t.Kind.String(), Source: label(t.Source.Name), Dates: []input.Day{}}, given: t}
	}
	failures := make([]error, len(in.Tables))
	var sorting sync.WaitGroup
	for i, t := range in.Tables {
		sorting.Go(func() { in.batches[i].parts, failures[i] = canonical.Split(t) })
	}
	sorting.Wait()
	if err := cmp.Or(failures...); err != nil {
		return err
	}
	// Each kind comes after those that it refers to.
	byKind := func(a, b *batch) int {
		return cmp.Compare(slices.Index(input.Kinds(), a.given.Kind), slices.Index(input.Kinds(), b.given.Kind))
	}
	for _, b := range slices.SortedFunc(slices.Values(in.batches), byKind) {
		if err := in.stageBatch(b); err != nil {
			return err
		}
	}
	return nil
}

func (in *intake) stageBatch(b *batch) error {
	repeats := 0
	if b.given.Kind == input.Status {
		if err := in.fileRetests(b); err != nil {
			return err
		}
	}
	for _, part := range b.parts {
		b.Rows, repeats = b.Rows+part.Len(), repeats+part.Repeats
		if err := in.stagePart(b, part); err != nil {
			return err
		}
	}
	b.SameAs = in.sameAs(b)
	if repeats > 0 {
		in.warn("%s: %s repeated exactly, and counted once", b.Source, phrase.Count(repeats, "row"))
	}
	if b.kept > 0 {
		in.warn("%s lacks %s that the log has for the same dates and keeps in force; to drop them, use --replace", b.Source, phrase.Count(b.kept, "row"))
	}
	if b.rewritesPast && len(cohort.Decided(in.view)) > 1 {
		in.warn("%s changes undated rows, which hold for past rounds too and revise them; to change them from some day on, give the rows that date", b.Source)
	}
	if b.filled > 0 {
		in.warn("%s has no column for the family or the risk, so %s keep what they had; an empty cell would clear it", b.Source, phrase.Count(b.filled, "person"))
	}
	if len(b.cleared) > 0 {
		in.warn("%s takes back the positive result of %s; a result corrects the earlier one of its date, and is not a second test", b.Source, phrase.IDs(b.cleared))
	}
	if b.grown > 0 {
		in.warn("%s adds members to %s that had some already; if it is meant to correct the layout, send it again with replace", b.Source, phrase.Count(b.grown, "pool"))
	}
	return nil
}

func (in *intake) stagePart(b *batch, part canonical.Dated) error {
	logged, err := cohort.Rows(in.view, b.given.Kind, part.Date)
	if err != nil {
		return err
	}
	if part, err = in.reconcile(b, logged.Table, part); err != nil {
		return err
	}
	if part, err = in.keepDetails(b, logged.Table, part); err != nil {
		return err
	}
	p, after := piece{Dated: part}, part.Table
	if logged.Table == nil {
		b.Added += part.Len()
	} else {
		after = in.combine(logged.Table, part.Table)
		diff := canonical.Compare(logged.Table, after)
		p.replace = in.replaces(b.given.Kind)
		if in.Mode == Update {
			b.kept += after.Len() - part.Len()
		}
		if diff.Empty() {
			if r, err := in.findRepeat(b, logged, p); r.rows != 0 || err != nil {
				b.repeats = append(b.repeats, r)
				return err
			}
		}
		b.noteLostPositives(logged.Table, after, diff)
		b.Added, b.Changed, b.Dropped = b.Added+len(diff.Added), b.Changed+len(diff.Changed), b.Dropped+len(diff.Missing)
		if part.Date == input.Undated && b.given.Kind != input.Results {
			b.rewritesPast = len(diff.Missing) > 0 || changesRisk(logged.Table, after, diff) || b.given.Kind == input.Pools && len(diff.Added) > 0
		}
		if part.Date == input.Undated && b.given.Kind == input.People {
			if err := in.noteJoiners(b, after, diff); err != nil {
				return err
			}
		}
		if len(diff.Missing) > 0 {
			p.Table, p.replace = after, true
		} else if b.given.Kind == input.Pools && in.Mode == Merge && after.Len() > part.Len() {
			b.grown += grownPools(logged.Table, after, diff.Added)
		}
	}
	b.pieces, b.Dates = append(b.pieces, p), append(b.Dates, part.Date)
	in.staged[subject{b.given.Kind, part.Date}] = after
	return nil
}

// replaces reports whether a date's rows stand in for all earlier ones, even
// those that only a later retraction would bring back.
func (in *intake) replaces(kind input.Kind) bool {
	return in.Mode == Replace || in.Mode == Update && kind == input.Pools
}

// combine returns the rows that will hold once given joins those logged.
func (in *intake) combine(logged, given *input.Table) *input.Table {
	switch {
	case in.replaces(given.Kind):
		return given
	case in.Mode == Update && given.Kind == input.Contacts:
		logged = canonical.Without(logged, given)
	}
	return canonical.Overlay(logged, given)
}

func (b *batch) noteLostPositives(before, after *input.Table, diff canonical.Difference) {
	for k, was := range diff.Was {
		if old := before.Row(int(was)); old.Result == input.Positive && after.Result[diff.Changed[k]] != input.Positive {
			b.cleared = append(b.cleared, cmp.Or(old.Person, old.Group))
		}
	}
}

// changesRisk reports whether rows changed in more than their details.
func changesRisk(before, after *input.Table, diff canonical.Difference) bool {
	for k, was := range diff.Was {
		if old, now := before.Row(int(was)), after.Row(int(diff.Changed[k])); old.Group != now.Group || old.Risk != now.Risk {
			return true
		}
	}
	return false
}

func grownPools(before, after *input.Table, added []uint32) int {
	grown := 0
	for _, pool := range slices.Compact(canonical.Gather(after.Group, added)) {
		if _, had := slices.BinarySearch(before.GroupIDs, after.GroupIDs[pool]); had {
			grown++
		}
	}
	return grown
}

func (b *batch) write(a *eventlog.Appender, actor, reason string) (events int) {
	if len(b.parts) == 0 || b.SameAs != 0 {
		return 0
	}
	var repeats []uint64
	for _, r := range b.repeats {
		repeats = append(repeats, r.rows)
	}
	b.Seq = a.Add(input.Undated, &eventlog.Batch{
		Actor: actor, Reason: reason, Kind: uint32(b.given.Kind), Source: b.Source, SourceSha256: b.given.Source.SHA256,
		Added: uint64(b.Added), Changed: uint64(b.Changed), Dropped: uint64(b.Dropped), Repeats: repeats, KeepsRounds: b.keepsRounds,
	}).Seq
	for _, p := range b.pieces {
		a.Add(p.Date, eventlog.NewRows(b.Seq, p.Table, p.replace))
	}
	return 1 + len(b.pieces)
}
