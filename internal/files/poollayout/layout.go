// Package poollayout reads who is in which pool from lists, matrices and manifests.
package poollayout

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

type reader struct{ *reading.State }

// maxLayoutCells bounds a layout that is not pairs under a header, which must
// be seen whole to be understood.
const maxLayoutCells = 20_000_000

// side says whether some labels are of pools or of people.
type side int8

const (
	eitherSide side = 0
	poolSide   side = 1
	personSide side = -1
)

var (
	poolNouns   = cellvalue.NewWords("pool pools pool-id pool-ids pool-number pool-numbers pool-no pool-name test tests group groups well wells")
	personNouns = cellvalue.NewWords(`person persons people person-id person-ids sample samples sample-id sample-ids sample-name sample-number sample-no
		member members individual individuals patient patients subject subjects participant participants specimen specimens`)
)

// sideOf reads a heading such as "Samples", or an id such as pool_3.
func sideOf(label string) side {
	if len(label) > 80 {
		return eitherSide
	}
	switch stem := strings.TrimRight(cellvalue.Key(label), "0123456789"); {
	case poolNouns[stem]:
		return poolSide
	case personNouns[stem]:
		return personSide
	}
	return eitherSide
}

// Is says whether pools come in another form than pairs under a header.
func Is(s *reading.State, first fileformat.Row) bool {
	r := reader{s}
	if r.Header == nil {
		return r.Schema.Lacks(r.Match(nil)) != nil
	}
	c := r.Match(r.Header.Cells)
	headings := fileformat.WithoutTrailingEmpty(r.Header.Cells)
	last := len(headings) - 1
	// "Pool, Student, Pool, Student" is two tables side by side, whose columns Scan holds against each other.
	if c.Rival[column.Pool] != column.Absent && c.Rival[column.Person] != column.Absent {
		return false
	}
	repeated := c.Rival[column.Pool] != column.Absent && headings[last] == headings[c.At[column.Pool]] ||
		c.Rival[column.Person] != column.Absent && headings[last] == headings[c.At[column.Person]]
	// "sample, pool" may head lines that run on with further pools.
	runsOn := len(fileformat.WithoutTrailingEmpty(first.Cells)) > len(headings) && (last == c.At[column.Pool] || last == c.At[column.Person])
	listed := holdsList(c, first, column.Person) || holdsList(c, first, column.Pool)
	_, series := r.seriesHeader(r.Header.Cells)
	return repeated || listed || series || runsOn && (r.Opts.Layout != "" || r.Sheet.Separator != fileformat.None) && r.Opts.Layout != "pairs"
}

// holdsList takes "p1, p2" for two ids, but not "Lee, Ann". Under a canonical
// heading the rows are pairs, of which each is looked at for itself.
func holdsList(c *column.Map, row fileformat.Row, f column.Field) bool {
	s := c.Cell(row.Cells, f)
	items := splitList(s, true)
	return strings.HasPrefix(s, fileformat.ItemMark) || c.Heading(f) != f.String() && strings.ContainsAny(s, ",;\n") &&
		len(items) > 1 && !slices.ContainsFunc(items, func(item string) bool { return !cellvalue.HasDigit(item) })
}

// layout is a pool layout as lines, each a label and what belongs to it.
type layout struct {
	lines []layoutLine
	// labels is what the lines stand for, if the file says.
	labels side
	form   string
	// headings is the header of a layout in lists, or nil.
	headings []string
}

type layoutLine struct {
	line  int
	date  input.Day
	label string
	items []string
	// row is the number of the line among the rows of data, and columns has the column of each item, if they differ.
	row     int
	columns []int
}

// Read reads a line for each pool or person, a 0/1 matrix, or bare pairs.
func Read(s *reading.State) error {
	r := reader{s}
	rows, err := r.layoutRows()
	if err != nil {
		return err
	}
	l, isMatrix, err := r.matrix(rows)
	switch {
	case isMatrix:
		r.recordWhole(rows)
	case headsPools(rows[0].Cells):
		l, err = columnsOfPools(rows)
		r.recordWhole(rows)
	default:
		l, err = r.lists(rows)
	}
	if err != nil {
		return err
	}
	if err := r.orient(&l); err != nil {
		return err
	}
	r.DataRows = len(l.lines)
	m := newMembers(r.State)
	m.whole = isMatrix || r.Sheet.Keyed
	for _, line := range l.lines {
		if len(line.items) == 0 {
			r.Skip(line.line, "an empty pool, or a person in none")
		}
		for i, item := range line.items {
			row := input.Row{Line: line.line, Date: cmp.Or(line.date, r.Opts.Date), Group: cellvalue.PlainText(line.label), Person: cellvalue.PlainText(item)}
			if l.labels == personSide {
				row.Group, row.Person = row.Person, row.Group
			}
			from := origin{row: int32(line.row)}
			if line.columns != nil {
				from.heading = int32(line.columns[i])
			}
			if _, err := m.add(row, from); err != nil {
				return err
			}
		}
	}
	return m.finish(l.headings)
}

