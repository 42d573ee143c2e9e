package explain

import (
	"cmp"
	"slices"
	"sort"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
)

// eventsToTry returns, in order, the events that may have changed the person's cases: those that gave or took
// a positive call or test, overrules and their retractions, and changes of the policy for any of these.
func (f *follower) eventsToTry() ([]uint64, error) {
	overrules, policyDays, err := f.overruleEvents()
	if err != nil {
		return nil, err
	}
	events := overrules
	for _, day := range f.days {
		ofCalls, err := f.callEvents(day)
		if err != nil {
			return nil, err
		}
		ofTests, err := f.testEvents(day)
		if err != nil {
			return nil, err
		}
		if len(ofCalls)+len(ofTests) > 0 {
			policyDays = append(policyDays, day)
		}
		events = slices.Concat(events, ofCalls, ofTests)
	}
	if len(events) == 0 {
		return nil, nil
	}
	first := slices.Min(events)
	for _, e := range f.view.Since(first) {
		if e.Type != eventlog.TypeSettings {
			continue
		}
		for _, day := range policyDays {
			before, errBefore := cohort.PolicyOn(f.view.At(e.Seq-1), day)
			after, errAfter := cohort.PolicyOn(f.view.At(e.Seq), day)
			if errBefore != nil || errAfter != nil {
				return nil, cmp.Or(errBefore, errAfter)
			}
			if before != after {
				events = append(events, e.Seq)
			}
		}
	}
	slices.Sort(events)
	return slices.Compact(events), nil
}

// turningPoints returns the events after which a fact differs from what it was before. At the start of the log
// the fact is the zero value. The fact is read after each of the likely events, which are in order, and at the
// log's end. If the fact has changed through some other event in between, bisection finds that event.
func turningPoints[Fact comparable](view eventlog.View, likely []uint64, read func(eventlog.View) (Fact, error)) ([]uint64, error) {
	var failure error
	factAt := func(seq uint64) Fact {
		fact, err := read(view.At(seq))
		failure = cmp.Or(failure, err)
		return fact
	}
	var turns []uint64
	var known Fact
	var knownAt uint64
	for _, seq := range append(slices.Clone(likely), view.Seq()) {
		for failure == nil && factAt(seq) != known {
			turn := seq
			if factAt(seq-1) != known {
				turn = knownAt + 1 + uint64(sort.Search(int(seq-knownAt-1), func(i int) bool { return factAt(knownAt+1+uint64(i)) != known }))
			}
			turns = append(turns, turn)
			known, knownAt = factAt(turn), turn
		}
		knownAt = seq
	}
	return turns, failure
}

func seqsOf(entries ...[]eventlog.Entry) []uint64 {
	var seqs []uint64
	for _, e := range slices.Concat(entries...) {
		seqs = append(seqs, e.Seq)
	}
	slices.Sort(seqs)
	return seqs
}

// callEvents returns the events at which the person gained or lost a positive call that counts in a day's round.
func (f *follower) callEvents(day input.Day) ([]uint64, error) {
	decisions := f.view.Entries(eventlog.TypeDecision, day)
	digests, err := cohort.ReadDigests(f.view, decisions)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(digests, func(d *cohort.Digest) bool { return d.Call(f.person) == calls.Positive }) {
		return nil, nil
	}
	events := seqsOf(decisions, f.view.Entries(eventlog.TypeWithdrawal, day), f.view.Entries(eventlog.TypeFailure, day),
		f.view.Entries(eventlog.TypeResults, day), f.view.Entries(eventlog.TypePools, day), f.view.Entries(eventlog.TypePools, input.Undated))
	type finding struct{ positive, alone bool }
	return turningPoints(f.view, events, func(then eventlog.View) (finding, error) {
		counted := cases.CountedDecision(then, day)
		if counted.Seq == 0 {
			return finding{}, nil
		}
		digest, err := cohort.ReadDigest(then, counted.Seq)
		if err != nil || digest.Call(f.person) != calls.Positive {
			return finding{}, err
		}
		return finding{true, digest.PositiveAlone(f.person)}, nil
	})
}

// testEvents returns the events at which the person gained or lost a positive test of a day's sample.
func (f *follower) testEvents(day input.Day) ([]uint64, error) {
	if day == input.Undated {
		return nil, nil
	}
	events, err := cohort.TestEvents(f.view, day)
	if err != nil {
		return nil, err
	}
	return turningPoints(f.view, events, func(then eventlog.View) (cases.Evidence, error) { return positiveTest(then, f.person, day) })
}

// positiveTest returns cases.ByPCR or cases.ByAntigen if a person's sample of a day has a positive test, and otherwise "".
func positiveTest(view eventlog.View, person string, day input.Day) (cases.Evidence, error) {
	results, err := cohort.TestResultsOn(view, day)
	test, positive := results.Positive[person]
	if !positive {
		return "", err
	}
	return cases.Evidence(test.String()), err
}

// overruleEvents returns the events of the person's overrules and of their retractions, and the overrules' dates.
func (f *follower) overruleEvents() (events []uint64, days []input.Day, err error) {
	actions, err := actionsAbout(f.view, f.person, f.date)
	if err != nil {
		return nil, nil, err
	}
	for _, a := range actions {
		if !isOverrule(a.Kind) {
			continue
		}
		events, days = append(events, a.Seq), append(days, a.Date)
		for _, retraction := range f.view.Entries(eventlog.TypeRetraction, input.Undated) {
			if retraction.Batch == a.Seq {
				events = append(events, retraction.Seq)
			}
		}
	}
	return events, days, nil
}

func isOverrule(kind input.ActionKind) bool {
	return kind == input.Isolate || kind == input.Release || kind == input.Dismiss
}

// actionsAbout returns the actions up to a date that name a person, in order of date. Retracted actions are among them.
func actionsAbout(view eventlog.View, person string, last input.Day) ([]cohort.LoggedAction, error) {
	var about []cohort.LoggedAction
	for _, date := range view.Dates(eventlog.TypeAction, input.FirstDay, last) {
		actions, err := cohort.ActionsOn(view, date)
		if err != nil {
			return nil, err
		}
		for _, e := range view.Entries(eventlog.TypeAction, date) {
			if e.Type != eventlog.TypeAction || !view.Retracted(e.Seq) {
				continue
			}
			// Right after an action was logged, the action was the last one in force.
			then, err := cohort.ActionsOn(view.At(e.Seq), date)
			if err != nil {
				return nil, err
			}
			actions = append(actions, then[len(then)-1])
		}
		for _, a := range actions {
			if slices.Contains(a.People, person) {
				about = append(about, a)
			}
		}
	}
	return about, nil
}
