package cohort

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// This file reads from the log what athome_rule.go needs to say who was at home.

// AtHome lists, for each day from first to last, the people who were at home all day, in byte order.
// A day on which nobody was at home has no entry.
//
// The answer follows from individual tests, actions and the policy, and never from a call. So a
// denoiser can be told who was at home without a decision becoming an input of its own round.
func AtHome(view eventlog.View, first, last input.Day) (map[input.Day][]string, error) {
	from, err := AtHomeTestsFrom(view, first, last)
	if err != nil {
		return nil, err
	}
	tests, err := positivesByDayKnown(view, from, last)
	if err != nil {
		return nil, err
	}
	actions, err := actionsThatReach(view, from, first, last)
	if err != nil {
		return nil, err
	}
	everybody := absences{}
	days := slices.AppendSeq(slices.Collect(maps.Keys(tests)), maps.Keys(actions))
	slices.Sort(days)
	for _, day := range slices.Compact(days) {
		for _, test := range tests[day] {
			everybody.of(test.person).takePositive(test)
		}
		policy, err := PolicyOn(view, day)
		if err != nil {
			return nil, err
		}
		for _, action := range actions[day] {
			for _, person := range action.People {
				everybody.of(person).takeAction(action, policy)
			}
		}
	}
	return everybody.byDay(first, last), nil
}

// AtHomeTestsFrom returns the date of the earliest samples whose tests AtHome reads for the days from first to last.
//
// A test that keeps somebody at home on the first day is at most one isolation old. Whether that test is
// a further positive of an earlier infection shows within one more isolation or exemption.
// Older tests are left unread, so that the cost of a round does not grow with the log.
func AtHomeTestsFrom(view eventlog.View, first, last input.Day) (input.Day, error) {
	longest := SameInfectionWithin
	for _, date := range append(view.Dates(eventlog.TypeSettings, input.FirstDay, last), input.FirstDay) {
		policy, err := PolicyOn(view, date)
		if err != nil {
			return 0, err
		}
		longest = max(longest, policy.IsolationDays, policy.ExemptDays)
	}
	return max(first-2*input.Day(longest), input.FirstDay), nil
}

// positivesByDayKnown returns the positive tests of the samples from first to last,
// by the day of the test and then in order of sample. Tests of days after last are left out.
func positivesByDayKnown(view eventlog.View, first, last input.Day) (map[input.Day][]positiveTest, error) {
	dates, err := TestDates(view, first, last)
	if err != nil {
		return nil, err
	}
	byDay := map[input.Day][]positiveTest{}
	for _, date := range dates {
		tests, err := KeptForTests(view, date, readPositives)
		if err != nil {
			return nil, err
		}
		policy, err := PolicyOn(view, date)
		if err != nil {
			return nil, err
		}
		for _, test := range tests {
			test.policy = policy
			if test.known <= last {
				byDay[test.known] = append(byDay[test.known], test)
			}
		}
	}
	return byDay, nil
}

// readPositives returns the positive tests of a date's samples, without their policy.
func readPositives(view eventlog.View, date input.Day) ([]positiveTest, error) {
	tests, err := Tests(view, date)
	var positives []positiveTest
	for row := range tests.Rows() {
		if row.Result == input.Positive {
			positives = append(positives, positiveTest{person: row.Person, sample: date, known: max(date, row.Ran)})
		}
	}
	return positives, err
}

// actionsThatReach returns, by date, the actions up to last that can bear on the days from first on.
// Those are the actions from the date recent on, or from any earlier action that names a first day back after first.
func actionsThatReach(view eventlog.View, recent, first, last input.Day) (map[input.Day][]LoggedAction, error) {
	reaches := func(a LoggedAction) bool { return a.Until > first }
	byDate := map[input.Day][]LoggedAction{}
	for _, date := range view.Dates(eventlog.TypeAction, input.FirstDay, last) {
		actions, err := ActionsOn(view, date)
		if err != nil {
			return nil, err
		}
		if date >= recent || len(byDate) > 0 || slices.ContainsFunc(actions, reaches) {
			byDate[date] = actions
		}
	}
	return byDate, nil
}

// LastAtHomeAction returns the last event after seq that logs or retracts an action which
// may send somebody home or bring somebody back by the day last. It returns 0 if there is none.
func LastAtHomeAction(view eventlog.View, seq uint64, last input.Day) (touched uint64) {
	bears := func(action uint64) bool {
		logged, err := readAction(view, action)
		// If the action cannot be read, reading the round will say so.
		return err != nil || movesPeople(logged.Kind)
	}
	retractedAt := map[uint64]uint64{}
	for _, e := range slices.Backward(view.Entries(eventlog.TypeRetraction, input.Undated)) {
		if e.Seq <= seq {
			break
		}
		retractedAt[e.Batch] = e.Seq
	}
	for _, date := range view.Dates(eventlog.TypeAction, input.FirstDay, last) {
		for _, e := range view.Entries(eventlog.TypeAction, date) {
			event := cmp.Or(retractedAt[e.Seq], e.Seq)
			if event > max(seq, touched) && bears(e.Seq) {
				touched = event
			}
		}
	}
	return touched
}

// TestRows returns the Rows events that the individual tests of the samples from first to last are read from.
// The events are in no particular order, and one may come twice.
func TestRows(view eventlog.View, first, last input.Day) ([]uint64, error) {
	var entries []eventlog.Entry
	for _, day := range view.Dates(eventlog.TypeStatus, first, last+BarcodeWithin) {
		tubes, err := EarlierTubes(view, day)
		if err != nil {
			return nil, err
		}
		samples := slices.DeleteFunc(append(datesOf(tubes), day), func(date input.Day) bool { return date < first || date > last })
		for _, date := range samples {
			entries = append(entries, view.InForce(input.Status, day)...)
			entries = append(entries, view.InForce(input.Samples, date)...)
		}
	}
	events := make([]uint64, len(entries))
	for k, e := range entries {
		events[k] = e.Seq
	}
	return events, nil
}
