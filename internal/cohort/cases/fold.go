package cases

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// These limits are choices of policy, which docs/programme.md states for users.
const (
	// lingersFor is the most days after a case's first sample on which a PCR may still find that case's virus.
	lingersFor = 90
)

// tracker goes through a history day by day, and opens and changes cases.
type tracker struct {
	*history
	// roundDates are the dates of the rounds whose calls count, in order.
	roundDates []input.Day
	// cases holds each person's cases, oldest first.
	cases map[string][]*Case
	// dismissed holds each person's dismissals.
	dismissed map[string][]action
	// told, advised and noted hold each person's last action of that kind.
	told, advised, noted map[string]action
	// recalled holds the cases that were dismissed while the person was at home.
	recalled map[string]formerCase
}

// fold works out the cases from a history. fold is a pure function: it reads no
// log, and leaves the history unchanged. The list's Head is left empty.
func fold(h *history) *List {
	t := &tracker{
		history: h, roundDates: slices.Sorted(maps.Keys(h.now.rounds)), cases: map[string][]*Case{},
		dismissed: map[string][]action{}, told: map[string]action{}, advised: map[string]action{}, noted: map[string]action{},
		recalled: map[string]formerCase{},
	}
	var days []input.Day
	for _, date := range t.roundDates {
		days = append(days, h.dayOf(date))
	}
	days = slices.AppendSeq(days, maps.Keys(h.now.tests))
	days = slices.AppendSeq(days, maps.Keys(h.actions))
	slices.Sort(days)
	for _, day := range slices.Compact(days) {
		t.takeDay(day)
	}
	return t.list()
}

// takeDay applies a day's individual tests, then the day's calls, then the day's actions.
func (t *tracker) takeDay(day input.Day) {
	for person, test := range t.now.tests[day].Positive {
		t.add(person, finding{date: day, kind: evidenceOf(test)})
	}
	t.takeCalls(day, day)
	if day == t.date && day != input.Undated {
		t.takeCalls(input.Undated, day)
	}
	for _, a := range t.actions[day] {
		for _, person := range a.People {
			t.apply(a, person)
		}
	}
}

// takeCalls applies the positive calls of the round of a date, which take effect on a day.
func (t *tracker) takeCalls(date, day input.Day) {
	round, policy := t.now.rounds[date], t.policies.on(day)
	for _, person := range round.positive {
		f := positiveCall(round, day, person)
		f.undated = date == input.Undated
		// The undated round takes effect anew on each day, and so after an earlier day's dismissal.
		if f.undated && t.wasDismissed(person, f) {
			continue
		}
		// A call that needs confirming opens no case, but is added to a case that is open.
		if f.opensCase(policy) || t.covering(person, day) != nil {
			t.add(person, f)
		}
	}
}

// latest returns a person's latest case, or nil.
func (t *tracker) latest(person string) *Case {
	cases := t.cases[person]
	if len(cases) == 0 {
		return nil
	}
	return cases[len(cases)-1]
}

// covering returns the case that a person's positive sample of a date would belong to, or nil.
func (t *tracker) covering(person string, date input.Day) *Case {
	c := t.latest(person)
	if c == nil {
		return nil
	}
	stillOpen := date < max(c.closes, c.Until)
	soonAfterPositive := c.hasSample() && date-c.Sample <= cohort.SameInfectionWithin
	if stillOpen || soonAfterPositive {
		return c
	}
	return nil
}

// open starts a new case from its first finding.
func (t *tracker) open(person string, first finding) *Case {
	c := &Case{Person: person, Since: first.date, Evidence: first.kind}
	if first.date != input.Undated {
		policy := t.policies.on(first.date)
		c.Until = first.date + input.Day(policy.IsolationDays)
		c.policyUntil = c.Until
		c.exemptUntil = first.date + input.Day(policy.ExemptDays)
		c.closes = max(c.Until, c.exemptUntil)
	}
	earlier := t.latest(person)
	if earlier != nil && earlier.hasSample() && first.date-earlier.Since <= lingersFor {
		c.Earlier = earlier.Since
	}
	t.cases[person] = append(t.cases[person], c)
	return c
}

