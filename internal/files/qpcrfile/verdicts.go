package qpcrfile

import (
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/instrument"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
	"github.com/gtpipe/gtpipe/internal/files/reading"
)

// addVerdicts faults each sample that the instrument calls invalid or
// inconclusive on another sheet, and each control that it fails there.
func (r reader) addVerdicts(reactions []qpcr.Reaction, maker *instrument.Instrument) error {
	if maker == nil {
		return nil
	}
	faults := map[string]string{} // by sample
	for _, sheet := range r.Book.Sheets {
		if sheet == r.Sheet || column.IndexOfHeading(maker.Verdicts, sheet.Name) == column.Absent {
			continue
		}
		sheet.Rewind()
		other, err := reading.New(sheet, column.Schemas[input.Results], input.Results, reading.Options{})
		if err != nil {
			return err
		} else if other.Header == nil {
			continue
		}
		cols := other.Match(other.Header.Cells)
		for row, err := sheet.Next(); row.Cells != nil || err != nil; row, err = sheet.Next() {
			if err != nil {
				return err
			}
			if i := slices.IndexFunc(row.Cells, cellvalue.IsFailure); i >= 0 && !r.Opts.IgnoresColumn(fileformat.CellAt(cols.Headings, i)) {
				faults[cols.Cell(row.Cells, column.Pool)] = fmt.Sprintf("the column %q of the sheet %q says %q", fileformat.CellAt(cols.Headings, i), sheet.Name, row.Cells[i])
			}
		}
		r.SheetsRead = append(r.SheetsRead, sheet)
		r.Notef("the sheet %q is searched for failures", sheet.Name)
	}
	delete(faults, "")
	for i := range reactions {
		if x := &reactions[i]; faults[x.Sample] != "" {
			x.Fault, x.Vague = faults[x.Sample], false
		}
	}
	return nil
}
