package explain

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
)

// Pending is something about a person that is dated ahead.
type Pending struct {
	Date input.Day `json:"date"`
	Text string    `json:"text"`
	// Action is the event of an action, by which the action can be retracted.
	Action uint64 `json:"action,omitempty"`
}

// readPending returns, in order of date, a person's actions, tests and details that are dated after a date.
func readPending(view eventlog.View, person string, date input.Day, actions []cohort.LoggedAction) ([]Pending, error) {
	pending := []Pending{}
	if date == input.Undated || date == input.LastDay {
		return pending, nil
	}
	for _, action := range actions {
		if action.Date > date {
			pending = append(pending, Pending{Date: action.Date, Text: ActionWords(action.Action), Action: action.Seq})
		}
	}
	// Tests are entered ahead only by a slip, but an account of a past date has a whole log ahead.
	tests, err := TestsOf(view, person, date+1, min(date+recentDays, input.LastDay))
	if err != nil {
		return nil, err
	}
	for _, test := range tests {
		pending = append(pending, Pending{Date: test.Date, Text: fmt.Sprintf("%s with the result %s", testName(cases.Evidence(test.Test.String())), test.Result)})
	}
	details, err := pendingDetails(view, person, date)
	pending = append(pending, details...)
	slices.SortStableFunc(pending, func(a, b Pending) int { return cmp.Compare(a.Date, b.Date) })
	return pending, err
}

// pendingDetails returns a person's joining and leaving after a date, and the later lists that change the person's other details.
func pendingDetails(view eventlog.View, person string, date input.Day) ([]Pending, error) {
	final, err := roster.Read(view, input.LastDay)
	if err != nil {
		return nil, err
	}
	var pending []Pending
	member := final.Of(person)
	if member.Joined > date {
		pending = append(pending, Pending{Date: member.Joined, Text: "joins the cohort"})
	}
	if member.Left > date {
		pending = append(pending, Pending{Date: member.Left, Text: "leaves the cohort"})
	}
	later := cohort.DatesWith(view, input.People, date+1, input.LastDay)
	if len(later) == 0 {
		return pending, nil
	}
	people, err := roster.Read(view, date)
	if err != nil {
		return nil, err
	}
	for _, day := range later {
		before := people.Of(person)
		if sameDetails(before, member) {
			break
		}
		people, err = roster.Read(view, day)
		if err != nil {
			return nil, err
		}
		after := people.Of(person)
		if !sameDetails(before, after) && day > member.Joined {
			pending = append(pending, Pending{Date: day, Text: "other details: " + detailWords(after)})
		}
	}
	return pending, nil
}

func sameDetails(a, b roster.Member) bool { return detailWords(a) == detailWords(b) }

func detailWords(m roster.Member) string {
	text := "in no family"
	if m.Family != "" {
		text = fmt.Sprintf("in family %q", m.Family)
	}
	if m.Groups != "" {
		text += ", in " + m.Groups.String()
	}
	if m.Consent == input.ConsentRefused {
		text += ", without consent"
	}
	return text
}

// ActionWords says what an action did to each of its people, without the action's reason.
func ActionWords(a input.Action) string {
	text := map[input.ActionKind]string{
		input.Isolate: "made to isolate", input.Release: "released early", input.Dismiss: "taken off the list of cases",
		input.SentHome: "sent home", input.WelcomedBack: "welcomed back", input.Told: "told that they are not a case",
		input.Advised: "advised to test", input.Note: "note", input.Erased: "name and phone number erased",
	}[a.Kind]
	switch {
	case a.Until == input.Undated:
		return text
	case a.Kind == input.Told:
		return "told that their day back is " + a.Until.String()
	}
	return text + " until " + a.Until.String()
}
