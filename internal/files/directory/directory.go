// Package directory keeps people's names and phone numbers in a file beside a
// cohort's log. They never enter the log, so one person's can be erased while
// the log still verifies.
package directory

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"strings"
	"sync"

	"github.com/gtpipe/gtpipe/internal/files/atomicfile"
	"github.com/gtpipe/gtpipe/internal/files/filestamp"
)

// Entry is what is kept of one person.
type Entry struct {
	Person string `json:"-"`
	Name   string `json:"name,omitempty"`
	Phone  string `json:"phone,omitempty"`
	// Erased keeps a later roster from bringing the rest back.
	Erased bool `json:"erased,omitempty"`
}

// Book holds the entries by id. Those that a Directory returns are shared, and
// must not be changed.
type Book map[string]Entry

// Directory is the file of one cohort. It is safe for concurrent use; whoever
// holds the log open for writing may write it.
type Directory struct {
	path string

	mu   sync.Mutex
	file fs.FileInfo
	book Book
}

// Beside returns the directory of a log: school.names for school.log.
func Beside(log string) *Directory {
	return &Directory{path: strings.TrimSuffix(log, ".log") + ".names"}
}

// Read returns the entries as they are on disk. Without a file there are none.
func (d *Directory) Read() (Book, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.read()
}

func (d *Directory) read() (Book, error) {
	file, err := os.Stat(d.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return Book{}, nil
	case err != nil:
		return nil, err
	case filestamp.Same(d.file, file):
		return d.book, nil
	}
	text, err := os.ReadFile(d.path)
	if err != nil {
		return nil, err
	}
	book := Book{}
	if err := json.Unmarshal(text, &book); err != nil {
		return nil, fmt.Errorf("%s: %w", d.path, err)
	}
	d.file, d.book = file, book
	return book, nil
}

// Add stores names and phone numbers; an empty one leaves what is known. It
// returns how many entries changed, and the people whom it passed over because
// they were erased.
func (d *Directory) Add(entries []Entry) (changed int, erased []string, err error) {
	if len(entries) == 0 {
		return 0, nil, nil
	}
	err = d.change(func(book Book) {
		for _, e := range entries {
			known := book[e.Person]
			if now := (Entry{Name: cmp.Or(tidy(e.Name), known.Name), Phone: cmp.Or(tidy(e.Phone), known.Phone)}); known.Erased {
				erased = append(erased, e.Person)
			} else if now != known {
				book[e.Person] = now
				changed++
			}
		}
	})
	return changed, erased, err
}

// Erase forgets people's names and phone numbers, and refuses them from then on.
func (d *Directory) Erase(people ...string) error {
	return d.change(func(book Book) {
		for _, person := range people {
			book[person] = Entry{Erased: true}
		}
	})
}

func (d *Directory) change(edit func(Book)) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	before, err := d.read()
	if err != nil {
		return err
	}
	book := Book{}
	maps.Copy(book, before)
	if edit(book); maps.Equal(book, before) {
		return nil
	}
	d.file = nil
	return atomicfile.Write(d.path, func(w io.Writer) error { return json.NewEncoder(w).Encode(book) })
}

// tidy makes text valid, short and of one line.
func tidy(text string) string {
	const most = 200
	return strings.Join(strings.Fields(strings.ToValidUTF8(text[:min(len(text), most)], "")), " ")
}
