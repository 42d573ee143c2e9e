package reading

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
	"github.com/gtpipe/gtpipe/internal/files/outline"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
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
	// WarningDetails has the code and the subjects of each of Warnings, in the same order.
	WarningDetails []warning.Warning `json:"warning_details,omitempty"`
	// Fates lists the columns, rows and sheets that are not read, each with the reason.
	Fates []Fate `json:"fates,omitempty"`
	// Outline shows how the file's first rows were understood, if the options ask for it. It holds the file's own cells, names included.
	Outline *outline.Outline `json:"-"`
	// Private holds the names and phone numbers in a list of people. If the list has a column for either,
	// Private has an entry for every row, even for one whose cells are empty.
	Private []directory.Entry `json:"-"`
	// HasNames and HasPhones say which of those two columns the list has.
	HasNames  bool `json:"-"`
	HasPhones bool `json:"-"`
}

// Fate is what became of one part of a file that is not read.
type Fate struct {
	// Part is "column", "row" or "sheet". Name is a column's heading or a sheet's name, and Line is a row's line.
	Part string      `json:"part"`
	Name string      `json:"name,omitempty"`
	Line int         `json:"line,omitempty"`
	Fate ledger.Fate `json:"fate"`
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
	for _, text := range r.Warnings {
		b.WriteString("\n  warning: " + text)
	}
	return b.String()
}

// reporter fills in a Report, saying each thing once.
type reporter struct{ Report }

// maxRemarks bounds the notes and the warnings of one reading.
const maxRemarks = 100

func (r *reporter) Skip(line int, reason string) { r.SkipRows(1, line, reason) }

func (r *reporter) SkipRows(rows, firstLine int, reason string) {
	i := slices.IndexFunc(r.Skipped, func(s Skip) bool { return s.Reason == reason })
	if i >= 0 {
		r.Skipped[i].Rows += rows
	} else if rows > 0 {
		r.Skipped = append(r.Skipped, Skip{Reason: reason, Rows: rows, FirstLine: firstLine})
	}
}

// Notef says how the file was interpreted.
func (r *reporter) Notef(format string, args ...any) {
	addRemark(&r.Notes, fmt.Sprintf(format, args...))
}

// Warnf warns of something in the file. NameFile adds the file itself to the subjects.
func (r *reporter) Warnf(code warning.Code, about warning.Subjects, format string, args ...any) {
	text, added := addRemark(&r.Warnings, fmt.Sprintf(format, args...))
	if added {
		r.WarningDetails = append(r.WarningDetails, warning.New(code, about, "%s", text))
	}
}

// NameFile gives the report, and each of its warnings, the name of the file. It is called when reading is done.
func (r *reporter) NameFile(name string) {
	r.File = name
	for i := range r.WarningDetails {
		r.WarningDetails[i].Subjects.File = name
	}
}

// addRemark adds a text to a list, unless the list has the text already or is full.
// It returns the text as it was added.
func addRemark(list *[]string, text string) (kept string, added bool) {
	if len(*list) > maxRemarks {
		return "", false
	}
	// A file's text must not steer the terminal that shows it.
	text = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
	if len(*list) == maxRemarks {
		text = "and more"
	}
	if slices.Contains(*list, text) {
		return "", false
	}
	*list = append(*list, text)
	return text, true
}

// AboutColumn returns the subjects of a warning about the column that is read as a field.
// line is the line of the cell in question, or 0.
func (r *State) AboutColumn(f column.Field, line int) warning.Subjects {
	return warning.Subjects{Line: line, Columns: []string{r.Cols.Heading(f)}}
}
