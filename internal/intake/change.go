// Package intake holds the rules by which a cohort accepts a submission.
//
// Check compares a submission with the log. Check finds out which rows are new,
// refuses what cannot be right, and warns of what looks like a slip. Check writes
// nothing. The Change that Check returns is then written in one transaction, so a
// submission is logged whole or not at all.
package intake

import (
	"context"
	"errors"
	"strings"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/warning"
)

// Change is the events that an accepted submission adds to a log.
type Change struct {
	sub Submission
	// view is the log before the submission. drafted is a fork of the log that has the submission's settings and tables.
	view, drafted eventlog.View

	// batches has one element for each of the submission's tables.
	batches []*batch
	// before and after are the other events, to be logged before and after the batches.
	before, after []event
	warnings      []warning.Warning
}

type event struct {
	date input.Day
	body eventlog.Body
}

// Check works out what a submission adds to the log that view shows. plugins is
// needed only to check new settings.
//
// A refusal is an *input.Error or wraps ErrConflict.
func Check(ctx context.Context, view eventlog.View, plugins host.Config, sub Submission) (*Change, error) {
	if sub.Retract != 0 && len(sub.Tables) > 0 {
		return nil, errors.New("a retraction cannot be submitted together with tables")
	}
	sub.Actor = label(sub.Actor)
	sub.Reason = label(sub.Reason)
	view = view.Recent()
	c := &Change{sub: sub, view: view, drafted: view}
	// The order of the steps is the order of the warnings, and decides which of two refusals is given.
	steps := []func() error{
		func() error { return c.addSettings(ctx, plugins) },
		c.addTables,

		c.checkNothingUnseen,
		c.checkDates,
		c.checkRuns,
		c.checkDatedAhead,
		c.checkBarcodes,
		c.checkLayouts,
		c.checkPeopleAreListed,
		c.checkPoolsAreKnown,
		c.checkTestedPools,
		c.checkRetests,
		c.checkAntigenDates,
		c.checkUnaskedPositives,
		c.checkReusedFiles,

		c.addConventions,
		c.addRetraction,
		c.addCloses,
		c.addRetries,
		c.addActions,
		c.addInvitation,
		ctx.Err,
	}
	for _, step := range steps {
		err := step()
		if err != nil {
			return nil, err
		}
	}
	return c, nil
}

// Write appends the change to the log that it was checked against. A dry run appends nothing.
//
// The caller must see to it that no other submission is logged between Check and Write.
func (c *Change) Write(log *eventlog.Log) (Written, error) {
	if c.sub.DryRun {
		return c.writeToFork()
	}
	written := Written{Warnings: c.warnings}
	var err error
	written.Head, err = log.Append(func(a *eventlog.Appender) { written.Events, written.Actions = c.appendEvents(a) })
	if err != nil {
		return Written{}, err
	}
	for _, b := range c.batches {
		written.Batches = append(written.Batches, b.Batch)
	}
	return written, nil
}

// writeToFork completes a dry run.
func (c *Change) writeToFork() (Written, error) {
	fork := c.view.Fork()
	_, err := fork.Append(func(a *eventlog.Appender) { c.appendEvents(a) })
	if err != nil {
		return Written{}, err
	}
	written := Written{Warnings: c.warnings, After: fork.View()}
	for _, b := range c.batches {
		b.Seq, b.After = 0, map[input.Day]*input.Table{}
		for _, date := range b.Dates {
			rows, err := rowsInForce(written.After, b.given.Kind, date)
			if err != nil {
				return Written{}, err
			}
			b.After[date] = rows.Table
		}
		written.Batches = append(written.Batches, b.Batch)
	}
	written.Head, err = c.view.Head()
	return written, err
}

// rowsInForce returns a date's rows of a kind. The tests of a date are those of the date's samples.
func rowsInForce(view eventlog.View, kind input.Kind, date input.Day) (cohort.Input, error) {
	if kind == input.Status {
		return cohort.Tests(view, date)
	}
	return cohort.Rows(view, kind, date)
}

// with returns the drafted log with some more events.
func (c *Change) with(add func(*eventlog.Appender)) (eventlog.View, error) {
	fork := c.drafted.Fork()
	_, err := fork.Append(add)
	return fork.View().Recent(), err
}

// appendEvents appends every event of the change, and returns how many there are, and which of them are actions.
func (c *Change) appendEvents(a *eventlog.Appender) (events int, actions []uint64) {
	events = len(c.before) + len(c.after)
	for _, e := range c.before {
		a.Add(e.date, e.body)
	}
	for _, b := range c.batches {
		events += b.appendEvents(a, c.sub.Actor, c.sub.Reason)
	}
	for _, e := range c.after {
		head := a.Add(e.date, e.body)
		if _, isAction := e.body.(*eventlog.Action); isAction {
			actions = append(actions, head.Seq)
		}
	}
	return events, actions
}

// batchOf returns the submission's table of a kind. If the submission has no such
// table, the result is a batch without rows.
func (c *Change) batchOf(kind input.Kind) *batch {
	for _, b := range c.batches {
		if b.given.Kind == kind {
			return b
		}
	}
	return &batch{given: &input.Table{Kind: kind}}
}

// table returns the rows that a kind and date will have after the submission, or nil.
func (c *Change) table(kind input.Kind, date input.Day) (*input.Table, error) {
	rows, err := cohort.Rows(c.drafted, kind, date)
	return rows.Table, err
}

// listedBy returns the list of people that will hold on a date after the submission, or nil.
func (c *Change) listedBy(date input.Day) (*input.Table, error) {
	list, err := cohort.ListedBy(c.drafted, date)
	return list.Table, err
}

// dates returns, in order, the dates that will have rows of a kind after the submission.
func (c *Change) dates(kind input.Kind) []input.Day {
	return cohort.DatesWith(c.drafted, kind, input.Undated, input.LastDay)
}

func (c *Change) warn(code warning.Code, about warning.Subjects, format string, args ...any) {
	c.warnings = append(c.warnings, warning.New(code, about, format, args...))
}

// label makes free text fit for the log: valid UTF-8, on one line, and at most 500 bytes long.
func label(text string) string {
	const maxBytes = 500
	text = text[:min(len(text), maxBytes)]
	text = strings.ToValidUTF8(text, "?")
	return strings.Join(strings.Fields(text), " ")
}

// forDate gives " for 2026-03-02", or nothing for an undated row.
func forDate(date input.Day) string {
	if date == input.Undated {
		return ""
	}
	return " for " + date.String()
}
