package page

import (
	"cmp"
	"slices"
	"sort"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/report"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
	"github.com/gtpipe/gtpipe/internal/files/directory"
)

const (
	// tasksShown is the most people in one list of an Agenda.
	tasksShown = 60
	// welcomeWithin is for how many days someone who is back stays on it.
	welcomeWithin = 7
	// leastCluster is the fewest cases in a group that it points out.
	leastCluster = 3
	// testsWithin is how many days from its date a Profile's tests reach.
	testsWithin = 14
)

// Day is a programme on a date. Names is nil for a token that may not see them.
type Day struct {
	View  eventlog.View
	Date  input.Day
	Names directory.Book
}

// Present returns today, or the latest date with results if that is later.
func Present(view eventlog.View, today input.Day) input.Day {
	return slices.Max(slices.Concat([]input.Day{today},
		cohort.DatesWith(view, input.Results, today, input.LastDay), cohort.DatesWith(view, input.Status, today, input.LastDay)))
}

// Member is someone with all that the token may see of them.
type Member struct {
	roster.Member
	Name   string      `json:"name,omitempty"`
	Phone  string      `json:"phone,omitempty"`
	Erased bool        `json:"erased,omitempty"`
	Case   *cases.Case `json:"case,omitempty"`
	// Undone is set if a correction has undone their case.
	Undone *cases.Undone `json:"undone,omitempty"`
}

func (d Day) member(m roster.Member, list *cases.List) Member {
	entry := d.Names[m.Person]
	shown := Member{Member: m, Name: entry.Name, Phone: entry.Phone, Erased: entry.Erased, Case: list.Of(m.Person)}
	if at, found := slices.BinarySearchFunc(list.Undone, m.Person, func(u cases.Undone, person string) int { return input.CompareIDs(u.Person, person) }); found {
		shown.Undone = &list.Undone[at]
	}
	return shown
}

func (d Day) read() (roster.Roster, *cases.List, error) {
	people, errPeople := roster.Read(d.View, d.Date)
	list, err := cases.Read(d.View, d.Date)
	return people, list, cmp.Or(errPeople, err)
}

// Tasks are the people for whom one thing is to be done. Those for whom it was
// done that day keep their place, unless the list is too long to show whole.
type Tasks struct {
	Open   int      `json:"open"`
	People []Member `json:"people"`
}

// Agenda is what there is to do on a date.
type Agenda struct {
	Date      input.Day        `json:"date"`
	Tell      Tasks            `json:"tell"`
	Missed    Tasks            `json:"missed"`
	SendHome  Tasks            `json:"send_home"`
	Retest    Tasks            `json:"retest"`
	Welcome   Tasks            `json:"welcome"`
	Isolating int              `json:"isolating"`
	Listed    int              `json:"listed"`
	Clusters  []roster.Cluster `json:"clusters"`
}

// ReadAgenda returns a day's agenda.
func ReadAgenda(d Day, _ Search) (*Agenda, error) {
	people, list, err := d.read()
	if err != nil {
		return nil, err
	}
	a := &Agenda{Date: d.Date, Listed: people.Len(), Clusters: people.Clusters(list, leastCluster)}
	// A group stands out if it has twice the share of new cases that everybody has.
	recent := len(list.Line) - sort.Search(len(list.Line), func(i int) bool { return list.Line[i].Since > d.Date-roster.ClusterDays })
	a.Clusters = slices.DeleteFunc(a.Clusters, func(c roster.Cluster) bool { return c.Cases*a.Listed < 2*recent*c.Members })
	a.Clusters = a.Clusters[:min(len(a.Clusters), peopleShown)]
	open, done := map[*Tasks][]string{}, map[*Tasks][]string{}
	add := func(t *Tasks, person string, doneOn input.Day) {
		switch doneOn {
		case input.Undated:
			open[t] = append(open[t], person)
		case d.Date:
			done[t] = append(done[t], person)
		}
	}
	for _, c := range list.Cases {
		missed, noted := list.Missed(c)
		switch {
		case missed:
			if noted == input.Undated {
				add(&a.Missed, c.Person, noted)
			}
		case c.State == cases.Isolating:
			a.Isolating++
			if add(&a.SendHome, c.Person, c.SentHome); c.Disputed {
				add(&a.Retest, c.Person, input.Undated)
			}
		case c.State == cases.AwaitingRetest:
			add(&a.Retest, c.Person, input.Undated)
		case c.Until > d.Date-welcomeWithin && people.Of(c.Person).Belongs(d.Date):
			add(&a.Welcome, c.Person, c.WelcomedBack)
		}
	}
	for _, u := range list.Undone {
		add(&a.Tell, u.Person, u.Told)
	}
	for _, t := range []*Tasks{&a.Tell, &a.Missed, &a.SendHome, &a.Retest, &a.Welcome} {
		shown := slices.Concat(open[t], done[t])
		t.Open, t.People = len(open[t]), []Member{}
		for _, person := range slices.SortedFunc(slices.Values(shown[:min(len(shown), tasksShown)]), input.CompareIDs) {
			t.People = append(t.People, d.member(people.Of(person), list))
		}
	}
	return a, nil
}

