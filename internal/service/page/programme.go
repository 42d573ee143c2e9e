package page

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/report"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
	"github.com/gtpipe/gtpipe/internal/files/directory"
)

const (
	// pendingShown is the most things dated ahead on an Agenda, and the most people named for each.
	pendingShown = 12
	// tasksShown is the most people in one list of an Agenda.
	tasksShown = 60
	// leastCluster is the fewest cases in a group that it points out.
	leastCluster = 3
	// testsWithin is how many days from its date a Profile's tests reach.
	testsWithin = 14
	// tubesWithin is for how many days a lab is taken to keep a tube.
	tubesWithin = 7
)

// Day is a programme on a date. Names is nil for a token that may not see them.
type Day struct {
	View  eventlog.View
	Date  input.Day
	Names directory.Book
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
	// Tasks is what is still to be done about the person.
	Tasks []cases.Task `json:"tasks,omitempty"`
}

func (d Day) member(m roster.Member, list *cases.List) Member {
	entry := d.Names[m.Person]
	shown := Member{Member: m, Name: entry.Name, Phone: entry.Phone, Erased: entry.Erased, Case: list.Of(m.Person), Tasks: list.TasksOf(m.Person)}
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
	Open   int          `json:"open"`
	People []TaskMember `json:"people"`
}

// TaskMember is a task with its person.
type TaskMember struct {
	Member
	Task cases.Task `json:"task"`
	// Tick is set for a task that is done.
	Tick *Tick `json:"tick,omitempty"`
}

// Pending is something dated ahead, with the first few of its people.
type Pending struct {
	cases.Pending
	MorePeople int `json:"more_people"`
}

// Agenda is what there is to do on a date.
type Agenda struct {
	Date  input.Day `json:"date"`
	Today input.Day `json:"today"`
	// Tasks lacks the kinds that nobody has.
	Tasks       map[cases.TaskKind]*Tasks `json:"tasks"`
	Pending     []Pending                 `json:"pending"`
	MorePending int                       `json:"more_pending"`
	Listed      int                       `json:"listed"`
	OnBudget    bool                      `json:"on_budget"`
	Clusters    []roster.Cluster          `json:"clusters"`
	// NeverRetested are the first few people whose retest has lapsed lately. MoreNeverRetested counts the rest.
	NeverRetested     []cases.LapsedRetest `json:"never_retested"`
	MoreNeverRetested int                  `json:"more_never_retested"`
}

// ReadAgenda returns a day's agenda.
func ReadAgenda(d Day, _ Search) (*Agenda, error) {
	people, list, err := d.read()
	if err != nil {
		return nil, err
	}
	listing, err := list.Listing(d.View)
	if err != nil {
		return nil, err
	}
	actions, err := cohort.ActionsOn(d.View, d.Date)
	if err != nil {
		return nil, err
	}
	settings, err := cohort.SettingsOn(d.View, d.Date)
	if err != nil {
		return nil, err
	}
	a := &Agenda{Date: d.Date, Today: listing.Today, Tasks: d.tasks(people, list, actions), Pending: []Pending{}, Listed: people.Len(), OnBudget: settings.HasBudget()}
	a.MorePending = max(len(listing.Pending)-pendingShown, 0)
	for _, pending := range listing.Pending[:len(listing.Pending)-a.MorePending] {
		more := max(len(pending.People)-pendingShown, 0)
		pending.People = pending.People[:len(pending.People)-more]
		a.Pending = append(a.Pending, Pending{pending, more})
	}
	lapsed := list.NeverRetested()
	a.NeverRetested = lapsed[:min(len(lapsed), tasksShown)]
	a.MoreNeverRetested = len(lapsed) - len(a.NeverRetested)
	// A group stands out if it has twice the share of new cases that everybody has.
	recent := len(list.NewCases(d.Date - roster.ClusterDays))
	a.Clusters = slices.DeleteFunc(people.Clusters(list, leastCluster), func(c roster.Cluster) bool { return c.Cases*a.Listed < 2*recent*c.Members })
	a.Clusters = a.Clusters[:min(len(a.Clusters), peopleShown)]
	return a, nil
}

// tasks sorts a list's open tasks, and the tasks that were ticked off that day, by kind. The actions are those of the day.
func (d Day) tasks(people roster.Roster, list *cases.List, actions []cohort.LoggedAction) map[cases.TaskKind]*Tasks {
	byKind := map[cases.TaskKind]*Tasks{}
	for _, task := range slices.Concat(list.Tasks, list.Ticked) {
		open := task.Done == input.Undated
		if !open && task.Done != d.Date {
			continue
		}
		tasks := cmp.Or(byKind[task.Kind], &Tasks{})
		byKind[task.Kind] = tasks
		if open {
			tasks.Open++
		}
		if len(tasks.People) < tasksShown {
			tasks.People = append(tasks.People, TaskMember{d.member(people.Of(task.Person), list), task, tickOf(task, actions)})
		}
	}
	for _, tasks := range byKind {
		slices.SortFunc(tasks.People, func(a, b TaskMember) int { return input.CompareIDs(a.Person, b.Person) })
	}
	return byKind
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
	onDate, list, err := d.read()
	err = cmp.Or(errAll, errPeople, err)
	if err != nil {
		return nil, err
	}
	if len(cohort.DatesWith(d.View, input.People, d.Date+1, input.LastDay)) > 0 {
		for i := range all {
			all[i] = all[i].AsOf(onDate)
		}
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
	// Tubes are then the dates of the last days' rounds in which the person had a tube, the latest first.
	Tubes []input.Day `json:"tubes"`
}

// ReadProfile returns that of the person whose id is the search's text.
func ReadProfile(d Day, search Search) (*Profile, error) {
	people, errPeople := roster.Read(d.View, input.LastDay)
	onDate, list, err := d.read()
	err = cmp.Or(errPeople, err)
	if err != nil {
		return nil, err
	}
	listed := append(cohort.DatesWith(d.View, input.People, input.Undated, input.LastDay), input.Undated)
	tests, tubes := []Retest{}, []input.Day{}
	if search.Show == "tests" {
		tubes, err = d.tubesOf(search.Text)
		if err != nil {
			return nil, err
		}
		dates, err := cohort.TestDates(d.View, d.Date-testsWithin, d.Date+testsWithin)
		if err != nil {
			return nil, err
		}
		for _, date := range dates {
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
	return &Profile{d.Date, d.member(people.Of(search.Text).AsOf(onDate), list), people.Has(search.Text), append([]string{}, input.GroupNames(people.Table)...), slices.Max(listed), tests, tubes}, nil
}

// tubesOf returns the dates of the last days' rounds in which a person was pooled, the latest first.
func (d Day) tubesOf(person string) ([]input.Day, error) {
	tubes := []input.Day{}
	for _, date := range slices.Backward(cohort.Rounds(d.View)) {
		if date > d.Date || date < d.Date-tubesWithin {
			continue
		}
		pools, err := cohort.ReadPools(d.View, date)
		if err != nil {
			return nil, err
		}
		if pools.Layout.Table != nil && slices.Contains(pools.Layout.PersonIDs, person) {
			tubes = append(tubes, date)
		}
	}
	return tubes, nil
}
