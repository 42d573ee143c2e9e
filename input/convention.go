package input

import (
	"strconv"
	"strings"
	"unicode"
)

// Convention is one thing that a lab has declared about its assay or its
// files: an option of reading, as its flag is named, and a value.
type Convention struct {
	// Kind is the kind of file that it is for, or 0 for every kind.
	Kind   Kind   `json:"kind,omitzero"`
	Option string `json:"option"`
	Value  string `json:"value"`
}

// String gives the convention as a flag, as in --sheet "results:Plate 1".
func (c Convention) String() string {
	value := c.Value
	if c.Kind != 0 {
		value = c.Kind.String() + ":" + value
	}
	if value == "" || strings.ContainsFunc(value, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(":=,._-", r)
	}) {
		value = strconv.Quote(value)
	}
	return "--" + c.Option + " " + value
}