// Members is one page of the people that a Search finds, in reading order.
type Members struct {
	Date input.Day `json:"date"`
	// Counts holds the number of people for each value of Search.Show.
	Counts  map[string]int `json:"counts"`
	Groups  []string       `json:"groups"`
	Found   int            `json:"found"`
	Offset  int            `json:"offset"`
	PerPage int            `json:"per_page"`
	People  []Member       `json:"people"`
}

// page keeps those who are in the wanted set and match the search.
func (d Day) page(people roster.Roster, list *cases.List, all []roster.Member, setOf func(i int) string, search Search) *Members {
	m := &Members{Date: d.Date, Counts: map[string]int{"": len(all)}, Groups: append([]string{}, input.GroupNames(people.Table)...), PerPage: peopleShown, People: []Member{}}
	var found []roster.Member
	for i, member := range all {
		set := setOf(i)
		if m.Counts[set]++; search.Show == "" || search.Show == set {
			found = append(found, member)
		}
	}
	found = report.Search(found, d.Names, search.Text)
	m.Found, m.Offset = len(found), min(search.Offset, max(len(found)-1, 0)/peopleShown*peopleShown)
	for _, member := range found[m.Offset:min(m.Offset+peopleShown, len(found))] {
		m.People = append(m.People, d.member(member, list))
	}
	return m
}

// ListCases searches the cases. Search.Show is the name of a state.
func ListCases(d Day, search Search) (*Members, error) {
	people, list, err := d.read()
	if err != nil {
		return nil, err
	}
	all := make([]roster.Member, len(list.Cases))
	for i, c := range list.Cases {
		all[i] = people.Of(c.Person)
	}
	return d.page(people, list, all, func(i int) string { return string(list.Cases[i].State) }, search), nil
}

// ListMembers searches everybody. Search.Show is "member", "joining" or "left".
func ListMembers(d Day, search Search) (*Members, error) {
	all, errAll := roster.Everyone(d.View, input.LastDay)
	people, errPeople := roster.Read(d.View, input.LastDay)
	list, err := cases.Read(d.View, d.Date)
	if err = cmp.Or(errAll, errPeople, err); err != nil {
		return nil, err
	}
	return d.page(people, list, all, func(i int) string {
		switch {
		case all[i].Belongs(d.Date):
			return "member"
		case all[i].Joined > d.Date:
			return "joining"
		}
		return "left"
	}, search), nil
}

// Profile is one person on a date.
type Profile struct {
	Date input.Day `json:"date"`
	Member
	Listed     bool     `json:"listed"`
	GroupNames []string `json:"group_names"`
	// ListedFrom is the date of the latest list of people, which a change must not precede.
	ListedFrom input.Day `json:"listed_from"`
	// Tests are their individual tests, if Search.Show is "tests".
	Tests []Retest `json:"tests"`
}

// ReadProfile returns that of the person whose id is the search's text.
func ReadProfile(d Day, search Search) (*Profile, error) {
	people, errPeople := roster.Read(d.View, input.LastDay)
	list, err := cases.Read(d.View, d.Date)
	if err = cmp.Or(errPeople, err); err != nil {
		return nil, err
	}
	listed := append(cohort.DatesWith(d.View, input.People, input.Undated, input.LastDay), input.Undated)
	tests := []Retest{}
	if search.Show == "tests" {
		for _, date := range cohort.DatesWith(d.View, input.Status, d.Date-testsWithin, d.Date+testsWithin) {
			all, err := cohort.Tests(d.View, date)
			if err != nil {
				return nil, err
			}
			for row := range all.Rows() {
				if row.Person == search.Text {
					tests = append(tests, retestOf(row, date))
				}
			}
		}
	}
	return &Profile{d.Date, d.member(people.Of(search.Text), list), people.Has(search.Text), append([]string{}, input.GroupNames(people.Table)...), slices.Max(listed), tests}, nil
}
