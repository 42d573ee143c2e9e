// Package account is the one place that checks that every column, row and sheet of a file has a fate,
// and that decides what to do about the parts that are unaccounted for.
//
// With strict files, any such part stops the file until the user declares it. Otherwise a part is
// judged by how it behaves, so that the language of the file does not matter. A part that seems to
// matter gives a warning or a refusal, which names it and says what to declare.
package account

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
	"github.com/gtpipe/gtpipe/internal/files/outline"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// account is a reading whose reader has finished, or has given up.
type account struct {
	*reading.State
	// table is nil if the reader gave up.
	table *input.Table
	// concerns says, by name, why a column seems to matter.
	concerns map[string]string
	// sheetsAlike marks the other sheets that have the very header of the sheet that was read.
	sheetsAlike map[*fileformat.Sheet]bool
}

// Settle completes the report on a file that gave a table. Its error refuses the file.
func Settle(ctx context.Context, r *reading.State, t *input.Table) error {
	a := &account{State: r, table: t, concerns: map[string]string{}, sheetsAlike: map[*fileformat.Sheet]bool{}}
	err := a.settle(ctx)
	if !r.Opts.WithOutline {
		return err
	}
	r.Outline = a.outline()
	if _, isAboutFile := errors.AsType[*input.Error](err); isAboutFile {
		return &outline.Refusal{Err: err, Outline: r.Outline}
	}
	return err
}

// Refuse completes the error with which a reader gave up. A column that is not read is often the
// cause, as when rows conflict because their dates have an unknown heading, so the error names those columns.
func Refuse(r *reading.State, err error) error {
	fault, isAboutFile := errors.AsType[*input.Error](err)
	if !isAboutFile || fault.OverLimit {
		return err
	}
	a := &account{State: r}
	unnamed := slices.DeleteFunc(a.unreadHeadings(), func(name string) bool { return strings.Contains(fault.Cause, strconv.Quote(name)) })
	if len(unnamed) > 0 && fault.Code != input.MissingColumn {
		fault.Cause += " (columns not read: " + phrase.Quoted(unnamed) + ")"
	}
	if !r.Opts.WithOutline {
		return err
	}
	return &outline.Refusal{Err: err, Outline: a.outline()}
}

// unreadHeadings lists the headings that are neither read, nor declared harmless, nor an instrument's own.
func (a *account) unreadHeadings() []string {
	if a.Cols == nil {
		return nil
	}
	var names []string
	for _, i := range a.Cols.Unread() {
		if name := a.Cols.Headings[i]; name != "" && !a.Opts.IgnoresColumn(name) && !a.Cols.IsInstrumentsOwn(i) {
			names = append(names, name)
		}
	}
	return names
}

func (a *account) settle(ctx context.Context) error {
	if accounted := a.Ledger.Count + a.OtherRows; accounted != a.Sheet.Given {
		return fmt.Errorf("the sheet has %d rows, but the reader accounts for %d; this is a fault in gtpipe, so nothing was read", a.Sheet.Given, accounted)
	}
	if a.Misdeclared != nil {
		return a.Misdeclared
	}
	err := a.judgeColumns(ctx)
	if err != nil {
		return err
	}
	a.judgeRows()
	a.judgeIDs()
	err = a.judgeSheets()
	if err != nil {
		return err
	}
	a.listFates()
	if a.Opts.Strict {
		return a.checkStrictly()
	}
	a.warnOfLimits()
	return nil
}

// fateOf returns the final fate of one of the ledger's columns.
func (a *account) fateOf(c *ledger.Column) ledger.Fate {
	if c.Fate != ledger.Unaccounted {
		return c.Fate
	}
	filled := c.Filled()
	isOpen := func(text string) bool { return !a.isDeclared(c, text) }
	switch {
	case filled == nil:
		return ledger.Empty
	case c.Various && !a.Opts.DeclaresRestFine(c.Name), slices.ContainsFunc(filled, isOpen):
		return ledger.Unaccounted
	}
	return ledger.Declared
}

// isDeclared says whether a text in a column that is not read has a meaning that the reader has acted on.
func (a *account) isDeclared(c *ledger.Column, text string) bool {
	meaning := a.Opts.MeaningOf(c.Name, text)
	return meaning == reading.Fine || meaning.IsFault() && a.FaultsTaken
}

// listFates puts what is not read into the report.
func (a *account) listFates() {
	var columns, sheets []string
	for _, c := range a.Ledger.Columns {
		if c.Fate == ledger.Read || a.fateOf(c) == ledger.Empty && !slices.Contains(a.headings(), c.Name) {
			continue
		}
		a.Fates = append(a.Fates, reading.Fate{Part: "column", Name: c.Name, Fate: a.fateOf(c)})
		columns = append(columns, c.Name)
	}
	for _, row := range a.Strays[:min(len(a.Strays), maxListed)] {
		a.Fates = append(a.Fates, reading.Fate{Part: "row", Line: row.Line, Fate: a.fateOfRow(row)})
	}
	for _, sheet := range a.Book.Sheets {
		if fate := a.fateOfSheet(sheet); fate != ledger.Read {
			a.Fates = append(a.Fates, reading.Fate{Part: "sheet", Name: sheet.Name, Fate: fate})
			sheets = append(sheets, sheet.Name)
		}
	}
	// An instrument's export always has dozens of columns that say nothing about the results.
	if columns != nil && !a.Outcomes.Instrument {
		a.Notef("columns not read: %s", phrase.Quoted(columns))
	}
	if sheets != nil {
		a.Notef("sheets not read: %s", phrase.Quoted(sheets))
	}
}

// maxListed bounds the rows that a report or an outline lists.
const maxListed = 50

func (a *account) headings() []string {
	headings, _ := a.Bound()
	return headings
}

// warnOfLimits says so if the ledger could not keep every cell.
func (a *account) warnOfLimits() {
	var open []string
	for _, c := range a.Ledger.Columns {
		if c.Fate == ledger.Unaccounted {
			open = append(open, c.Name)
		}
	}
	if a.Ledger.FullAt != 0 && open != nil {
		a.Warnf(warning.UnreadColumn, warning.Subjects{Line: a.Ledger.FullAt, Columns: open},
			"the file is so large that from line %d on nothing was checked in the columns %s; split the file, or give --ignore-column if they do not matter", a.Ledger.FullAt, phrase.Quoted(open))
	}
	if a.TooWide {
		a.Warnf(warning.UnreadColumn, warning.Subjects{},
			"the file has more than %d columns that are not read, and the rest were not checked; remove them", ledger.MaxColumns)
	}
}

// subjectField is the field by which the table's rows are named.
func (a *account) subjectField() column.Field {
	switch a.Kind {
	case input.Results:
		return column.Pool
	case input.Contacts:
		return column.PersonA
	}
	return column.Person
}

// ids returns the table's people or, for pools' results, its pools.
func (a *account) ids() []string {
	if a.Kind == input.Results {
		return a.table.GroupIDs
	}
	return a.table.PersonIDs
}
