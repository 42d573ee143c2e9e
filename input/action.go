package input

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Action is something that a coordinator decided or did about some people. It bears on the list
// of cases. An action bears on the calls of later rounds only if their denoiser asks who was at home.
type Action struct {
	Kind   ActionKind `json:"action"`
	Date   Day        `json:"date"`
	People []string   `json:"people"`
	// Until is the first day back, for Isolate. Undated leaves it to the policy.
	// For SentHome and Told, Until is the first day back that the people were given, if any.
	Until Day `json:"until"`
	// Reason is needed by the kinds that overrule the policy, and by a Note.
	Reason string `json:"reason"`
}

// ActionKind says what an Action is.
type ActionKind string

// The kinds of action.
const (
	// Isolate makes someone a case from the date, or moves the end of their isolation.
	Isolate ActionKind = "isolate"
	// Release makes the date someone's first day back.
	Release ActionKind = "release"
	// Dismiss says that someone's latest case was none, or that they need no retest.
	Dismiss ActionKind = "dismiss"
	// SentHome and WelcomedBack record what was done about a case, and Told that
	// someone has heard that a correction undid theirs.
	SentHome     ActionKind = "sent-home"
	WelcomedBack ActionKind = "welcomed-back"
	Told         ActionKind = "told"
	Note         ActionKind = "note"
	// Advised records that a relative of a case has been advised to test.
	Advised ActionKind = "advised"
	// Erased records that someone's name and phone number were erased from beside the log.
	Erased ActionKind = "erased"
)

// Check returns an *Error if the action is incomplete or contradicts itself.
func (a Action) Check() error {
	var err error
	switch {
	case !slices.Contains([]ActionKind{Isolate, Release, Dismiss, SentHome, WelcomedBack, Told, Advised, Note, Erased}, a.Kind):
		err = fmt.Errorf("%.40q is not an action; use isolate, release, dismiss, sent-home, welcomed-back, told, advised or note", a.Kind)
	case a.Date < FirstDay || a.Date > LastDay:
		err = errors.New("an action needs a date")
	case len(a.People) == 0:
		err = errors.New("an action needs at least one person")
	case strings.TrimSpace(a.Reason) == "" && slices.Contains([]ActionKind{Isolate, Release, Dismiss, Note}, a.Kind):
		err = fmt.Errorf("the action %s needs a reason", a.Kind)
	case a.Until != Undated && !slices.Contains([]ActionKind{Isolate, SentHome, Told}, a.Kind):
		err = errors.New("only the actions isolate, sent-home and told take a first day back")
	case a.Until != Undated && (a.Until <= a.Date && a.Kind == Isolate || a.Until < FirstDay || a.Until > LastDay):
		err = fmt.Errorf("the first day back, %s, must come after %s", a.Until, a.Date)
	}
	for _, person := range a.People {
		if err == nil {
			err = checkID("person", person, false)
		}
	}
	if err != nil {
		return Errorf("", 0, "%v", err)
	}
	return nil
}
