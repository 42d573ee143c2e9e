package table

import (
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
)

// Rows searched for a header. An export may list every cycle of every well
// before its results.
const (
	headerSearch = 200
	exportSearch = 1 << 20
	// maxHeadings spares the search the rows of a wide matrix.
	maxHeadings = 1000
)

// chooseSheet starts reading the sheet that the options name, or the one named
// for the kind, or the only one that has the kind's columns.
func chooseSheet(book *fileformat.Book, kind input.Kind, opts Options) (*reading, error) {
	var names []string
	for _, s := range book.Sheets {
		names = append(names, s.Name)
	}
	sheets := slices.DeleteFunc(slices.Clone(book.Sheets), func(s *fileformat.Sheet) bool { return s.Hidden })
	if i := indexOfHeading(names, opts.Sheet); opts.Sheet != "" && i != absent {
		sheets = book.Sheets[i : i+1]
	} else if opts.Sheet != "" && !opts.Shared {
		return nil, input.Errorf("", 0, "there is no sheet %q; the file has [%s]", opts.Sheet, quoted(names))
	} else if i := indexOfHeading(names, kind.String()); i != absent && !book.Sheets[i].Hidden {
		sheets = book.Sheets[i : i+1]
	}
	found, err := fittingSheets(sheets, kind, opts)
	switch {
	case err != nil:
		return nil, err
	case len(found) != 1:
		return nil, input.Errorf("", 0, "it is not clear which of the sheets %s holds the %s; choose with --sheet", quoted(names), kind)
	}
	r := found[0]
	if others := slices.DeleteFunc(names, func(name string) bool { return name == r.sheet.Name }); len(others) > 0 {
		r.Notef("sheets not read: %s", quoted(others))
	}
	return r, nil
}

// fittingSheets returns the sheets that have a header or, if none has, those
// that have any rows, or else the first.
func fittingSheets(sheets []*fileformat.Sheet, kind input.Kind, opts Options) ([]*reading, error) {
	var headed, filled, first []*reading
	for _, s := range sheets {
		r, err := newReading(s, schemas[kind], kind, opts)
		if err != nil {
			return nil, err
		}
		if first == nil {
			first = []*reading{r}
		}
		switch row, err := s.Peek(); {
		case err != nil:
			return nil, err
		case row.Cells != nil && r.header != nil:
			headed = append(headed, r)
		case row.Cells != nil || r.header != nil:
			filled = append(filled, r)
		}
	}
	if headed != nil {
		return headed, nil
	}
	if filled != nil {
		return filled, nil
	}
	return first, nil
}

// newReading finds a sheet's header.
func newReading(s *fileformat.Sheet, schema *schema, kind input.Kind, opts Options) (r *reading, err error) {
	r = &reading{opts: opts, schema: schema, kind: kind, sheet: s, dates: cellvalue.Dates{Order: opts.DateOrder}}
	search := headerSearch
	if kind == input.Results || kind == input.Status {
		search = exportSearch
	}
	if s.Keyed {
		search = 1
	}
	if r.header, err = s.Find(search, kind != input.People, r.searchScore()); err != nil {
		return nil, err
	}
	r.numbers.Mark = map[string]byte{"point": '.', "comma": ','}[opts.Decimal]
	r.numbers.PointMayGroup = s.Separator != fileformat.None && s.Separator != fileformat.Comma
	if r.header != nil {
		r.skipRows(r.header.Above, 1, "above the header")
		if r.header.Above > 0 && len(r.header.Cells) == 1 {
			r.Warnf("line %d, %q, is taken for the header, so nothing above it is read", r.header.Line, r.header.Cells[0])
		}
	}
	return r, nil
}

// score counts the columns that a row would name as a header.
func (r *reading) score(cells []string) int {
	if len(cells) > maxHeadings {
		return 0
	}
	if r.kind == input.Results && isPlateGrid(cells) {
		return len(cells)
	}
	c := r.schema.match(cells, &r.opts)
	// Under a date, "a" and "b" are people; in a comment, "name" is a word.
	if r.schema.lacks(c) != nil || looksLikeDate(cells[0]) || isTime(cells[0]) && r.kind == input.Contacts || isComment(cells) && len(cells) == 1 {
		return 0
	}
	if len(cells) == 1 && cells[0] == personField.String() {
		return int(fieldCount) // the canonical header is no title, whatever ids follow
	}
	return c.named
}

// searchScore is score for the first rows. Further down, where only an
// export's header can be, it tries a bounded number of rows that name wells.
func (r *reading) searchScore() func(cells []string) int {
	tried := 0
	return func(cells []string) int {
		if tried > 4*headerSearch || tried > 2*headerSearch && !slices.ContainsFunc(cells, isWellHeading) {
			return 0
		}
		tried++
		return r.score(cells)
	}
}

