// Package callsfile writes and reads tables of calls.
package callsfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// columns are those of every table of calls, and ctColumns follow if it has estimates.
var columns, ctColumns = []string{"date", "person", "probability", "call", "revision"}, []string{"ct", "ct_low", "ct_high"}

func headings(round calls.Round) []string {
	if round.Estimates == nil {
		return columns
	}
	return slices.Concat(columns, ctColumns)
}

// Write streams rounds as CSV. A probability is the shortest text that gives back
// its float32. If rounds fails before its first round, nothing is written.
func Write(w io.Writer, rounds iter.Seq2[calls.Round, error]) error {
	// A bufio.Writer keeps its first error for the next Write, and for Flush.
	out, header := bufio.NewWriterSize(w, 64<<10), []string(nil)
	var line []byte
	for round, err := range rounds {
		if err != nil {
			return err
		}
		if header == nil {
			header = headings(round)
			_, _ = out.WriteString(strings.Join(header, ",") + "\n")
		}
		start, end := round.Date.Cell()+",", ","+strconv.Itoa(round.Revision)
		for i, person := range round.People {
			line = append(cellvalue.AppendText(append(line[:0], start...), person), ',')
			line = append(strconv.AppendFloat(line, float64(round.Probability[i]), 'g', -1, 32), ',')
			line = append(append(line, round.Calls[i].String()...), end...)
			if e := round.Estimate(i); e.Ct > 0 {
				line = fmt.Appendf(line, ",%.1f,%.1f,%.1f", e.Ct, e.Low, e.High)
			} else if len(header) > len(columns) {
				line = append(line, ",,,"...)
			}
			if _, err := out.Write(append(line, '\n')); err != nil {
				return err
			}
		}
	}
	if header == nil {
		_, _ = out.WriteString(strings.Join(columns, ",") + "\n")
	}
	return out.Flush()
}

// WriteXLSX writes the table of WriteCalls as a workbook, with ids and
// dates as text. Rows beyond Excel's limit go on to further sheets.
func WriteXLSX(w io.Writer, rounds iter.Seq2[calls.Round, error]) error {
	return writeCallsXLSX(w, rounds, excelize.TotalRows)
}

func writeCallsXLSX(w io.Writer, rounds iter.Seq2[calls.Round, error], rowsPerSheet int) (err error) {
	book := callsBook{file: excelize.NewFile(), rowsPerSheet: rowsPerSheet}
	defer func() { err = errors.Join(err, book.file.Close()) }()
	for round, err := range rounds {
		if err != nil {
			return err
		}
		if err := book.begin(headings(round)); err != nil {
			return err
		}
		date := round.Date.Cell()
		for i, person := range round.People {
			cells := []any{date, textCell(person), round.Probability[i], round.Calls[i].String(), round.Revision}
			if e := round.Estimate(i); e.Ct > 0 {
				cells = append(cells, e.Ct, e.Low, e.High)
			}
			if err := book.add(cells...); err != nil {
				return err
			}
		}
	}
	if err := book.begin(columns); err != nil {
		return err
	}
	if err := book.sheet.Flush(); err != nil {
		return err
	}
	return book.file.Write(w)
}

// textCell keeps an id that begins with an apostrophe from losing it on
// reading. A workbook's cell is typed as text, so =1+1 needs no guard.
func textCell(id string) string {
	if cellvalue.PlainText(id) != id {
		return cellvalue.SafeText(id)
	}
	return id
}

// callsBook fills the sheets "calls", "calls 2" and so on.
type callsBook struct {
	file                       *excelize.File
	sheet                      *excelize.StreamWriter
	sheets, rows, rowsPerSheet int
	header                     []any
}

// begin starts the first sheet, unless that is done.
func (b *callsBook) begin(headings []string) error {
	if b.sheets > 0 {
		return nil
	}
	for _, heading := range headings {
		b.header = append(b.header, heading)
	}
	return b.nextSheet()
}

func (b *callsBook) add(cells ...any) error {
	if b.rows == b.rowsPerSheet {
		if err := b.nextSheet(); err != nil {
			return err
		}
	}
	b.rows++
	return b.sheet.SetRow("A"+strconv.Itoa(b.rows), cells)
}

func (b *callsBook) nextSheet() (err error) {
	b.sheets++
	name := "calls"
	if b.sheets == 1 {
		err = b.file.SetSheetName(b.file.GetSheetName(0), name)
	} else if err = b.sheet.Flush(); err == nil {
		name = fmt.Sprintf("calls %d", b.sheets)
		_, err = b.file.NewSheet(name)
	}
	if err != nil {
		return err
	}
	if b.sheet, err = b.file.NewStreamWriter(name); err != nil {
		return err
	}
	b.rows = 0
	frozenHeader := &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}
	return errors.Join(b.sheet.SetColWidth(1, 5, 14), b.sheet.SetPanes(frozenHeader), b.add(b.header...))
}
