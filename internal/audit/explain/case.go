package explain

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// The states of an Account, beside those of package cases.
const (
	// CaseUndone is the state of a person whose latest case no longer holds.
	CaseUndone cases.State = "undone"
	// NoCase is the state of everybody else who is not on the list of cases.
	NoCase cases.State = "no-case"
)

const (
	// recentDays is how far back an undone case is looked for, as on the list of cases.
	recentDays = 28
	// earlierEvidenceDays is how long before a case's first day a corrected result may once have begun the case.
	earlierEvidenceDays = 10
)

// Account says why a person's latest case began, on the evidence as it was known then, and what has changed since.
type Account struct {
	Person string      `json:"person"`
	Date   input.Day   `json:"date"`
	State  cases.State `json:"state"`
	// Lead is one or two sentences that are safe to show to a parent. Lead is made of fixed
	// phrases and dates alone, so it can hold no id, name, probability or free text.
	Lead string `json:"lead"`

	// Case is the person's element of the list of cases, if there is one.
	Case *cases.Case `json:"case,omitempty"`
	// Round is the round in which the case began or the doubt arose, if the person was in such a round.
	Round *input.Day `json:"round,omitempty"`
	// Changes is the story of the latest case. A person who awaits a retest has one only if the same sample was a case.
	Changes CaseStory `json:"changes"`
	// Pending is what is dated after Date, and so does not count yet.
	Pending []Pending     `json:"pending"`
	Head    eventlog.Head `json:"head"`
}

// Case returns the account of a person's latest case, as of a date. The error for an id that the log does not know wraps ErrNoPerson.
func Case(view eventlog.View, person string, date input.Day) (*Account, error) {
	list, err := cases.Read(view, date)
	if err != nil {
		return nil, err
	}
	actions, err := actionsAbout(view, person, input.LastDay)
	if err != nil {
		return nil, err
	}
	line, err := cases.LineOf(view, person, date)
	if err != nil {
		return nil, err
	}
	stories, err := CaseStories(view, person, date, daysToSearch(line, actions, date))
	if err != nil {
		return nil, err
	}
	a := &Account{Person: person, Date: date, State: NoCase, Case: list.Of(person), Changes: latestStory(stories, date), Head: list.Head}
	if a.Case == nil && len(stories) == 0 && len(actions) == 0 {
		err = checkKnown(view, person)
		if err != nil {
			return nil, err
		}
	}
	a.setState()
	actions = slices.DeleteFunc(actions, func(action cohort.LoggedAction) bool { return view.Retracted(action.Seq) })
	a.Pending, err = readPending(view, person, date, actions)
	if err != nil {
		return nil, err
	}
	err = cmp.Or(a.findRound(view), a.addCauses(view))
	if err != nil {
		return nil, err
	}
	a.Lead, err = leadOf(view, list, a, actions)
	return a, err
}

// daysToSearch returns the days on which a person's latest case can have begun, whether or not the case still holds.
// A case that was undone more than recentDays ago is found only if the coordinator acted on the case.
func daysToSearch(own []cases.Case, actions []cohort.LoggedAction, date input.Day) []input.Day {
	var days []input.Day
	add := func(first, last input.Day) {
		for day := max(first, input.FirstDay); day <= last; day++ {
			days = append(days, day)
		}
	}
	add(date-recentDays, date)
	var latestSince input.Day
	if len(own) > 0 {
		latest := own[len(own)-1]
		latestSince = latest.Since
		add(latest.Since-earlierEvidenceDays, max(latest.Since, latest.Sample))
	}
	for _, action := range actions {
		if action.Date >= latestSince && (len(own) == 0 || action.Kind == input.Dismiss || action.Kind == input.Told) {
			add(action.Date-recentDays, action.Date)
		}
	}
	return days
}

// latestStory picks the case that keeps the person at home, or else the case that began last.
func latestStory(stories []CaseStory, date input.Day) CaseStory {
	latest := CaseStory{}
	for _, story := range stories {
		if story.Holds() && date < story.Case().Until {
			return story
		}
		// A case that has become part of an earlier case was not undone.
		absorbs := func(other CaseStory) bool { return other.Holds() && overlap(other.Case(), story.Case()) }
		if !story.Holds() && slices.ContainsFunc(stories, absorbs) {
			continue
		}
		if len(latest) == 0 || story.Case().Since >= latest.Case().Since {
			latest = story
		}
	}
	return latest
}

