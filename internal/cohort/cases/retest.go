package cases

import (
	"maps"
	"slices"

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
	// TestedSince says that a later sample was in a round, or that there is a valid PCR which the round has not weighed.
	TestedSince NoRetestReason = "tested-since"
	// Dismissed says that the coordinator dismissed the doubt.
	Dismissed NoRetestReason = "dismissed"
	// Lapsed says that an isolation from the doubtful sample would be over by now.
	Lapsed NoRetestReason = "lapsed"
)

// WhyNoRetest says why a person whom the round of a date calls for a retest needs none.
func (l *List) WhyNoRetest(person string, round input.Day) NoRetestReason {
	return l.tracker.whyNoRetest(person, l.tracker.doubt(round, Doubtful))
}

// lapsedWithin is the number of days for which a retest that was never done is still pointed out.
const lapsedWithin = 7

// LapsedRetest is a sample that was still in doubt when an isolation from that sample would have ended.
type LapsedRetest struct {
	Person string    `json:"person"`
	Sample input.Day `json:"sample"`
}

// NeverRetested returns the people who stopped awaiting a retest in the last week only because
// too much time had passed. Each person comes once, with their latest such sample, in reading order.
func (l *List) NeverRetested() []LapsedRetest {
	t := l.tracker
	latest := map[string]input.Day{}
	for _, date := range t.sampleDates() {
		if !t.lapsed(t.dayOf(date)) || t.lapsedLongAgo(t.dayOf(date)) {
			continue
		}
		for kind, people := range t.inDoubt(date) {
			for _, person := range people {
				doubt := t.doubt(date, kind)
				c := t.latest(person)
				isDisputedCase := c != nil && c.disputedBy(doubt)
				if !isDisputedCase && t.whyNoRetest(person, doubt) == Lapsed {
					latest[person] = date
				}
			}
		}
	}
	lapsed := []LapsedRetest{}
	for _, person := range slices.SortedFunc(maps.Keys(latest), input.CompareIDs) {
		// The task of a later sample speaks for this sample too.
		if !l.hasTask(person, Retest) {
			lapsed = append(lapsed, LapsedRetest{person, latest[person]})
		}
	}
	return lapsed
}

// sampleDates returns, in order, the dates of the rounds and of the recent individual tests.
func (t *tracker) sampleDates() []input.Day {
	dates := slices.AppendSeq(slices.Clone(t.roundDates), maps.Keys(t.ownTests))
	slices.Sort(dates)
	return slices.Compact(dates)
}

// doubt returns the finding that the samples of a date, or of the undated round, are in doubt.
func (h *history) doubt(date input.Day, kind Evidence) finding {
	return finding{date: h.dayOf(date), kind: kind, undated: date == input.Undated}
}

// inDoubt returns the people whose sample of a date is neither cleared nor enough for a case, by the cause.
func (h *history) inDoubt(date input.Day) map[Evidence][]string {
	round := h.now.rounds[date]
	people := map[Evidence][]string{Doubtful: round.retest}
	if h.policies.on(h.dayOf(date)).ConfirmCases {
		people[Unconfirmed] = round.positive
	}
	inFailedPools := h.openRounds[date].inFailedPools
	for _, person := range inFailedPools {
		if h.now.call(date, person) == calls.Untested {
			people[InvalidPools] = append(people[InvalidPools], person)
		}
	}
	for _, person := range h.ownTests[date].invalid {
		_, alsoPooled := slices.BinarySearch(inFailedPools, person)
		if h.now.call(date, person) == calls.Untested && !alsoPooled {
			people[InvalidTest] = append(people[InvalidTest], person)
		}
	}
	return people
}

// awaitingRetest returns the people who are in doubt and need a retest, each for their latest such sample.
//
// A person who is a case only by their own PCR of the doubtful sample is not returned.
// That person stays a case, and awaitingRetest marks the case as disputed.
func (t *tracker) awaitingRetest() map[string]Case {
	waiting := map[string]Case{}
	for _, date := range t.sampleDates() {
		if t.lapsed(t.dayOf(date)) {
			continue
		}
		for kind, people := range t.inDoubt(date) {
			doubt := t.doubt(date, kind)
			for _, person := range people {
				if t.whyNoRetest(person, doubt) != "" {
					continue
				}
				c := t.latest(person)
				if c != nil && c.disputedBy(doubt) {
					c.Disputed = true
					continue
				}
				waiting[person] = Case{Person: person, State: AwaitingRetest, Evidence: kind, Sample: date, Disputed: t.now.tests[date].HasPCR(person)}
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

// whyNoRetest returns the first reason that applies.
func (t *tracker) whyNoRetest(person string, doubt finding) NoRetestReason {
	switch {
	case t.withinCase(person, doubt):
		return AlreadyACase
	case t.retested(person, doubt):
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

// retested reports whether a person has a result that the doubtful call does not take into account:
// a call from a later round, or a valid PCR. After an invalid individual test, any valid test will do.
func (t *tracker) retested(person string, doubt finding) bool {
	if doubt.kind == InvalidTest {
		return t.testedSince(person, doubt.date)
	}
	for date := doubt.date; date <= t.date; date++ {
		if t.now.tests[date].HasPCR(person) && (date > doubt.date || !t.weighedPCR(person, doubt)) {
			return true
		}
	}
	return t.calledAfter(person, doubt.date)
}

// weighedPCR reports whether the decision that left a sample in doubt had seen the sample's PCR with its present result.
// A decision has not if the PCR came while the round waited for follow-up pools.
func (t *tracker) weighedPCR(person string, doubt finding) bool {
	round, isOpen := t.openRounds[doubt.round()]
	if !isOpen {
		return true
	}
	before, wasPositive := round.weighed.Positive[person]
	now, isPositive := t.now.tests[doubt.date].Positive[person]
	return round.weighed.HasPCR(person) && wasPositive == isPositive && before == now
}

// wasDismissed reports whether the coordinator saw a finding when dismissing a person.
func (t *tracker) wasDismissed(person string, f finding) bool {
	return slices.ContainsFunc(t.dismissed[person], func(dismissal action) bool {
		seen := &dismissal.seen
		if f.kind != InvalidPools && f.kind != InvalidTest {
			return seen.now.shows(f, person)
		}
		inDoubt := seen.inDoubt(f.round())
		wasListed := slices.Contains(inDoubt[InvalidPools], person) || slices.Contains(inDoubt[InvalidTest], person)
		return wasListed && !seen.lapsed(seen.dayOf(f.round()))
	})
}

// lapsed reports whether an isolation from a day's sample would be over on the history's date.
func (h *history) lapsed(day input.Day) bool { return h.date >= day+h.isolationDays(day) }

// lapsedLongAgo reports whether the doubts about a day's samples lapsed too long ago to be pointed out.
func (h *history) lapsedLongAgo(day input.Day) bool {
	return h.date >= day+h.isolationDays(day)+lapsedWithin
}
