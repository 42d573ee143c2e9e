package cases

import (
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// gather reads everything that the cases on a date follow from.
// Of the rules about cases, gather applies only CountedDecision.
func gather(view eventlog.View, date input.Day) (*history, error) {
	h := &history{date: date, revisions: map[input.Day]revisions{}}
	var err error
	h.now, err = gatherSnapshot(view, date)
	if err != nil {
		return nil, err
	}
	h.actions, err = gatherActions(view, date)
	if err != nil {
		return nil, err
	}
	h.policies, err = gatherPolicies(view, date)
	if err != nil {
		return nil, err
	}
	for day := max(date-undoneWithin, input.FirstDay); day <= date; day++ {
		decisions, err := gatherPastDecisions(view, day, date)
		if err != nil {
			return nil, err
		}
		tests, err := gatherPastTests(view, day, h.now.tests[day])
		if err != nil {
			return nil, err
		}
		h.revisions[day] = revisions{decisions: decisions, tests: tests}
	}
	return h, nil
}

// gatherSnapshot reads the calls and tests that count in a view, for the samples up to the date last.
func gatherSnapshot(view eventlog.View, last input.Day) (snapshot, error) {
	var counted []eventlog.Entry
	for _, date := range view.Dates(eventlog.TypeDecision, input.Undated, last) {
		entry := CountedDecision(view, date)
		if entry.Seq != 0 {
			counted = append(counted, entry)
		}
	}
	digests, err := cohort.ReadDigests(view, counted)
	if err != nil {
		return snapshot{}, err
	}
	s := snapshot{rounds: map[input.Day]decision{}, tests: map[input.Day]cohort.TestResults{}}
	for _, digest := range digests {
		s.rounds[digest.Date] = decisionOf(digest)
	}
	testDates, err := cohort.TestDates(view, input.FirstDay, last)
	if err != nil {
		return snapshot{}, err
	}
	for _, date := range testDates {
		s.tests[date], err = cohort.TestResultsOn(view, date)
		if err != nil {
			return snapshot{}, err
		}
	}
	return s, nil
}

func decisionOf(digest *cohort.Digest) decision {
	return decision{callBook: digest, seq: digest.Seq, positive: digest.Positive, retest: digest.Retest}
}

func gatherActions(view eventlog.View, last input.Day) (map[input.Day][]action, error) {
	actions := map[input.Day][]action{}
	for _, date := range view.Dates(eventlog.TypeAction, input.FirstDay, last) {
		ofDate, err := cohort.ActionsOn(view, date)
		if err != nil {
			return nil, err
		}
		for _, logged := range ofDate {
			a := action{LoggedAction: logged}
			if a.Kind == input.Dismiss {
				a.seen, err = gatherSnapshot(view.At(a.Seq), date)
				if err != nil {
					return nil, err
				}
			}
			actions[date] = append(actions[date], a)
		}
	}
	return actions, nil
}

func gatherPolicies(view eventlog.View, last input.Day) (policies, error) {
	undated, err := cohort.PolicyOn(view, input.Undated)
	if err != nil {
		return policies{}, err
	}
	p := policies{undated: undated}
	changes := view.Dates(eventlog.TypeSettings, input.FirstDay+1, last)
	for _, from := range slices.Concat([]input.Day{input.FirstDay}, changes) {
		policy, err := cohort.PolicyOn(view, from)
		if err != nil {
			return policies{}, err
		}
		p.periods = append(p.periods, period{from, policy})
	}
	return p, nil
}

// gatherPastDecisions reads every decision of a day's round. Rounds after the date last are ignored.
func gatherPastDecisions(view eventlog.View, day, last input.Day) ([]pastDecision, error) {
	var decisions []pastDecision
	for _, e := range view.Entries(eventlog.TypeDecision, day) {
		digest, err := cohort.ReadDigest(view, e.Seq)
		if err != nil {
			return nil, err
		}
		then := view.At(e.Seq)
		policy, err := cohort.PolicyOn(then, day)
		if err != nil {
			return nil, err
		}
		laterRounds := then.Dates(eventlog.TypeDecision, day+1, last)
		decisions = append(decisions, pastDecision{decision: decisionOf(digest), policy: policy, afterLaterRound: len(laterRounds) > 0})
	}
	return decisions, nil
}

// gatherPastTests reads a day's positive tests as of each event that changed the day's tests or samples.
//
// A test that was logged before its sample named a barcode at that time. A barcode is
// not a person, so such a test is left out until the event that gives the barcode's owner.
func gatherPastTests(view eventlog.View, day input.Day, now cohort.TestResults) ([]pastTests, error) {
	var states []pastTests
	anyGone := false
	for _, e := range slices.Concat(view.Entries(eventlog.TypeStatus, day), view.Entries(eventlog.TypeSamples, day)) {
		then, err := cohort.TestResultsOn(view.At(e.Seq), day)
		if err != nil {
			return nil, err
		}
		states = append(states, pastTests{seq: e.Seq, positive: then.Positive})
		for id := range then.Positive {
			_, stillPositive := now.Positive[id]
			anyGone = anyGone || !stillPositive
		}
	}
	// An id that is still positive is a person's, so on most days the samples need not be read.
	if !anyGone {
		return states, nil
	}
	samples, err := cohort.Rows(view, input.Samples, day)
	if err != nil {
		return nil, err
	}
	owners := cohort.Barcodes(samples.Table)
	for i := range states {
		people := maps.Clone(states[i].positive)
		maps.DeleteFunc(people, func(id string, _ input.TestType) bool { return owners[id] != "" && owners[id] != id })
		states[i].positive = people
	}
	return states, nil
}
