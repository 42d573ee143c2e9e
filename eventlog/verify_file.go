package eventlog

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"io"
	"maps"
	"os"
	"slices"
)

// A bbolt file begins with two meta pages, which transactions write in turn.
const (
	metaPages   = 2
	metaSize    = 64
	boltMagic   = 0xED0CDAED
	boltVersion = 2
)

// meta is the state of the file after one transaction.
type meta struct {
	metaAt, root, freelist, pages, transaction uint64
}

// rawMeta is what follows the header of a meta page.
type rawMeta [metaSize]byte

func (m rawMeta) transaction() uint64 { return le.Uint64(m[48:]) }

func (m rawMeta) sound() bool {
	sum := fnv.New64a()
	sum.Write(m[:56])
	return le.Uint32(m[0:]) == boltMagic && le.Uint32(m[4:]) == boltVersion && le.Uint64(m[56:]) == sum.Sum64()
}

// precedes reports whether a damaged meta is plainly that of the transaction
// before a sound one, and not that of the next with its number damaged.
func (m rawMeta) precedes(sound rawMeta) bool {
	next := m
	le.PutUint64(next[48:], sound.transaction()+1)
	return m.transaction() == sound.transaction()-1 && !next.sound()
}

// metaDamage is a meta page that bbolt would pass over without a word.
type metaDamage struct {
	pageError
	// newest says that it may be the later of the two, so that the file reads
	// as it stood one append earlier.
	newest bool
}

// readMeta picks the meta page that bbolt would, and says if the other is damaged.
func readMeta(file *os.File) (*pageFile, *metaDamage, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, nil, err
	}
	var raw [metaPages]rawMeta
	for page := range raw {
		if _, err := file.ReadAt(raw[page][:], int64(page)*pageSize+pageHeaderSize); err != nil && !errors.Is(err, io.EOF) {
			return nil, nil, err
		}
	}
	at := uint64(0)
	if !raw[0].sound() || raw[1].sound() && raw[1].transaction() > raw[0].transaction() {
		at = 1
	}
	m, other := raw[at], raw[1-at]
	switch {
	case !m.sound() && (le.Uint32(m[:]) == boltMagic || le.Uint32(other[:]) == boltMagic):
		return nil, nil, &pageError{0, "and page 1, which say where all else is, are both damaged"}
	case !m.sound() || le.Uint32(m[8:]) != pageSize:
		return nil, nil, fmt.Errorf("%s: %w", file.Name(), ErrNotALog)
	}
	f := &pageFile{
		file: file, size: info.Size(), used: make([]uint64, info.Size()/pageSize/64+1),
		meta: meta{metaAt: at, root: le.Uint64(m[16:]), freelist: le.Uint64(m[32:]), pages: min(le.Uint64(m[40:]), 1<<48), transaction: m.transaction()},
	}
	switch {
	case other.sound():
		return f, nil, nil
	case other.precedes(m):
		return f, &metaDamage{pageError: pageError{1 - at, "is a damaged meta page; it is the older of the two, so no event is lost"}}, nil
	}
	return f, &metaDamage{pageError{1 - at, "is a damaged meta page and may be the newer of the two, so the events of the last append may be lost"}, true}, nil
}

// logBuckets returns the buckets of a log whose format this build reads.
func (f *pageFile) logBuckets(path string) (map[string]bucket, error) {
	buckets, err := f.buckets()
	if err != nil {
		return nil, err
	}
	own, isLog := buckets[string(metaBucket)]
	_, hasEvents := buckets[string(eventsBucket)]
	_, hasIndex := buckets[string(indexBucket)]
	if !isLog && (!hasEvents || !hasIndex) {
		return nil, fmt.Errorf("%s: %w", path, ErrNotALog)
	}
	var format uint32
	if isLog {
		err = f.values(own, func(key, value []byte) error {
			if string(key) == string(formatKey) && len(value) == 4 {
				format = binary.BigEndian.Uint32(value)
			}
			return nil
		})
	}
	switch {
	case err != nil:
		return nil, err
	case format > Format:
		return nil, fmt.Errorf("%s: %w (%d; this gtpipe reads up to %d); upgrade gtpipe", path, ErrNewerFormat, format, Format)
	case format == 0:
		return nil, &pageError{f.root, "leads to no format number"}
	case !hasEvents || !hasIndex:
		return nil, &pageError{f.root, "lacks a bucket"}
	}
	delete(buckets, string(metaBucket))
	return buckets, nil
}

// checkRest checks the structure of the given buckets, and then what is left of the file.
func (f *pageFile) checkRest(buckets map[string]bucket) error {
	for _, name := range slices.Sorted(maps.Keys(buckets)) {
		if err := f.walk(buckets[name], nil); err != nil {
			return err
		}
	}
	if _, err := f.extend(nil, f.pages-1, pageSize); err != nil {
		return err
	}
	return f.checkFreelist()
}

// coverage says which leaves checkStructure looks at.
type coverage bool

const (
	// allLeaves is for a file that may come from anyone.
	allLeaves coverage = false
	// someLeaves is the first and last under each branch. It is for a writer's
	// own log, whose size must not delay a restart.
	someLeaves coverage = true
)

// checkStructure refuses a file that is not a log of a known format, or on
// which bbolt could fault, loop, or silently go back one append. It reads the
// start of each node, and no event. The caller holds the file's lock.
func checkStructure(path string, leaves coverage) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	f, lost, err := readMeta(file)
	var buckets map[string]bucket
	if err == nil {
		f.leaves = leaves
		buckets, err = f.logBuckets(path)
	}
	if err == nil {
		err = f.checkRest(buckets)
	}
	if err == nil && lost != nil && lost.newest {
		err = &lost.pageError
	}
	if isPageError(err) {
		return damaged(path, "%v; gtpipe verify says more", err)
	}
	return err
}
