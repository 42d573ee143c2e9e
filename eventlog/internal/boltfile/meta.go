package boltfile

import (
	"errors"
	"hash/fnv"
	"io"
	"maps"
	"os"
	"slices"
)

// ErrForeign means that a file is not bbolt's, or has pages of another size.
var ErrForeign = errors.New("not a bbolt file with pages of 4096 bytes")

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

// MetaDamage is a meta page that bbolt would pass over without a word.
type MetaDamage struct {
	Damage
	// Newest says that it may be the later of the two, so that the file reads
	// as it stood one append earlier.
	Newest bool
}

// Read picks the meta page that bbolt would, and says if the other is damaged.
func Read(file *os.File) (*File, *MetaDamage, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, nil, err
	}
	var raw [metaPages]rawMeta
	for page := range raw {
		if _, err := file.ReadAt(raw[page][:], int64(page)*PageSize+pageHeaderSize); err != nil && !errors.Is(err, io.EOF) {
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
		return nil, nil, &Damage{0, "and page 1, which say where all else is, are both damaged"}
	case !m.sound() || le.Uint32(m[8:]) != PageSize:
		return nil, nil, ErrForeign
	}
	f := &File{
		file: file, Size: info.Size(), used: make([]uint64, info.Size()/PageSize/64+1),
		meta: meta{metaAt: at, root: le.Uint64(m[16:]), freelist: le.Uint64(m[32:]), pages: min(le.Uint64(m[40:]), 1<<48), transaction: m.transaction()},
	}
	switch {
	case other.sound():
		return f, nil, nil
	case other.precedes(m):
		return f, &MetaDamage{Damage: Damage{1 - at, "is a damaged meta page; it is the older of the two, so no event is lost"}}, nil
	}
	return f, &MetaDamage{Damage{1 - at, "is a damaged meta page and may be the newer of the two, so the events of the last append may be lost"}, true}, nil
}

// CheckRest checks the structure of the given buckets, and then what is left of the file.
func (f *File) CheckRest(buckets map[string]Bucket) error {
	for _, name := range slices.Sorted(maps.Keys(buckets)) {
		if err := f.walk(buckets[name], nil); err != nil {
			return err
		}
	}
	if _, err := f.extend(nil, f.pages-1, PageSize); err != nil {
		return err
	}
	return f.checkFreelist()
}

// RootDamage is damage to the top-level buckets.
func (f *File) RootDamage(cause string) error { return &Damage{f.root, cause} }

// Begins reports whether a file begins as bbolt's do.
func Begins(file io.ReaderAt) bool {
	var magic [4]byte
	_, err := file.ReadAt(magic[:], pageHeaderSize)
	return err == nil && le.Uint32(magic[:]) == boltMagic
}
