// Package reading holds what all shapes of table share: the options, the search
// for a header, the scan of the rows below it, and the report.
package reading

import (
	"errors"
	"fmt"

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