// add records a positive finding, in the case that covers the finding's date or in a new case.
func (t *tracker) add(person string, f finding) {
	c := t.covering(person, f.date)
	switch {
	case c == nil:
		c = t.open(person, f)
	case !c.hasSample() && f.date >= c.Until:
		// The person was isolated without a test and is back, so this infection is a new one.
		c = t.open(person, f)
	case !c.hasSample():
		// The person is isolating without a test. The isolation now runs from the first positive sample.
		c.policyUntil = f.date + t.isolationDays(f.date)
		c.Until = max(c.Until, c.policyUntil)
	case c.Until <= f.date && f.date < c.policyUntil:
		c.resume()
	}
	c.Sample = f.date
	c.findings = append(c.findings, f)
	if c.OwnTest != ByPCR {
		c.OwnTest = cmp.Or(f.ownTest(), c.OwnTest)
	}
}

// resume takes back an early release, because the person has been positive since.
func (c *Case) resume() {
	c.Until = max(c.Until, c.policyUntil)
	c.OverruledBy, c.Reason = "", ""
	c.forgetTicks()
}

// forgetTicks is for a person who is not at home, or may not be, and has to be sent there again.
func (c *Case) forgetTicks() {
	c.SentHome, c.WelcomedBack, c.GivenUntil, c.toldOfReturn = input.Undated, input.Undated, input.Undated, input.Undated
}

// outstayed reports whether the first day back that the person was given has come by a date.
func (c *Case) outstayed(date input.Day) bool {
	return c.GivenUntil != input.Undated && c.GivenUntil <= date
}

// isolationDays returns the length of an isolation that starts on a date.
func (h *history) isolationDays(date input.Day) input.Day {
	return input.Day(h.policies.on(date).IsolationDays)
}

// apply applies an action to one of the people whom the action names.
// An action that no longer fits, such as sending home someone who is no case any more, does nothing.
func (t *tracker) apply(a action, person string) {
	c := t.latest(person)
	isolating := c != nil && a.Date < c.Until
	switch {
	case a.Kind == input.Isolate:
		t.isolate(a, person)
	case a.Kind == input.Release && isolating:
		c.release(a, person)
	case a.Kind == input.SentHome && isolating && a.Seq < c.releasedAt:
		// A release that was entered later has brought the person back, although the release has an earlier date.
	case a.Kind == input.SentHome && isolating:
		if c.SentHome == input.Undated || c.outstayed(a.Date) {
			c.SentHome = a.Date
		}
		c.GivenUntil = cmp.Or(a.Until, c.Until)
	case a.Kind == input.WelcomedBack && isolating:
		// A correction has since moved the first day back, and the person is not at home.
		c.forgetTicks()
	case a.Kind == input.WelcomedBack && c != nil:
		c.WelcomedBack = cmp.Or(c.WelcomedBack, a.Date)
	case a.Kind == input.Told && a.Until != input.Undated:
		if c != nil && c.SentHome != input.Undated {
			c.GivenUntil, c.toldOfReturn = a.Until, a.Date
		}
	case a.Kind == input.Told:
		t.told[person] = a
		// The person was told that they are no case. If the case holds again, they must be sent home again.
		if isolating {
			c.forgetTicks()
		}
	case a.Kind == input.Advised:
		t.advised[person] = a
	case a.Kind == input.Note:
		t.noted[person] = a
	case a.Kind == input.Dismiss:
		t.dismiss(a, person)
	}
}

// release ends an isolation on the action's date, unless that date has a positive sample which the coordinator had not seen.
func (c *Case) release(a action, person string) {
	c.Until, c.releasedAt = a.Date, a.Seq
	c.OverruledBy, c.Reason = a.Actor, a.Reason
	unseen := func(f finding) bool { return f.round() == a.Date && !a.seen.now.shows(f, person) }
	if a.Date < c.policyUntil && slices.ContainsFunc(c.findings, unseen) {
		c.resume()
	}
}