func isWellHeading(s string) bool {
	return strings.EqualFold(s, "well") || strings.EqualFold(s, "well position") || strings.EqualFold(s, "pos")
}

// bindFirst sets the columns from the header or, if there is none, from the
// first row.
func (r *reading) bindFirst(first fileformat.Row) error {
	if r.header != nil {
		return r.bind(r.header.Row)
	}
	r.cols = r.schema.match(nil, &r.opts)
	if r.sheet.Keyed || r.schema.lacks(r.cols) != nil && !r.assumeColumns(first) {
		return r.noHeader(first)
	}
	r.Columns, _ = r.cols.describe()
	r.Notef("no header was recognised, so line %d is read as data", first.Line)
	return nil
}

func (r *reading) bind(header fileformat.Row) error {
	r.cols = r.schema.match(slices.Clone(header.Cells), &r.opts)
	if err := r.schema.check(r.cols, &r.opts); err != nil {
		return input.Errorf("", header.Line, "%v", err)
	}
	r.numbers.MinutesFirst = minutesAndSeconds.MatchString(r.cols.heading(minutesField))
	var ignored []string
	r.Columns, ignored = r.cols.describe()
	r.reviewUnread(ignored)
	return nil
}

// assumeColumns gives a table without a header the canonical order of columns,
// if its first row looks like data in that order.
func (r *reading) assumeColumns(first fileformat.Row) bool {
	cells := withoutTrailingEmpty(first.Cells)
	var order []field
	switch {
	case r.kind == input.Contacts:
		order = contactOrder(cells)
	case len(cells) > 1 && looksLikeDate(cells[0]):
		if order = undatedOrder(r.kind, cells[1:]); order != nil {
			order = slices.Insert(order, 0, dateField)
		}
	default:
		order = undatedOrder(r.kind, cells)
	}
	r.cols = r.schema.match(nil, &Options{})
	for i, f := range order {
		r.cols.at[f] = i
	}
	r.cols.width = len(cells)
	if r.cols.has(familyField) {
		r.Warnf("the column after the person is taken for the family; add a header if it is not")
	}
	return order != nil
}

func contactOrder(cells []string) []field {
	order := []field{dateField, personAField, personBField, minutesField, proximityField}
	switch {
	case len(cells) < 3 || len(cells) > 5:
	case isTime(cells[0]) && len(cells) == 5:
		return order[:3] // a sensor list may go on with the two people's groups
	case isTime(cells[0]) || looksLikeDate(cells[0]):
		return order[:len(cells)]
	}
	return nil
}

func undatedOrder(kind input.Kind, cells []string) []field {
	switch {
	case len(cells) == 1 && (kind == input.People || kind == input.Truth):
		return []field{personField}
	case len(cells) != 2:
	case kind == input.People && cellvalue.HasDigit(cells[0]) && !strings.ContainsAny(cells[1], ".,%"):
		return []field{personField, familyField}
	case kind == input.Results && looksLikeResult(cells[1]):
		return []field{poolField, resultField}
	case kind == input.Status && looksLikeResult(cells[1]):
		return []field{personField, resultField}
	}
	return nil
}

func looksLikeDate(s string) bool {
	if !cellvalue.HasDigit(s) || cellvalue.IsWhole(s) {
		return false
	}
	_, err := (&cellvalue.Dates{Order: "dmy"}).Parse(s)
	if err != nil {
		_, err = (&cellvalue.Dates{Order: "mdy"}).Parse(s)
	}
	return err == nil
}

func looksLikeResult(s string) bool {
	_, err := (&cellvalue.Outcomes{Final: true}).Result(s)
	return err == nil
}

// noHeader says what is lacking from the row that comes closest to a header.
func (r *reading) noHeader(first fileformat.Row) error {
	best := fileformat.Row{Line: first.Line, Cells: slices.Clone(first.Cells)}
	cols := r.schema.match(best.Cells, &r.opts)
	for range headerSearch {
		row, err := r.sheet.Next()
		if err != nil {
			return err
		}
		if len(row.Cells) > maxHeadings {
			break
		}
		if c := r.schema.match(row.Cells, &r.opts); c.named > cols.named {
			best, cols = fileformat.Row{Line: row.Line, Cells: slices.Clone(row.Cells)}, c
		}
	}
	lacking := r.schema.lacks(cols)
	if lacking == nil {
		lacking = r.schema.needs[0]
	}
	var names []string
	for _, f := range lacking {
		names = append(names, f.String())
	}
	return input.Errorf("", best.Line, "no column is headed %s; this line has %s. Add a header, or name the column with --column %s=HEADING (or its number)",
		strings.Join(names, " or "), quoted(best.Cells), lacking[0])
}

func withoutTrailingEmpty(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
