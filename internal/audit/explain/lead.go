package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
)

// movesTold is the most moves of the day back that a lead spells out. The latest moves are told.
const movesTold = 2

// leadWriter words an account for a parent. No text from the log may reach its sentences, and no number but a date.
type leadWriter struct {
	*Account
	view eventlog.View
	list *cases.List
	// actions are the person's actions that are not retracted, including those dated ahead.
	actions []cohort.LoggedAction
}

// leadOf returns an account's lead: where the person stands and why, and then what has changed or is about to.
func leadOf(view eventlog.View, list *cases.List, a *Account, actions []cohort.LoggedAction) (string, error) {
	w := leadWriter{a, view, list, actions}
	word := w.ofCase
	switch a.State {
	case cases.AwaitingRetest:
		word = w.ofWait
	case CaseUndone:
		word = w.ofUndone
	case NoCase:
		word = w.ofNoCase
	}
	first, clauses, err := word()
	clauses = append(clauses, w.pendingClauses()...)
	if len(clauses) == 0 {
		return first, err
	}
	second := strings.Join(clauses, "; ")
	return first + " " + strings.ToUpper(second[:1]) + second[1:] + ".", err
}

// day words a date, with its year only if that is not the account's year.
func (w leadWriter) day(date input.Day) string {
	if date.Time().Year() != w.Date.Time().Year() {
		return date.Time().Format("2 January 2006")
	}
	return date.Time().Format("2 January")
}

func (w leadWriter) sample(date input.Day) string {
	if date == input.Undated {
		return "their sample"
	}
	return "their sample of " + w.day(date)
}

// grounds completes a sentence that ends in "because".
func (w leadWriter) grounds(c *cases.Case) string {
	switch c.Evidence {
	case cases.ByCoordinator:
		return "the coordinator decided so on " + w.day(c.Since)
	case cases.ByPCR:
		return "a PCR test of " + w.sample(c.Since) + " was positive"
	case cases.ByAntigen:
		return "their rapid test of " + w.day(c.Since) + " was positive"
	}
	// The undated round's cases count from the day that is asked about, which is not the day of the sample.
	if w.Round != nil && *w.Round == input.Undated {
		return "the screening of their sample showed an infection"
	}
	return "the screening of " + w.sample(c.Since) + " showed an infection"
}

// ofCase words a case that holds.
func (w leadWriter) ofCase() (first string, clauses []string, err error) {
	then, now := w.Changes[0].After, w.Case
	stands, err := w.evidenceStands(then)
	if err != nil {
		return "", nil, err
	}
	if !stands {
		stands, err = w.sameTestMoved(then, now)
		if err != nil {
			return "", nil, err
		}
		if stands {
			clauses = append(clauses, "that test was first counted for "+w.sample(then.Since))
			then = now
		}
	}
	switch {
	case w.State == cases.Released:
		first = fmt.Sprintf("They were to stay at home because %s, and have been free to come back since %s.", w.grounds(then), w.day(now.Until))
	case now.Until == input.Undated:
		first = fmt.Sprintf("They are to stay at home because %s.", w.grounds(then))
	case stands:
		first = fmt.Sprintf("They are to stay at home because %s, and may come back on %s.", w.grounds(then), w.day(now.Until))
	default:
		first = fmt.Sprintf("They were first asked to stay at home because %s, and may come back on %s.", w.grounds(then), w.day(now.Until))
	}

	if !stands {
		clauses = append(clauses, "that has since been corrected or withdrawn, but the case stands because "+w.grounds(now))
	} else if slices.ContainsFunc(w.Changes, func(c CaseChange) bool { return c.Kind == Restored }) {
		clauses = append(clauses, "the case was withdrawn for a time, and now holds again")
	}
	if stands {
		clauses = append(clauses, w.furtherEvidence(then, now)...)
	}
	clauses = append(clauses, w.moves()...)
	if w.State == cases.Isolating {
		negative, err := w.negativeSince(now)
		return first, append(clauses, negative...), err
	}
	return first, clauses, nil
}

