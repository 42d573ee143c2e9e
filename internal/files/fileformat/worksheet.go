package fileformat

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// worksheet is the state of reading one sheet of a workbook.
type worksheet struct {
	*workbook
	rows        []Row
	annotations annotations
	// row, column and cell are those being read. Columns count from 1.
	row    Row
	column int
	cell   xmlCell
	rich   richText
}

// xmlCell is a <c> element: its attributes t and s, and the text of its <v>.
type xmlCell struct {
	kind, style, value string
	// formula says that the cell has a formula, and valued that a value was saved.
	formula, valued bool
}

func (w *workbook) readSheet(part string, notes annotations) ([]Row, error) {
	s := &worksheet{workbook: w, annotations: notes}
	err := w.walk(part, s.open, s.shut)
	if err != nil {
		return nil, err
	}
	return s.rows, s.readComments(part)
}

func (s *worksheet) open(e element) (err error) {
	s.rich.open(e)
	switch e.Name.Local {
	case "row":
		s.row, s.column = Row{Line: s.row.Line + 1}, 0
		if line, err := strconv.Atoi(e.attr("r")); err == nil && line > 0 && line <= excelize.TotalRows {
			s.row.Line = line
		}
	case "c":
		s.cell = xmlCell{kind: e.attr("t"), style: e.attr("s")}
		s.column++
		if e.attr("r") != "" {
			s.column, _, err = coordinates(e.attr("r"))
		}
	case "f":
		s.cell.formula = true
	case "mergeCell":
		err = s.merge(e.attr("ref"))
	}
	return err
}

func coordinates(name string) (column, line int, err error) {
	column, line, err = excelize.CellNameToCoordinates(name)
	if err != nil || column < 1 {
		return 0, 0, fmt.Errorf("%.20q is not a cell", name)
	}
	return column, line, nil
}

func (s *worksheet) shut(name string, text []byte) error {
	s.rich.shut(name, text)
	switch name {
	case "v":
		s.cell.value = string(text)
		s.cell.valued = len(text) > 0 || s.cell.kind == "str"
	case "c":
		struck := s.isStruck()
		value, err := s.text()
		if err != nil {
			return err
		}
		if struck && value != "" {
			s.annotations.strike(s.row.Line)
		}
		s.cell = xmlCell{}
		return s.budget.put(&s.row, max(s.column-1, 0), value)
	case "row":
		if s.row.Cells != nil {
			s.rows = append(s.rows, s.row)
		}
		s.row.Cells = nil
	}
	return nil
}

// isStruck says whether any text of the cell just read is struck out.
func (s *worksheet) isStruck() bool {
	style, _ := strconv.Atoi(cmp.Or(s.cell.style, "0")) // a style that is no number is style 0
	if s.cell.kind != "s" {
		return s.struckStyles[style] || s.rich.struck
	}
	shared, _ := strconv.Atoi(s.cell.value) // text reports the error
	return s.struckStyles[style] || s.struckShared[shared]
}

// text gives the cell just read as its user sees it, but unrounded.
func (s *worksheet) text() (cellText, error) {
	c := s.cell
	switch {
	case c.kind == "inlineStr":
		return clean(s.rich.take()), nil
	case c.formula && (!c.valued || s.stale && c.value == "0"):
		return cellvalue.Uncomputed, nil
	case c.value == "":
	case c.kind == "s":
		i, err := strconv.Atoi(c.value)
		if err != nil || i < 0 || i >= len(s.shared) {
			return "", errors.New("a cell points to text that is missing")
		}
		return s.shared[i], nil
	case c.kind == "b":
		return cellText(strconv.FormatBool(c.value == "1" || c.value == "true")), nil
	case c.kind == "" || c.kind == "n":
		style, _ := strconv.Atoi(c.style) // a cell without a style has style 0
		v, err := strconv.ParseFloat(c.value, 64)
		if err == nil {
			return s.number(style, v), nil
		}
	}
	return clean(c.value), nil
}

// number gives the text of a number cell in one of the workbook's styles.
func (w *workbook) number(style int, v float64) cellText {
	var format numberFormat
	if style >= 0 && style < len(w.formats) {
		format = w.formats[style]
	}
	return cellText(format.show(v, w.date1904))
}

// merge applies a merged range such as "A2:A5".
func (s *worksheet) merge(ref string) error {
	from, to, _ := strings.Cut(ref, ":")
	column, top, topErr := coordinates(from)
	_, bottom, bottomErr := coordinates(cmp.Or(to, from))
	if err := cmp.Or(topErr, bottomErr); err != nil {
		return err
	}
	return s.mergeDown(s.rows, top, bottom, column-1)
}

// mergeDown copies the cell on line top to the rows down to line bottom. People
// merge cells so for a family or a pool that heads several rows.
func (w *workbook) mergeDown(rows []Row, top, bottom, column int) error {
	i, found := slices.BinarySearchFunc(rows, top, func(r Row, line int) int { return cmp.Compare(r.Line, line) })
	if !found || column >= len(rows[i].Cells) || rows[i].Cells[column] == "" {
		return nil
	}
	for j := i + 1; j < len(rows) && rows[j].Line <= bottom; j++ {
		if err := w.budget.put(&rows[j], column, cellText(rows[i].Cells[column])); err != nil {
			return err
		}
	}
	return nil
}
