package cases

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// These tests state the rules of fold on histories that are written by hand. All are about the person "p".

func march(day int) input.Day { return input.FirstDay + 9000 + input.Day(day) }

// oneCall is a decision in which p has one call, and nobody else is tested.
type oneCall calls.Call

func (c oneCall) Call(string) calls.Call  { return calls.Call(c) }
func (oneCall) PositiveAlone(string) bool { return false }

// story builds a history event by event, as a log would.
type story struct {
	history
	seq uint64
}

func newStory(date int) *story {
	s := &story{history: history{
		date: march(date), actions: map[input.Day][]action{}, revisions: map[input.Day]revisions{},
		now: snapshot{rounds: map[input.Day]decision{}, tests: map[input.Day]cohort.TestResults{}},
	}}
	return s.policy(0, input.Policy{IsolationDays: 10})
}

func (s *story) policy(from int, policy input.Policy) *story {
	s.policies.periods = append(s.policies.periods, period{march(from), policy})
	return s
}

func (s *story) round(day int, call calls.Call) *story {
	s.seq++
	d := decision{callBook: oneCall(call), seq: s.seq}
	switch call {
	case calls.Positive:
		d.positive = []string{"p"}
	case calls.Retest:
		d.retest = []string{"p"}
	}
	s.now.rounds[march(day)] = d
	past := s.revisions[march(day)]
	past.decisions = append(past.decisions, pastDecision{decision: d, policy: s.policies.on(march(day))})
	s.revisions[march(day)] = past
	return s
}

func (s *story) pcr(day int, positive bool) *story {
	results := cohort.TestResults{ValidPCR: []string{"p"}}
	if positive {
		results.Positive = map[string]input.TestType{"p": input.PCR}
	}
	s.now.tests[march(day)] = results
	return s
}

func (s *story) act(day int, kind input.ActionKind) *story {
	s.seq++
	a := action{LoggedAction: cohort.LoggedAction{Seq: s.seq, Actor: "nurse", Action: input.Action{Kind: kind, Date: march(day), People: []string{"p"}}}}
	a.seen = history{date: a.Date, policies: s.policies, now: snapshot{rounds: maps.Clone(s.now.rounds), tests: maps.Clone(s.now.tests)}}
	s.actions[march(day)] = append(s.actions[march(day)], a)
	return s
}

// tell gives each of p's cases as "since-until", then p's state, and whether p's case is undone.
func tell(list *List) string {
	var words []string
	for _, c := range list.Line {
		words = append(words, fmt.Sprintf("%d-%d", c.Since-march(0), c.Until-march(0)))
	}
	if c := list.Of("p"); c != nil {
		words = append(words, string(c.State))
	}
	if slices.ContainsFunc(list.Undone, func(u Undone) bool { return u.Told == input.Undated }) {
		words = append(words, "undone")
	}
	return strings.Join(words, " ")
}

func TestTheRulesOfCases(t *testing.T) {
	const positive, retest, negative = calls.Positive, calls.Retest, calls.Negative
	confirm := input.Policy{IsolationDays: 10, ConfirmCases: true}
	for _, c := range []struct {
		rule  string
		story *story
		want  string
	}{
		{"a positive call isolates up to the last day", newStory(11).round(2, positive), "2-12 isolating"},
		{"until is the first day back", newStory(12).round(2, positive), "2-12 released"},
		{"a later negative ends no case", newStory(5).round(2, positive).round(4, negative), "2-12 isolating"},
		{"a positive 7 days after the last one is the same case", newStory(16).round(2, positive).round(9, positive).round(16, positive), "2-12 released"},
		{"a positive 8 days after the last one is a new case", newStory(17).round(2, positive).round(9, positive).round(17, positive), "2-12 17-27 isolating"},
		{"a case keeps the policy of its first day", newStory(8).round(2, positive).policy(3, input.Policy{IsolationDays: 5}), "2-12 isolating"},
		{"a retest call waits", newStory(11).round(2, retest), "awaiting-retest"},
		{"a wait lapses when an isolation would be over", newStory(12).round(2, retest), ""},
		{"a PCR of a later sample ends a wait", newStory(4).round(2, retest).pcr(3, false), ""},
		{"a PCR of the same sample does not end a wait", newStory(4).round(2, retest).pcr(2, false), "awaiting-retest"},
		{"an unconfirmed call waits", newStory(4).policy(1, confirm).round(2, positive), "awaiting-retest"},
		{"an individual test confirms a call", newStory(4).policy(1, confirm).round(2, positive).pcr(2, true), "2-12 isolating"},
		{"a revision undoes a case", newStory(4).round(2, positive).round(2, negative), "undone"},
		{"a new policy undoes a case", newStory(4).round(2, positive).policy(1, confirm), "awaiting-retest undone"},
		{"telling settles an undone case", newStory(4).round(2, positive).round(2, negative).act(3, input.Told), ""},
		{"a release ends the isolation", newStory(5).round(2, positive).act(5, input.Release), "2-5 released"},
		{"a dismissal drops what was seen", newStory(4).round(2, positive).act(3, input.Dismiss), ""},
		{"a dismissal does not drop what was logged later", newStory(4).round(2, positive).act(3, input.Dismiss).pcr(2, true), "2-12 isolating"},
		{"a person dismissed at home is to be told", newStory(4).round(2, positive).act(2, input.SentHome).act(3, input.Dismiss), "undone"},
		{"a first positive prolongs an isolation without a test", newStory(6).act(2, input.Isolate).pcr(5, true), "2-15 isolating"},
	} {
		list := fold(&c.story.history)
		if got := tell(list); got != c.want {
			t.Errorf("%s: got %q, want %q", c.rule, got, c.want)
		}
		again := fold(&c.story.history)
		if !reflect.DeepEqual(list.Cases, again.Cases) || !reflect.DeepEqual(list.Undone, again.Undone) {
			t.Errorf("%s: a second fold of the same history differs", c.rule)
		}
	}
}
