package cellvalue

import (
	"strings"
)

// SafeText returns text that a spreadsheet will not run as a formula, by
// putting an apostrophe before text that looks like one. Read takes that
// apostrophe off again. Use it for cells given to a csv.Writer.
func SafeText(s string) string {
	if looksLikeFormula(s) {
		return "'" + s
	}
	return s
}

// PlainText undoes SafeText, and the form ="007" with which exports keep Excel
// from dropping zeros.
func PlainText(s string) string {
	switch {
	case len(s) < 2:
	case s[0] == '\'' && looksLikeFormula(s):
		return s[1:]
	case s[0] == '=' && len(s) > 3 && s[1] == '"' && s[len(s)-1] == '"' && IsWhole(s[2:len(s)-1]):
		return s[2 : len(s)-1]
	}
	return s
}

// looksLikeFormula looks past apostrophes, so that '=x and =x stay distinct.
// A signed whole number is no formula.
func looksLikeFormula(s string) bool {
	for s != "" && s[0] == '\'' {
		s = s[1:]
	}
	if s == "" {
		return false
	}
	switch s[0] {
	case '=', '@', '\t', '\r':
		return true
	case '+', '-':
		return strings.Trim(s[1:], "0123456789") != ""
	}
	return false
}

// AppendText appends s to a line of CSV as one cell: SafeText, quoted if need be.
func AppendText(line []byte, s string) []byte {
	s = SafeText(s)
	if !needsQuotes(s) {
		return append(line, s...)
	}
	line = append(line, '"')
	line = append(line, strings.ReplaceAll(s, `"`, `""`)...)
	return append(line, '"')
}

// needsQuotes also counts the separators of other locales, whose spreadsheets
// would start a new cell, perhaps a formula, after one, and the mark of a comment.
func needsQuotes(s string) bool {
	for i := range len(s) {
		switch s[i] {
		case ',', '"', ';', '|', '#', '\t', '\r', '\n':
			return true
		}
	}
	return false
}

// Marks in a cell that holds a JSON value of several parts. They are control characters, so such a cell never passes for one id.
const (
	// ItemMark stands before each item of a list.
	ItemMark = "\x1f"
	// NestedMark stands before the JSON text of an object, or of a list that holds lists or objects.
	NestedMark = "\x01"
)

// Readable returns a cell without ItemMark and NestedMark, as a message shows it and as a declaration names it.
func Readable(cell string) string {
	items, isList := strings.CutPrefix(cell, ItemMark)
	if isList {
		return strings.ReplaceAll(items, ItemMark, ", ")
	}
	return strings.TrimPrefix(cell, NestedMark)
}
