package invitations

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// ErrNoMember is wrapped by the error for somebody whom an invitation does not list.
var ErrNoMember = errors.New("there is no member")

// Account says why one person was asked for a sample on a date, or why not.
type Account struct {
	Summary
	Member
	// Sentences gives the account in plain words that name nobody else. The first sentence can stand alone.
	Sentences []string `json:"sentences"`
}

// Person returns a member's account for a date. The error wraps ErrNoInvitation or ErrNoMember if there is none to give.
func Person(view eventlog.View, person string, date input.Day) (*Account, error) {
	logged, err := readLogged(view, date)
	if err != nil {
		return nil, err
	}
	_, isMember := slices.BinarySearch(logged.Members, person)
	if !isMember {
		return nil, fmt.Errorf("%w %q in the invitation for %s (event %d); ids are text, so case and leading zeros count", ErrNoMember, person, date, logged.Seq)
	}
	l, err := list(view, logged, []string{person})
	if err != nil {
		return nil, err
	}
	a := &Account{Summary: l.Summary, Member: l.Members[0]}
	sentences := []string{
		fmt.Sprintf("On %s, %s was %s.", date, person, Words(a.Reason)),
		a.valueWords(), a.orderWords(), a.lastSampleWords(), a.spendingWords(), a.sampledWords(),
		fmt.Sprintf("The invitation is event %d, logged by %q at %s.", a.Event, a.Actor, a.Time.Format(time.RFC3339)),
	}
	a.Sentences = slices.DeleteFunc(sentences, func(sentence string) bool { return sentence == "" })
	return a, nil
}

// Words says what a reason means for a person, as in "not asked for a sample: at home".
func Words(reason budget.Reason) string {
	if reason.Invited() {
		return "asked for a sample: " + reason.Text()
	}
	return "not asked for a sample: " + reason.Text()
}

// String gives a line for each sentence.
func (a *Account) String() string {
	var page phrase.Page
	for _, sentence := range a.Sentences {
		page.Linef("%s", sentence)
	}
	return page.String()
}

func (a *Account) valueWords() string {
	if a.Rank == 0 {
		return "They were left out before the choice, so the value of their sample played no part."
	}
	text := fmt.Sprintf("Their sample was expected to prevent %.3g infections, which ranks %d among the %s who could give one.",
		a.Value, a.Rank, phrase.Count(a.Available, "person"))
	if a.LeastValueAsked != nil {
		text += fmt.Sprintf(" The least value for which anybody was asked is %.3g.", *a.LeastValueAsked)
	}
	return text
}

// orderWords explains a reason that the values alone would not suggest.
func (a *Account) orderWords() string {
	switch {
	case a.Reason == budget.Overdue:
		return "Whoever has waited too long goes first, whatever the value."
	case a.Reason == budget.Resting:
		return "Whatever the value, a further day in a row needs a reason, such as a case in the family."
	case a.Reason == budget.NotChosen && a.LeastValueAsked != nil && a.Value >= *a.LeastValueAsked:
		return "Value is not all that counts: a longer wait or an open doubt moves a person up, " +
			"a sample that would take up more of the tests moves down, and lots are drawn among equals."
	case a.Reason == budget.NotChosen && a.LeastValueAsked == nil && a.Asked > 0:
		return "The day's budget went to people who had waited too long."
	}
	return ""
}

func (a *Account) lastSampleWords() string {
	if a.DaysSinceSample == 0 {
		return fmt.Sprintf("No sample of theirs was on record for the %d days before.", LookBack)
	}
	return fmt.Sprintf("Their last sample was %s before.", phrase.Count(a.DaysSinceSample, "day"))
}

func (a *Account) spendingWords() string {
	return fmt.Sprintf("The day could spend %s. The plan asked %s, for %s.",
		AllowanceWords(a.AllowedTests, a.AllowedSamples), phrase.Count(a.Asked, "person"), phrase.Count(a.PlannedTests, "pool"))
}

// AllowanceWords gives a day's part of the budget, as in "12 tests and any number of samples". Nil is no limit.
func AllowanceWords(tests, samples *uint32) string {
	words := func(limit *uint32, noun string) string {
		if limit == nil {
			return "any number of " + noun + "s"
		}
		return phrase.Count(int(*limit), noun)
	}
	return words(tests, "test") + " and " + words(samples, "sample")
}

func (a *Account) sampledWords() string {
	switch {
	case a.Invited && a.Sampled == nil:
		return "The log does not say yet whether they gave the sample."
	case a.Invited && *a.Sampled:
		return "They gave the sample."
	case a.Invited:
		return "No sample of theirs is on record for that day."
	case a.Sampled != nil && *a.Sampled:
		return "They gave a sample all the same."
	}
	return ""
}