// evidenceStands reports whether the evidence on which a case began is still in force.
func (w leadWriter) evidenceStands(then *cases.Case) (bool, error) {
	switch then.Evidence {
	case cases.ByCoordinator:
		return slices.ContainsFunc(w.actions, func(a cohort.LoggedAction) bool { return a.Kind == input.Isolate && a.Date == then.Since }), nil
	case cases.ByPools:
		for _, round := range []input.Day{then.Since, input.Undated} {
			call, err := countedCall(w.view, w.Person, round)
			if err != nil || call == calls.Positive {
				return true, err
			}
		}
		return false, nil
	}
	tests, err := TestsOf(w.view, w.Person, then.Since, then.Since)
	return slices.ContainsFunc(tests, func(test input.Row) bool {
		return test.Result == input.Positive && cases.Evidence(test.Test.String()) == then.Evidence
	}), err
}

// sameTestMoved reports whether the PCR on which a case began now counts for another sample, as
// happens to a retest that arrives before the results of its round.
func (w leadWriter) sameTestMoved(then, now *cases.Case) (bool, error) {
	if then.Evidence != cases.ByPCR || now.Evidence != cases.ByPCR {
		return false, nil
	}
	dayOfRun := func(view eventlog.View, sample input.Day) (input.Day, error) {
		tests, err := TestsOf(view, w.Person, sample, sample)
		for _, test := range tests {
			if test.Test == input.PCR {
				return max(test.Ran, sample), err
			}
		}
		return input.Undated, err
	}
	ranThen, errThen := dayOfRun(w.view.At(w.Changes[0].Event), then.Since)
	ranNow, err := dayOfRun(w.view, now.Since)
	return ranThen == ranNow, cmp.Or(errThen, err)
}

// furtherEvidence words the positive results that a case has gained since it began.
func (w leadWriter) furtherEvidence(then, now *cases.Case) (clauses []string) {
	if now.Since < then.Since {
		clauses = append(clauses, "the case now counts from an earlier day, because "+w.grounds(now))
	}
	if now.OwnTest != "" && now.OwnTest != then.OwnTest && now.Since == then.Since {
		clauses = append(clauses, plainTest(now.OwnTest)+" of their own was positive too")
	} else if now.Sample > then.Since {
		clauses = append(clauses, w.sample(now.Sample)+" was positive too")
	}
	return clauses
}

func plainTest(test cases.Evidence) string {
	if test == cases.ByAntigen {
		return "a rapid test"
	}
	return "a PCR test"
}

// moves words the latest changes of the day back. Successive moves with the same trigger are told as one.
func (w leadWriter) moves() (clauses []string) {
	type move struct {
		trigger  Trigger
		from, to input.Day
	}
	var moves []move
	for _, change := range w.Changes {
		switch {
		case change.Kind != Moved || change.Before.Until == change.After.Until:
		case len(moves) > 0 && moves[len(moves)-1].trigger == change.Trigger:
			moves[len(moves)-1].to = change.After.Until
		default:
			moves = append(moves, move{change.Trigger, change.Before.Until, change.After.Until})
		}
	}
	moves = slices.DeleteFunc(moves, func(m move) bool { return m.from == m.to })
	for _, m := range moves[max(len(moves)-movesTold, 0):] {
		mover := map[Trigger]string{
			ByResults: "a later or corrected result", ByRetraction: "the withdrawal of a result", ByPolicy: "a change of policy",
			ByOverrule: "the coordinator", ByOverruleRetraction: "the withdrawal of the coordinator's decision",
		}[m.trigger]
		clauses = append(clauses, fmt.Sprintf("%s moved the day back from %s to %s", mover, w.day(m.from), w.day(m.to)))
	}
	return clauses
}

// negativeSince words the latest negative test or call during an isolation, which a parent may take for its end.
func (w leadWriter) negativeSince(c *cases.Case) ([]string, error) {
	if c.Since == input.Undated {
		return nil, nil
	}
	tests, err := TestsOf(w.view, w.Person, c.Since, w.Date)
	if err != nil {
		return nil, err
	}
	for day := w.Date; day >= max(c.Since, c.Sample); day-- {
		call, err := countedCall(w.view, w.Person, day)
		if err != nil {
			return nil, err
		}
		if call == calls.Negative || slices.ContainsFunc(tests, func(test input.Row) bool { return test.Date == day && test.Result == input.Negative }) {
			return []string{fmt.Sprintf("a negative result of %s does not end the time at home early", w.day(day))}, nil
		}
	}
	return nil, nil
}

