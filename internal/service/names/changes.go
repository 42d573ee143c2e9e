package names

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// changesShown is the most people whom Changes names.
const changesShown = 500

// Changes is how two books of names differ.
type Changes struct {
	// Changed counts the people whose name or phone number is replaced, Cleared
	// the other people who lose one, and Added the people who only gain one.
	Changed int `json:"changed"`
	Cleared int `json:"cleared"`
	Added   int `json:"added"`
	// People has the first of these people, in the order of the three counts and then in reading order.
	// Only a token with the role names may see People.
	People []Change `json:"people,omitempty"`
}

// Change is one person's name and phone number, before and after.
type Change struct {
	Person string          `json:"person"`
	Before directory.Entry `json:"before"`
	After  directory.Entry `json:"after"`
}

// Count returns the number of people whose name or phone number differs.
func (c Changes) Count() int { return c.Changed + c.Cleared + c.Added }

// OnlyCounts returns the changes without any name.
func (c Changes) OnlyCounts() Changes {
	c.People = nil
	return c
}

func compare(before, after directory.Book) Changes {
	var changed, cleared, added []Change
	note := func(person string) {
		was, now := before[person], after[person]
		change := Change{person, was, now}
		switch {
		case was.Name == now.Name && was.Phone == now.Phone:
		case replaced(was.Name, now.Name) || replaced(was.Phone, now.Phone):
			changed = append(changed, change)
		case was.Name != "" && now.Name == "" || was.Phone != "" && now.Phone == "":
			cleared = append(cleared, change)
		default:
			added = append(added, change)
		}
	}
	for person := range before {
		note(person)
	}
	for person := range after {
		_, noted := before[person]
		if !noted {
			note(person)
		}
	}
	changes := Changes{Changed: len(changed), Cleared: len(cleared), Added: len(added)}
	for _, group := range [][]Change{changed, cleared, added} {
		slices.SortFunc(group, func(a, b Change) int { return input.CompareIDs(a.Person, b.Person) })
		changes.People = append(changes.People, group[:min(len(group), changesShown-len(changes.People))]...)
	}
	return changes
}

func replaced(was, now string) bool { return was != "" && now != "" && was != now }

// warnOfSlip warns if people who have a name or a phone number get somebody else's.
func warnOfSlip(file string, before, after directory.Book) []warning.Warning {
	what := "name"
	people := takers(before, after, func(e directory.Entry) string { return phrase.Fold(e.Name) })
	if len(people) == 0 {
		what = "phone number"
		people = takers(before, after, func(e directory.Entry) string { return e.Phone })
		// Siblings share a number, so a family may well move to the number of one of them.
		numbers := map[string]bool{}
		for _, person := range people {
			numbers[after[person].Phone] = true
		}
		if len(numbers) < 2 {
			return nil
		}
	}
	return []warning.Warning{warning.New(warning.NamesSlipped, warning.Subjects{File: file, People: people},
		"%s gives somebody else's %s to %s; check that its rows have not slipped against the ids", cmp.Or(file, "the list"), what, phrase.IDs(people))}
}

// takers returns, in reading order, the people whose cell is replaced by one that another person had before.
func takers(before, after directory.Book, cell func(directory.Entry) string) []string {
	takenBy := map[string][]string{}
	for person, was := range before {
		now := after[person]
		if was != now && replaced(cell(was), cell(now)) {
			takenBy[cell(now)] = append(takenBy[cell(now)], person)
		}
	}
	if len(takenBy) == 0 {
		return nil
	}
	var people []string
	for _, was := range before {
		people = append(people, takenBy[cell(was)]...)
		delete(takenBy, cell(was))
	}
	slices.SortFunc(people, input.CompareIDs)
	return people
}
