package cases

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
)

// welcomeWithin is the number of days for which somebody who is back is to be welcomed.
const welcomeWithin = 7

// TaskKind says what a coordinator is to do about a person.
type TaskKind string

// The kinds of task, most urgent first.
const (
	// TellNoCase is for a person whose case is undone.
	TellNoCase TaskKind = "tell-no-case"
	// NotePastCase is for a case that a correction brought to light after its isolation would have ended.
	NotePastCase TaskKind = "note-past-case"
	// SendHome is for everybody who is isolating.
	SendHome TaskKind = "send-home"
	// TellReturn is for a person at home whose first day back has changed.
	TellReturn TaskKind = "tell-return"
	// Retest is for everybody who awaits a retest or is disputed. A result ends it, and no tick does.
	Retest TaskKind = "retest"
	// TestFamily is for a member of the family of a case who is isolating.
	TestFamily TaskKind = "test-family"
	// WelcomeBack is for a member whose isolation has just ended.
	WelcomeBack TaskKind = "welcome-back"
)

// Task is one thing to do about one person.
type Task struct {
	Person string   `json:"person"`
	Kind   TaskKind `json:"task"`
	// Until is the person's first day back, for SendHome, TellReturn and WelcomeBack.
	Until input.Day `json:"until,omitzero"`
	// Sample is the date of the sample that gave rise to the task, for the other kinds.
	Sample input.Day `json:"sample,omitzero"`
	// Relative is the case in the person's family, for TestFamily.
	Relative string `json:"relative,omitempty"`
	// Done is the date of the action that ticked the task off.
	Done input.Day `json:"done,omitzero"`
}

// hasTask reports whether a person has an open task of a kind.
func (l *List) hasTask(person string, kind TaskKind) bool {
	return slices.ContainsFunc(l.TasksOf(person), func(task Task) bool { return task.Kind == kind })
}

// TasksOf returns a person's open tasks.
func (l *List) TasksOf(person string) []Task {
	first, _ := slices.BinarySearchFunc(l.Tasks, person, func(task Task, person string) int { return input.CompareIDs(task.Person, person) })
	end := first
	for end < len(l.Tasks) && l.Tasks[end].Person == person {
		end++
	}
	return l.Tasks[first:end:end]
}

// addTasks sets a list's Tasks and Ticked from its Cases and Undone.
func (t *tracker) addTasks(list *List) {
	var tasks []Task
	for _, u := range list.Undone {
		tasks = append(tasks, Task{Person: u.Person, Kind: TellNoCase, Sample: u.Sample, Done: u.Told})
	}
	for _, c := range list.Cases {
		tasks = append(tasks, t.tasksOfCase(c)...)
	}
	tasks = append(tasks, t.familyTasks(list)...)
	slices.SortStableFunc(tasks, func(a, b Task) int { return input.CompareIDs(a.Person, b.Person) })
	list.Tasks, list.Ticked = []Task{}, []Task{}
	for _, task := range tasks {
		if task.Done == input.Undated {
			list.Tasks = append(list.Tasks, task)
		} else {
			list.Ticked = append(list.Ticked, task)
		}
	}
}

func (t *tracker) tasksOfCase(c Case) []Task {
	var tasks []Task
	missed, noted := t.missed(c)
	switch {
	case missed:
		tasks = append(tasks, Task{Person: c.Person, Kind: NotePastCase, Sample: c.Since, Done: noted})
	case c.State == Isolating:
		tasks = append(tasks, Task{Person: c.Person, Kind: SendHome, Until: c.Until, Done: c.SentHome})
	case c.State == Released && c.Until > t.date-welcomeWithin && t.detailOf(c.Person).Belongs(t.date):
		tasks = append(tasks, Task{Person: c.Person, Kind: WelcomeBack, Until: c.Until, Done: c.WelcomedBack})
	}
	stillAtHome := c.SentHome != input.Undated && c.WelcomedBack == input.Undated
	if stillAtHome && c.GivenUntil != c.Until && t.date < c.GivenUntil {
		tasks = append(tasks, Task{Person: c.Person, Kind: TellReturn, Until: c.Until})
	} else if stillAtHome && c.toldOfReturn == t.date && t.date != input.Undated {
		tasks = append(tasks, Task{Person: c.Person, Kind: TellReturn, Until: c.Until, Done: c.toldOfReturn})
	}
	if c.State == AwaitingRetest || c.Disputed {
		tasks = append(tasks, Task{Person: c.Person, Kind: Retest, Sample: c.Sample})
	}
	return tasks
}

// familyTasks asks for a test of each member whose family has a case that is isolating
// with a positive sample. If the family has several such cases, the latest counts.
func (t *tracker) familyTasks(list *List) []Task {
	latestCase := map[uint32]*Case{}
	for i := range list.Cases {
		c := &list.Cases[i]
		if c.State != Isolating || c.Precautionary() {
			continue
		}
		row, listed := t.rowOf(c.Person)
		if !listed || !hasRealFamily(t.people, row) {
			continue
		}
		family := t.people.Group[row]
		if latestCase[family] == nil || latestCase[family].Since < c.Since {
			latestCase[family] = c
		}
	}
	if len(latestCase) == 0 {
		return nil
	}
	var tasks []Task
	keptOut := list.KeptOut()
	for row, family := range t.people.Group {
		c := latestCase[family]
		if c == nil {
			continue
		}
		person, detail := t.people.PersonIDs[row], t.people.DetailOf(row)
		// Whoever is isolating or awaits a retest has a task already.
		if keptOut[person] != "" || !detail.Belongs(t.date) || detail.Consent == input.ConsentRefused || t.testedSince(person, c.Since) {
			continue
		}
		task := Task{Person: person, Kind: TestFamily, Relative: c.Person, Sample: c.Since}
		advised := t.advised[person]
		if advised.Date >= c.Since {
			task.Done = advised.Date
		}
		tasks = append(tasks, task)
	}
	return tasks
}

// testedSince reports whether a person has a valid individual test of a sample from a day on, or a call from a later round.
func (t *tracker) testedSince(person string, day input.Day) bool {
	return t.hasOwnTestSince(person, day) || t.calledAfter(person, day)
}

func (t *tracker) hasOwnTestSince(person string, day input.Day) bool {
	for date := max(day, input.FirstDay); date <= t.date; date++ {
		if t.ownTests[date].hasValid(person) {
			return true
		}
	}
	return false
}

func (t *tracker) calledAfter(person string, day input.Day) bool {
	for _, date := range slices.Backward(t.roundDates) {
		if date <= day {
			break
		}
		if t.now.call(date, person) != calls.Untested {
			return true
		}
	}
	return false
}

// familyStandIns are the groups that are read as the family in a list that has no column of families.
var familyStandIns = []string{"class", "team", "dorm", "dormitory", "department", "dept"}

// hasRealFamily reports whether a row of a list of people has a family that is not merely its class or team.
func hasRealFamily(people *input.Table, row int) bool {
	family, groups := people.GroupIDs[people.Group[row]], people.DetailOf(row).Groups
	return family != "" && !slices.ContainsFunc(familyStandIns, func(name string) bool { return groups.Get(name) == family })
}

// rowOf returns a person's row in the list of people.
func (h *history) rowOf(person string) (row int, listed bool) {
	return slices.BinarySearch(cmp.Or(h.people, &input.Table{}).PersonIDs, person)
}

// detailOf returns what the list of people says of a person, which is nothing if the person is not listed.
func (h *history) detailOf(person string) input.Detail {
	row, listed := h.rowOf(person)
	if !listed {
		return input.Detail{}
	}
	return h.people.DetailOf(row)
}