// ofWait words a wait for a retest.
func (w leadWriter) ofWait() (first string, clauses []string, err error) {
	sample := w.sample(w.Case.Sample)
	switch {
	case w.Case.Disputed:
		first = fmt.Sprintf("They need to give a new sample, because the tests of %s disagree.", sample)
	case w.Case.Evidence == cases.Unconfirmed:
		first = fmt.Sprintf("They need a test of their own, because the screening of %s points to an infection that has to be confirmed.", sample)
	case w.Case.Evidence != cases.Doubtful:
		first = fmt.Sprintf("They need another test, because the test of %s failed and gave no result.", sample)
	default:
		first = fmt.Sprintf("They need another test, because the screening of %s gave no clear answer.", sample)
	}
	if len(w.Changes) == 0 {
		return first, []string{"they do not count as a case for now"}, nil
	}
	return first, []string{w.undoing()}, nil
}

// ofUndone words a case that no longer holds.
func (w leadWriter) ofUndone() (first string, clauses []string, err error) {
	return "They are not a case, and need not stay at home.", []string{w.undoing()}, nil
}

// undoing words why a person was a case, and why the person is a case no longer.
func (w leadWriter) undoing() string {
	cause := map[Trigger]string{
		ByResults: "corrected or later results no longer show that", ByRetraction: "that result has been withdrawn",
		ByPolicy: "under a change of policy that is no longer enough", ByOverrule: "the coordinator has since decided that they were not a case",
		ByOverruleRetraction: "that decision has been withdrawn",
	}[w.Changes[len(w.Changes)-1].Trigger]
	return fmt.Sprintf("they were counted as a case because %s, but %s", w.grounds(w.Changes[0].After), cause)
}

// ofNoCase words the latest screening of a person who has no case.
func (w leadWriter) ofNoCase() (first string, clauses []string, err error) {
	first = "They are not a case, and no test on record asks them to stay at home."
	for _, day := range slices.Backward(w.view.Dates(eventlog.TypeDecision, max(w.Date-recentDays, input.Undated), w.Date)) {
		call, err := countedCall(w.view, w.Person, day)
		switch {
		case err != nil:
			return "", nil, err
		case call == calls.Untested:
			continue
		case call == calls.Negative:
			return first, []string{fmt.Sprintf("the screening of %s found no infection", w.sample(day))}, nil
		}
		cause := map[cases.NoRetestReason]string{
			cases.TestedSince: "they have been tested since", cases.Dismissed: "the coordinator has decided against another test", cases.Lapsed: "too much time has passed for another test",
		}[w.list.WhyNoRetest(w.Person, day)]
		if cause == "" {
			cause = "no other test is due"
		}
		return first, []string{fmt.Sprintf("the screening of %s did not clear them, but %s", w.sample(day), cause)}, nil
	}
	return first, nil, nil
}

// pendingClauses words the overrules that are dated ahead, because they will change the first sentence.
func (w leadWriter) pendingClauses() (clauses []string) {
	for _, action := range w.actions {
		if action.Date <= w.Date || !isOverrule(action.Kind) {
			continue
		}
		what := "they may come back on " + w.day(action.Date)
		switch {
		case action.Kind == input.Dismiss:
			what = "this no longer applies from " + w.day(action.Date)
		case action.Kind == input.Isolate && action.Until != input.Undated:
			what = fmt.Sprintf("from %s they stay at home, and come back on %s", w.day(action.Date), w.day(action.Until))
		case action.Kind == input.Isolate:
			what = "they stay at home from " + w.day(action.Date)
		}
		clauses = append(clauses, "a decision of the coordinator that is not yet in force says that "+what)
	}
	return clauses
}
