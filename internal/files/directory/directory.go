// Package directory is the format of the file that keeps people's names and phone numbers beside
// a cohort's log. Names never enter the log, so one person's can be erased while the log still verifies.
//
// The file records what each list of people gave. Package service/names asks the log which lists are in force.
package directory

import (
	"cmp"
	"maps"
	"strings"
)

// Entry is what is known of one person.
type Entry struct {
	Person string `json:"-"`
	Name   string `json:"name,omitempty"`
	Phone  string `json:"phone,omitempty"`
	// Erased keeps a later list from bringing the name and the phone number back.
	Erased bool `json:"erased,omitempty"`
}

// Book holds the entries by id. A person without a name or a phone number has no entry, unless they were erased.
type Book map[string]Entry

// List is the names and phone numbers in one batch of people, by id.
type List map[string]Cells

// Cells is what a list says of one person.
type Cells struct {
	Name  Cell `json:"name,omitzero"`
	Phone Cell `json:"phone,omitzero"`
}

// Cell is a name or a phone number in a list. A cell that is given and empty clears what was known.
// The zero Cell stands for a column that the list lacks, and changes nothing.
type Cell struct {
	Text  string
	Given bool
}

// MarshalText implements encoding.TextMarshaler.
func (c Cell) MarshalText() ([]byte, error) { return []byte(c.Text), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (c *Cell) UnmarshalText(text []byte) error {
	*c = Cell{string(text), true}
	return nil
}

// AddFile adds the rows of a file that has a column of names, of phone numbers, or both.
// Of two rows of one person, the later cell holds unless it is empty.
func (l List) AddFile(rows []Entry, hasNames, hasPhones bool) {
	for _, r := range rows {
		cells := l[r.Person]
		if hasNames {
			cells.Name = Cell{cmp.Or(tidy(r.Name), cells.Name.Text), true}
		}
		if hasPhones {
			cells.Phone = Cell{cmp.Or(tidy(r.Phone), cells.Phone.Text), true}
		}
		l[r.Person] = cells
	}
}

// With returns the book as it would be after a list.
func (b Book) With(list List) Book {
	after := make(Book, max(len(b), len(list)))
	maps.Copy(after, b)
	for person, given := range list {
		after.set(person, given)
	}
	return after
}

// set takes the cells that are given, unless the person was erased.
func (b Book) set(person string, given Cells) {
	entry := b[person]
	if entry.Erased {
		return
	}
	if given.Name.Given {
		entry.Name = given.Name.Text
	}
	if given.Phone.Given {
		entry.Phone = given.Phone.Text
	}
	if entry == (Entry{}) {
		delete(b, person)
	} else {
		b[person] = entry
	}
}

// tidy makes text valid, short and of one line.
func tidy(text string) string {
	const maxBytes = 200
	return strings.Join(strings.Fields(strings.ToValidUTF8(text[:min(len(text), maxBytes)], "")), " ")
}
