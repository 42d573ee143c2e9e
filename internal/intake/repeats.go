package intake

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// repeat is one date of a batch for which the log has the same rows already. The batch
// points at the logged rows, so a file that grows by a day adds only that day to the log.
type repeat struct {
	// rows is the event that holds the rows.
	rows uint64
	// piece is what would be logged in the repeat's place.
	piece piece
	// batches are the earlier batches that gave the same rows, and that no later
	// batch has contradicted. The latest batch is first.
	batches []uint64
}

// findRepeat looks for logged rows that equal a piece which changes nothing.
// If there are no such rows, or the batch has a new run for their date, the result is the zero repeat.
func (c *Change) findRepeat(b *batch, p piece) (repeat, error) {
	mayRepeat, err := c.mayRepeatRows(b, p.Date)
	if err != nil || !mayRepeat {
		return repeat{}, err
	}
	said := c.view.Said(p.Kind, p.Date)
	last := said[len(said)-1]
	// An Update that dropped a pair's meetings was logged as the date's whole table, so the
	// logged rows differ from the file's rows. The file's checksum identifies the repeat.
	if c.sub.Mode == Update && p.Kind == input.Contacts && last.Replace && c.cameFrom(last.Batch, b.given.Source) {
		return repeat{rows: last.Seq, piece: p, batches: []uint64{last.Batch}}, nil
	}
	// If one event holds all the date's rows, there are no earlier rows to replace.
	// Whether the rows replace others then makes no difference.
	oneEvent := !slices.ContainsFunc(said, func(e eventlog.Entry) bool { return e.Seq != said[0].Seq })
	replaces := p.replace || b.leavesOpen.GetWhole()

	found := repeat{piece: p}
	diffs := map[uint64]canonical.Difference{} // by event
	contradicted := false
	for _, e := range slices.Backward(said) {
		diff, compared := diffs[e.Seq]
		if !compared {
			record, err := c.view.ReadAs(e.Seq, e.Type)
			if err != nil {
				return repeat{}, err
			}
			diff = canonical.Compare(c.view.Table(record.GetRows()), p.Table)
			diffs[e.Seq] = diff
		}
		given, err := cohort.GivenBy(c.view, e.Batch)
		if err != nil {
			return repeat{}, err
		}
		replaced := e.Replace || given.GetWhole()
		contradicted = contradicted || contradicts(replaced, replaces, diff)
		// A repeat takes the flag Replace from its event.
		if !diff.Empty() || !oneEvent && (replaced != replaces || p.replace && !e.Replace) {
			if found.rows != 0 && p.Kind == input.People {
				break // the log may hold a whole list for every day, and reading them all is slow
			}
			continue
		}
		found.rows = cmp.Or(found.rows, e.Seq)
		if contradicted {
			break
		}
		if given == nil || slices.Equal(given.GetColumns(), b.leavesOpen.GetColumns()) {
			found.batches = append(found.batches, e.Batch)
		}
	}
	return found, nil
}

// checkRepeats turns a batch's repeats into pieces, if saying those rows again changes something. For example,
// a list has overridden an edit that now comes again, or the same tests now state the date of their sample.
// So a repeat never changes anything, and the log's index shows every change under its date.
func (c *Change) checkRepeats(b *batch) error {
	kind := b.given.Kind
	if len(b.repeats) == 0 || !c.datesInteract(kind) {
		return nil
	}
	asPieces := &batch{Batch: b.Batch, given: b.given, leavesOpen: b.leavesOpen, parts: b.parts}
	asPieces.Dates = nil
	for _, r := range b.repeats {
		asPieces.addPiece(r.piece)
	}
	trial, err := c.with(func(a *eventlog.Appender) { asPieces.appendEvents(a, "", "") })
	if err != nil {
		return err
	}
	changes, err := changesBetween(c.drafted, trial, kind, asPieces.Dates, input.Day(b.leavesOpen.GetSentOn()))
	if err != nil || len(changes) == 0 {
		return err
	}
	for _, r := range b.repeats {
		b.addPiece(r.piece)
	}
	b.repeats = nil
	slices.SortFunc(b.pieces, func(x, y piece) int { return cmp.Compare(x.Date, y.Date) })
	slices.Sort(b.Dates)
	return nil
}

// datesInteract reports whether the log's rows of a kind can correct the rows of another date.
func (c *Change) datesInteract(kind input.Kind) bool {
	if kind == input.People {
		return cohort.HasRows(c.view, kind, input.Undated) && len(cohort.DatesWith(c.view, kind, input.FirstDay, input.LastDay)) > 0
	}
	return kind == input.Status
}

// contradicts reports whether logged rows and a piece cannot both hold: a row differs, or
// one side replaces the date's table and lacks a row of the other. diff leads from the logged rows to the piece.
func contradicts(loggedReplace, pieceReplaces bool, diff canonical.Difference) bool {
	return len(diff.Changed) > 0 || loggedReplace && len(diff.Added) > 0 || pieceReplaces && len(diff.Missing) > 0
}

// cameFrom reports whether a logged batch is known to come from a file with the same bytes as source.
func (c *Change) cameFrom(batch uint64, source input.Source) bool {
	record, err := c.view.Read(batch)
	return err == nil && len(source.SHA256) > 0 && bytes.Equal(record.GetBatch().GetSourceSha256(), source.SHA256)
}

// sameAs returns the batch in force of which b is a second delivery, or 0. A second
// delivery is not logged, so a sender who got no answer can safely send the table again.
func (c *Change) sameAs(b *batch) uint64 {
	if c.sub.LogAgain || len(b.pieces) > 0 || len(b.repeats) == 0 {
		return 0
	}
	for _, earlier := range b.repeats[0].batches {
		lacksADate := slices.ContainsFunc(b.repeats, func(r repeat) bool { return !slices.Contains(r.batches, earlier) })
		if !lacksADate && len(c.view.RowsOf(earlier)) == len(b.repeats) && c.mayRepeat(earlier) {
			return earlier
		}
	}
	return 0
}

// mayRepeat reports whether the submission's actor can be the one who delivers a batch again.
func (c *Change) mayRepeat(batch uint64) bool {
	if !c.sub.Blind {
		return true
	}
	record, err := c.view.Read(batch)
	return err == nil && record.GetBatch().GetActor() == c.sub.Actor
}