// recordWhole enters the rows of a layout in which every cell is read, as in a matrix.
func (r reader) recordWhole(rows []fileformat.Row) {
	r.BindLedger(nil, func(int) bool { return true })
	for _, row := range rows {
		if !r.isSheetsHeader(row) {
			r.Record(row)
		}
	}
}

// isSheetsHeader says whether a row is the header that the sheet was opened with, which needs no fate of its own.
func (r reader) isSheetsHeader(row fileformat.Row) bool {
	return r.Header != nil && &row.Cells[0] == &r.Header.Cells[0]
}

// layoutRows loads the rows without titles, comments, totals and an empty margin.
func (r reader) layoutRows() ([]fileformat.Row, error) {
	var rows []fileformat.Row
	if r.Header != nil {
		rows = append(rows, r.Header.Row)
	}
	margin, cells := reading.MaxHeadings, 0
	for {
		row, err := r.Sheet.Next()
		if err != nil {
			return nil, err
		}
		if row.Cells == nil {
			break
		}
		row.Cells = slices.Clone(fileformat.WithoutTrailingEmpty(row.Cells))
		start := slices.IndexFunc(row.Cells, func(s string) bool { return s != "" })
		switch cells += len(row.Cells) + 8; {
		case cells > maxLayoutCells:
			return nil, &input.Error{Line: row.Line, OverLimit: true,
				Cause: fmt.Sprintf("the layout has more than %d cells; give it as pairs under the header pool,person", maxLayoutCells)}
		case reading.IsTotal(row.Cells[start:]):
			r.PassOver(row.Line, "a comment or totals")
		case reading.IsComment(row.Cells):
			r.Stray(row, "a comment or totals")
		case rows == nil && start == len(row.Cells)-1:
			r.Title(row, "a title")
		case r.IsDeclaredRow(row.Cells):
			r.Stray(row, "a remark")
		default:
			rows, margin = append(rows, row), min(margin, start)
		}
	}
	if rows == nil {
		return nil, input.Errorf("", 0, "no line has both a pool and a person; separate them with commas, under the header pool,person")
	}
	if r.Header == nil {
		for i := range rows {
			rows[i].Cells = rows[i].Cells[margin:]
		}
	}
	return r.withoutRemarks(rows), nil
}

// withoutRemarks takes out the headings of sections and other remarks: cells that are alone in their
// rows, have several words or a date, and are unlike the first cells of the other rows.
func (r reader) withoutRemarks(rows []fileformat.Row) []fileformat.Row {
	habits := sync.OnceValue(func() reading.FirstCells {
		var cells [][]string
		for _, row := range rows[1:] {
			cells = append(cells, row.Cells)
		}
		return reading.FirstCellsOf(cells)
	})
	kept := make([]fileformat.Row, 0, len(rows))
	for _, row := range rows {
		text := row.Cells[0]
		worded := len(row.Cells) == 1 && len(kept) > 0 && (strings.Contains(text, " ") || reading.LooksLikeDate(text))
		if worded && habits().AreUnlike(text) && !cellvalue.Matches(r.Opts.RealPeople, text) {
			r.Stray(row, "a remark")
		} else {
			kept = append(kept, row)
		}
	}
	return kept
}

// orient settles what the lines stand for: by the option, by what the file
// calls them, or else because there are fewer pools than people.
func (r reader) orient(l *layout) error {
	labels, items := map[string]bool{}, map[string]bool{}
	for _, line := range l.lines {
		// A well beside "NO READ" must not tip the count, so a label counts only beside somebody.
		if len(line.items) == 0 {
			labels[line.label] = true
		}
		for _, item := range line.items {
			if nobody(item, &r.Opts) == "" && nobody(line.label, &r.Opts) == "" {
				labels[line.label], items[item] = true, true
			}
		}
	}
	why := ""
	switch {
	case r.Opts.Layout == "by-pool", r.Opts.Layout == "pairs" && l.labels == eitherSide:
		l.labels = poolSide
	case r.Opts.Layout == "by-person":
		l.labels = personSide
	case l.labels != eitherSide || len(items) == 0:
	case len(labels) == len(items):
		return input.Errorf("", 0, "it is not clear whether the lines are pools or people; give --layout by-pool or --layout by-person")
	default:
		l.labels, why = side(cmp.Compare(len(items), len(labels))), ", taking the fewer for the pools (--layout overrides this)"
	}
	each, pools, people := "pool", len(labels), len(items)
	if l.labels == personSide {
		each, pools, people = "person", people, pools
	}
	r.Notef("%s by %s: %s and %s%s", l.form, each, phrase.Count(pools, "pool"), phrase.Count(people, "person"), why)
	return nil
}
