// Package names makes the names and phone numbers beside a log follow the log's rules.
//
// The names file records what each list of people gave. The book of names follows from that file and
// a view of the log: the lists in force, in the order of their batches, without the people who were erased.
// So retracting a list takes its names back, although no name is ever in the log.
package names

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/atomicfile"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/files/filestamp"
)

// ErrUnavailable is wrapped by the error for a names file that cannot be used. The log is not affected.
var ErrUnavailable = errors.New("names and phone numbers are unavailable")

// Path returns the names file of a log: school.names for school.log.
func Path(log string) string { return strings.TrimSuffix(log, ".log") + ".names" }

// Store is the names of one open log. It is safe for concurrent use.
type Store struct {
	path string
	// view returns the log as it stands.
	view     func() eventlog.View
	writable bool

	// storing is held from the logging of a list until its names are stored. A page that
	// reloads on news of the list would otherwise show the old names until the next news.
	storing sync.RWMutex

	mu sync.Mutex
	// logID is the hash of the log's first event.
	logID string
	// erased lists the people whom the log's events up to scanned have erased.
	erased  []string
	scanned uint64
	// parsed is the file that was last read or written.
	parsed parsedFile
	// book follows from parsed and bookOf, the batches in force. It is nil if it has to be worked out.
	book   directory.Book
	bookOf map[directory.Batch]bool
}

type parsedFile struct {
	stamp fs.FileInfo
	file  directory.File
	err   error
	// purged is the last event whose erasures and retractions have been applied to file.
	purged uint64
}

// Open returns the store of a log that is open for writing, and removes what a killed writer has left.
// Whenever the store reads a names file that has names which the log has erased or retracted, it rewrites the file.
func Open(log *eventlog.Log) *Store {
	s := &Store{path: Path(log.Path()), view: log.View, writable: true}
	_ = removeLeftovers(s.path) // Erase tries again, and reports a failure
	return s
}

// OpenReadOnly returns a store that changes no file. whole must show all of the log at path.
func OpenReadOnly(path string, whole eventlog.View) *Store {
	return &Store{path: Path(path), view: func() eventlog.View { return whole }}
}

// Book returns the names as the log stands. The book is shared, and must not be changed.
// With an error, which wraps ErrUnavailable unless the log is at fault, the book is empty but not nil.
func (s *Store) Book() (directory.Book, error) {
	s.storing.RLock()
	defer s.storing.RUnlock()
	return s.bookAt(s.view())
}

// Compare returns how the names differ between two views of the log. Either may be a fork.
// The names of a list that the log itself has retracted are gone, also from an earlier view.
func (s *Store) Compare(before, after eventlog.View) (Changes, error) {
	bookBefore, err := s.bookAt(before)
	if err != nil {
		return Changes{}, err
	}
	bookAfter, err := s.bookAt(after)
	if err != nil {
		return Changes{}, err
	}
	return compare(bookBefore, bookAfter), nil
}

// bookAt takes the lists in force from view. An erasure holds for every view, however early.
func (s *Store) bookAt(view eventlog.View) (directory.Book, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	file, foreign, err := s.load()
	if err != nil {
		return directory.Book{}, err
	}
	if foreign && hasPeople(s.view()) {
		return directory.Book{}, fmt.Errorf("%w: %s belongs to another log; put this log's names file back, or send the list of people again", ErrUnavailable, s.path)
	}
	if foreign {
		return directory.Book{}, nil
	}
	inForce, _, err := sortBatches(view, file)
	if err != nil {
		return directory.Book{}, err
	}
	if s.book == nil || !maps.Equal(inForce, s.bookOf) {
		s.book, s.bookOf = file.Book(inForce), inForce
	}
	return s.book, nil
}

// File returns the log's names file without the people who were erased. Another log's file counts as none.
func (s *Store) File() (directory.File, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	file, _, err := s.load()
	return file, err
}

