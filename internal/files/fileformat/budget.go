package fileformat

import "golang.org/x/text/unicode/norm"

// Limits on the rows that are kept of one workbook, JSON or RDML file, over all
// its sheets.
const (
	// maxCells allows 18 columns in a sheet that is filled to its last row.
	maxCells = 20_000_000
	// rowCells is what a Row itself takes, in cells: 32 bytes against 16.
	rowCells = 2
	// maxText allows each of maxCells cells 22 bytes of text, beside its cellCharge.
	maxText = 512 << 20
	// cellCharge is the text that a cell counts for even when empty. With 4 bytes,
	// freeBytes pays for a sparse matrix of 256 pools by Excel's 16,384 columns.
	cellCharge = 4
)

// cellText is text as a Row holds it: trimmed, and in Unicode form C.
type cellText string

// clean makes text fit for a cell. Text that many cells share is cleaned once.
func clean(raw string) cellText { return cellText(trim(norm.NFC.String(raw))) }

// budget bounds the cells and the text that one file puts in rows.
//
// A format can repeat text at almost no cost in bytes: a shared string, a merged
// cell, the date above JSON records, the name of an RDML sample. Readers work
// cell by cell, so text is charged each time that it is put in a cell. The
// allowance is freeBytes + maxRatio × the size of the file, up to maxText, which
// is about what a gzipped CSV file of the same size may hold.
type budget struct {
	cancel cancellation
	// file counts the bytes of the file as it was given, before any unpacking.
	file *meter
	// cells and text are what has been spent. Cells include the gaps in rows.
	cells, text int64
}

// put sets a cell, lengthening the row as needed. Empty text sets nothing.
func (b *budget) put(row *Row, column int, text cellText) error {
	if text == "" {
		return nil
	}
	added := max(column+1-len(row.Cells), 0)
	cells := int64(max(added, 1)) // to overwrite a cell is work too
	if len(row.Cells) == 0 {
		cells += rowCells
	}
	b.cells += cells
	if b.cells > maxCells {
		return overLimit(row.Line, "the file has more than %d cells; give it as CSV", maxCells)
	}
	if err := b.spendText(row.Line, int64(len(text))+cellCharge*cells); err != nil {
		return err
	}
	row.Cells = append(row.Cells, make([]string, added)...)
	row.Cells[column] = string(text)
	return nil
}

// putRaw cleans text and sets a cell. What the cleaning removes is charged too.
func (b *budget) putRaw(row *Row, column int, raw string) error {
	text := clean(raw)
	if err := b.spendText(row.Line, int64(max(len(raw)-len(text), 0))); err != nil {
		return err
	}
	return b.put(row, column, text)
}

// spendText charges bytes of text to a line. It also fails after a cancellation.
func (b *budget) spendText(line int, size int64) error {
	b.text += size
	allowance := min(freeBytes+maxRatio*b.file.n, maxText)
	if b.text > allowance {
		return overLimit(line, "the cells hold more than %d MB of text, the most for a file of this size; "+
			"remove long text that is repeated in many rows and stray cells far to the right, or give the table as CSV", allowance>>20)
	}
	return b.cancel.err()
}
