package input

import (
	"encoding/binary"
	"fmt"
	"hash/maphash"
	"math/bits"
	"strings"
	"unicode"
	"unicode/utf8"
)

// interner numbers distinct ids in order of first sight.
//
// Among a million ids the cost of finding one is that of its cache misses. So
// short ids are held in the hash table's slots, and are looked up in batches
// whose misses overlap.
type interner struct {
	slots   []slot // a power of two of them, at most half full
	list    []string
	waiting []lookup
	// touched keeps the compiler from dropping the loads that warm the cache.
	touched uint32
}

const (
	inlineBytes = 11
	batchSize   = 128
)

// key is an id of up to inlineBytes followed by its length, or the hash of a
// longer id followed by hashed.
type key [inlineBytes + 1]byte

const hashed = 0xff

// slot is free while number is 0. Otherwise number is the id's number plus 1.
type slot struct {
	key    key
	number uint32
}

// lookup is an id whose number is owed to a row of a column.
type lookup struct {
	key    key
	row    int32
	column *[]uint32
}

// The seeds keep a file from aiming its ids at one slot. No number depends on them.
var (
	idSeed   = maphash.MakeSeed()
	slotSeed = maphash.String(idSeed, "")
)

// len counts the distinct ids, apart from those that still wait in a batch.
func (in *interner) len() int { return len(in.list) }

// ids completes the columns and returns the ids that they point into.
func (in *interner) ids() []string {
	in.flush()
	return in.list
}

// add checks id and appends its number to column, by the next call of ids.
func (in *interner) add(column *[]uint32, what, id string, mayBeEmpty bool) error {
	if err := checkID(what, id, mayBeEmpty); err != nil {
		return err
	}
	if len(id) > inlineBytes {
		in.flush()
		k := key{inlineBytes: hashed}
		binary.LittleEndian.PutUint64(k[:], maphash.String(idSeed, id))
		*column = push(*column, in.number(&k, id))
		return nil
	}
	if len(in.waiting) == batchSize {
		in.flush()
	}
	// The lookup is filled in place. Building it elsewhere and copying it stalls
	// the processor, which costs a few per cent of the time to read a file of contacts.
	in.waiting = append(in.waiting, lookup{})
	owed := &in.waiting[len(in.waiting)-1]
	owed.row, owed.column = int32(len(*column)), column
	owed.key[inlineBytes] = byte(copy(owed.key[:], id))
	*column = push(*column, 0)
	return nil
}

func (in *interner) flush() {
	for 2*(len(in.list)+batchSize) >= len(in.slots) {
		in.grow()
	}
	var touched uint32
	for i := range in.waiting {
		touched += in.slots[in.home(&in.waiting[i].key)].number
	}
	for i := range in.waiting {
		w := &in.waiting[i]
		(*w.column)[w.row] = in.number(&w.key, "")
	}
	in.waiting, in.touched = in.waiting[:0], touched
}

// number finds or adds an id, which is given only if its key is a hash.
func (in *interner) number(k *key, long string) uint32 {
	length := k[inlineBytes]
	for i := in.home(k); ; i = (i + 1) & (len(in.slots) - 1) {
		s := &in.slots[i]
		if s.number == 0 {
			id := strings.Clone(long)
			if length != hashed {
				id = string(k[:length])
			}
			in.list = push(in.list, id)
			*s = slot{*k, uint32(len(in.list))}
		}
		if s.key == *k && (length != hashed || in.list[s.number-1] == long) {
			return s.number - 1
		}
	}
}

func (in *interner) home(k *key) int {
	const odd = 0x9e3779b97f4a7c15
	hi, lo := bits.Mul64(binary.LittleEndian.Uint64(k[:])^slotSeed, odd)
	hi, lo = bits.Mul64(hi^lo^uint64(binary.LittleEndian.Uint32(k[8:])), odd)
	return int((hi ^ lo) & uint64(len(in.slots)-1))
}

func (in *interner) grow() {
	old := in.slots
	in.slots = make([]slot, max(2*len(old), 4*batchSize))
	for j := range old {
		if old[j].number == 0 {
			continue
		}
		i := in.home(&old[j].key)
		for in.slots[i].number != 0 {
			i = (i + 1) & (len(in.slots) - 1)
		}
		in.slots[i] = old[j]
	}
}

func checkID(what, id string, mayBeEmpty bool) error {
	switch {
	case id == "" && !mayBeEmpty:
		return fmt.Errorf("the %s is missing", what)
	case len(id) > MaxIDLength:
		return fmt.Errorf("the %s id that begins %.20q is longer than %d bytes", what, id, MaxIDLength)
	case !printableASCII(id) && (!utf8.ValidString(id) || strings.ContainsFunc(id, unicode.IsControl)):
		return fmt.Errorf("the %s id %q holds a control character or is not valid text", what, id)
	}
	return nil
}

func printableASCII(s string) bool {
	for i := range len(s) {
		if s[i] < ' ' || s[i] > '~' {
			return false
		}
	}
	return true
}
