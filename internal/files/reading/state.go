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
