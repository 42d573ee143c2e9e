package cases

import (
	"fmt"
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
)

// undoneWithin is the most days after its sample on which a case that was undone or missed is still reported.
const undoneWithin = 28

// formerCase is what made a person a case in an earlier state of the log.
type formerCase struct {
	// finding is the earliest such finding.
	finding
	// seq is the last event that made the person a case. The person counts as told only by a later action.
	seq uint64
}

// undone lists the people who were a case in an earlier state of the log, and are none now.
func (t *tracker) undone(waiting map[string]Case) []Undone {
	former := t.formerCases()
	undone := []Undone{}
	for _, person := range slices.SortedFunc(maps.Keys(former), input.CompareIDs) {
		was := former[person]
		_, waits := waiting[person]
		call := t.now.call(was.date, person)
		u := Undone{Person: person, Sample: was.date, AwaitsRetest: waits, Cause: t.causeOfUndoing(was, call)}
		told := t.told[person]
		if told.Seq > was.seq {
			u.Told = told.Date
		}
		notCleared := call == calls.Retest || call == calls.Positive
		if notCleared && !waits && was.kind != ByCoordinator {
			u.NoRetest = t.whyNoRetest(person, finding{date: was.date, kind: Doubtful})
		}
		undone = append(undone, u)
	}
	return undone
}

// causeOfUndoing says why a former case is none now. call is the person's present call for the case's sample.
func (t *tracker) causeOfUndoing(was formerCase, call calls.Call) string {
	_, roundCounts := t.now.rounds[was.date]
	switch {
	case was.kind == ByCoordinator:
		return "the coordinator has decided that they were not a case"
	case was.kind != ByPools:
		return "the positive test was corrected or retracted"
	case call == calls.Positive:
		return "the policy now asks for an individual test"
	case !roundCounts:
		return "the round's results or pools were retracted"
	case call == calls.Retest:
		return "the round was revised, and now leaves them in doubt"
	}
	return fmt.Sprintf("the round was revised, and the call is now %s", call)
}

// formerCases finds, among the samples of the last undoneWithin days, the findings
// that once made a case and that no present case covers.
func (t *tracker) formerCases() map[string]formerCase {
	former := map[string]formerCase{}
	consider := func(person string, f finding, seq uint64) {
		c := t.latest(person)
		covered := c != nil && (f.date < c.Until || f.date <= c.Sample)
		dismissedSince := slices.ContainsFunc(t.dismissed[person], func(a action) bool { return a.Seq >= seq })
		if covered || dismissedSince {
			return
		}
		was, known := former[person]
		if !known {
			was.finding = f
		}
		was.seq = max(was.seq, seq)
		former[person] = was
	}
	for _, day := range slices.Sorted(maps.Keys(t.revisions)) {
		for _, past := range t.revisions[day].decisions {
			for _, person := range past.positive {
				f := positiveCall(past.decision, day, person)
				if f.opensCase(past.policy) {
					consider(person, f, past.seq)
				}
			}
		}
		for _, past := range t.revisions[day].tests {
			for person, test := range past.positive {
				consider(person, finding{date: day, kind: evidenceOf(test)}, past.seq)
			}
		}
	}
	// A dismissed finding stays dismissed when a later event only repeats it.
	maps.DeleteFunc(former, func(person string, was formerCase) bool { return t.wasDismissed(person, was.finding) })

	// A person who was dismissed while at home has to be told that they may come back.
	for person, was := range t.recalled {
		c := t.latest(person)
		covered := c != nil && was.date < c.Until
		if !covered && was.date >= t.date-undoneWithin {
			former[person] = was
		}
	}
	return former
}

// missed reports whether a recent case was found too late to be sent home: the isolation is
// over, and the first positive call came from a revision after a later round was decided.
// noted is the date of a note on the person that was logged after that call, if there is such a note.
func (t *tracker) missed(c Case) (missed bool, noted input.Day) {
	if c.State != Released || c.Evidence != ByPools || c.SentHome != input.Undated {
		return false, input.Undated
	}
	for i, past := range t.revisions[c.Since].decisions {
		if past.Call(c.Person) != calls.Positive {
			continue
		}
		note := t.noted[c.Person]
		if note.Seq > past.seq {
			noted = note.Date
		}
		isRevision := i > 0
		return isRevision && past.afterLaterRound, noted
	}
	return false, input.Undated
}
