// Package outline describes how the beginning of a file was understood, so that a person can be shown
// the file's first rows with a choice above each column. The choices become options for reading.
package outline

import (
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
)

// Outline is the first rows of a file, with the fate of each column, stray row and sheet.
type Outline struct {
	// Headed says that the first row is taken for a header. Otherwise the columns are known by their numbers.
	Headed bool `json:"headed"`
	// Judged says that all rows were read under the headings that are shown. Otherwise a column that matters may have no Concern.
	Judged  bool     `json:"judged"`
	Columns []Column `json:"columns"`
	// Rows are the titles and remarks, which are neither data nor understood.
	Rows []Row `json:"rows"`
	// Sheets lists all the sheets of a workbook that has several.
	Sheets []Sheet `json:"sheets"`
	// Roles lists what a column of this kind of table can be read as: "group", or a name for the option column.
	Roles []string `json:"roles"`
	// Needs lists sets of roles. The table needs a column for one role of each set.
	Needs [][]string `json:"needs"`
	// Kept lists the cohort's conventions for this kind of table, which new answers may replace. Only a preview fills it in.
	Kept []input.Convention `json:"kept,omitempty"`
}

// Column is one column of a file.
type Column struct {
	// Number counts from 1. Name is the heading or, if there is none, "column 5".
	Number int         `json:"number"`
	Name   string      `json:"name"`
	Fate   ledger.Fate `json:"fate"`
	// Role is what the column is read as. For a column that is unaccounted for, it is gtpipe's guess, if there is one.
	Role string `json:"role,omitempty"`
	// Cells are those of the first rows.
	Cells []string `json:"cells"`
	// Values are the column's different texts, if they are few. For a column that is read, only texts that
	// are unfamiliar or declared are listed. Meanings lists what each may be declared to mean.
	Values   []Value  `json:"values,omitempty"`
	Meanings []string `json:"meanings,omitempty"`
	// Concern says why a column that is unaccounted for seems to matter.
	Concern string `json:"concern,omitempty"`
}

// Value is one text in a column.
type Value struct {
	Text string `json:"text"`
	// Meaning is what the text was declared to mean. Suggested is gtpipe's guess for a text that was not declared.
	Meaning   string `json:"meaning,omitempty"`
	Suggested string `json:"suggested,omitempty"`
}

// Row is a title, a remark or a comment. Text is what the option ignore-row takes. Line is 0 for the name of the sheet.
type Row struct {
	Line int         `json:"line"`
	Text string      `json:"text"`
	Fate ledger.Fate `json:"fate"`
}

// Sheet is one sheet of a workbook.
type Sheet struct {
	Name string      `json:"name"`
	Fate ledger.Fate `json:"fate"`
}

// Refusal is an error about a file, with the file's outline.
type Refusal struct {
	Err     error
	Outline *Outline
}

func (r *Refusal) Error() string { return r.Err.Error() }

// Unwrap returns the error, which is an *input.Error.
func (r *Refusal) Unwrap() error { return r.Err }
