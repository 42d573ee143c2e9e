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
	rows []Row
	row  Row

	// The cell being read.
	column          int
	kind, style     string
	value           string
	formula, valued bool
	rich            richText
}

func (w *workbook) readSheet(part string) ([]Row, error) {
	s := &worksheet{workbook: w}
	err := w.walk(part, s.open, s.shut)
	return s.rows, err
}

func (s *worksheet) open(e element) (err error) {
	s.rich.open(e.Name.Local)
	switch e.Name.Local {
	case "row":
		s.row, s.column = Row{Line: s.row.Line + 1}, 0
		if line, err := strconv.Atoi(e.attr("r")); err == nil && line > 0 && line <= excelize.TotalRows {
			s.row.Line = line
		}
	case "c":
		s.kind, s.style, s.value, s.formula, s.valued = e.attr("t"), e.attr("s"), "", false, false
		if s.column++; e.attr("r") != "" {
			s.column, _, err = coordinates(e.attr("r"))
		}
	case "f":
		s.formula = true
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
		s.value, s.valued = string(text), len(text) > 0 || s.kind == "str"
	case "c":
		value, err := s.text()
		if err != nil {
			return err
		}
		s.budget += cellBudget(len(s.value) / 16)
		return s.budget.put(&s.row, max(s.column-1, 0), value)
	case "row":
		if s.row.Cells != nil {
			s.rows = append(s.rows, s.row)
		}
		s.row.Cells = nil
	}
	return nil
}

// text gives the cell just read as its user sees it, but unrounded.
func (s *worksheet) text() (string, error) {
	switch {
	case s.kind == "inlineStr":
		s.value = s.rich.take()
	case s.formula && (!s.valued || s.stale && s.value == "0"):
		return cellvalue.Uncomputed, nil
	case s.value == "":
	case s.kind == "s":
		i, err := strconv.Atoi(s.value)
		if err != nil || i < 0 || i >= len(s.shared) {
			return "", errors.New("a cell points to text that is missing")
		}
		return s.shared[i], nil
	case s.kind == "b":
		return strconv.FormatBool(s.value == "1" || s.value == "true"), nil
	case s.kind == "" || s.kind == "n":
		var format numberFormat
		if i, _ := strconv.Atoi(s.style); i >= 0 && i < len(s.formats) {
			format = s.formats[i]
		}
		if v, err := strconv.ParseFloat(s.value, 64); err == nil {
			return format.show(v, s.date1904), nil
		}
	}
	return s.value, nil
}

// merge repeats a cell that is merged downwards in each of its rows, as a
// family or a pool that heads several people.
func (s *worksheet) merge(ref string) error {
	from, to, _ := strings.Cut(ref, ":")
	column, top, err := coordinates(from)
	_, bottom, err2 := coordinates(cmp.Or(to, from))
	if err := cmp.Or(err, err2); err != nil {
		return err
	}
	return s.mergeDown(s.rows, top, bottom, column-1)
}

func (w *workbook) mergeDown(rows []Row, top, bottom, column int) error {
	i, found := slices.BinarySearchFunc(rows, top, func(r Row, line int) int { return cmp.Compare(r.Line, line) })
	if !found || column >= len(rows[i].Cells) || rows[i].Cells[column] == "" {
		return nil
	}
	for j := i + 1; j < len(rows) && rows[j].Line <= bottom; j++ {
		if err := w.budget.put(&rows[j], column, rows[i].Cells[column]); err != nil {
			return err
		}
	}
	return nil
}
