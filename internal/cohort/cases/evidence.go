package cases

import (
	"cmp"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// history is all that the cases on one date follow from. Function gather reads a
// history from a log, and function fold turns a history into a List without reading anything else.
type history struct {
	// date is the date that the cases are asked for. A history holds nothing of later dates.
	date input.Day
	// now is the calls and tests that count at present.
	now snapshot
	// actions holds each date's actions, in the order in which they were logged.
	actions  map[input.Day][]action
	policies policies
	// revisions holds, for the last undoneWithin days, every state that a date's calls and tests have had.
	revisions map[input.Day]revisions
	// ownTests holds, by date, who had a valid or an invalid individual test.
	ownTests map[input.Day]ownTests
	// openRounds holds more about the rounds that are recent enough for a retest, or for NeverRetested.
	openRounds map[input.Day]openRound
	// people is the list of people on the date. It may be nil.
	people *input.Table
}

// openRound is what decides, beside a round's calls, whom the round leaves to retest.
type openRound struct {
	// inFailedPools lists the people in a pool that is invalid, or that the round was closed without.
	inFailedPools []string
	// weighed is the individual tests that the counted decision had seen.
	weighed cohort.TestResults
}

// dayOf returns the day on which a round's calls take effect. The undated round
// takes effect on the date that the cases are asked for.
func (h *history) dayOf(round input.Day) input.Day { return cmp.Or(round, h.date) }

// snapshot is the calls and individual tests that counted at one moment in a log, by the date of the samples.
type snapshot struct {
	rounds map[input.Day]decision
	tests  map[input.Day]cohort.TestResults
}

// call returns a person's call in the round of a date. In a round without calls everybody is untested.
func (s snapshot) call(date input.Day, person string) calls.Call {
	round, counted := s.rounds[date]
	if !counted {
		return calls.Untested
	}
	return round.Call(person)
}

// shows reports whether the snapshot holds a finding about a person, or a stronger one:
// a PCR in place of an antigen test, or a positive call in place of a call for a retest.
func (s snapshot) shows(f finding, person string) bool {
	switch f.kind {
	case ByCoordinator:
		return true
	case ByPCR, ByAntigen:
		test, positive := s.tests[f.date].Positive[person]
		return positive && (evidenceOf(test) == f.kind || test == input.PCR)
	}
	call := s.call(f.round(), person)
	return call == calls.Positive || call == calls.Retest && f.kind == Doubtful
}

// decision is the calls of one revision of a round.
type decision struct {
	callBook
	seq uint64
	// positive and retest list the people with those calls.
	positive, retest []string
}

// callBook answers for single people of a decision. A *cohort.Digest is a callBook.
type callBook interface {
	Call(person string) calls.Call
	// PositiveAlone reports whether the person had a positive pool to themselves.
	PositiveAlone(person string) bool
}

// action is something that a coordinator did.
type action struct {
	cohort.LoggedAction
	// seen is what the coordinator saw when overruling. For a dismissal it has the calls, tests and policies
	// of every date up to the action's. For a release it has only the calls and tests of the action's date.
	seen history
}

// policies is the isolation policy over time.
type policies struct {
	// undated is the policy of the undated round.
	undated input.Policy
	// periods are in order of date. The first period begins on input.FirstDay.
	periods []period
}

type period struct {
	from   input.Day
	policy input.Policy
}

// on returns the policy for the samples of a date.
func (p policies) on(date input.Day) input.Policy {
	policy := p.undated
	for _, period := range p.periods {
		if period.from <= date {
			policy = period.policy
		}
	}
	return policy
}

// longestIsolation returns the most days of isolation that any period has.
func (p policies) longestIsolation() (days input.Day) {
	for _, period := range p.periods {
		days = max(days, input.Day(period.policy.IsolationDays))
	}
	return days
}

// revisions are the states that one date's calls and tests have had, oldest first.
type revisions struct {
	decisions []pastDecision
	tests     []pastTests
}

// pastDecision is a decision that counts now or has counted.
type pastDecision struct {
	decision
	// policy is the policy that held for the round when the decision was logged.
	policy input.Policy
	// afterLaterRound says that a later round had been decided when this decision was logged.
	afterLaterRound bool
}

// pastTests is the people who had a positive test of a date as of the event seq.
type pastTests struct {
	seq      uint64
	positive map[string]input.TestType
}

// finding is one piece of evidence that a person was, or may have been, infected on a date.
type finding struct {
	date input.Day
	kind Evidence
	// alone says that a positive call rests on a pool that the person had to themselves.
	alone bool
	// undated says that the finding is of the undated round, and that date only stands in.
	undated bool
}

// round returns the date of the round that a call is from.
func (f finding) round() input.Day {
	if f.undated {
		return input.Undated
	}
	return f.date
}

// positiveCall returns the finding for a person whom a decision calls positive.
func positiveCall(round decision, day input.Day, person string) finding {
	return finding{date: day, kind: ByPools, alone: round.PositiveAlone(person)}
}

// evidenceOf returns ByPCR or ByAntigen.
func evidenceOf(test input.TestType) Evidence { return Evidence(test.String()) }

// ownTest returns the kind of individual test that the finding rests on, or "" if the finding rests on shared pools.
func (f finding) ownTest() Evidence {
	if f.alone {
		return ByPCR
	}
	if f.kind == ByPools {
		return ""
	}
	return f.kind
}

// opensCase reports whether the finding is enough for a case under a policy.
func (f finding) opensCase(policy input.Policy) bool {
	return !policy.ConfirmCases || f.ownTest() != ""
}
