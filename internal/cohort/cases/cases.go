// Package cases works out from a cohort's log who is isolating, who awaits a
// retest and who is back. The list is not stored: it follows from the calls,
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

	// exemptUntil is the first date on which the person is planned for again,
	// and closes is the first date on which a positive sample may be another infection.
	exemptUntil, closes input.Day
	// findings are the positive calls and tests that belong to the case, oldest first.
	findings []finding
}

// hasSample reports whether a dated positive sample belongs to the case. A case
// that a coordinator opened may have none.
func (c *Case) hasSample() bool { return c.Sample != input.Undated }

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
	// Line is the line list: every case there has been, oldest first.
	Line []Case `json:"-"`

	tracker *tracker
}

// LatestDate returns the latest date that a log has rows or actions for.
func LatestDate(view eventlog.View) input.Day {
	latest := input.Undated
	for _, kind := range input.Kinds() {
		for _, date := range slices.Backward(view.Dates(eventlog.TypeOf(kind), latest, input.LastDay)) {
			if len(view.InForce(kind, date)) > 0 {
				latest = date
				break
			}
		}
	}
	return slices.Max(append(view.Dates(eventlog.TypeAction, latest, input.LastDay), latest))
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