func (a *Account) setState() {
	isUndone := len(a.Changes) > 0 && !a.Changes.Holds()
	switch {
	case a.Case != nil && a.Case.State == cases.AwaitingRetest:
		a.State = cases.AwaitingRetest
		if !isUndone || a.Changes.Case().Since != a.Case.Sample {
			a.Changes = CaseStory{}
		}
	case isUndone:
		a.State = CaseUndone
	case a.Case != nil:
		a.State = a.Case.State
	}
}

// findRound sets Round.
func (a *Account) findRound(view eventlog.View) error {
	if a.State == NoCase {
		return nil
	}
	if a.State == cases.AwaitingRetest {
		if cases.CountedDecision(view, a.Case.Sample).Seq != 0 {
			a.Round = &a.Case.Sample
		}
		return nil
	}
	for _, day := range []input.Day{a.Changes[0].After.Since, a.Changes.Case().Since, input.Undated} {
		call, err := countedCall(view, a.Person, day)
		if err != nil {
			return err
		}
		if call != calls.Untested {
			a.Round = &day
			return nil
		}
	}
	return nil
}

// countedCall returns the call that counts for a person in a day's round.
func countedCall(view eventlog.View, person string, day input.Day) (calls.Call, error) {
	counted := cases.CountedDecision(view, day)
	if counted.Seq == 0 {
		return calls.Untested, nil
	}
	digest, err := cohort.ReadDigest(view, counted.Seq)
	if err != nil {
		return calls.Untested, err
	}
	return digest.Call(person), nil
}

// addCauses names the inputs behind each change.
func (a *Account) addCauses(view eventlog.View) (err error) {
	for i := range a.Changes {
		a.Changes[i].Causes, err = causesOfChange(view, a.Changes[i])
		if err != nil {
			return err
		}
	}
	return nil
}

func causesOfChange(view eventlog.View, change CaseChange) ([]Cause, error) {
	e := change.entry
	isOutcome := e.Type == eventlog.TypeDecision || e.Type == eventlog.TypeWithdrawal || e.Type == eventlog.TypeFailure
	var inputs []eventlog.Entry
	switch {
	case isOutcome && cohort.Outcome(view.At(e.Seq-1), e.Date).Seq != 0:
		return causes(view, e)
	case isOutcome:
		inputs = view.At(e.AsOf).InForce(input.Results, e.Date)
	case e.Type.IsRows() || change.Trigger == ByPolicy || change.Trigger == ByRetraction:
		inputs = []eventlog.Entry{e}
	}
	var found []Cause
	for _, e := range inputs {
		text, err := describe(view, e)
		if err != nil {
			return nil, err
		}
		found = append(found, Cause{Event: e.Seq, Text: text})
	}
	return found, nil
}

// String gives the lead, and below the lead the technician's account.
func (a *Account) String() string {
	var page phrase.Page
	page.Linef("%s", a.Lead)
	heading(&page, "For technicians (this part may name other people):")
	page.Linef("  %s as of %s: %s", a.Person, a.Date, a.State)
	for _, change := range a.Changes {
		line := fmt.Sprintf("event %d, %s, %s: %s", change.Event, change.Time.Format(time.RFC3339), change.Type, change.Text)
		if change.Actor != "" {
			line += fmt.Sprintf(", entered by %q", change.Actor)
		}
		if change.Reason != "" {
			line += fmt.Sprintf(": %q", change.Reason)
		}
		page.Linef("  %s", line)
		for _, cause := range change.Causes {
			page.Linef("    because of event %d: %s", cause.Event, cause.Text)
		}
	}
	for _, pending := range a.Pending {
		page.Linef("  pending for %s: %s", pending.Date, pending.Text)
	}
	if a.Round != nil {
		page.Linef("  for their call in %s, run explain with --date %s and without --case", phrase.Round(*a.Round), *a.Round)
	}
	page.Linef("  head %s at event %d", a.Head.Hash, a.Head.Seq)
	return page.String()
}
