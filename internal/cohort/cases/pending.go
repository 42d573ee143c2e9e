package cases

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// PendingKind says what is dated ahead.
type PendingKind string

// The kinds of thing that can be dated ahead.
const (
	PendingResults  PendingKind = "results"
	PendingTests    PendingKind = "tests"
	PendingAction   PendingKind = "action"
	PendingSettings PendingKind = "settings"
	PendingJoiners  PendingKind = "joiners"
	PendingLeavers  PendingKind = "leavers"
	PendingList     PendingKind = "people"
	PendingSamples  PendingKind = "samples"
	PendingPools    PendingKind = "pools"
)

// Pending is something that is dated ahead, and so has no effect yet.
type Pending struct {
	Date input.Day   `json:"date"`
	What PendingKind `json:"what"`
	// Slip is set for results and tests, which cannot be known ahead. Their date is probably mistyped.
	Slip bool `json:"slip,omitempty"`
	// Action is set for PendingAction.
	Action input.ActionKind `json:"action,omitempty"`
	// People are the people of tests and of an action, and the joiners or leavers.
	People []string `json:"people,omitempty"`
}

// Listing is a List as commands and routes print it, with what depends on the clock.
type Listing struct {
	*List
	Today input.Day `json:"today"`
	// Pending is what is dated after both Today and the list's date.
	Pending []Pending `json:"pending"`
}

// Listing adds to a list what is pending in the view that the list was read from.
func (l *List) Listing(view eventlog.View) (Listing, error) {
	today, err := cohort.Today(view)
	if err != nil {
		return Listing{}, err
	}
	pending, err := PendingAfter(view, max(today, l.Date))
	return Listing{List: l, Today: today, Pending: pending}, err
}

// PendingAfter returns what is dated after a date: slips first, and otherwise in order of date.
func PendingAfter(view eventlog.View, date input.Day) ([]Pending, error) {
	pending := []Pending{}
	first := date + 1
	for _, day := range cohort.DatesWith(view, input.Results, first, input.LastDay) {
		pending = append(pending, Pending{Date: day, What: PendingResults, Slip: true})
	}
	for _, kind := range []input.Kind{input.People, input.Samples, input.Pools} {
		what := map[input.Kind]PendingKind{input.People: PendingList, input.Samples: PendingSamples, input.Pools: PendingPools}[kind]
		for _, day := range cohort.DatesWith(view, kind, first, input.LastDay) {
			pending = append(pending, Pending{Date: day, What: what})
		}
	}
	for _, read := range []func(eventlog.View, input.Day) ([]Pending, error){pendingTests, pendingActions, pendingSettings, pendingMembers} {
		more, err := read(view, first)
		if err != nil {
			return nil, err
		}
		pending = append(pending, more...)
	}
	rank := map[bool]int{true: 0, false: 1}
	slices.SortStableFunc(pending, func(a, b Pending) int {
		return cmp.Or(cmp.Compare(rank[a.Slip], rank[b.Slip]), cmp.Compare(a.Date, b.Date))
	})
	return pending, nil
}

func pendingTests(view eventlog.View, first input.Day) ([]Pending, error) {
	dates, err := cohort.TestDates(view, first, input.LastDay)
	if err != nil {
		return nil, err
	}
	var pending []Pending
	for _, date := range dates {
		tests, err := readOwnTests(view, date)
		if err != nil {
			return nil, err
		}
		people := slices.Concat(tests.valid, tests.invalid)
		slices.SortFunc(people, input.CompareIDs)
		if len(people) > 0 {
			pending = append(pending, Pending{Date: date, What: PendingTests, Slip: true, People: slices.Compact(people)})
		}
	}
	return pending, nil
}

func pendingActions(view eventlog.View, first input.Day) ([]Pending, error) {
	var pending []Pending
	for _, date := range view.Dates(eventlog.TypeAction, first, input.LastDay) {
		actions, err := cohort.ActionsOn(view, date)
		if err != nil {
			return nil, err
		}
		for _, a := range actions {
			// A name is erased at once, whatever the date.
			if a.Kind != input.Erased {
				pending = append(pending, Pending{Date: date, What: PendingAction, Action: a.Kind, People: a.People})
			}
		}
	}
	return pending, nil
}

func pendingSettings(view eventlog.View, first input.Day) ([]Pending, error) {
	changes, err := cohort.SettingsAfter(view, first-1)
	var pending []Pending
	for _, change := range changes {
		pending = append(pending, Pending{Date: change.From, What: PendingSettings})
	}
	return pending, err
}

func pendingMembers(view eventlog.View, first input.Day) ([]Pending, error) {
	people, err := cohort.Members(view, input.LastDay)
	if err != nil {
		return nil, err
	}
	joiners, leavers := map[input.Day][]string{}, map[input.Day][]string{}
	for row := range people.Len() {
		detail := people.DetailOf(row)
		if detail.Joined >= first {
			joiners[detail.Joined] = append(joiners[detail.Joined], people.PersonIDs[row])
		}
		if detail.Left >= first {
			leavers[detail.Left] = append(leavers[detail.Left], people.PersonIDs[row])
		}
	}
	return slices.Concat(byDate(PendingJoiners, joiners), byDate(PendingLeavers, leavers)), nil
}

func byDate(what PendingKind, people map[input.Day][]string) []Pending {
	var pending []Pending
	for _, date := range slices.Sorted(maps.Keys(people)) {
		slices.SortFunc(people[date], input.CompareIDs)
		pending = append(pending, Pending{Date: date, What: what, People: people[date]})
	}
	return pending
}
