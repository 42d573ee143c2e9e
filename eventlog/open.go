package eventlog

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"syscall"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/gtpipe/gtpipe/eventlog/internal/boltfile"
)

// Options say how a log is written.
type Options struct {
	// Software names the program, for the first event of a new log.
	Software string
	// Signer, if set, signs the head after every append but those that hold
	// only iterations.
	Signer ed25519.PrivateKey
	// Scratch skips fsync, for a log that is thrown away afterwards.
	Scratch bool
}

const (
	pageSize = boltfile.PageSize
	// lockWait covers a process that is just leaving; bbolt's default is for ever.
	lockWait = 300 * time.Millisecond
	growStep = 1 << 20
)

// Open opens a log for appending, and creates it with mode 0600 if there is no
// such file or an empty one. Only one process can have a log open this way.
func Open(path string, opts Options) (*Log, error) {
	info, err := os.Stat(path)
	if missing := errors.Is(err, fs.ErrNotExist); missing || err == nil && info.Mode().IsRegular() && info.Size() == 0 {
		if err := create(path, opts, missing); err != nil {
			return nil, fmt.Errorf("%s: cannot create the log: %w", path, err)
		}
	}
	// Looking first keeps a writer away from files that are not sound logs.
	reader, err := openReadOnly(path, someLeaves)
	if err != nil {
		return nil, err
	}
	if err := reader.Close(); err != nil {
		return nil, err
	}
	options := writeOptions(opts)
	l, err := open(path, options, someLeaves)
	if errors.Is(err, syscall.ENOMEM) && options.InitialMmapSize > 0 {
		options.InitialMmapSize = 0
		l, err = open(path, options, someLeaves)
	}
	if err != nil {
		return nil, err
	}
	l.signer, l.db.AllocSize = opts.Signer, growStep
	// The last writer may have been killed between a write and its sync.
	l.unsettled.unsynced = !opts.Scratch
	_ = l.settle() // the first append tries again, and reading needs no room
	return l, nil
}

// OpenReadOnly opens an existing log and never changes it.
func OpenReadOnly(path string) (*Log, error) { return openReadOnly(path, allLeaves) }

func openReadOnly(path string, leaves coverage) (*Log, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() || info.Size() == 0 {
		return nil, fmt.Errorf("%s: %w", path, ErrNotALog)
	}
	return open(path, &bolt.Options{ReadOnly: true, Timeout: lockWait}, leaves)
}

func writeOptions(opts Options) *bolt.Options {
	options := &bolt.Options{Timeout: lockWait, PageSize: pageSize, NoSync: opts.Scratch, NoGrowSync: opts.Scratch}
	if runtime.GOOS != "windows" && strconv.IntSize == 64 && !addressSpaceIsLimited() {
		// Mapping again waits for every reader and copies what is being
		// written. Address space is free, except on Windows and under a limit,
		// where what a log reserves would be lacking for the heap.
		options.InitialMmapSize = 1 << 30
	}
	return options
}

func open(path string, options *bolt.Options, leaves coverage) (*Log, error) {
	l := &Log{path: path}
	options.OpenFile = func(name string, flag int, mode os.FileMode) (_ *os.File, err error) {
		l.file, err = os.OpenFile(name, flag, mode)
		return l.file, err
	}
	err := guard(path, func() (err error) {
		l.db, err = bolt.Open(path, 0o600, options)
		return err
	})
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, inUse(path)
	case errors.Is(err, ErrDamaged) || errors.As(err, new(*fs.PathError)):
		return nil, err
	case errors.Is(err, syscall.ENOMEM):
		return nil, fmt.Errorf("%s: cannot map the log: %w; give the process more memory or address space (ulimit -v)", path, err)
	case errors.As(err, new(syscall.Errno)):
		return nil, fmt.Errorf("%s: the system cannot open the log: %w", path, err)
	case err != nil:
		return nil, fmt.Errorf("%s: %w, or one whose start is damaged (%w)", path, ErrNotALog, err)
	}
	if err := l.view(func(tx *bolt.Tx) error { return l.load(tx, leaves) }); err != nil {
		l.db.Close()
		return nil, err
	}
	return l, nil
}

func inUse(path string) error {
	return fmt.Errorf("%s: %w; if that is gtpipe serve, work on a snapshot: curl -o snapshot.log http://127.0.0.1:8377/v1/cohorts/COHORT/log", path, ErrInUse)
}

func (l *Log) load(tx *bolt.Tx, leaves coverage) error {
	err := checkStructure(l.path, leaves)
	if err != nil {
		return err
	}
	if size := l.db.Info().PageSize; size != pageSize {
		return damaged(l.path, "its meta pages disagree, and the first gives pages of %d bytes", size)
	}
	if l.catalog, err = loadCatalog(tx); err != nil {
		return damaged(l.path, "%v; gtpipe verify says more", err)
	}
	return nil
}

// create writes a new log beside path and moves it into place, so that a crash
// never leaves half of one.
func create(path string, opts Options, missing bool) error {
	temp, err := os.CreateTemp(filepath.Dir(path), ".new-log-*")
	if err != nil {
		var pathErr *fs.PathError
		if errors.As(err, &pathErr) {
			return pathErr.Err // the temporary name would only puzzle
		}
		return err
	}
	defer os.Remove(temp.Name())
	if err := errors.Join(temp.Close(), initialise(temp.Name(), opts)); err != nil {
		return err
	}
	// Link, unlike Rename, cannot overwrite a log that another process just made.
	if err := os.Link(temp.Name(), path); err != nil && (!missing || !errors.Is(err, fs.ErrExist)) {
		if err := os.Rename(temp.Name(), path); err != nil {
			return err
		}
	}
	if opts.Scratch || runtime.GOOS == "windows" {
		return nil
	}
	dir, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

func initialise(path string, opts Options) error {
	db, err := bolt.Open(path, 0o600, &bolt.Options{PageSize: pageSize, NoSync: opts.Scratch})
	if err != nil {
		return err
	}
	err = db.Update(func(tx *bolt.Tx) error {
		for _, name := range [][]byte{metaBucket, eventsBucket, indexBucket} {
			if _, err := tx.CreateBucket(name); err != nil {
				return err
			}
		}
		a := newAppender(tx, Head{}, 0, new(room))
		a.Add(0, &Genesis{Format: Format, Software: opts.Software})
		return a.err
	})
	return errors.Join(err, db.Close())
}

// LooksLikeLog reports whether path is a file that begins as a log does. It
// takes no lock, so it also knows a log that is in use.
func LooksLikeLog(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	return boltfile.Begins(f)
}
