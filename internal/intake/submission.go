package intake

import (
	"errors"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/warning"
)

// The types of this file mirror public types of package stages, where each field is described.
// The public types cannot move here: a released program may depend on the package that declares them.

// Mode is stages.Mode: what a table does to the logged rows of the same dates.
type Mode uint8

// Merge adds a table to the logged rows, Update takes the table as an edited
// file, and Replace drops the rows that the table lacks.
const (
	Merge Mode = iota
	Update
	Replace
)

// Submission is stages.Submission: what one request tells a cohort.
type Submission struct {
	Actor        string
	Settings     *input.Settings
	SettingsFrom input.Day
	Tables       []*input.Table
	Mode         Mode
	Strict       bool
	RealPeople   []string
	LogAgain     bool
	Conventions  []input.Convention
	Close        []input.Day
	CloseAll     bool
	Retry        []input.Day
	Retract      uint64
	Reason       string
	KeepTested   bool
	Actions      []input.Action
	Seen         uint64
	Invitation   *Invitation
	DryRun       bool

	Blind bool
}

// Batch is stages.Batch: what became of one table.
type Batch struct {
	Seq, SameAs                             uint64
	Kind, Source                            string
	Rows, Added, Changed, Dropped, Repooled int
	Dates                                   []input.Day
	After                                   map[input.Day]*input.Table
}

// Written is what a change added to the log. Package stages makes the Receipt from it.
type Written struct {
	Head     eventlog.Head
	Events   int
	Batches  []Batch
	Warnings []warning.Warning
	Actions  []uint64
	After    eventlog.View
}

// ErrConflict is wrapped by the error for a request that is well formed, but does not fit the cohort's state.
var ErrConflict = errors.New("cannot be done")
