package daemon

import (
	"encoding/hex"
	"slices"
	"time"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/quality"
)

// Batch is a logged upload. Its Source and Retraction.Reason may hold ids.
type Batch struct {
	Seq        uint64      `json:"batch"`
	Time       time.Time   `json:"time"`
	Actor      string      `json:"actor"`
	Kind       input.Kind  `json:"kind"`
	Source     string      `json:"source"`
	Reason     string      `json:"reason,omitempty"`
	SHA256     string      `json:"sha256"`
	Added      uint64      `json:"added"`
	Changed    uint64      `json:"changed"`
	Dropped    uint64      `json:"dropped"`
	Dates      []input.Day `json:"dates"`
	Retraction *Retraction `json:"retraction,omitempty"`
	// Runs has a record of each plate, if the upload is an instrument's export.
	Runs []quality.Run `json:"runs,omitempty"`
}

// Retraction says who took a batch out of force, and why.
type Retraction struct {
	Time   time.Time `json:"time"`
	Actor  string    `json:"actor"`
	Reason string    `json:"reason"`
}

// Batches returns, oldest first, the batches that have rows within a span.
func (c *Cohort) Batches(span Span) ([]Batch, error) {
	view := c.View()
	retracted := make(map[uint64]*Retraction)
	for _, e := range view.Entries(eventlog.TypeRetraction, input.Undated) {
		record, err := view.Read(e.Seq)
		if err != nil {
			return nil, err
		}
		retracted[e.Batch] = &Retraction{record.When(), record.GetRetraction().GetActor(), record.GetRetraction().GetReason()}
	}
	batches := []Batch{}
	for _, e := range view.Entries(eventlog.TypeBatch, input.Undated) {
		var dates []input.Day
		for _, rows := range view.RowsOf(e.Seq) {
			dates = append(dates, rows.Date)
		}
		if !slices.ContainsFunc(dates, func(date input.Day) bool { return span.First <= date && date <= span.Last }) {
			continue
		}
		record, err := view.Read(e.Seq)
		if err != nil {
			return nil, err
		}
		b := record.GetBatch()
		batches = append(batches, Batch{
			Seq: e.Seq, Time: record.When(), Actor: b.GetActor(), Kind: input.Kind(b.GetKind()),
			Source: b.GetSource(), Reason: b.GetReason(), SHA256: hex.EncodeToString(b.GetSourceSha256()),
			Added: b.GetAdded(), Changed: b.GetChanged(), Dropped: b.GetDropped(), Dates: dates, Retraction: retracted[e.Seq],
			Runs: quality.RunsOf(b),
		})
	}
	return batches, nil
}
