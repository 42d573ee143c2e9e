package eventlog

import (
	"bytes"
	"fmt"

	bolt "go.etcd.io/bbolt"
)

// bbolt commits by writing the new pages, syncing, overwriting the older of its
// two meta pages, and syncing again. If that last step fails it reports an
// error, but goes on from the new meta page. So the page is saved beforehand,
// and put back: the pages of the commit before are still untouched.

// unsettled is what must be done before the file is changed again, or anything
// in it is said to be on disk. The lock of appends guards it.
type unsettled struct {
	// meta is what the page at metaAt held before a commit that failed.
	meta   []byte
	metaAt int64
	// unsynced says that the disk may have other meta pages than the file shows.
	unsynced bool
}

// commit makes a change wholly or not at all.
func (l *Log) commit(change func(*bolt.Tx) error) error {
	if err := l.settle(); err != nil {
		return err
	}
	var ifFailed unsettled
	err := guard(l.path, func() error {
		return l.db.Update(func(tx *bolt.Tx) error {
			if err := change(tx); err != nil {
				return err
			}
			meta, at := make([]byte, pageSize), int64(tx.ID()%2)*pageSize
			_, err := l.file.ReadAt(meta, at)
			if err == nil {
				ifFailed = unsettled{meta: meta, metaAt: at}
			}
			return err
		})
	})
	if err == nil {
		return nil
	}
	if l.unsettled = ifFailed; l.settle() != nil {
		return fmt.Errorf("%w; %w", err, ErrInDoubt)
	}
	return err
}

func (l *Log) settle() error {
	if err := l.undo(); err != nil || !l.unsettled.unsynced {
		return err
	}
	err := l.db.Sync()
	if l.unsettled.unsynced = err != nil; err != nil {
		// The system forgets a page that it failed to write, so write them anew.
		metas := make([]byte, 2*pageSize)
		if _, errRead := l.file.ReadAt(metas, 0); errRead == nil {
			l.unsettled.meta, l.unsettled.metaAt = metas, 0
		}
	}
	return err
}

// undo takes a failed commit out of the file as this process sees it.
func (l *Log) undo() error {
	u := &l.unsettled
	if u.meta == nil {
		return nil
	}
	// A reader may be on the pages of the failed commit, which are about to be free.
	l.reading.Lock()
	defer l.reading.Unlock()
	now := make([]byte, len(u.meta))
	if _, err := l.file.ReadAt(now, u.metaAt); err != nil || u.unsynced || !bytes.Equal(now, u.meta) {
		u.unsynced = true
		if _, err := l.file.WriteAt(u.meta, u.metaAt); err != nil {
			return err
		}
	}
	// bbolt reads its list of free pages again only when a transaction panics.
	reloaded := false
	err := guard(l.path, func() error {
		return l.db.Update(func(*bolt.Tx) error {
			reloaded = true
			panic("reload")
		})
	})
	if !reloaded {
		return err
	}
	u.meta = nil
	return nil
}
