package input

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// interner numbers distinct ids in order of first sight.
type interner struct {
	index map[string]uint32
	list  []string
}

func (in *interner) len() int { return len(in.list) }

func (in *interner) ids() []string { return in.list }

// add appends the number of id to column, checking an id that is new.
func (in *interner) add(column *[]uint32, what, id string, mayBeEmpty bool) error {
	n, ok := in.index[id]
	if !ok {
		if err := checkID(what, id, mayBeEmpty); err != nil {
			return err
		}
		if in.index == nil {
			in.index = make(map[string]uint32)
		}
		id, n = strings.Clone(id), uint32(len(in.list))
		in.index[id], in.list = n, append(in.list, id)
	}
	*column = push(*column, n)
	return nil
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
