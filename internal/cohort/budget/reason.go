package budget

import "fmt"

// Reason says why a member was asked for a sample on a date, or why not. The numbers are part of the log's format.
type Reason uint8

// The reasons for being asked.
const (
	// Routine says that nothing points to the person, but a sample is useful after so many days without one.
	Routine Reason = iota + 1
	// Overdue says that the person has gone without a sample for the longest time that the budget allows.
	Overdue
	// InDoubt says that an earlier test speaks for an infection, or left a doubt.
	InDoubt
	Family
	Contact
	Group
	// Risk says that the list of people or the denoiser gives the person a high risk.
	Risk
	// Everybody says that the budget limits only the days.
	Everybody
)

// The reasons for not being asked.
const (
	// NotChosen says that the person could have given a sample, but the budget was better spent on others.
	NotChosen Reason = iota + 32
	// Resting says that the person gave samples on the last days, and nothing calls for another.
	Resting
	// Absent says that the person was not on the list of those present.
	Absent
	// AtHome says that the person was isolating.
	AtHome
	// Exempt says that the policy keeps the person out of the pools after a recent infection.
	Exempt
	NoConsent
	// NoSample says that the date's register has the person's sample as missing or rejected, or lacks the person.
	NoSample
	// NothingToSpend says that the date is no test day, or that the week's budget is spent.
	NothingToSpend
)

// wording has each reason's name in JSON and CSV, and its words for a reader.
var wording = map[Reason]struct{ name, text string }{
	Routine:   {"routine", "their turn"},
	Overdue:   {"overdue", "too long without a sample"},
	InDoubt:   {"in-doubt", "an earlier test left a doubt"},
	Family:    {"family", "somebody in their family may be infected"},
	Contact:   {"contact", "met somebody who may be infected"},
	Group:     {"group", "somebody in their class or group may be infected"},
	Risk:      {"risk", "at high risk"},
	Everybody: {"everybody", "everybody gives a sample on a test day"},

	NotChosen:      {"not-chosen", "not chosen"},
	Resting:        {"resting", "not chosen, after samples on two days in a row"},
	Absent:         {"absent", "not present"},
	AtHome:         {"at-home", "at home"},
	Exempt:         {"exempt", "exempt as a recent case"},
	NoConsent:      {"no-consent", "no consent"},
	NoSample:       {"no-sample", "no sample"},
	NothingToSpend: {"nothing-to-spend", "nothing to spend on this day"},
}

// Invited reports whether the reason is one for being asked.
func (r Reason) Invited() bool { return r < NotChosen }

// Known reports whether the number is that of a reason.
func (r Reason) Known() bool { return wording[r].name != "" }

// String gives the reason's name, such as "at-home".
func (r Reason) String() string {
	if !r.Known() {
		return fmt.Sprintf("reason(%d)", r)
	}
	return wording[r].name
}

// Text gives the reason in words that name nobody else.
func (r Reason) Text() string { return wording[r].text }

// MarshalText implements encoding.TextMarshaler with String.
func (r Reason) MarshalText() ([]byte, error) { return []byte(r.String()), nil }
