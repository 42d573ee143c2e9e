package reading

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// Report says what a reading understood. Its notes and warnings may hold ids.
type Report struct {
	File string `json:"file"`
	// Kind is the kind of table. It is empty for a file that was ignored.
	Kind    string        `json:"kind,omitempty"`
	Format  string        `json:"format,omitempty"`
	Columns []column.Used `json:"columns,omitempty"`
	// Rows counts the rows of the table that came out.
	Rows    int    `json:"rows"`
	Skipped []Skip `json:"skipped,omitempty"`
	// Notes say how the file was interpreted; Warnings need a person's attention.
	Notes    []string `json:"notes,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// Private holds the names and phone numbers in a list of people.
	Private []directory.Entry `json:"-"`
}

// Skip counts the rows that were left out for one reason.
type Skip struct {
	Reason    string `json:"reason"`
	Rows      int    `json:"rows"`
	FirstLine int    `json:"first_line"`
}

// String gives a line of summary and an indented line for each skip, note and
// warning, without a final newline.
func (r Report) String() string {
	if r.Kind == "" {
		return r.File + ": ignored: " + strings.Join(r.Notes, "; ")
	}
	var b strings.Builder
	fmt.Fprintf(&b, "%s: %s, %s of %s", r.File, r.Format, phrase.Count(r.Rows, "row"), r.Kind)
	for i, c := range r.Columns {
		if i == 0 {
			b.WriteString("; columns ")
		} else {
			b.WriteString(", ")
		}
		b.WriteString(c.Name)
		if c.Heading != c.Name {
			fmt.Fprintf(&b, "=%q", c.Heading)
		}
	}
	for _, s := range r.Skipped {
		fmt.Fprintf(&b, "\n  skipped %s (first at line %d): %s", phrase.Count(s.Rows, "row"), s.FirstLine, s.Reason)
	}
	for _, note := range r.Notes {
		b.WriteString("\n  " + note)
	}
	for _, warning := range r.Warnings {
		b.WriteString("\n  warning: " + warning)
	}
	return b.String()
}

// reporter fills in a Report, saying each thing once.
type reporter struct{ Report }

// maxRemarks bounds the notes and the warnings of one reading.
const maxRemarks = 100

func (r *reporter) Skip(line int, reason string) { r.SkipRows(1, line, reason) }

func (r *reporter) SkipRows(rows, firstLine int, reason string) {
	if i := slices.IndexFunc(r.Skipped, func(s Skip) bool { return s.Reason == reason }); i >= 0 {
		r.Skipped[i].Rows += rows
	} else if rows > 0 {
		r.Skipped = append(r.Skipped, Skip{Reason: reason, Rows: rows, FirstLine: firstLine})
	}
}

func (r *reporter) Notef(format string, args ...any) { addRemark(&r.Notes, format, args) }

func (r *reporter) Warnf(format string, args ...any) { addRemark(&r.Warnings, format, args) }

func addRemark(list *[]string, format string, args []any) {
	if len(*list) > maxRemarks {
		return
	}
	// A file's text must not steer the terminal that shows it.
	text := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, fmt.Sprintf(format, args...))
	if len(*list) == maxRemarks {
		text = "and more"
	}
	if !slices.Contains(*list, text) {
		*list = append(*list, text)
	}
}
