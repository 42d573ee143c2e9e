package reading

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
)

// This file is the only way in which a row gets a fate. Each row that a reader takes from the sheet
// must go to exactly one of Record, PassOver and Stray. Package account checks the sum.

// binding connects the places in a row with the ledger's columns.
type binding struct {
	headings []string
	// isRead says whether the reader reads the column at a place.
	isRead func(i int) bool
	// isOwn says whether the column at a place belongs to the file's format. It may be nil.
	isOwn func(i int) bool
	// columns has, for each place so far, the column of the ledger that keeps its cells, or nil.
	columns []*ledger.Column
	// declared lists the places at which some text has a declared meaning.
	declared []int
}

func (b *binding) name(i int) string { return column.NameOf(b.headings, i) }

// BindLedger says which columns of the rows that follow are read. The ledger keeps all the others.
// Scan calls it for the columns in Cols, so only a reader with a loop of its own needs to.
func (r *State) BindLedger(headings []string, isRead func(i int) bool) {
	r.bind(binding{headings: headings, isRead: isRead}, len(headings))
}

func (r *State) bindCols() {
	c := r.Cols
	r.boundCols = c
	r.bind(binding{
		headings: c.Headings,
		isRead:   func(i int) bool { return c.Role(i) != "" },
		// A sensor list without a header may go on with the two people's groups.
		isOwn: func(i int) bool {
			return c.IsInstrumentsOwn(i) || c.Headings == nil && r.Kind == input.Contacts && i < c.Width
		},
	}, max(c.Width, slices.Max(c.At[:])+1))
	for _, i := range c.Guessed {
		confirmed := slices.ContainsFunc(r.Opts.meaningsIn(c.Name(i)), func(m Meaning) bool { return m != SkipRow })
		if !confirmed && !slices.Contains(r.Guessed, c.Name(i)) {
			r.Guessed = append(r.Guessed, c.Name(i))
		}
	}
	// In an export this column holds the instrument's call, and whatever else was typed there.
	if at := c.At[column.Result]; r.Outcomes.Instrument && at != column.Absent && !r.Opts.IgnoresColumn(c.Name(at)) {
		r.bound.columns[at] = r.Ledger.Column(c.Name(at), ledger.Read)
	}
}

func (r *State) bind(b binding, width int) {
	r.bound = b
	r.widen(width)
}

// widen gives a fate to each further place of a row that is wider than any before.
func (r *State) widen(width int) {
	b := &r.bound
	for i := len(b.columns); i < width; i++ {
		var kept *ledger.Column
		if r.Opts.DeclaresValuesOf(b.name(i)) {
			b.declared = append(b.declared, i)
		}
		switch {
		case b.isRead(i):
		case r.Opts.IgnoresColumn(b.name(i)):
			r.Ledger.Column(b.name(i), ledger.Declared)
		case b.isOwn != nil && b.isOwn(i):
			kept = r.keep(b.name(i), ledger.Known)
		default:
			kept = r.keep(b.name(i), ledger.Unaccounted)
		}
		b.columns = append(b.columns, kept)
	}
}

// keep returns the ledger's column for a name. A second column with the same heading gets a column of its own.
func (r *State) keep(name string, fate ledger.Fate) *ledger.Column {
	kept := r.Ledger.Column(name, fate)
	if kept != nil && slices.Contains(r.bound.columns, kept) {
		name = column.NameOf(nil, len(r.bound.columns))
		if r.Opts.IgnoresColumn(name) {
			return nil
		}
		kept = r.Ledger.Column(name, fate)
	}
	r.keeps = true
	r.TooWide = r.TooWide || kept == nil
	return kept
}

// RowNumber returns the number, from 0, of the row of data that is being read. Faults are listed by these numbers.
func (r *State) RowNumber() int { return r.Ledger.Count }

// Record enters a row of data in the ledger, with what the reader has put in Current.
func (r *State) Record(row fileformat.Row) {
	if len(row.Cells) > len(r.bound.columns) {
		r.widen(len(fileformat.WithoutTrailingEmpty(row.Cells)))
	}
	cells, columns := row.Cells, r.bound.columns
	if len(r.Sheet.Annotations) > 0 && r.Sheet.Annotations[row.Line] != (fileformat.Annotation{}) {
		cells, columns = r.withAnnotations(row)
	}
	if r.keeps {
		r.describe(row)
		r.Ledger.Add(r.Current, cells, columns)
	} else {
		r.Ledger.Count++
	}
	r.Current = ledger.Row{}
}

