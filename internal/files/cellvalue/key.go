// Package cellvalue reads single values as people and instruments write them:
// numbers, dates, results and wells.
package cellvalue

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// ErrUndecided is wrapped by the error for a value that can be read in two
// ways. Values further down the file may settle it, so ask again later.
var ErrUndecided = errors.New("can be read in two ways")

// Key reduces a word or heading to its letters and digits, in lower case and
// without accents, so that spellings can be compared.
func Key(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKD.String(s))
}

// Words is a set of spellings, held by Key.
type Words map[string]bool

// NewWords makes a set from spellings separated by spaces.
func NewWords(list string) Words {
	words := Words{}
	for word := range strings.FieldsSeq(list) {
		words[Key(word)] = true
	}
	return words
}

// Has says whether s is one of the spellings.
func (w Words) Has(s string) bool { return w[Key(s)] }

// HasDigit says whether s holds one of 0 to 9.
func HasDigit(s string) bool { return strings.ContainsAny(s, "0123456789") }

// IsWhole says whether s is made of 0 to 9 alone.
func IsWhole(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s != ""
}

// IsPlaceholder says whether s is what people type for "nothing here".
func IsPlaceholder(s string) bool {
	if s == "" || len(s) > len("not available") || s[len(s)-1] >= '0' && s[len(s)-1] <= '9' {
		return s == ""
	}
	switch strings.ToLower(s) {
	case "-", "--", "–", "—", ".", "?", "na", "n/a", "n.a.", "#n/a", "null", "none", "unknown", "not available":
		return true
	}
	return false
}

// IsSpreadsheetError says whether s is a value such as #REF! or #N/A.
func IsSpreadsheetError(s string) bool {
	if s == "" || s[0] != '#' {
		return false
	}
	return s == "#N/A" || s == "#NV" || len(s) > 3 && s == strings.ToUpper(s) && strings.ContainsAny(s[len(s)-1:], "!?")
}

// Shape is what the ids of one series have in common: "pool#" for Pool 1 and
// pool-12b. All ids of a letter and a number, as wells are, have one shape.
func Shape(id string) string {
	shape := digits.ReplaceAllString(Key(id), "#")
	switch at := strings.IndexByte(shape, '#'); {
	case at == 1:
		return "@#"
	case at > 1:
		return shape[:at+1]
	}
	return shape
}

var digits = regexp.MustCompile(`\d+`)

// Matches says whether s is one of the names, in any case. A name may begin or
// end with *, which stands for any text.
func Matches(names []string, s string) bool {
	return s != "" && slices.ContainsFunc(names, func(name string) bool {
		name, s := strings.ToLower(name), strings.ToLower(s)
		name, anyEnd := strings.CutSuffix(name, "*")
		name, anyStart := strings.CutPrefix(name, "*")
		switch {
		case anyStart && anyEnd:
			return strings.Contains(s, name)
		case anyStart:
			return strings.HasSuffix(s, name)
		}
		return s == name || anyEnd && strings.HasPrefix(s, name)
	})
}
