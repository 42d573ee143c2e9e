package stages

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// repeat is a date of a batch whose very rows the log has already. The batch
// points at them, so that a file which grows by a day costs only that day.
type repeat struct {
	// rows is their event.
	rows uint64
	// batches say the same, and nothing has disputed it since. The latest is first.
	batches []uint64
}

// findRepeat looks for earlier rows that can stand for a piece which changes
// nothing. It returns the zero repeat if there are none.
func (in *intake) findRepeat(b *batch, logged cohort.Input, p piece) (r repeat, err error) {
	said := in.view.Said(p.Kind, p.Date)
	// An update that dropped a pair's meetings was logged as the date's whole table.
	if last := said[len(said)-1]; in.Mode == Update && p.Kind == input.Contacts && last.Replace && in.cameFrom(last.Batch, b.given.Source) {
		return repeat{last.Seq, []uint64{last.Batch}}, nil
	}
	// With nothing else to replace, it is all one whether rows do.
	alone := !slices.ContainsFunc(said, func(e eventlog.Entry) bool { return e.Seq != said[0].Seq })
	same, disputed := make(map[uint64]bool), false
	for _, e := range slices.Backward(said) {
		if _, seen := same[e.Seq]; !seen {
			earlier := logged.Table
			if !alone {
				record, err := in.view.ReadAs(e.Seq, e.Type)
				if err != nil {
					return repeat{}, err
				}
				earlier = in.view.Table(record.GetRows())
			}
			diff := canonical.Compare(earlier, p.Table)
			same[e.Seq] = diff.Empty() && (alone || e.Replace == p.replace)
			disputed = disputed || len(diff.Changed) > 0 || e.Replace && len(diff.Added) > 0 || p.replace && len(diff.Missing) > 0
		}
		if !same[e.Seq] && r.rows != 0 && p.Kind == input.People {
			break // there may be a whole list for every day
		} else if !same[e.Seq] {
			continue
		}
		if r.rows = cmp.Or(r.rows, e.Seq); disputed {
			break
		}
		r.batches = append(r.batches, e.Batch)
	}
	return r, nil
}

// cameFrom reports whether a batch is known to be of a file with the same bytes.
func (in *intake) cameFrom(batch uint64, source input.Source) bool {
	record, err := in.view.Read(batch)
	return err == nil && len(source.SHA256) > 0 && bytes.Equal(record.GetBatch().GetSourceSha256(), source.SHA256)
}

// sameAs returns the batch in force of which b is a second delivery, or 0. Such
// a table is not logged: whoever got no answer must be able to send it again.
func (in *intake) sameAs(b *batch) uint64 {
	if len(b.pieces) > 0 || len(b.repeats) == 0 {
		return 0
	}
	for _, earlier := range b.repeats[0].batches {
		saysAll := !slices.ContainsFunc(b.repeats, func(r repeat) bool { return !slices.Contains(r.batches, earlier) })
		if saysAll && len(in.view.RowsOf(earlier)) == len(b.repeats) {
			return earlier
		}
	}
	return 0
}
