package input

import (
	"fmt"
	"hash/maphash"
	"math/bits"
	"strings"
	"unicode"
	"unicode/utf8"
)

// interner numbers distinct ids in order of first sight. It is a hash table
// with short ids held in the slots, so that finding one among a million costs
// one cache miss where a map of strings costs three.
type interner struct {
	slots []slot // a power of two of them, at most half full
	list  []string
}

// slot is free while its number is 0. Otherwise that is the id's number plus 1.
type slot struct {
	head   uint64
	tail   uint32
	number uint32
}

const (
	// An id of up to inlineBytes is its own key, with its length in the last byte.
	inlineBytes = 11
	// hashedTail marks the key of a longer id, whose head is a hash.
	hashedTail = 0xff << 24
)

// The seeds keep a file from aiming its ids at one slot. No number depends on them.
var (
	idSeed   = maphash.MakeSeed()
	slotSeed = maphash.String(idSeed, "")
)

func keyOf(id string) (head uint64, tail uint32) {
	if len(id) > inlineBytes {
		return maphash.String(idSeed, id), hashedTail
	}
	for i := range min(len(id), 8) {
		head = head<<8 | uint64(id[i])
	}
	for i := 8; i < len(id); i++ {
		tail = tail<<8 | uint32(id[i])
	}
	return head, tail | uint32(len(id))<<24
}

func (in *interner) home(head uint64, tail uint32) int {
	const odd = 0x9e3779b97f4a7c15
	hi, lo := bits.Mul64(head^slotSeed, odd)
	hi, lo = bits.Mul64(hi^lo^uint64(tail), odd)
	return int((hi ^ lo) & uint64(len(in.slots)-1))
}

func (in *interner) len() int { return len(in.list) }

func (in *interner) ids() []string { return in.list }

// add appends the number of id to column, checking an id that is new.
func (in *interner) add(column *[]uint32, what, id string, mayBeEmpty bool) error {
	if 2*len(in.list) >= len(in.slots) {
		in.grow()
	}
	head, tail := keyOf(id)
	for i := in.home(head, tail); ; i = (i + 1) & (len(in.slots) - 1) {
		s := &in.slots[i]
		if s.number == 0 {
			if err := checkID(what, id, mayBeEmpty); err != nil {
				return err
			}
			in.list = push(in.list, strings.Clone(id))
			*s = slot{head, tail, uint32(len(in.list))}
		}
		if s.head == head && s.tail == tail && (tail != hashedTail || in.list[s.number-1] == id) {
			*column = push(*column, s.number-1)
			return nil
		}
	}
}

func (in *interner) grow() {
	old := in.slots
	in.slots = make([]slot, max(2*len(old), 64))
	for _, s := range old {
		if s.number == 0 {
			continue
		}
		i := in.home(s.head, s.tail)
		for in.slots[i].number != 0 {
			i = (i + 1) & (len(in.slots) - 1)
		}
		in.slots[i] = s
	}
}

func checkID(what, id string, mayBeEmpty bool) error {
	switch {
	case id == "" && !mayBeEmpty:
		return fmt.Errorf("the %s is missing", what)
	case len(id) > MaxIDLength:
		return fmt.Errorf("the %s id that begins %.20q is longer than %d bytes", what, id, MaxIDLength)
	case !utf8.ValidString(id) || strings.ContainsFunc(id, unicode.IsControl):
		return fmt.Errorf("the %s id %q holds a control character or is not valid text", what, id)
	}
	return nil
}
