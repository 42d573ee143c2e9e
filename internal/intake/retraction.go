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

// addRetraction takes a batch out of force. Retracting a batch a second time logs nothing.
func (c *Change) addRetraction() error {
	batch := c.sub.Retract
	if batch == 0 {
		return nil
	}
	if len(c.view.RowsOf(batch)) == 0 {
		return fmt.Errorf("retracting %w: event %d is not a batch", ErrConflict, batch)
	}
	if c.view.Retracted(batch) {
		return nil
	}
	c.after = append(c.after, event{input.Undated, &eventlog.Retraction{Actor: c.sub.Actor, Batch: batch, Reason: c.sub.Reason}})
	c.warnOfRetraction(batch)
	return nil
}

// warnOfRetraction names the rounds that a retraction leaves without results,
// and the dates on which another batch keeps the same rows.
func (c *Change) warnOfRetraction(batch uint64) {
	after := cohort.DraftRetraction(c.view, batch)
	var emptied, kept []input.Day
	for _, rows := range c.view.RowsOf(batch) {
		kind := rows.Type.Kind()
		saidByAnother := func(e eventlog.Entry) bool { return e.Seq == rows.Seq && e.Batch != batch }
		if kind == input.Results && !after.Has(kind, rows.Date) {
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
}
