package round

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/plugins/protocol"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// giveHomeTests sends an earlier day's antigen tests.
func (r *Round) giveHomeTests(tests *input.Table, day *sdk.Day) bool {
	day.HomeTests = r.homeTests(tests)
	return len(day.HomeTests.Positive)+len(day.HomeTests.Negative) > 0
}

// giveTodaysHomeTests sends the antigen tests of the round's own day, and the error rates of all antigen tests.
func (r *Round) giveTodaysHomeTests(tests *input.Table, _ *sdk.Day) bool {
	policy := r.Settings.WithDefaults()
	r.Side.HomeFalsePositive, r.Side.HomeFalseNegative = policy.AntigenFalsePositive, policy.AntigenFalseNegative
	r.Side.HomeTests = r.homeTests(tests)
	return true
}

// homeTests returns the round's people with each result of an antigen test in a table, which may be nil.
func (r *Round) homeTests(tests *input.Table) sdk.HomeTests {
	byResult := map[input.Result][]string{}
	for row := range tests.Rows() {
		if row.Test == input.Antigen {
			byResult[row.Result] = append(byResult[row.Result], row.Person)
		}
	}
	return sdk.HomeTests{Positive: r.numbersOf(byResult[input.Positive]), Negative: r.numbersOf(byResult[input.Negative])}
}

func homeTestFields(tests sdk.HomeTests) [][]byte {
	return [][]byte{protocol.Pack(tests.Positive), protocol.Pack(tests.Negative)}
}

// readAtHome returns a table for each day on which somebody was at home. Such a table has only PersonIDs.
func readAtHome(view eventlog.View, first, last input.Day) (map[input.Day]*input.Table, []uint64, error) {
	atHome, err := cohort.AtHome(view, first, last)
	if err != nil {
		return nil, nil, err
	}
	tables := map[input.Day]*input.Table{}
	for day, people := range atHome {
		tables[day] = &input.Table{PersonIDs: people}
	}
	testsFrom, err := cohort.AtHomeTestsFrom(view, first, last)
	if err != nil {
		return nil, nil, err
	}
	events, err := cohort.TestRows(view, testsFrom, last)
	return tables, events, err
}

// lastAtHomeEvent returns the last event after seq that may change who was at home on the days from first to last, or 0.
func lastAtHomeEvent(view eventlog.View, seq uint64, first, last input.Day) uint64 {
	testsFrom, err := cohort.AtHomeTestsFrom(view, first, last)
	if err != nil {
		// The settings cannot be read, and reading the round will say so.
		testsFrom = input.FirstDay
	}
	return max(lastTestEvent(view, seq, testsFrom, last), cohort.LastAtHomeAction(view, seq, last))
}

// MovesPeopleAtHome reports whether an event may have changed who was at home on the days that an outcome read.
func MovesPeopleAtHome(view eventlog.View, e, outcome eventlog.Entry) bool {
	last := outcome.Date - 1
	if outcome.Date == input.Undated {
		last = input.LastDay
	}
	// A round's settings and results may move a PCR to another sample, but they are news of their own.
	switch e.Type {
	case eventlog.TypeAction, eventlog.TypeStatus, eventlog.TypeRetraction:
		return lastAtHomeEvent(view.At(e.Seq), e.Seq-1, outcome.ContactsFrom, last) == e.Seq
	}
	return false
}

func (r *Round) giveAtHome(atHome *input.Table, day *sdk.Day) bool {
	day.AtHome = r.numbersOf(atHome.PersonIDs)
	return len(day.AtHome) > 0
}

// numbersOf returns the places in r.People of some ids in byte order, or nil if the round has none of the ids.
func (r *Round) numbersOf(ids []string) []uint32 {
	places := slices.DeleteFunc(canonical.Places(ids, r.People), func(at uint32) bool { return at == canonical.Absent })
	if len(places) == 0 {
		return nil
	}
	return places
}
