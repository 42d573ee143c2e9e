// Package boltfile reads the pages of a bbolt file with every bound checked.
// bbolt trusts its file: a damaged pointer makes it fault, or go round for ever.
package boltfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

// PageSize is that of every log. docs/log-format.md gives the layout of the pages.
const PageSize = 4096

const (
	pageHeaderSize   = 16
	elementSize      = 16
	bucketHeaderSize = 16

	branchPage   = 0x01
	leafPage     = 0x02
	freelistPage = 0x10
	bucketValue  = 0x01

	// A node holds at most four chunks, and a tree of this depth would fill any disk.
	maxNodePages = 1024
	maxTreeDepth = 64
)

var le = binary.LittleEndian

// Damage is damage to the file's structure.
type Damage struct {
	page  uint64
	cause string
}

// Error implements error.
func (e *Damage) Error() string {
	return fmt.Sprintf("page %d (byte %d) %s", e.page, e.page*PageSize, e.cause)
}

// File reads the trees of a bbolt file, each page at most once.
type File struct {
	file io.ReaderAt
	Size int64
	// Skim has CheckRest look only at the first and last leaf under each branch.
	Skim bool
	meta
	// used has a bit for each page that has been reached.
	used []uint64
	// buffers holds one node for each level of the tree being walked.
	buffers [maxTreeDepth][]byte
}

// Bucket is a tree's root page, or the tree itself if it fits in its parent's page.
type Bucket struct {
	root   uint64
	inline []byte
}

// element is a key with a value, in a leaf, or with a child, in a branch.
type element struct {
	key, value []byte
	isBucket   bool
	child      uint64
}

// Buckets returns the file's top-level buckets by name.
func (f *File) Buckets() (map[string]Bucket, error) {
	found := make(map[string]Bucket)
	err := f.walk(Bucket{root: f.root}, func(page uint64, e element) error {
		if !e.isBucket || len(e.value) < bucketHeaderSize {
			return &Damage{page, "holds something other than a bucket"}
		}
		b := Bucket{root: le.Uint64(e.value)}
		if b.root == 0 {
			b = Bucket{root: page, inline: slices.Clone(e.value[bucketHeaderSize:])}
		}
		found[string(e.key)] = b
		return nil
	})
	return found, err
}

// Values hands visit a bucket's pairs in order. They last until it returns.
func (f *File) Values(b Bucket, visit func(key, value []byte) error) error {
	return f.walk(b, func(page uint64, e element) error {
		if e.isBucket {
			return &Damage{page, "holds a bucket where a value belongs"}
		}
		return visit(e.key, e.value)
	})
}

// walk checks a tree and hands visit the elements of its leaves. If visit is
// nil it reads only the start of each node, and checks only that bbolt can
// follow it safely.
func (f *File) walk(b Bucket, visit func(page uint64, e element) error) error {
	w := walker{File: f, visit: visit}
	if b.inline == nil {
		return w.descend(b.root, b.root, nil, 0)
	}
	if len(b.inline) < pageHeaderSize || le.Uint16(b.inline[8:]) != leafPage {
		return &Damage{b.root, "holds a malformed bucket"}
	}
	return w.node(b.root, b.inline, len(b.inline), nil, 0)
}

type walker struct {
	*File
	visit   func(page uint64, e element) error
	lastKey []byte
	// leafDepth is that of the last leaf seen, and in a sound tree that of all.
	leafDepth int
}

// descend walks the node at a page, which its parent says begins with a key.
func (w *walker) descend(parent, page uint64, firstKey []byte, depth int) error {
	if depth == maxTreeDepth {
		return &Damage{page, "lies deeper than any tree reaches"}
	}
	start, pages, err := w.claim(parent, page, w.buffers[depth])
	if err != nil {
		return err
	}
	if pages > maxNodePages {
		return &Damage{page, "begins a node that is too long"}
	}
	size := int(pages) * PageSize
	needed := size
	if w.visit == nil {
		needed = min(size, pageHeaderSize+elementSize*int(le.Uint16(start[10:])))
	}
	if w.buffers[depth], err = w.extend(start, page, needed); err != nil {
		return err
	}
	return w.node(page, w.buffers[depth], size, firstKey, depth)
}

