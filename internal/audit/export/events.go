// Package export writes what a log holds in forms that people and other
// programs read: listings, JSON Lines, CSV and study folders.
package export

import (
	"context"
	"iter"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// Filter selects events. Its zero value selects all.
type Filter struct {
	Date  *input.Day
	Types []eventlog.Type
}

func (f Filter) selects(typ eventlog.Type, date input.Day) bool {
	return (f.Date == nil || *f.Date == date) && (len(f.Types) == 0 || slices.Contains(f.Types, typ))
}

// Events yields the selected events in order, and stops after an error. It
// reads only those that the index cannot rule out.
func Events(ctx context.Context, view eventlog.View, filter Filter) iter.Seq2[eventlog.Record, error] {
	return func(yield func(eventlog.Record, error) bool) {
		entries := view.Since(0)
		var decoding input.Day // the date of the last prior, and so of any iteration or state
		for seq := uint64(1); seq <= view.Seq(); seq++ {
			wanted := filter.selects(eventlog.TypeIteration, decoding) || filter.selects(eventlog.TypeState, decoding) || filter.selects(eventlog.TypeSignature, input.Undated)
			if len(entries) > 0 && entries[0].Seq == seq {
				if wanted = filter.selects(entries[0].Type, entries[0].Date); entries[0].Type == eventlog.TypePrior {
					decoding = entries[0].Date
				}
				entries = entries[1:]
			}
			if !wanted {
				continue
			}
			record, err := view.Read(seq)
			if err == nil {
				err = ctx.Err()
			}
			if err != nil {
				yield(eventlog.Record{}, err)
				return
			}
			if filter.selects(record.Type(), record.Day()) && !yield(record, nil) {
				return
			}
		}
	}
}
