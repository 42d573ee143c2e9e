// Package cases works out from a cohort's log who is isolating, who awaits a
// retest, who is back, and what is to be done about each. The list is not stored: it follows from the calls,
// the individual tests, the policy and the coordinator's actions, as of any
// date and any event.
//
// Read works in two steps. gather (gather.go) reads the evidence from the log into
// a history. fold (fold.go) applies the rules to the history, and reads nothing else.
package cases

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// State is where a person stands on a date.
type State string

// The states.
const (
	Isolating      State = "isolating"
	AwaitingRetest State = "awaiting-retest"
	Released       State = "released"
)

// Evidence is what a case, or a wait for a retest, rests on.
type Evidence string

// The kinds of evidence.
const (
	ByPools       Evidence = "pools"
	ByPCR         Evidence = "pcr"
	ByAntigen     Evidence = "antigen"
	ByCoordinator Evidence = "coordinator"
	// Doubtful is a call for a retest, and Unconfirmed a positive call that the
	// policy wants an individual test for.
	Doubtful    Evidence = "retest-call"
	Unconfirmed Evidence = "unconfirmed-call"
	// InvalidPools says that none of a sample's pools gave a valid result, and
	// InvalidTest that a sample's only test was an invalid individual one.
	InvalidPools Evidence = "invalid-pools"
	InvalidTest  Evidence = "invalid-test"
)

// Case is one infection of one person, or their wait for a retest.
type Case struct {
	Person string `json:"person"`
	State  State  `json:"state"`
	// Since is the date of the first positive sample, and Until the first day
	// back. Someone who awaits a retest has neither.
	Since input.Day `json:"since"`
	Until input.Day `json:"until"`
	// Evidence is the evidence that opened the case. OwnTest is ByPCR if the person had a
	// positive PCR of their own, and otherwise ByAntigen if they had a positive antigen test.
	Evidence Evidence `json:"evidence"`
	OwnTest  Evidence `json:"own_test,omitempty"`
	// Sample is the date of the latest positive sample, or of the one to retest.
	Sample input.Day `json:"sample"`
	// Earlier is the Since of the person's previous case, if the previous case is so
	// recent that a PCR may still be finding its virus.
	Earlier input.Day `json:"earlier,omitzero"`
	// Disputed says that the round leaves the person in doubt although the sample has had
	// its own PCR. A new sample is then to be tested.
	Disputed bool `json:"disputed,omitempty"`
	// OverruledBy and Reason are set if a coordinator set the dates.
	OverruledBy string `json:"overruled_by,omitempty"`
	Reason      string `json:"reason,omitempty"`
	// SentHome and WelcomedBack are the dates of those actions, if they were recorded.
	SentHome     input.Day `json:"sent_home"`
	WelcomedBack input.Day `json:"welcomed_back"`
	// GivenUntil is the first day back that the person was last given, if they were sent home.
	GivenUntil input.Day `json:"given_until,omitzero"`

	// toldOfReturn is the date on which the person was last told of a changed Until.
	toldOfReturn input.Day
	// releasedAt is the event of the last early release, or 0.
	releasedAt uint64
	// policyUntil is what Until would be if no coordinator had set it.
	policyUntil input.Day
	// exemptUntil is the first date on which the person is planned for again,
	// and closes is the first date on which a positive sample may be another infection.
	exemptUntil, closes input.Day
	// findings are the positive calls and tests that belong to the case, oldest first.
	findings []finding
}

// hasSample reports whether a dated positive sample belongs to the case. A case
// that a coordinator opened may have none.
func (c *Case) hasSample() bool { return c.Sample != input.Undated }

// Precautionary reports whether a coordinator isolated the person, who has had no
// positive sample since. Such an isolation is no new case in any count.
func (c *Case) Precautionary() bool { return c.Evidence == ByCoordinator && !c.hasSample() }

// Undone is someone who was a case until a correction took the evidence away,
// or whom the coordinator dismissed after sending them home.
type Undone struct {
	Person string `json:"person"`
	// Sample is the date of the sample that was positive.
	Sample input.Day `json:"sample"`
	Cause  string    `json:"cause"`
	// AwaitsRetest says that the person is not cleared either.
	AwaitsRetest bool `json:"awaits_retest"`
	// NoRetest is set if the sample is in doubt or unconfirmed, and yet no retest is due.
	NoRetest NoRetestReason `json:"excuse,omitempty"`
	// Told is the date on which the person was told, if the action was recorded.
	Told input.Day `json:"told"`
}

// List is a cohort's cases on a date. A List is shared, and must not be changed.
type List struct {
	Date input.Day     `json:"date"`
	Head eventlog.Head `json:"head"`
	// Cases has one element for each person who has been a case or awaits a
	// retest, in reading order.
	Cases []Case `json:"cases"`
	// Undone looks back four weeks.
	Undone []Undone `json:"undone"`
	// Tasks is what is still to be done, and Ticked the tasks that an action has ticked off. Both are in reading order.
	Tasks  []Task `json:"tasks"`
	Ticked []Task `json:"ticked"`
	// Line is the line list: every case and precautionary isolation there has been, oldest first.
	Line []Case `json:"-"`

	tracker *tracker
}

// Read returns the cases on a date, from what the view holds about that date and earlier dates.
func Read(view eventlog.View, date input.Day) (*List, error) {
	return cohort.Shared(view, date, read)
}

func read(view eventlog.View, date input.Day) (*List, error) {
	h, err := gather(view, date)
	if err != nil {
		return nil, err
	}
	list := fold(h)
	list.Head, err = view.Head()
	if err != nil {
		return nil, err
	}
	return list, nil
}

// Of returns a person's element of Cases, or nil.
func (l *List) Of(person string) *Case {
	at, found := slices.BinarySearchFunc(l.Cases, person, func(c Case, person string) int { return input.CompareIDs(c.Person, person) })
	if !found {
		return nil
	}
	return &l.Cases[at]
}

// AtHome returns the people who were isolating before the samples of the list's date were taken.
func (l *List) AtHome() map[string]bool {
	people := map[string]bool{}
	for _, c := range l.Cases {
		if c.State == Isolating && c.Since < l.Date {
			people[c.Person] = true
		}
	}
	return people
}

// Exempt returns the people whom the policy keeps out of the pools on the list's date,
// each with the first date on which the person is pooled again.
func (l *List) Exempt() map[string]input.Day {
	exempt := map[string]input.Day{}
	for _, c := range l.Line {
		if l.Date < c.exemptUntil {
			exempt[c.Person] = c.exemptUntil
		}
	}
	return exempt
}

// AwaitsRetest is the reason that KeptOut gives for a person who awaits a retest.
const AwaitsRetest = "awaiting a retest"

// KeptOut returns the people whose state keeps them out of a new round's pools on the list's date, each with the reason.
func (l *List) KeptOut() map[string]string {
	why := map[string]string{}
	for person, until := range l.Exempt() {
		why[person] = "a recent case, exempt until " + until.String()
	}
	for _, c := range l.Cases {
		switch {
		case c.State == AwaitingRetest:
			why[c.Person] = AwaitsRetest
		case c.State == Isolating && c.Until == input.Undated:
			why[c.Person] = "isolating"
		case c.State == Isolating:
			why[c.Person] = "isolating, back on " + c.Until.String()
		}
	}
	return why
}

// NewCases returns the cases that began after a date, oldest first. Precautionary isolations are left out.
func (l *List) NewCases(after input.Day) []Case {
	var found []Case
	for _, c := range l.Line {
		if c.Since > after && !c.Precautionary() {
			found = append(found, c)
		}
	}
	return found
}
