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
	h.actions, err = gatherActions(view, date)
	if err != nil {
		return nil, err
	}
	err = h.gatherSamples(view)
	if err != nil {
		return nil, err
	}
	people, err := cohort.Members(view, date)
	if err != nil {
		return nil, err
	}
	h.people = people.Table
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

// gatherSamples reads what is known of the samples up to the history's date: their calls and tests, and the policies for them.
func (h *history) gatherSamples(view eventlog.View) (err error) {
	h.now, err = gatherSnapshot(view, input.Undated, h.date)
	if err != nil {
		return err
	}
	h.policies, err = gatherPolicies(view, h.date)
	if err != nil {
		return err
	}
	h.openRounds, err = gatherOpenRounds(view, h)
	if err != nil {
		return err
	}
	h.ownTests, err = gatherOwnTests(view, h)
	return err
}

// gatherSnapshot reads the calls and tests that count in a view, for the samples from first to last.
func gatherSnapshot(view eventlog.View, first, last input.Day) (snapshot, error) {
	var counted []eventlog.Entry
	for _, date := range view.Dates(eventlog.TypeDecision, first, last) {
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
	dates, err := cohort.TestDates(view, max(first, input.FirstDay), last)
	if err != nil {
		return snapshot{}, err
	}
	for _, date := range dates {
		s.tests[date], err = cohort.TestResultsOn(view, date)
		if err != nil {
			return snapshot{}, err
		}
	}
	return s, nil
}

// gatherOwnTests reads the individual tests of a history's dates, from the first day of the longest isolation that may still last,
// or that may have ended within lapsedWithin days.
func gatherOwnTests(view eventlog.View, h *history) (map[input.Day]ownTests, error) {
	longest := h.policies.longestIsolation()
	first := h.date - longest - lapsedWithin
	// An overrule may prolong an earlier isolation, and a positive sample may prolong an overrule.
	for _, date := range slices.Backward(slices.Sorted(maps.Keys(h.actions))) {
		for _, a := range h.actions[date] {
			if a.Kind == input.Isolate && max(a.Until, a.Date+longest) >= first {
				first = min(first, a.Date-longest)
			}
		}
	}
	tests := map[input.Day]ownTests{}
	for date := range h.now.tests {
		if date < first {
			continue
		}
		own, err := readOwnTests(view, date)
		if err != nil {
			return nil, err
		}
		tests[date] = own
	}
	return tests, nil
}

// gatherOpenRounds reads about each of a history's rounds whose doubts have not lapsed, or have lapsed only lately.
func gatherOpenRounds(view eventlog.View, h *history) (map[input.Day]openRound, error) {
	open := map[input.Day]openRound{}
	for date := range h.now.rounds {
		if h.lapsedLongAgo(h.dayOf(date)) {
			continue
		}
		inFailed, err := inFailedPools(view, date)
		if err != nil {
			return nil, err
		}
		weighed, err := cohort.TestResultsOn(view.At(CountedDecision(view, date).AsOf), date)
		if err != nil {
			return nil, err
		}
		open[date] = openRound{inFailedPools: inFailed, weighed: weighed}
	}
	return open, nil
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
			switch a.Kind {
			case input.Dismiss:
				a.seen.date = date
				err = a.seen.gatherSamples(view.At(a.Seq))
			case input.Release:
				a.seen.now, err = gatherSnapshot(view.At(a.Seq), date, date)
			}
			if err != nil {
				return nil, err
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
	events, err := cohort.TestEvents(view, day)
	if err != nil {
		return nil, err
	}
	var states []pastTests
	anyGone := false
	for _, seq := range events {
		then, err := cohort.TestResultsOn(view.At(seq), day)
		if err != nil {
			return nil, err
		}
		states = append(states, pastTests{seq: seq, positive: then.Positive})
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
