package names

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/gtpipe/gtpipe/internal/files/atomicfile"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/warning"
)

// Erase removes people's names and phone numbers from the names file and from every copy that gtpipe
// has made beside it. The file refuses their names from then on. A damaged file is scrubbed as far as
// it can be, with a warning.
func (s *Store) Erase(people ...string) (warnings []warning.Warning, err error) {
	err = s.update(func(file directory.File) directory.File { return file.Erase(people...) })
	s.mu.Lock()
	defer s.mu.Unlock()
	if errors.Is(err, ErrUnavailable) {
		_ = scrub(s.path, people) // the warning covers a failure
		warnings = append(warnings, warning.New(warning.NamesUnavailable, warning.Subjects{People: people},
			"the erasure holds, but the name may be left in a file that cannot be read: %v", err))
		err = nil
	}
	if err != nil {
		return nil, err
	}
	return warnings, errors.Join(removeLeftovers(s.path), ScrubAside(s.path, people))
}

// asideMark is between the name of a names file and the label of a file that was set aside.
const asideMark = ".aside-"

// asidePath returns where the names file of a log is set aside, given the log's LogID or "" if that is unknown.
func asidePath(path, logID string) string {
	const digits = 16
	return path + asideMark + cmp.Or(logID[:min(len(logID), digits)], "old")
}

var hexadecimal = regexp.MustCompile(`^[0-9a-f]*$`)

// setAside renames the names file at path, and replaces no file. If logID is not empty,
// the log with that id goes on using the file.
func setAside(path, logID string) error {
	if !hexadecimal.MatchString(logID) {
		logID = ""
	}
	return os.Rename(path, FreePath(asidePath(path, logID)))
}

// KeepCopy keeps the names file at path, if there is one, among the files that are set aside. The caller is about to replace the file.
func KeepCopy(path string) error {
	_, err := os.Lstat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	// A link leaves no temporary copy behind. Not every file system has links.
	err = os.Link(path, FreePath(asidePath(path, "")))
	if err != nil {
		return setAside(path, "")
	}
	return nil
}

// FreePath returns path or, if a file is there, the first of path-2, path-3 and so on where none is.
func FreePath(path string) string {
	free := path
	for n := 2; ; n++ {
		_, err := os.Lstat(free)
		if err != nil {
			return free
		}
		free = fmt.Sprintf("%s-%d", path, n)
	}
}

// ScrubAside takes people's names out of the files that were set aside from path.
// A cohort that was made again under the same name is likely to have the same people.
func ScrubAside(path string, people []string) error {
	entries, err := os.ReadDir(filepath.Dir(path))
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), filepath.Base(path)+asideMark) {
			aside := filepath.Join(filepath.Dir(path), entry.Name())
			err = errors.Join(err, atomicfile.RemoveLeftovers(aside), scrub(aside, people))
		}
	}
	return err
}

func scrub(path string, people []string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	scrubbed := directory.Scrub(text, people...)
	if bytes.Equal(scrubbed, text) {
		return nil
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := w.Write(scrubbed)
		return err
	})
}

// releasedTemp matches the temporary files of the second release, whose names do not say what they were to become.
var releasedTemp = regexp.MustCompile(`^\.gtpipe-[^-]+$`)

// removeLeftovers removes the temporary copies of a names file that killed writers have left.
func removeLeftovers(path string) error {
	entries, err := os.ReadDir(filepath.Dir(path))
	for _, entry := range entries {
		temp := filepath.Join(filepath.Dir(path), entry.Name())
		if !releasedTemp.MatchString(entry.Name()) || !entry.Type().IsRegular() || !holdsNames(temp) {
			continue
		}
		errRemove := os.Remove(temp)
		if !errors.Is(errRemove, fs.ErrNotExist) { // another cohort's store may have been first
			err = errors.Join(err, errRemove)
		}
	}
	return errors.Join(err, atomicfile.RemoveLeftovers(path))
}

func holdsNames(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	const enoughForAnID = 4096
	beginning, _ := io.ReadAll(io.LimitReader(f, enoughForAnID))
	return directory.Begins(beginning)
}