// load returns the log's file without the people who were erased. foreign says
// that the log has no file, and that another log's file is in its place.
func (s *Store) load() (file directory.File, foreign bool, err error) {
	err = s.readLog()
	if err != nil {
		return file, false, err
	}
	file, exists, err := s.read(s.path)
	if err != nil {
		return file, false, err
	}
	foreign = exists && !s.owns(file)
	if foreign || !exists {
		// The file may have made way for another log of the same name.
		aside := asidePath(s.path, s.logID)
		file, exists, err = s.read(aside)
		if err != nil {
			return file, false, err
		}
		foreign = foreign && !exists
	}

	if !exists {
		s.book = nil
		return directory.File{Log: s.logID}.Erase(s.erased...), foreign, nil
	}
	file, err = s.purge(file)
	return file, false, err
}

// purge takes the names that the log has erased or retracted out of the parsed file, and ties the file to the log.
func (s *Store) purge(file directory.File) (directory.File, error) {
	view := s.view().At(s.scanned)
	isNews := func(e eventlog.Entry) bool { return e.Type == eventlog.TypeRetraction || e.Type == eventlog.TypeAction }
	if s.parsed.purged != 0 && !slices.ContainsFunc(view.Since(s.parsed.purged), isNews) {
		return file, nil
	}
	_, retracted, err := sortBatches(view, file)
	if err != nil {
		return file, err
	}
	file, forgot := file.Forget(retracted)
	overdue := slices.DeleteFunc(slices.Clone(s.erased), file.IsErased)
	if forgot || len(overdue) > 0 || file.Log != s.logID {
		file = file.Erase(overdue...)
		file.Log = s.logID
		s.parsed.file, s.book = file, nil
		if s.writable {
			_ = s.write(file) // a full disk must not hide the names, and the next write mends the file
		}
	}
	s.parsed.purged = view.Seq()
	return file, nil
}

// owns reports whether a file is the log's own. A file of the second release does not say whose it is,
// but cannot be that of a log without people. Submit sets such a file aside before the log gets any.
func (s *Store) owns(file directory.File) bool {
	return file.Log == s.logID || file.Log == "" && hasPeople(s.view())
}

func hasPeople(view eventlog.View) bool {
	return len(view.Dates(eventlog.TypeOf(input.People), input.Undated, input.LastDay)) > 0
}

// read parses the file at path, unless that file is the one that was parsed last.
func (s *Store) read(path string) (file directory.File, exists bool, err error) {
	stamp, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return file, false, nil
	}
	if err == nil && filestamp.Same(s.parsed.stamp, stamp) {
		return s.parsed.file, true, s.parsed.err
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return file, true, fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
	file, err = directory.Parse(text)
	if err != nil {
		err = fmt.Errorf("%w: %s is damaged (%w); put a good copy in its place, or delete it and send the list of people again", ErrUnavailable, path, err)
	}
	s.parsed, s.book = parsedFile{stamp: stamp, file: file, err: err}, nil
	return file, true, err
}

// readLog brings logID and erased up to date.
func (s *Store) readLog() error {
	view := s.view()
	if s.logID == "" {
		id, err := LogID(view)
		if err != nil {
			return err
		}
		s.logID = id
	}
	erased, err := ErasedSince(view, s.scanned)
	if err != nil {
		return err
	}
	s.erased, s.scanned = append(s.erased, erased...), view.Seq()
	return nil
}

// update changes the log's file, after setting another log's file aside.
func (s *Store) update(edit func(directory.File) directory.File) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	file, _, err := s.load()
	if err != nil {
		return err
	}
	return s.write(edit(file))
}

func (s *Store) write(file directory.File) error {
	err := s.setForeignAside()
	if err != nil {
		return err
	}
	err = atomicfile.Write(s.path, file.Write)
	if err != nil {
		return err
	}
	stamp, _ := os.Stat(s.path) // without a stamp the file is read again
	s.parsed, s.book = parsedFile{stamp: stamp, file: file}, nil
	err = os.Remove(asidePath(s.path, s.logID))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// setForeignAside renames a names file that belongs to another log. That log finds the file if it comes back.
func (s *Store) setForeignAside() error {
	file, exists, err := s.read(s.path)
	if err != nil || !exists || s.owns(file) {
		return err
	}
	return setAside(s.path, file.Log)
}
