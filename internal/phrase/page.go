package phrase

import (
	"fmt"
	"strings"
	"unicode"
)

// Page gathers the lines of a report. Its zero value is empty.
type Page struct{ text strings.Builder }

// Linef adds one line. Text from a log may hold anything, so control characters
// are replaced: they could forge a line or drive the terminal.
func (p *Page) Linef(format string, args ...any) {
	p.text.WriteString(Printable(fmt.Sprintf(format, args...)))
	p.text.WriteByte('\n')
}

// String returns the lines, each ending with a line feed.
func (p *Page) String() string { return p.text.String() }

// Printable replaces control characters, line feeds included.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