// isolate opens a case on the coordinator's word, or changes the end of the person's present isolation.
func (t *tracker) isolate(a action, person string) {
	c := t.latest(person)
	switch {
	case c == nil || a.Date > c.Until:
		c = t.open(person, finding{date: a.Date, kind: ByCoordinator})
	case a.Date == c.Until:
		// On the first day back, the same case is prolonged.
		c.Until = a.Date + t.isolationDays(a.Date)
		c.forgetTicks()
	}
	c.Until = cmp.Or(a.Until, c.Until)
	c.OverruledBy, c.Reason = a.Actor, a.Reason
}

// dismiss drops what the coordinator saw on the list: a wait for a retest, or else the
// person's latest case. Findings that were logged after the dismissal count again.
func (t *tracker) dismiss(a action, person string) {
	c := t.latest(person)
	isOfCase := c != nil && !t.dismissesLaterSample(a, person, c)
	t.dismissed[person] = append(t.dismissed[person], a)
	if !isOfCase {
		return
	}
	t.cases[person] = t.cases[person][:len(t.cases[person])-1]
	if c.SentHome != input.Undated && a.Date < c.Until {
		t.recalled[person] = formerCase{finding: finding{date: c.Since, kind: ByCoordinator}, seq: a.Seq}
	}
	for _, f := range c.findings {
		if !a.seen.now.shows(f, person) && f.opensCase(t.policies.on(f.date)) {
			t.add(person, f)
		}
	}
}

// dismissesLaterSample reports whether a dismissal is of a sample from after the end of the person's case c: a sample
// that awaited a retest when the coordinator looked, or a positive sample that a correction has since taken away.
func (t *tracker) dismissesLaterSample(a action, person string, c *Case) bool {
	undatedCall := a.seen.now.call(input.Undated, person)
	if a.Date >= c.Until && (undatedCall == calls.Retest || undatedCall == calls.Positive) {
		return true
	}
	then := &tracker{history: &a.seen, roundDates: slices.Sorted(maps.Keys(a.seen.now.rounds)), cases: t.cases, dismissed: t.dismissed}
	for day := max(c.closes, c.Until, c.Sample+1); day <= a.Date; day++ {
		for _, kind := range []Evidence{ByPools, ByPCR, ByAntigen} {
			positive := finding{date: day, kind: kind}
			if a.seen.now.shows(positive, person) && !t.wasDismissed(person, positive) {
				return true
			}
		}
		for kind, people := range then.inDoubt(day) {
			if slices.Contains(people, person) && then.whyNoRetest(person, then.doubt(day, kind)) == "" {
				return true
			}
		}
	}
	return false
}

// list returns the cases as they stand on the history's date.
func (t *tracker) list() *List {
	waiting := t.awaitingRetest()
	list := &List{Date: t.date, Cases: []Case{}, Line: []Case{}, Undone: t.undone(waiting), tracker: t}

	people := slices.Collect(maps.Keys(t.cases))
	people = slices.AppendSeq(people, maps.Keys(waiting))
	slices.Sort(people)
	people = slices.Compact(people)
	bySince := map[input.Day][]*Case{}
	for _, i := range cohort.ReadingOrder(people) {
		person := people[i]
		for _, c := range t.cases[person] {
			c.State = Isolating
			if c.Since != input.Undated && t.date >= c.Until {
				c.State = Released
			} else if c.outstayed(t.date) {
				c.forgetTicks()
			}
			bySince[c.Since] = append(bySince[c.Since], c)
		}
		wait, waits := waiting[person]
		latest := t.latest(person)
		if waits {
			list.Cases = append(list.Cases, wait)
		} else if latest != nil {
			list.Cases = append(list.Cases, *latest)
		}
	}
	for _, since := range slices.Sorted(maps.Keys(bySince)) {
		for _, c := range bySince[since] {
			list.Line = append(list.Line, *c)
		}
	}
	t.addTasks(list)
	return list
}
