package weeks

import (
	"cmp"
	"slices"
)

const (
	isolating = "isolating"
	released  = "released"
	awaiting  = "awaiting-retest"
)

// sign is a piece of evidence about a person's sample of a date. what is pcr or antigen for
// a positive test, positive or retest for a call, or invalid for a sample without a valid result.
type sign struct {
	date day
	what string
}

func (s sign) isDoubt() bool { return s.what == retest || s.what == invalid }

// signs returns the evidence about a person up to a date, oldest first.
func (m *model) signs(person string, last day) (signs []sign) {
	for date := day(1); date <= last; date++ {
		byPCR, byAntigen := m.tests[sample{person, date, pcr}].result, m.tests[sample{person, date, antigen}].result
		if byPCR == positive {
			signs = append(signs, sign{date, pcr})
		} else if byAntigen == positive {
			signs = append(signs, sign{date, antigen})
		}
		call := m.rounds[date].calls[person]
		switch {
		case call == positive || call == retest:
			signs = append(signs, sign{date, call})
		case call == "" && (byPCR == invalid || byAntigen == invalid || m.inInvalidPool(person, date)):
			signs = append(signs, sign{date, invalid})
		}
	}
	return signs
}

// inInvalidPool reports an invalid pool. Beyond the docs: the pool counts only once its round has calls.
func (m *model) inInvalidPool(person string, date day) bool {
	round, counts := m.rounds[date]
	return counts && round.calls[person] == "" && m.poolResults(person, date)[invalid] > 0
}

// sight is what a coordinator saw of a person when taking an action.
type sight struct {
	// awaited are the signs for which a retest was due, unless a case accounted for them. Beyond the docs:
	// the cases are taken as they stand now, because a retracted case is as if it had never been.
	signs, awaited []sign
	shown          shownCase
	// givenUntil is the first day back that a tick gave the person, if the tick gave one.
	givenUntil day
}

func (m *model) look(a *entry) sight {
	s := m.standing(a.person, a.date)
	seen := sight{signs: m.signs(a.person, a.date), shown: s.shown}
	seen.signs = slices.DeleteFunc(seen.signs, func(x sign) bool { return x.what == invalid && a.date >= x.date+m.policy(x.date).isolation })
	withoutCases := standing{dismissals: s.dismissals}
	seen.awaited = slices.DeleteFunc(slices.Clone(seen.signs), func(x sign) bool { return !x.isDoubt() || m.isSettled(a.person, withoutCases, x, a.date) })
	if a.verb == "sent-home" || a.verb == "told" && (s.shown.State == isolating || s.mustBeToldOfReturn(a.date)) {
		seen.givenUntil = s.shown.Until
	}
	return seen
}

// covers reports whether the coordinator saw a sign, or a stronger sign of the same sort.
func (s sight) covers(x sign) bool {
	stronger := map[string]string{antigen: pcr, retest: positive}[x.what]
	return slices.Contains(s.signs, x) || slices.Contains(s.signs, sign{x.date, stronger})
}

// allows reports whether an action fits the person's state on the action's date.
func (m *model) allows(a *entry) bool {
	state := m.standing(a.person, a.date).shown.State
	switch a.verb {
	case "release", "sent-home":
		return state == isolating
	case "welcomed-back":
		return state == released
	case "dismiss":
		return state != ""
	}
	return true
}

// illness is one case, or one precautionary isolation.
type illness struct {
	since, until day
	// policyUntil is the first day back by the policy. Up to the day before closes, a positive belongs to this case.
	policyUntil, exemptUntil, closes day
	positives                        []sign
	// release is the last early release.
	release *entry
	ticks
}

type ticks struct{ sentHome, givenUntil, toldOfReturn, welcomed day }

func (c *illness) lastPositive() day {
	if len(c.positives) == 0 {
		return 0
	}
	return c.positives[len(c.positives)-1].date
}

// shownCase is a person's line in the list of cases.
type shownCase struct {
	State        string
	Since, Until day
}

// standing is where one person stands on a date.
type standing struct {
	shown      shownCase
	illnesses  []*illness
	dismissals []*entry
	// advised is the day of the last tick "advised".
	advised day
}

func (s standing) latest() *illness {
	if len(s.illnesses) == 0 {
		return nil
	}
	return s.illnesses[len(s.illnesses)-1]
}

func (s standing) keptOut(date day) bool {
	exempt := slices.ContainsFunc(s.illnesses, func(c *illness) bool { return date < c.exemptUntil })
	return exempt || s.shown.State == isolating || s.shown.State == awaiting
}

// standings returns the standing of everybody about whom there is evidence or an action.
func (m *model) standings(date day) map[string]standing {
	people := map[string]bool{}
	for s := range m.tests {
		people[s.person] = true
	}
	for _, e := range m.entries {
		if e.kind == action {
			people[e.person] = true
		}
	}
	for round := range m.rounds {
		for _, members := range m.pools(round) {
			for _, person := range members {
				people[person] = true
			}
		}
		for person := range m.rounds[round].calls {
			people[person] = true
		}
	}
	standings := map[string]standing{}
	for person := range people {
		standings[person] = m.standing(person, date)
	}
	return standings
}

