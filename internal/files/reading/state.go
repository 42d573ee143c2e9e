// Package reading holds what all shapes of table share: the options, the search
// for a header, the scan of the rows below it, and the report.
package reading

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
	"github.com/gtpipe/gtpipe/internal/files/outline"
)

// State is the state of reading one sheet.
type State struct {
	reporter
	Opts   Options
	Schema *column.Schema
	Sheet  *fileformat.Sheet
	Header *fileformat.Header // nil if there is none
	Cols   *column.Map
	// Book is the file that the sheet is in, and Name the file's name.
	Book *fileformat.Book
	Name string
	// Blocks are the headers, each with the rows below it.
	Blocks []Block

	Dates    cellvalue.Dates
	Numbers  cellvalue.Numbers
	Outcomes cellvalue.Outcomes

	Kind input.Kind
	Out  *input.Builder
	// DataRows counts the rows that were meant as data, used or not.
	DataRows int
	// Resolved says that the rows went through the rules of a qPCR run.
	Resolved bool
	// Runs has a record of each plate of an export.
	Runs []input.Run

	// Top holds the first rows below the header, or the first of all if there is no header.
	Top []fileformat.Row
	// Misdeclared is the first declaration that gives a text a meaning which the text's column cannot have.
	Misdeclared error
	// Refused is the row that Scan could not read, if there is one.
	Refused []string

	// Ledger holds the rows of data, and the cells of the columns that are not read.
	Ledger ledger.Ledger
	// Current is what the reader has made of the row of data that it is reading.
	Current ledger.Row
	// OtherRows counts the rows below the header that are not data. Strays are the rows that are not understood.
	OtherRows int
	Strays    []StrayRow
	// Guessed names the columns that are read although neither their headings nor the user said so.
	Guessed []string
	// SheetsRead lists the other sheets of the workbook that the reader has used.
	SheetsRead []*fileformat.Sheet
	// FaultsTaken says that the reader has asked for Faults. TooWide says that the ledger had no room for some column.
	FaultsTaken, TooWide bool

	bound     binding
	boundCols *column.Map
	// annotated marks the lines whose annotations are in the ledger, or were left out with their rows.
	annotated map[int]bool
	// idShapes counts the ids of each cellvalue.Shape in Top, once that is needed.
	idShapes map[string]int
	// setsRowsAside says that a row which looks like data may be a declared row or a count.
	setsRowsAside bool
	// keeps says that some column so far is not read.
	keeps    bool
	verdicts *Verdicts
	// firstCells studies the first rows of data. It is nil for a table without a header, other than a bare list of ids.
	firstCells func() FirstCells
	// cohort holds the ids and barcodes for IsInCohort, once they are needed.
	cohort map[string]bool
	// testNames holds the different texts that have named a test.
	testNames []testName
}

// IsInCohort says whether the cohort has an id or a barcode on the date of the file's first row.
func (r *State) IsInCohort(id string) bool {
	if r.cohort == nil && r.Opts.Known != nil {
		date := cmp.Or(r.Opts.PresentOn, r.Opts.Date)
		if r.Cols != nil && len(r.Top) > 0 {
			days := cellvalue.PossibleDays(r.Cols.Cell(r.Top[0].Cells, column.Date))
			date = slices.Max(append(days, date))
		}
		r.cohort = map[string]bool{}
		for _, known := range r.Opts.Known(input.People, date) {
			r.cohort[known] = true
		}
	}
	return r.cohort[id]
}

// Block is the line of a header, and the titles above it.
type Block struct {
	Line   int
	Titles fileformat.Titles
}

// BlockAt returns the index of the block that has a line.
func (r *State) BlockAt(line int) int {
	i, _ := slices.BinarySearchFunc(r.Blocks, line, func(b Block, line int) int { return cmp.Compare(b.Line, line) })
	return max(i-1, 0)
}

// InFile names the file in an error.
func InFile(name string, err error) error {
	var fault *input.Error
	if !errors.As(err, &fault) {
		return fmt.Errorf("reading %s: %w", name, err)
	}
	fault.File = name
	if refusal, outlined := errors.AsType[*outline.Refusal](err); outlined {
		return refusal
	}
	return fault
}

// Match takes a row as a header.
func (r *State) Match(headings []string) *column.Map {
	return r.Schema.Match(headings, r.Opts.choices())
}

// Rewrite passes the rows read so far through edit, and keeps those for which it says true.
func (r *State) Rewrite(edit func(i int, row *input.Row) bool) error {
	t := r.Out.Table()
	r.Out = input.NewBuilder(t.Kind, t.Source.Name)
	for i := range t.Len() {
		if row := t.Row(i); edit(i, &row) {
			if err := r.Out.Add(row); err != nil {
				return err
			}
		}
	}
	return nil
}
