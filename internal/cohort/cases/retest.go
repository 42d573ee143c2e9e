package cases

import (
	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
)

// NoRetestReason says why a person whom a round left in doubt needs no retest.
// The reason is empty if the person does need a retest.
type NoRetestReason string

// The reasons why no retest is due.
const (
	// AlreadyACase says that the doubtful sample falls within a known case.
	AlreadyACase NoRetestReason = "case"
	// TestedSince says that a later sample was in a round, or had a valid PCR.
	TestedSince NoRetestReason = "tested-since"
	// Dismissed says that the coordinator dismissed the doubt.
	Dismissed NoRetestReason = "dismissed"
	// Lapsed says that an isolation from the doubtful sample would be over by now.
	Lapsed NoRetestReason = "lapsed"
)

// WhyNoRetest says why a person whom the round of a date calls for a retest needs none.
func (l *List) WhyNoRetest(person string, round input.Day) NoRetestReason {
	return l.tracker.whyNoRetest(person, finding{date: l.tracker.dayOf(round), kind: Doubtful})
}

// awaitingRetest returns the people whom a round left in doubt and who need a retest.
//
// A person who is a case only by their own PCR of the doubtful sample is not returned.
// That person stays a case, and awaitingRetest marks the case as disputed.
func (t *tracker) awaitingRetest() map[string]Case {
	waiting := map[string]Case{}
	for _, date := range t.roundDates {
		round, day := t.now.rounds[date], t.dayOf(date)
		if t.lapsed(day) {
			continue
		}
		inDoubt := map[Evidence][]string{Doubtful: round.retest}
		if t.policies.on(day).ConfirmCases {
			inDoubt[Unconfirmed] = round.positive
		}
		for kind, people := range inDoubt {
			doubt := finding{date: day, kind: kind}
			for _, person := range people {
				if t.whyNoRetest(person, doubt) != "" {
					continue
				}
				c := t.latest(person)
				if c != nil && c.disputedBy(doubt) {
					c.Disputed = true
					continue
				}
				waiting[person] = Case{Person: person, State: AwaitingRetest, Evidence: kind, Sample: date, Disputed: t.now.tests[day].HasPCR(person)}
			}
		}
	}
	return waiting
}

// disputedBy reports whether a case rests only on the PCR of the very sample that a round leaves in doubt.
func (c *Case) disputedBy(doubt finding) bool {
	onlyThatSample := c.Since == doubt.date && c.Sample == doubt.date
	return doubt.kind == Doubtful && c.Evidence == ByPCR && onlyThatSample && c.OverruledBy == ""
}

// whyNoRetest returns the first reason that applies. A PCR of the doubtful sample
// itself is no reason, because the round's call has weighed that PCR already.
func (t *tracker) whyNoRetest(person string, doubt finding) NoRetestReason {
	switch {
	case t.withinCase(person, doubt):
		return AlreadyACase
	case t.testedAfter(person, doubt.date):
		return TestedSince
	case t.wasDismissed(person, doubt):
		return Dismissed
	case t.lapsed(doubt.date):
		return Lapsed
	}
	return ""
}

// withinCase reports whether a person's latest case accounts for a doubtful sample.
func (t *tracker) withinCase(person string, doubt finding) bool {
	c := t.latest(person)
	if c == nil || c.disputedBy(doubt) {
		return false
	}
	if doubt.date < c.Until {
		return true
	}
	return c.hasSample() && (doubt.date < c.closes || doubt.date <= c.Sample)
}

// testedAfter reports whether a person has a call or a valid PCR from a sample after a day.
func (t *tracker) testedAfter(person string, day input.Day) bool {
	for _, date := range t.roundDates {
		if date > day && t.now.call(date, person) != calls.Untested {
			return true
		}
	}
	first := day + 1
	_, hasUndatedRound := t.now.rounds[input.Undated]
	if hasUndatedRound && day == t.date {
		// The undated round has not weighed a test of the day on which the round takes effect.
		first = day
	}
	for date := first; date <= t.date; date++ {
		if t.now.tests[date].HasPCR(person) {
			return true
		}
	}
	return false
}

// wasDismissed reports whether the coordinator saw a finding when last dismissing a person.
func (t *tracker) wasDismissed(person string, f finding) bool {
	dismissal, found := t.dismissed[person]
	return found && dismissal.Date >= f.date && dismissal.seen.shows(f, person)
}

// lapsed reports whether an isolation from a day's sample would be over on the history's date.
func (t *tracker) lapsed(day input.Day) bool { return t.date >= day+t.isolationDays(day) }