// standing lives through a person's days up to today. On each day the evidence comes before the actions.
func (m *model) standing(person string, today day) (s standing) {
	signs := m.signs(person, today)
	actions := slices.DeleteFunc(m.all(action), func(a *entry) bool { return a.person != person })
	for date := day(1); date <= today; date++ {
		for _, x := range signs {
			if x.date == date && !x.isDoubt() {
				m.addPositive(&s, x)
			}
		}
		for _, a := range actions {
			if a.date == date {
				m.act(&s, a)
			}
		}
	}
	c := s.latest()
	if c != nil && today < c.until && c.givenUntil != 0 && c.givenUntil <= today {
		c.ticks = ticks{} // the person has come back on the day that was given, and must go home again
	}
	switch {
	case slices.ContainsFunc(signs, func(x sign) bool { return x.isDoubt() && !m.isSettled(person, s, x, today) }):
		s.shown = shownCase{State: awaiting}
	case c != nil && today < c.until:
		s.shown = shownCase{isolating, c.since, c.until}
	case c != nil:
		s.shown = shownCase{released, c.since, c.until}
	}
	return s
}

func (m *model) open(s *standing, date day) *illness {
	p := m.policy(date)
	c := &illness{since: date, until: date + p.isolation, policyUntil: date + p.isolation, exemptUntil: date + p.exempt, closes: date + max(p.isolation, p.exempt)}
	s.illnesses = append(s.illnesses, c)
	return c
}

func (m *model) addPositive(s *standing, x sign) {
	c := s.latest()
	switch {
	case c != nil && len(c.positives) == 0 && x.date < c.until:
		// A precaution becomes the case, and lasts at least as long as the policy says.
		c.policyUntil = x.date + m.policy(x.date).isolation
		c.until = max(c.until, c.policyUntil)
	case c == nil || len(c.positives) == 0 || x.date >= max(c.closes, c.until) && x.date > c.lastPositive()+7:
		c = m.open(s, x.date)
	case c.until <= x.date && x.date < c.policyUntil:
		c.until, c.ticks = c.policyUntil, ticks{}
	}
	c.positives = append(c.positives, x)
}

func (m *model) act(s *standing, a *entry) {
	c, seen := s.latest(), m.sights[a]
	atHome := c != nil && a.date < c.until
	switch {
	case a.verb == "isolate":
		if c == nil || a.date > c.until {
			c = m.open(s, a.date)
		} else if !atHome {
			// Beyond the docs: on the first day back, the same case goes on.
			c.until, c.ticks = a.date+m.policy(a.date).isolation, ticks{}
		}
		c.until = cmp.Or(a.until, c.until)
	case a.verb == "release" && atHome:
		c.until, c.release = a.date, a
		isNews := func(x sign) bool { return x.date == a.date && !seen.covers(x) }
		if a.date < c.policyUntil && slices.ContainsFunc(c.positives, isNews) {
			c.until, c.ticks = c.policyUntil, ticks{}
		}
	case a.verb == "dismiss":
		m.dismiss(s, a)
	default:
		m.tick(s, a)
	}
}

func (m *model) tick(s *standing, a *entry) {
	c, seen := s.latest(), m.sights[a]
	atHome := c != nil && a.date < c.until
	switch {
	// Beyond the docs: a release undoes a tick that was entered before the release, whatever their dates.
	case a.verb == "sent-home" && atHome && slices.Index(m.entries, a) > slices.Index(m.entries, c.release):
		c.sentHome, c.givenUntil = a.date, seen.givenUntil
	case a.verb == "told" && seen.givenUntil != 0:
		if c != nil && c.sentHome != 0 {
			c.givenUntil, c.toldOfReturn = seen.givenUntil, a.date
		}
	case a.verb == "advised":
		s.advised = a.date
	case a.verb == "welcomed-back" && c != nil:
		c.welcomed = a.date
	}
	// Beyond the docs: whoever was welcomed or told "no case", and proves to be isolating on that day, must be sent home again.
	if atHome && (a.verb == "welcomed-back" || a.verb == "told" && seen.givenUntil == 0) {
		c.ticks = ticks{}
	}
}

func (m *model) dismiss(s *standing, a *entry) {
	earlier := s.dismissals
	s.dismissals = append(s.dismissals, a)
	c, seen := s.latest(), m.sights[a]
	if c == nil {
		return
	}
	// A dismissal of something that came after a case leaves that case alone.
	isLater := func(x sign) bool {
		isOpen := (!x.isDoubt() || slices.Contains(seen.awaited, x)) && !slices.ContainsFunc(earlier, func(d *entry) bool { return m.sights[d].covers(x) })
		return isOpen && x.date >= max(c.closes, c.until, c.lastPositive()+1)
	}
	if slices.ContainsFunc(seen.signs, isLater) {
		return
	}
	s.illnesses = s.illnesses[:len(s.illnesses)-1]
	for _, x := range c.positives {
		if !seen.covers(x) {
			m.addPositive(s, x)
		}
	}
}

// isSettled reports whether a doubt needs no retest today.
func (m *model) isSettled(person string, s standing, doubt sign, today day) bool {
	if today >= doubt.date+m.policy(doubt.date).isolation {
		return true
	}
	// A doubt within a case, or before a case, needs no retest.
	c := s.latest()
	if c != nil && (doubt.date < c.until || len(c.positives) > 0 && (doubt.date < c.closes || doubt.date <= c.lastPositive())) {
		return true
	}
	// An antigen test settles an invalid test of one's own, but no doubt from pools.
	anyTestWillDo := doubt.what == invalid && !m.inInvalidPool(person, doubt.date)
	for date := doubt.date; date <= today; date++ {
		inLaterRound := date > doubt.date && m.rounds[date].calls[person] != ""
		if inLaterRound || m.tests[sample{person, date, pcr}].isValid() || anyTestWillDo && m.hasValidTest(person, date) {
			return true
		}
	}
	return slices.ContainsFunc(s.dismissals, func(a *entry) bool { return m.sights[a].covers(doubt) })
}
