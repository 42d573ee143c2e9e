// Package eventlog is a cohort's append-only record: typed events, each chained
// to the one before it by a hash, in one bbolt file.
package eventlog

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"sync"

	bolt "go.etcd.io/bbolt"
)

// Format is the format that a new log starts in. Its events may raise it up to HighestFormat.
const Format = 1

// The ways in which a log cannot be used. Errors wrap them.
var (
	ErrInUse       = errors.New("the log is in use by another process")
	ErrNotALog     = errors.New("not a gtpipe log")
	ErrNewerFormat = errors.New("the log is of a newer format")
	ErrDamaged     = errors.New("the log is damaged")
	// ErrWrite means that the disk refused an append, and nothing of it was
	// kept. The log stays sound and can be appended to once there is room.
	ErrWrite = errors.New("the log cannot be written")
	// ErrInDoubt comes with ErrWrite if the disk also refused to take an append
	// back. The open log lacks the append, and the next one removes it for good;
	// but a crash before that may leave it in the file, whole.
	ErrInDoubt = errors.New("a crash now might yet keep the last write")
)

var (
	metaBucket   = []byte("gtpipe")
	eventsBucket = []byte("events")
	indexBucket  = []byte("index")
	formatKey    = []byte("format")
)

// Log is an open log file. It is safe for concurrent use.
type Log struct {
	path string
	db   *bolt.DB
	// file is bbolt's own.
	file   *os.File
	signer ed25519.PrivateKey
	// fork is set, and db and file are nil, for a log that View.Fork made.
	fork *fork

	// appending lets one Append at a time extend the head.
	appending sync.Mutex
	// reading is shared by read transactions, so that settle can wait them out.
	reading   sync.RWMutex
	unsettled unsettled
	room      room
	catalog   *catalog
	recent    recent
	lists     idLists
	caches    sync.Map
}

// Path returns the name that the log was opened with.
func (l *Log) Path() string { return l.path }

// Close releases the file. Views of the log must not be read afterwards.
func (l *Log) Close() error {
	if l.fork != nil {
		return nil
	}
	l.appending.Lock()
	defer l.appending.Unlock()
	err := l.settle()
	l.unsettled = unsettled{}
	return errors.Join(err, l.db.Close())
}

// Size returns the bytes that the log takes, and a snapshot of it would. The
// file itself grows in larger steps.
func (l *Log) Size() (size int64, err error) {
	err = l.view(func(tx *bolt.Tx) error {
		size = tx.Size()
		return nil
	})
	return size, err
}

// Snapshot writes a consistent copy of the log to a new file, while appends go on.
func (l *Log) Snapshot(path string) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	// Between appends, the file shows no commit that may yet be taken back.
	l.appending.Lock()
	letAppend := sync.OnceFunc(l.appending.Unlock)
	if err = l.undo(); err == nil {
		err = l.view(func(tx *bolt.Tx) error {
			letAppend()
			_, err := tx.WriteTo(f)
			return err
		})
	}
	letAppend()
	if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
		os.Remove(path)
	}
	return err
}

func (l *Log) view(read func(*bolt.Tx) error) error {
	if l.fork != nil {
		return errors.New("a fork of a log has no file")
	}
	l.reading.RLock()
	defer l.reading.RUnlock()
	return guard(l.path, func() error { return l.db.View(read) })
}

// guard turns a panic or memory fault into an error. bbolt trusts its file, and
// answers a damaged page with either.
func guard(path string, f func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if r := recover(); r != nil {
			err = damaged(path, "a page cannot be read (%v)", r)
		}
	}()
	return f()
}

func damaged(path, format string, args ...any) error {
	return fmt.Errorf("%s: %w: %s", path, ErrDamaged, fmt.Sprintf(format, args...))
}
