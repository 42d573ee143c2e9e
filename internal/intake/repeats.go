package intake

import (
	"bytes"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// repeat is one date of a batch for which the log has the same rows already. The batch
// points at the logged rows, so a file that grows by a day adds only that day to the log.
type repeat struct {
	// rows is the event that holds the rows.
	rows uint64
	// batches are the earlier batches that gave the same rows, and that no later
	// batch has contradicted. The latest batch is first.
	batches []uint64
}

// findRepeat looks for logged rows that equal a piece which changes nothing.
// inForce is the date's table in force. If there are no such rows, the result is the zero repeat.
func (c *Change) findRepeat(b *batch, inForce *input.Table, p piece) (repeat, error) {
	said := c.view.Said(p.Kind, p.Date)
	last := said[len(said)-1]
	// An Update that dropped a pair's meetings was logged as the date's whole table, so the
	// logged rows differ from the file's rows. The file's checksum identifies the repeat.
	if c.sub.Mode == Update && p.Kind == input.Contacts && last.Replace && c.cameFrom(last.Batch, b.given.Source) {
		return repeat{rows: last.Seq, batches: []uint64{last.Batch}}, nil
	}
	// If one event holds all the date's rows, there are no earlier rows to replace.
	// The flag Replace then makes no difference, and the event's rows are inForce.
	oneEvent := !slices.ContainsFunc(said, func(e eventlog.Entry) bool { return e.Seq != said[0].Seq })

	var found repeat
	equal := map[uint64]bool{} // by event
	contradicted := false
	for _, e := range slices.Backward(said) {
		_, compared := equal[e.Seq]
		if !compared {
			earlier := inForce
			if !oneEvent {
				record, err := c.view.ReadAs(e.Seq, e.Type)
				if err != nil {
					return repeat{}, err
				}
				earlier = c.view.Table(record.GetRows())
			}
			diff := canonical.Compare(earlier, p.Table)
			equal[e.Seq] = diff.Empty() && (oneEvent || e.Replace == p.replace)
			contradicted = contradicted || contradicts(e, p, diff)
		}
		if !equal[e.Seq] {
			if found.rows != 0 && p.Kind == input.People {
				break // the log may hold a whole list for every day, and reading them all is slow
			}
			continue
		}
		if found.rows == 0 {
			found.rows = e.Seq
		}
		if contradicted {
			break
		}
		found.batches = append(found.batches, e.Batch)
	}
	return found, nil
}

// contradicts reports whether logged rows and a piece cannot both hold: a row differs, or
// one side replaces the date's table and lacks a row of the other. diff leads from the logged rows to the piece.
func contradicts(logged eventlog.Entry, p piece, diff canonical.Difference) bool {
	return len(diff.Changed) > 0 || logged.Replace && len(diff.Added) > 0 || p.replace && len(diff.Missing) > 0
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
		if !lacksADate && len(c.view.RowsOf(earlier)) == len(b.repeats) {
			return earlier
		}
	}
	return 0
}
