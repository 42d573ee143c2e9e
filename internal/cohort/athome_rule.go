package cohort

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

// This file is the one rule for who is at home, going by individual tests and actions.
// Package cases says who should be at home, which also follows from calls.

// SameInfectionWithin is the most days between two positive samples of one infection, once the
// infection's isolation and exemption are over. It is a choice of policy, which docs/programme.md states for users.
const SameInfectionWithin = 7

// positiveTest is one positive individual test.
type positiveTest struct {
	person string
	// known is the day on which the test ran, which for a retest may be after the sample's date.
	sample, known input.Day
	// policy is the policy of the sample's date.
	policy input.Policy
}

// stay is the days at home from the day first until the day before back. A stay with back ≤ first is empty.
type stay struct{ first, back input.Day }

// absence follows one person's tests and actions, in order of date.
type absence struct {
	// earlier holds the stays before the latest stay.
	earlier []stay
	latest  stay
	// infection is the person's latest infection. It is zero if there is none, as during a precaution.
	infection infection
	// releasedAt is the event of the last release.
	releasedAt uint64
}

type infection struct {
	// policyBack is the policy's first day back.
	policyBack input.Day
	// over is the first date on which a positive sample is of a new infection.
	over input.Day
}

// absences holds the absence of everybody who has a positive test or is named by an action.
type absences map[string]*absence

func (all absences) of(person string) *absence {
	if all[person] == nil {
		all[person] = &absence{}
	}
	return all[person]
}

// byDay lists the people at home on each day from first to last, in byte order.
func (all absences) byDay(first, last input.Day) map[input.Day][]string {
	atHome := map[input.Day][]string{}
	for _, person := range slices.Sorted(maps.Keys(all)) {
		a := all[person]
		for _, s := range append(a.earlier, a.latest) {
			for day := max(s.first, first); day < s.back && day <= last; day++ {
				atHome[day] = append(atHome[day], person)
			}
		}
	}
	return atHome
}

// isolating reports whether the person has been sent home by a date, and is not yet due back.
func (a *absence) isolating(date input.Day) bool { return date < a.latest.back }

// stayUntil records, on a date, the person's first day back. Somebody who is
// not isolating spends a part of that date among others, and so is at home from the next day.
func (a *absence) stayUntil(date, back input.Day) {
	if !a.isolating(date) {
		a.earlier = append(a.earlier, a.latest)
		a.latest.first = date + 1
	}
	// The days before the date have been spent, whatever first day back is named.
	a.latest.back = max(back, date)
}

// comeBack makes a date the first day back of a person who is isolating.
func (a *absence) comeBack(date input.Day) { a.latest.back = min(a.latest.back, date) }

// takePositive sends the person home until the policy's first day back. A further positive of the
// same infection prolongs nothing, but after an early release it brings back the policy's day.
func (a *absence) takePositive(test positiveTest) {
	hasInfection := a.infection != infection{}
	isFurther := hasInfection && test.sample < max(a.infection.over, a.latest.back)
	if !isFurther {
		a.infection = newInfection(test.sample, test.policy)
	}
	a.infection.over = max(a.infection.over, test.sample+SameInfectionWithin+1)
	if !isFurther || !a.isolating(test.known) {
		a.stayUntil(test.known, max(a.latest.back, a.infection.policyBack))
	}
}

func newInfection(sample input.Day, policy input.Policy) infection {
	return infection{
		policyBack: sample + input.Day(policy.IsolationDays),
		over:       sample + input.Day(max(policy.IsolationDays, policy.ExemptDays)),
	}
}

// movesPeople reports whether takeAction does anything with a kind of action.
func movesPeople(kind input.ActionKind) bool {
	return slices.Contains([]input.ActionKind{input.Isolate, input.SentHome, input.Told, input.Release, input.WelcomedBack, input.Dismiss}, kind)
}

// takeAction applies an action that names the person. policy is the policy of the action's date.
func (a *absence) takeAction(action LoggedAction, policy input.Policy) {
	date, isolating := action.Date, a.isolating(action.Date)
	back := cmp.Or(action.Until, date+input.Day(policy.IsolationDays))
	if isolating {
		back = cmp.Or(action.Until, a.latest.back)
	}
	switch kind := action.Kind; {
	case kind == input.Isolate:
		if !isolating && date > a.latest.back {
			a.infection = infection{} // a precaution, until a test is positive
		}
		a.stayUntil(date, back)
	case kind == input.SentHome && action.Seq < a.releasedAt:
		// A release that was entered later has brought the person back, although the release has an earlier date.
	case kind == input.SentHome:
		if !isolating {
			// Pools have found the person, so a positive test during this stay is a further positive.
			a.infection = infection{policyBack: back, over: back}
		}
		a.stayUntil(date, back)
	case kind == input.Told && action.Until != input.Undated:
		// The person was told a new first day back, perhaps on the day on which the person was due.
		if date <= a.latest.back {
			a.stayUntil(date, back)
		}
	case kind == input.Release:
		a.releasedAt = action.Seq
		a.comeBack(date)
	case kind == input.WelcomedBack:
		a.comeBack(date)
	case kind == input.Dismiss, kind == input.Told:
		// The person was no case, or was told so.
		a.infection = infection{}
		a.comeBack(date)
	}
}
