// Package textsheet writes rows of text so that a spreadsheet shows every cell
// as it is, and runs none as a formula.
package textsheet

import (
	"bufio"
	"errors"
	"io"
	"strconv"

	"github.com/xuri/excelize/v2"

	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// Sheet is a named table whose first row is its header.
type Sheet struct {
	Name string
	Rows [][]string
}

// WriteCSV writes the sheet as CSV.
func (s Sheet) WriteCSV(w io.Writer) error {
	out := bufio.NewWriter(w)
	var line []byte
	for _, row := range s.Rows {
		line = line[:0]
		for _, cell := range row {
			line = append(cellvalue.AppendText(line, cell), ',')
		}
		line[len(line)-1] = '\n'
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return out.Flush()
}

// WriteXLSX writes the sheet as a workbook whose cells are typed as text.
func (s Sheet) WriteXLSX(w io.Writer) (err error) {
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	if err := book.SetSheetName(book.GetSheetName(0), s.Name); err != nil {
		return err
	}
	sheet, err := book.NewStreamWriter(s.Name)
	if err != nil {
		return err
	}
	frozenHeader := &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}
	if err := errors.Join(sheet.SetColWidth(1, len(s.Rows[0]), 16), sheet.SetPanes(frozenHeader)); err != nil {
		return err
	}
	for i, row := range s.Rows {
		cells := make([]any, len(row))
		for k, cell := range row {
			cells[k] = cell
		}
		if err := sheet.SetRow("A"+strconv.Itoa(i+1), cells); err != nil {
			return err
		}
	}
	if err := sheet.Flush(); err != nil {
		return err
	}
	return book.Write(w)
}