func (w *walker) node(page uint64, data []byte, size int, firstKey []byte, depth int) error {
	kind, count := le.Uint16(data[8:]), int(le.Uint16(data[10:]))
	if kind != leafPage && kind != branchPage {
		return &Damage{page, "is neither a branch nor a leaf"}
	}
	if pageHeaderSize+count*elementSize > size || count == 0 && (kind == branchPage || depth > 0) {
		return &Damage{page, "has an impossible number of keys"}
	}
	if kind == leafPage {
		w.leafDepth = depth
	}
	for i := range count {
		e, ok := w.element(data, size, kind, pageHeaderSize+i*elementSize)
		var err error
		switch {
		case !ok:
			err = &Damage{page, "has a key or value that runs past its end"}
		case i == 0 && firstKey != nil && !bytes.Equal(e.key, firstKey):
			err = &Damage{page, "does not begin with the key that leads to it"}
		case kind == branchPage && w.skipsLeavesAt(depth+1) && i > 0 && i < count-1:
			err = w.skip(page, e.child)
		case kind == branchPage:
			err = w.descend(page, e.child, e.key, depth+1)
		case w.visit == nil:
		case bytes.Compare(e.key, w.lastKey) <= 0:
			err = &Damage{page, "has keys out of order"}
		default:
			w.lastKey = append(w.lastKey[:0], e.key...)
			err = w.visit(page, e)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *walker) skipsLeavesAt(depth int) bool {
	return w.visit == nil && w.Skim && depth == w.leafDepth
}

// skip checks the pointer to a leaf without reading the leaf.
func (w *walker) skip(parent, page uint64) error {
	if page < metaPages || page >= w.pages || !w.mark(page) {
		return &Damage{parent, "points outside the file, or to a page that is in use"}
	}
	return nil
}

// element reads the element at an offset of a node, and says whether it fits in the node.
func (w *walker) element(data []byte, size int, kind uint16, at int) (e element, ok bool) {
	word := func(n int) uint64 { return uint64(le.Uint32(data[at+4*n:])) }
	var offset, keySize, valueSize uint64
	if kind == branchPage {
		offset, keySize, e.child = word(0), word(1), le.Uint64(data[at+8:])
	} else {
		e.isBucket, offset, keySize, valueSize = word(0)&bucketValue != 0, word(1), word(2), word(3)
	}
	key := uint64(at) + offset
	if key+keySize+valueSize > uint64(size) {
		return e, false
	}
	if w.visit != nil {
		e.key, e.value = data[key:key+keySize], data[key+keySize:key+keySize+valueSize]
	}
	return e, true
}

// claim reads the first page of a node into buffer, marks all the node's pages
// as used, and returns their number.
func (f *File) claim(parent, page uint64, buffer []byte) (start []byte, pages uint64, err error) {
	if page < metaPages || page >= f.pages {
		return nil, 0, &Damage{parent, "points outside the file"}
	}
	if start, err = f.extend(buffer[:0], page, PageSize); err != nil {
		return nil, 0, err
	}
	if pages = 1 + uint64(le.Uint32(start[12:])); le.Uint64(start) != page || pages > f.pages-page {
		return nil, 0, &Damage{page, "has a damaged header"}
	}
	for p := page; p < page+pages; p++ {
		if !f.mark(p) {
			return nil, 0, &Damage{p, "is reached twice"}
		}
	}
	return start, pages, nil
}

// mark notes a page as used, and says whether it was not yet. Pages that a
// file cut short has lost are not kept track of.
func (f *File) mark(page uint64) bool {
	if page/64 >= uint64(len(f.used)) {
		return true
	}
	word, bit := &f.used[page/64], uint64(1)<<(page%64)
	fresh := *word&bit == 0
	*word |= bit
	return fresh
}

// extend reads on until data holds at least size bytes from the start of a page.
func (f *File) extend(data []byte, page uint64, size int) ([]byte, error) {
	have := len(data)
	if have >= size {
		return data, nil
	}
	if page*PageSize+uint64(size) > uint64(f.Size) {
		return nil, &Damage{page, fmt.Sprintf("is lost: the file is cut short, at %d of %d bytes", f.Size, f.pages*PageSize)}
	}
	data = slices.Grow(data, size-have)[:size]
	_, err := f.file.ReadAt(data[have:], int64(page)*PageSize+int64(have))
	return data, err
}

// checkFreelist comes after every tree has been walked. A page that is both
// free and in use would be overwritten by the next append.
func (f *File) checkFreelist() error {
	data, pages, err := f.claim(f.metaAt, f.freelist, nil)
	if err != nil {
		return err
	}
	malformed := &Damage{f.freelist, "is not a sound list of free pages"}
	count, at := uint64(le.Uint16(data[10:])), uint64(pageHeaderSize)
	if count == 0xffff {
		count, at = le.Uint64(data[at:]), at+8
	}
	if le.Uint16(data[8:]) != freelistPage || count > min((pages*PageSize-at)/8, uint64(f.Size)/PageSize) {
		return malformed
	}
	if data, err = f.extend(data, f.freelist, int(at+8*count)); err != nil {
		return err
	}
	for i := range count {
		if free := le.Uint64(data[at+8*i:]); free < metaPages || free >= f.pages || !f.mark(free) {
			return malformed
		}
	}
	return nil
}

// IsDamage tells damage from a failure to read.
func IsDamage(err error) bool { return errors.As(err, new(*Damage)) }
