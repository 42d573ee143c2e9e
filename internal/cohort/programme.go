package cohort

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// PolicyOn returns the isolation policy for the samples of a date, with its defaults filled in.
func PolicyOn(view eventlog.View, date input.Day) (input.Policy, error) {
	seq := SettingsAt(view, date)
	return cachesAt(view, seq).policies.get(seq, func() (input.Policy, error) {
		settings, _, err := Settings(view, date)
		return settings.WithDefaults(), err
	})
}

// LoggedAction is something that a coordinator did, with its place in the log.
type LoggedAction struct {
	input.Action
	Seq   uint64
	Actor string
}

// ActionsOn returns the actions of a date that are not retracted, in the order in which they were logged.
func ActionsOn(view eventlog.View, date input.Day) ([]LoggedAction, error) {
	var actions []LoggedAction
	for _, e := range view.Entries(eventlog.TypeAction, date) {
		if view.Retracted(e.Seq) {
			continue
		}
		action, err := readAction(view, e.Seq)
		if err != nil {
			return nil, err
		}
		actions = append(actions, action)
	}
	return actions, nil
}

func readAction(view eventlog.View, seq uint64) (LoggedAction, error) {
	return cachesAt(view, seq).actions.get(seq, func() (LoggedAction, error) {
		record, err := view.ReadAs(seq, eventlog.TypeAction)
		if err != nil {
			return LoggedAction{}, err
		}
		logged := record.GetAction()
		return LoggedAction{Action: logged.On(record.Day()), Seq: seq, Actor: logged.GetActor()}, nil
	})
}

// TestResults sums up the individual tests of one date's samples. The value is shared, and must not be changed.
type TestResults struct {
	// Positive gives the kind of positive test of each person who has one. A PCR goes before an antigen test.
	Positive map[string]input.TestType
	// ValidPCR lists, in byte order, the people with a positive or negative PCR.
	ValidPCR []string
}

// HasPCR reports whether a person has a positive or negative PCR.
func (t TestResults) HasPCR(person string) bool {
	_, found := slices.BinarySearch(t.ValidPCR, person)
	return found
}

// testsKey names the events that a date's TestResults follow from. The samples matter
// because they say whose barcode a test names.
type testsKey struct {
	date                             input.Day
	lastTests, lastSamples, lastMove uint64
}

// TestResultsOn sums up the individual tests of a date's samples.
func TestResultsOn(view eventlog.View, date input.Day) (TestResults, error) {
	return KeptForTests(view, date, func(view eventlog.View, date input.Day) (TestResults, error) {
		tests, err := Tests(view, date)
		if err != nil {
			return TestResults{}, err
		}
		results := TestResults{Positive: map[string]input.TestType{}}
		for row := range tests.Rows() {
			if row.Test == input.PCR && row.Result != input.Invalid {
				results.ValidPCR = append(results.ValidPCR, row.Person)
			}
			_, known := results.Positive[row.Person]
			if row.Result == input.Positive && (!known || row.Test == input.PCR) {
				results.Positive[row.Person] = row.Test
			}
		}
		return results, nil
	})
}
