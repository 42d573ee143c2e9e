package daemon

import (
	"context"
	"fmt"
	"iter"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/pipeline"
	"github.com/gtpipe/gtpipe/stages"
)

// Follow yields the cohort's outcomes after event seq, in the log's order, and
// then each new one. It ends quietly with ctx, and otherwise with an error,
// which wraps ErrUnavailable if the cohort was closed. A slow follower holds
// nothing up and misses nothing.
func (c *Cohort) Follow(ctx context.Context, seq uint64) iter.Seq2[Outcome, error] {
	return func(yield func(Outcome, error) bool) {
		if err := c.CheckSeq(seq); err != nil {
			yield(Outcome{}, err)
			return
		}
		for view, entry := range c.entries(ctx, seq) {
			if !isOutcome(entry.Type) {
				continue
			}
			if o, err := c.outcome(view, entry.Seq); !yield(o, err) || err != nil {
				return
			}
		}
		if ctx.Err() == nil {
			yield(Outcome{}, unavailable(c.name, pipeline.ErrClosed))
		}
	}
}

// CheckSeq refuses to follow from beyond the log's end, where a follower would
// silently miss outcomes. That happens after a restore from an older backup.
func (c *Cohort) CheckSeq(seq uint64) error {
	if last := c.View().Seq(); seq > last {
		return fmt.Errorf("following from event %d %w: the log ends at %d; if it was restored, start again from 0", seq, stages.ErrConflict, last)
	}
	return nil
}

// entries yields the entries after seq as they come, until ctx or the cohort ends.
func (c *Cohort) entries(ctx context.Context, seq uint64) iter.Seq2[eventlog.View, eventlog.Entry] {
	return func(yield func(eventlog.View, eventlog.Entry) bool) {
		for {
			view := c.View()
			for _, entry := range view.Since(seq) {
				if ctx.Err() != nil || c.life.Err() != nil || !yield(view, entry) {
					return
				}
			}
			seq = view.Seq()
			select {
			case <-view.Outgrown():
			case <-ctx.Done():
				return
			case <-c.life.Done():
				return
			}
		}
	}
}