// describe completes Current from the columns that are read.
func (r *State) describe(row fileformat.Row) {
	r.Current.Line = row.Line
	if r.Cols == nil || r.Current.Subject != "" {
		return
	}
	r.Current.Date, _ = r.Date(row) // the reader has reported any error
	for _, f := range [...]column.Field{column.Person, column.PersonA, column.Pool, column.Well} {
		if r.Current.Subject == "" {
			r.Current.Subject = r.ID(row, f)
		}
	}
}

// SkipCurrent leaves out the row of data that is being read, for a reason that the report will give.
func (r *State) SkipCurrent(line int, reason string) {
	r.Skip(line, reason)
	r.Current.Skipped = true
}

// Declared applies the user's declarations of values to a row of data. If they leave the row out,
// Declared gives the row its fate and returns false.
func (r *State) Declared(row fileformat.Row) (translated fileformat.Row, keep bool) {
	if r.Opts.values == nil {
		return row, true
	}
	r.widen(len(fileformat.WithoutTrailingEmpty(row.Cells)))
	row.Cells, keep = r.translate(row)
	keep = keep && !r.isSkippedByAnnotation(row.Line)
	if !keep {
		r.markAnnotated(row.Line)
		r.PassOver(row.Line, "a value that was declared to mean skip")
	}
	return row, keep
}

// PassOver leaves out a row that is understood to hold no data, such as totals or a repeated header.
// With an empty reason the report does not mention the row.
func (r *State) PassOver(line int, reason string) {
	if reason != "" {
		r.Skip(line, reason)
	}
	r.OtherRows++
}

// StrayForm says what sort of text a StrayRow is.
type StrayForm uint8

// The forms of a stray row.
const (
	// PlainRow is a title, a remark or the heading of a section.
	PlainRow StrayForm = iota
	// CommentRow is a line that starts with "# ".
	CommentRow
	// Aside is no row of the sheet: a key beside a JSON array, or a workbook's comment outside the data.
	Aside
	// SheetName is the name of the sheet that is read. Its line is 0.
	SheetName
)

// StrayRow is a text that is neither data nor understood.
type StrayRow struct {
	fileformat.Row
	Form StrayForm
	// AboveHeader says that the row comes before the first header, and AboveRepeat that it leads up to a further one.
	AboveHeader, AboveRepeat bool
	Fate                     ledger.Fate
}

// maxStrayRows bounds the rows that are kept. A file with more is no table.
const maxStrayRows = 10_000

// Stray leaves out a row that is not understood. The row is unaccounted for, unless the user has declared it harmless.
func (r *State) Stray(row fileformat.Row, reason string) {
	r.PassOver(row.Line, reason)
	r.keepStray(StrayRow{Row: row})
}

// Title is Stray for a row above the table.
func (r *State) Title(row fileformat.Row, reason string) {
	r.PassOver(row.Line, reason)
	r.keepStray(StrayRow{Row: row, AboveHeader: true})
}

// KeepSheetName makes a stray row of the name of the sheet that is read.
func (r *State) KeepSheetName() {
	r.keepStray(StrayRow{Row: fileformat.Row{Cells: []string{r.Sheet.Name}}, Form: SheetName, AboveHeader: true})
}

func (r *State) keepStray(row StrayRow) {
	if row.Form == PlainRow && IsComment(row.Cells) {
		// A code fence, or a comment without a word or a number, says nothing.
		if row.Cells[0][0] == '`' || cellvalue.Key(RowText(row.Cells)) == "" {
			return
		}
		row.Form = CommentRow
	}
	row.Fate = ledger.Unaccounted
	if r.Opts.ignoresRow(row.Cells) {
		row.Fate = ledger.Declared
	}
	if len(r.Strays) == maxStrayRows {
		// The last place is kept for a row that is unaccounted for, so that a strict reading still stops.
		if row.Fate == ledger.Declared {
			return
		}
		r.Strays = r.Strays[:maxStrayRows-1]
	}
	row.Cells = slices.Clone(row.Cells[:min(len(row.Cells), MaxHeadings)])
	r.Strays = append(r.Strays, row)
}

// IsExport says whether an instrument or a robot wrote the file, so that its settings and sections are the format's own.
func (r *State) IsExport() bool {
	return r.Outcomes.Instrument || r.Cols != nil && r.Cols.Instrument != nil
}

// Bound returns the header that the ledger was last bound to, and a function that says whether a column
// of it is read. The function is nil if no reader has come that far.
func (r *State) Bound() (headings []string, isRead func(i int) bool) {
	return r.bound.headings, r.bound.isRead
}
