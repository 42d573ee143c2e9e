package stages

import (
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/intake"
)

// Mode says what a table does to the rows that the log has for the same dates.
// Rows of other dates are never touched. A retest counts as a row of its sample's date.
type Mode uint8

// The modes of a submission.
const (
	// Merge takes a table as one more piece. A row about the same person or
	// pool corrects the earlier one; contacts and pool members add up.
	Merge = Mode(intake.Merge)
	// Update takes a table as a file that may have been edited. A date's pools
	// replace the earlier pools, unless they are follow-up pools, which are added.
	// A pair's contacts replace that pair's earlier contacts. Other rows
	// that the table lacks stay in force, with a warning.
	Update = Mode(intake.Update)
	// Replace drops every row that the table lacks.
	Replace = Mode(intake.Replace)
)

// Submission is what one request tells a cohort. A submission is logged whole or not at all.
type Submission struct {
	// Actor says who sent the submission, such as the name of a token.
	Actor string

	// Settings, if set, hold for the rounds from SettingsFrom on.
	Settings     *input.Settings
	SettingsFrom input.Day

	// Tables holds at most one table of each kind.
	Tables []*input.Table
	Mode   Mode
	// Strict refuses a row that names an unknown pool or person. Without Strict the
	// row is kept with a warning, since the layout or the list of people may still come.
	// Strict refuses no pool until the cohort has a layout, and no person until it has a list of people.
	Strict bool
	// RealPeople are ids in the pools that belong to people, although the ids look
	// like the filler of an empty slot, such as "water".
	RealPeople []string
	// LogAgain logs a batch even if its table was sent before. It is for a list of people
	// whose rows are the same but whose names differ, so that the new names can be retracted.
	LogAgain bool
	// Blind says that Actor may not read the log. A table is then taken for a second delivery only if Actor
	// sent the first delivery too, and actions are logged without being checked against the list of cases.
	Blind bool
	// Conventions, unless nil, take the place of the cohort's.
	Conventions []input.Convention

	// Close lists rounds to decode though results are missing. CloseAll
	// closes every round that has some results.
	Close    []input.Day
	CloseAll bool
	// Retry lists rounds to decode again though their inputs are the same.
	Retry []input.Day

	// Retract is a batch, an action or an invitation to take out of force. Retract cannot go together with Tables.
	Retract uint64
	// Reason is logged with the retraction or the tables.
	Reason string
	// KeepTested refuses a layout that changes the members of a pool that has a result.
	KeepTested bool
	// Actions are checked against the log as it was before the submission.
	Actions []input.Action
	// Invitation, if set, is the choice of a plan on a budget. It is refused if the log has
	// changed since the plan was made, and logs nothing if the date's invitation says the same.
	Invitation *Invitation

	// Seen, unless 0, is the last event that the sender knew of. The submission is then
	// refused with a *Conflict if it would overwrite something that was logged later.
	Seen uint64
	// DryRun checks everything and logs nothing.
	DryRun bool
}

// ErrConflict is wrapped by the error for a request that is well formed but
// does not fit the cohort's state, such as closing a round that has no results.
var ErrConflict = intake.ErrConflict

// Conflict is the error for a submission that would overwrite what its sender has not seen. It wraps ErrConflict.
type Conflict = intake.Conflict

// Invitation is whom a plan asks for a sample on a date.
type Invitation = intake.Invitation

// forIntake returns the submission as package intake takes it.
func (s Submission) forIntake() intake.Submission {
	return intake.Submission{
		Actor: s.Actor, Settings: s.Settings, SettingsFrom: s.SettingsFrom,
		Tables: s.Tables, Mode: intake.Mode(s.Mode), Strict: s.Strict, RealPeople: s.RealPeople, LogAgain: s.LogAgain, Conventions: s.Conventions,
		Close: s.Close, CloseAll: s.CloseAll, Retry: s.Retry,
		Retract: s.Retract, Reason: s.Reason, KeepTested: s.KeepTested, Actions: s.Actions, Seen: s.Seen, DryRun: s.DryRun,
		Blind: s.Blind, Invitation: s.Invitation,
	}
}
