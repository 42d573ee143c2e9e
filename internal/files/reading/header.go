package reading

import (
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/fit"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// Rows searched for a header. An export may list every cycle of every well
// before its results.
const (
	HeaderSearch = 200
	exportSearch = 1 << 20
	// MaxHeadings spares the search the rows of a wide matrix.
	MaxHeadings = 1000
	// sampleRows is the number of rows from which a column's cells are judged before reading begins. A plate of 384 wells fits.
	sampleRows = 400
)

// New finds a sheet's header.
func New(s *fileformat.Sheet, schema *column.Schema, kind input.Kind, opts Options) (r *State, err error) {
	r = &State{Opts: opts, Schema: schema, Kind: kind, Sheet: s, Dates: cellvalue.Dates{Order: opts.DateOrder}}
	search := HeaderSearch
	if kind == input.Results || kind == input.Status {
		search = exportSearch
	}
	if s.Keyed {
		search = 1
	}
	if r.Header, err = s.Find(search, kind != input.People && kind != input.Samples, r.searchScore()); err != nil {
		return nil, err
	}
	r.Numbers.Mark = map[string]byte{"point": '.', "comma": ','}[opts.Decimal]
	r.Numbers.PointMayGroup = s.Separator != fileformat.None && s.Separator != fileformat.Comma
	if r.Header != nil {
		r.Blocks = []Block{{r.Header.Line, r.Header.Titles}}
		r.SkipRows(r.Header.Above, 1, "above the header")
		for _, row := range r.Header.Over {
			r.keepStray(StrayRow{Row: row, AboveHeader: true})
		}
		if r.Header.Above > 0 && len(r.Header.Cells) == 1 {
			r.Warnf(warning.GuessedHeader, warning.Subjects{Line: r.Header.Line},
				"line %d, %q, is taken for the header, so nothing above it is read", r.Header.Line, r.Header.Cells[0])
		}
	}
	return r, nil
}

// score counts the columns that a row would name as a header.
func (r *State) score(cells []string) int {
	if len(cells) > MaxHeadings {
		return 0
	}
	if r.Kind == input.Results && IsPlateGrid(cells) {
		return len(cells)
	}
	// What gtpipe wrote is read as such, whatever the lab's own files are like.
	if r.Cols == nil && len(cells) > 1 && !slices.ContainsFunc(cells, func(s string) bool { return !slices.Contains(column.FieldNames[:], s) }) {
		r.Opts.withoutShapes()
	}
	c := r.Match(cells)
	// Under a date, "a" and "b" are people; in a comment, "name" is a word.
	if r.Schema.Lacks(c) != nil || LooksLikeDate(cells[0]) || IsTime(cells[0]) && r.Kind == input.Contacts || IsComment(cells) && len(cells) == 1 {
		return 0
	}
	if len(cells) == 1 && cells[0] == column.Person.String() {
		return int(column.FieldCount) // the canonical header is no title, whatever ids follow
	}
	return c.Named
}

// searchScore is score for the first rows. Further down, where only an
// export's header can be, it tries a bounded number of rows that name wells.
func (r *State) searchScore() func(cells []string) int {
	tried := 0
	return func(cells []string) int {
		if tried > 4*HeaderSearch || tried > 2*HeaderSearch && !slices.ContainsFunc(cells, isWellHeading) {
			return 0
		}
		tried++
		return r.score(cells)
	}
}

func isWellHeading(s string) bool {
	return strings.EqualFold(s, "well") || strings.EqualFold(s, "well position") || strings.EqualFold(s, "pos")
}

// BindFirst sets the columns from the header or, if there is none, from the
// first row.
func (r *State) BindFirst(first fileformat.Row) error {
	if r.HeaderIsData() {
		return r.lacksColumn(r.Header.Over[0], r.Match(r.Header.Over[0].Cells))
	}
	if r.Header != nil {
		return r.Bind(r.Header.Row)
	}
	r.Cols = r.Match(nil)
	if r.Sheet.Keyed || r.Schema.Lacks(r.Cols) != nil && !r.assumeColumns(first) {
		return r.NoHeader(first)
	}
	r.Columns = r.Cols.Describe()
	if r.Cols.Width == 1 && cellvalue.HasDigit(first.Cells[0]) {
		rows := r.sectionSample()
		r.firstCells = sync.OnceValue(func() FirstCells { return FirstCellsOf(rows) })
	}
	r.Notef("no header was recognised, so line %d is read as data", first.Line)
	return nil
}

// Bind sets the columns from a header.
func (r *State) Bind(header fileformat.Row) error {
	r.Cols = r.Match(slices.Clone(header.Cells))
	for _, f := range r.Cols.Lacking {
		switch theirs, usual := phrase.Quoted(r.Opts.Columns[f.String()]), r.Opts.ByConvention("column "+f.String()); {
		case !usual && !r.Opts.Shared:
			return input.Errorf("", header.Line, "there is no column %s for --column %s; the columns are %s", theirs, f, phrase.Quoted(header.Cells))
		case usual && r.Cols.Has(f):
			r.Warnf(warning.GuessedColumn, r.AboutColumn(f, header.Line),
				"the cohort's column %s is not in the file, so %q is read as the %s", theirs, r.Cols.Heading(f), f)
		}
	}
	rows := r.sectionSample()
	err := fit.Columns(&fit.Table{
		Kind: r.Kind, Cols: r.Cols, Rows: rows, Register: r.Opts.OnlyPresent, Dated: r.Opts.Date != input.Undated, InCohort: r.IsInCohort, Report: r,
		Ignored: func(name string) bool { return r.Opts.IgnoresColumn(name) || r.Opts.declaresFine(name) },
	})
	if err != nil {
		return input.Errorf("", header.Line, "%v", err)
	}
	r.firstCells = sync.OnceValue(func() FirstCells { return FirstCellsOf(rows) })
	r.Numbers.MinutesFirst = column.MinutesAndSeconds.MatchString(r.Cols.Heading(column.Minutes))
	r.Columns = r.Cols.Describe()
	return nil
}

// sectionSample returns the first rows below the header that was just bound, up to the next header.
func (r *State) sectionSample() [][]string {
	var rows [][]string
	for _, row := range r.Sheet.Ahead(sampleRows) {
		if r.isHeaderAgain(row.Cells) {
			break
		}
		cells := r.asDeclared(row.Cells)
		if cells != nil && !IsComment(cells) && !IsTotal(cells) && !r.IsDeclaredRow(row.Cells) {
			rows = append(rows, cells)
		}
	}
	return rows
}

// HeaderIsData recognises a row of data that passed for the header, because the real header is
// unknown and one of the row's cells is a word such as "student". The rows above are then as wide,
// and the row below looks much the same.
func (r *State) HeaderIsData() bool {
	if r.Header == nil {
		return false
	}
	header := fileformat.WithoutTrailingEmpty(r.Header.Cells)
	if len(r.Header.Over) == 0 || len(r.Top) == 0 || len(header) < 2 || len(fileformat.WithoutTrailingEmpty(r.Header.Over[0].Cells)) != len(header) {
		return false
	}
	alike := 0
	for i, cell := range header {
		if cellvalue.HasDigit(cell) && cellvalue.Series(cell) == cellvalue.Series(fileformat.CellAt(r.Top[0].Cells, i)) {
			alike++
		}
	}
	recurs := slices.ContainsFunc(r.Top, func(row fileformat.Row) bool {
		return r.isHeadingInPlace(row.Cells) && !slices.Equal(fileformat.WithoutTrailingEmpty(row.Cells), header)
	})
	return 2*alike >= len(header) || recurs && r.Match(header).Named == 1
}

// isHeadingInPlace says whether a row repeats one of the header's cells in the same column.
func (r *State) isHeadingInPlace(cells []string) bool {
	for i, heading := range r.Header.Cells {
		if heading != "" && heading == fileformat.CellAt(cells, i) {
			return true
		}
	}
	return false
}

// assumeColumns gives a table without a header the canonical order of columns,
// if its first row looks like data in that order.
func (r *State) assumeColumns(first fileformat.Row) bool {
	cells := fileformat.WithoutTrailingEmpty(first.Cells)
	var order []column.Field
	switch {
	case r.Kind == input.Contacts:
		order = contactOrder(cells)
	case len(cells) > 1 && LooksLikeDate(cells[0]):
		if order = undatedOrder(r.Kind, cells[1:]); order != nil {
			order = slices.Insert(order, 0, column.Date)
		}
	default:
		order = undatedOrder(r.Kind, cells)
	}
	r.Cols = r.Schema.Match(nil, column.Choices{})
	for i, f := range order {
		r.Cols.At[f] = i
	}
	r.Cols.Width = len(cells)
	if r.Cols.Has(column.Family) {
		r.Warnf(warning.GuessedColumn, r.AboutColumn(column.Family, 0),
			"the column after the person is taken for the family; add a header if it is not")
	}
	return order != nil
}

func contactOrder(cells []string) []column.Field {
	order := []column.Field{column.Date, column.PersonA, column.PersonB, column.Minutes, column.Proximity}
	switch {
	case len(cells) < 3 || len(cells) > 5:
	case IsTime(cells[0]) && len(cells) == 5:
		return order[:3] // a sensor list may go on with the two people's groups
	case IsTime(cells[0]) || LooksLikeDate(cells[0]):
		return order[:len(cells)]
	}
	return nil
}

func undatedOrder(kind input.Kind, cells []string) []column.Field {
	switch {
	case len(cells) == 1 && (kind == input.People || kind == input.Truth || kind == input.Samples):
		return []column.Field{column.Person}
	case len(cells) > 1 && kind == input.People && cellvalue.HasDigit(cells[0]) && !strings.ContainsAny(cells[1], ".,%"):
		if risk, err := cellvalue.Probability(fileformat.CellAt(cells, 2), false); err == nil && risk < 1 && !cellvalue.IsWhole(cells[2]) {
			return []column.Field{column.Person, column.Family, column.Risk}
		}
		return []column.Field{column.Person, column.Family}
	case len(cells) != 2:
	case kind == input.Results && looksLikeResult(cells[1]):
		return []column.Field{column.Pool, column.Result}
	case kind == input.Status && looksLikeResult(cells[1]):
		return []column.Field{column.Person, column.Result}
	}
	return nil
}

// LooksLikeDate takes no bare number for a date.
func LooksLikeDate(s string) bool { return cellvalue.PossibleDays(s) != nil }

func looksLikeResult(s string) bool {
	_, err := (&cellvalue.Outcomes{Final: true}).Result(s)
	return err == nil
}

// NoHeader says what is lacking from the row that comes closest to a header.
func (r *State) NoHeader(first fileformat.Row) error {
	best := fileformat.Row{Line: first.Line, Cells: slices.Clone(first.Cells)}
	cols := r.Match(best.Cells)
	for range HeaderSearch {
		row, err := r.Sheet.Next()
		if err != nil {
			return err
		}
		if len(row.Cells) > MaxHeadings {
			break
		}
		if c := r.Match(row.Cells); c.Named > cols.Named {
			best, cols = fileformat.Row{Line: row.Line, Cells: slices.Clone(row.Cells)}, c
		}
	}
	return r.lacksColumn(best, cols)
}

// lacksColumn refuses a file whose best header lacks a column that the kind of table needs.
func (r *State) lacksColumn(best fileformat.Row, cols *column.Map) error {
	lacking := r.Schema.Lacks(cols)
	if lacking == nil {
		lacking = r.Schema.Needs[0]
	}
	var names []string
	for _, f := range lacking {
		names = append(names, f.String())
	}
	return input.Errorf("", best.Line, "no column is headed %s; this line has %s. Add a header, or name the column with --column %s=HEADING (or its number)",
		strings.Join(names, " or "), phrase.Quoted(best.Cells), lacking[0]).WithCode(input.MissingColumn)
}

// IsPlateGrid recognises the column numbers of a plate, 1 to 12 or 24, after
// the one or two cells that head the row labels.
func IsPlateGrid(cells []string) bool {
	cells = fileformat.WithoutTrailingEmpty(cells)
	first := slices.IndexFunc(cells, func(s string) bool { return s == "1" || s == "01" })
	if n := len(cells) - first; first < 1 || first > 3 || n != 12 && n != 24 {
		return false
	}
	for i, s := range cells[first:] {
		if n, _ := strconv.Atoi(s); n != i+1 {
			return false
		}
	}
	return true
}

// IsTime says whether s could be a count of seconds.
func IsTime(s string) bool { return cellvalue.IsWhole(s) && len(s) <= 10 }
