package intake

import (
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// addRetraction takes a batch, an action or an invitation out of force. Retracting one a second time logs nothing.
func (c *Change) addRetraction() error {
	seq := c.sub.Retract
	if seq == 0 || c.view.Retracted(seq) {
		return nil
	}
	retraction := &eventlog.Retraction{Actor: c.sub.Actor, Reason: c.sub.Reason}
	c.after = append(c.after, event{input.Undated, retraction})
	if len(c.view.RowsOf(seq)) > 0 {
		retraction.Batch = seq
		return c.warnOfRetraction(retraction)
	}
	retraction.Action = seq
	later := c.view.Since(seq - 1)
	if len(later) == 0 || later[0].Seq != seq || later[0].Type != eventlog.TypeAction && later[0].Type != eventlog.TypeInvitation {
		return fmt.Errorf("retracting %w: event %d is not a batch, an action or an invitation", ErrConflict, seq)
	}
	record, err := c.view.Read(seq)
	if err == nil && input.ActionKind(record.GetAction().GetAction()) == input.Erased {
		return fmt.Errorf("retracting %w: a name that was erased is gone for good", ErrConflict)
	}
	return err
}

// warnOfRetraction names the rounds that a retraction leaves without results,
// and the dates on which another batch keeps the same rows.
func (c *Change) warnOfRetraction(retraction *eventlog.Retraction) error {
	batch := retraction.GetBatch()
	after, err := c.with(func(a *eventlog.Appender) { a.Add(input.Undated, retraction) })
	if err != nil {
		return err
	}
	var emptied, kept []input.Day
	for _, rows := range c.view.RowsOf(batch) {
		kind := rows.Type.Kind()
		saidByAnother := func(e eventlog.Entry) bool { return e.Seq == rows.Seq && e.Batch != batch }
		if kind == input.Results && !cohort.HasRows(after, kind, rows.Date) {
			emptied = append(emptied, rows.Date)
		} else if slices.ContainsFunc(c.view.Said(kind, rows.Date), saidByAnother) {
			kept = append(kept, rows.Date)
		}
	}
	if len(emptied) > 0 {
		c.warn(warning.RoundsEmptied, warning.Subjects{Batch: batch, Dates: emptied},
			"this leaves %s without results or calls: %s", phrase.Count(len(emptied), "round"), phrase.Dates(emptied))
	}
	if len(kept) > 0 {
		c.warn(warning.RowsStillInForce, warning.Subjects{Batch: batch, Dates: kept},
			"another upload has the same rows for %s, so those are not taken back", phrase.Dates(kept))
	}
	return nil
}
