package intake

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/warning"
)

// batch is one submitted table on its way into the log.
type batch struct {
	Batch
	given *input.Table
	// leavesOpen says which columns and dates the log must work out for the rows. It is nil if the rows stand as they are.
	leavesOpen *eventlog.Given
	// parts are the table's rows, split by date. Each part is either logged anew, as a piece, or points at
	// identical logged rows, as a repeat. Either way the rows stay in force if another batch is retracted.
	parts   []canonical.Dated
	pieces  []piece
	repeats []repeat
	// runs are the records of the plates that the rows were read from.
	runs []*eventlog.Run
	// repeatsRuns are the repeated Rows events whose runs stand in for the batch's own.
	repeatsRuns []uint64
	// keepsRounds says that the rows cannot change the calls of a past round, except as regroupsFrom says.
	keepsRounds bool
	// regroupsFrom is the first date on which an undated list changes who is a member, or a member's groups.
	// It is Undated if there is no such date.
	regroupsFrom input.Day

	// The remaining fields gather, over all dates, what the batch's warnings report.

	// rewritesPast says that undated rows change what past rounds were decoded from.
	rewritesPast bool
	// keptRows counts the earlier rows that a table in mode Update lacks.
	keptRows int
	// grownPools are the existing pools to which a table in mode Merge adds members.
	grownPools []string
	// newTests holds the individual tests that are new or changed, by the date of their samples.
	newTests []canonical.Dated
	// lostPositives are the pools or people whose positive result no longer holds.
	lostPositives []string
}

// piece is the rows to log for one date.
type piece struct {
	canonical.Dated
	// replace says that the rows take the place of all earlier rows of the date.
	replace bool
}

// about returns the subjects of a warning about the batch's rows of some dates.
func (b *batch) about(dates ...input.Day) warning.Subjects {
	return warning.Subjects{File: b.Source, Dates: dates}
}

// aboutPeople returns the subjects of a warning about some people in the batch.
func (b *batch) aboutPeople(people []string, dates ...input.Day) warning.Subjects {
	return warning.Subjects{File: b.Source, People: people, Dates: dates}
}

// aboutPools returns the subjects of a warning about some pools in the batch.
func (b *batch) aboutPools(pools []string, dates ...input.Day) warning.Subjects {
	return warning.Subjects{File: b.Source, Pools: pools, Dates: dates}
}

// appendEvents appends the batch and its rows, and returns the number of events.
// An empty table, or a table that was sent before, adds no event.
func (b *batch) appendEvents(a *eventlog.Appender, actor, reason string) int {
	if len(b.parts) == 0 || b.SameAs != 0 {
		return 0
	}
	var repeats []uint64
	for _, r := range b.repeats {
		repeats = append(repeats, r.rows)
	}
	// A batch that does not keep the rounds is news for all of them anyway.
	regroupsFrom := input.Undated
	if b.keepsRounds {
		regroupsFrom = b.regroupsFrom
	}
	entry := a.Add(input.Undated, &eventlog.Batch{
		Actor: actor, Reason: reason, Kind: uint32(b.given.Kind), Source: b.Source, SourceSha256: b.given.Source.SHA256,
		Added: uint64(b.Added), Changed: uint64(b.Changed), Dropped: uint64(b.Dropped), Repeats: repeats, KeepsRounds: b.keepsRounds,
		Given: b.leavesOpen, Runs: b.runs, RepeatsRuns: b.repeatsRuns, RegroupsFrom: int32(regroupsFrom),
	})
	b.Seq = entry.Seq
	for _, p := range b.pieces {
		a.Add(p.Date, eventlog.NewRows(b.Seq, p.Table, p.replace))
	}
	return 1 + len(b.pieces)
}
