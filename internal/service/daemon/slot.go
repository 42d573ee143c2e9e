package daemon

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"sync"
	"time"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/filestamp"
)

const (
	logSuffix = ".log"
	// reopenAfter is how long a log that did not open is left alone, unless it changes.
	reopenAfter = 5 * time.Second
)

var validName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$`)

// CheckName returns an *input.Error for a name that a cohort cannot have. A
// name that passes is safe as part of a path.
func CheckName(name string) error {
	if !validName.MatchString(name) || !filepath.IsLocal(name) {
		return input.Errorf("", 0, "%.80q is not a cohort's name; use up to 64 letters, digits, '.', '-' and '_', beginning with a letter or digit", name)
	}
	return nil
}

// slot is what came of opening one name's log. Each has its own lock, so that
// opening a log holds up no other cohort.
type slot struct {
	mu     sync.Mutex
	file   fs.FileInfo
	tried  time.Time
	cohort *Cohort
	err    error
}

func (d *Daemon) logPath(name string) string { return filepath.Join(d.config.Dir, name+logSuffix) }

func (d *Daemon) slot(name string) *slot {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.slots[name] == nil {
		d.slots[name] = new(slot)
	}
	return d.slots[name]
}

func (d *Daemon) hasSlot(name string) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.slots[name] != nil
}

// Cohort returns the cohort whose log is in the folder now. Ask again for each
// piece of work: a cohort is closed when its log is moved away or replaced,
// since what was written to it afterwards would be lost.
func (d *Daemon) Cohort(name string) (*Cohort, error) {
	if err := CheckName(name); err != nil {
		return nil, err
	}
	notFound := fmt.Errorf("cohort %q %w; create it with PUT /v1/cohorts/%s", name, ErrNotFound, name)
	if !d.hasSlot(name) {
		if _, err := os.Stat(d.logPath(name)); errors.Is(err, fs.ErrNotExist) {
			return nil, notFound
		}
	}
	s := d.slot(name)
	s.mu.Lock()
	defer s.mu.Unlock()
	if d.life.Err() != nil {
		return nil, fmt.Errorf("cohort %q is %w: the daemon is stopping", name, ErrUnavailable)
	}
	file, err := os.Stat(d.logPath(name))
	gone := errors.Is(err, fs.ErrNotExist)
	if err != nil && !gone {
		return nil, unavailable(name, err)
	}
	if s.cohort != nil && (gone || !os.SameFile(s.file, file)) {
		d.Logger().Warn().Str("cohort", name).Err(s.empty()).Msg("cohort closed, as its log was moved away or replaced")
	}
	if gone {
		return nil, notFound
	}
	if s.cohort == nil && (s.err == nil || !filestamp.Same(s.file, file) || time.Since(s.tried) > reopenAfter) {
		d.fill(s, name, file)
	}
	return s.cohort, s.err
}

func (d *Daemon) fill(s *slot, name string, file fs.FileInfo) {
	s.file, s.tried = file, time.Now()
	// Opening an empty file would start a new log in a copy that has just begun.
	err := fmt.Errorf("%s: %w: it is empty", d.logPath(name), eventlog.ErrNotALog)
	if file.Size() > 0 {
		s.cohort, err = d.startCohort(name)
	}
	if err != nil {
		if err = unavailable(name, err); s.err == nil || s.err.Error() != err.Error() {
			d.Logger().Error().Str("cohort", name).Err(err).Msg("cohort unavailable")
		}
	}
	s.err = err
}

func (s *slot) empty() error {
	c := s.cohort
	if s.cohort, s.err = nil, nil; c == nil {
		return nil
	}
	return c.close()
}

func unavailable(name string, cause error) error {
	return fmt.Errorf("cohort %q is %w: %w", name, ErrUnavailable, cause)
}
