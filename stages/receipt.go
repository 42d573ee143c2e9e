package stages

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/intake"
	"github.com/gtpipe/gtpipe/warning"
)

// Receipt says what a submission changed.
type Receipt struct {
	// Head is the log's head afterwards, and Events the number of events added.
	Head   eventlog.Head `json:"head"`
	Events int           `json:"events"`
	// Batches has one element for each table.
	Batches []Batch `json:"batches"`
	// Warnings holds the text of each of WarningDetails, in the same order. Both may hold ids.
	Warnings       []string          `json:"warnings"`
	WarningDetails []warning.Warning `json:"warning_details"`
	// Actions lists the events of the submission's actions, by which an action can be retracted.
	Actions []uint64 `json:"actions,omitempty"`
	// After is, in a dry run, a fork of the log that has the submission's events. No round is decoded in it.
	After eventlog.View `json:"-"`
}

// SetWarnings gives the receipt these warnings in place of any earlier ones.
func (r *Receipt) SetWarnings(warnings ...warning.Warning) {
	r.WarningDetails = append([]warning.Warning{}, warnings...)
	r.Warnings = warning.Texts(warnings)
}

// Warn adds warnings after those that the receipt has.
func (r *Receipt) Warn(warnings ...warning.Warning) {
	r.SetWarnings(append(r.WarningDetails, warnings...)...)
}

// Batch says what became of one table.
type Batch struct {
	// Seq is the batch's event, by which the batch can be retracted. Seq is 0 in a
	// dry run, and when the table is the earlier batch SameAs sent again.
	Seq    uint64 `json:"batch"`
	SameAs uint64 `json:"same_as,omitempty"`
	Kind   string `json:"kind"`
	Source string `json:"source"`
	// Rows counts the table's distinct rows. Added counts the new rows, Changed the
	// rows that correct an earlier row, and Dropped the earlier rows that no longer hold.
	Rows    int `json:"rows"`
	Added   int `json:"added"`
	Changed int `json:"changed"`
	Dropped int `json:"dropped"`
	// Repooled counts the pools that have a result and whose members change.
	Repooled int `json:"repooled,omitempty"`
	// Dates are the dates for which rows were logged.
	Dates []input.Day `json:"dates"`
	// After holds, in a dry run, all the rows that each of Dates would have.
	// The tables are shared, and must not be changed.
	After map[input.Day]*input.Table `json:"-"`
}

func receiptOf(written intake.Written) Receipt {
	receipt := Receipt{Head: written.Head, Events: written.Events, Batches: []Batch{}, Actions: written.Actions, After: written.After}
	receipt.SetWarnings(written.Warnings...)
	for _, b := range written.Batches {
		receipt.Batches = append(receipt.Batches, Batch(b))
	}
	return receipt
}
