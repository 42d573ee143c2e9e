package fileformat

import (
	"bytes"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
)

// countRows reads every row of every sheet.
func countRows(sheets []*Sheet) (int, error) {
	n := 0
	for _, s := range sheets {
		for {
			row, err := s.Next()
			if err != nil {
				return n, err
			}
			if row.Cells == nil {
				break
			}
			n++
		}
	}
	return n, nil
}

func countFile(t *testing.T, file []byte) (int, error) {
	book, err := Open(t.Context(), bytes.NewReader(file), "", 1<<30)
	if err != nil {
		return 0, err
	}
	return countRows(book.Sheets)
}

// bytesAllocated returns the bytes that f allocates, freed or not.
func bytesAllocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func isOverLimit(err error, says string) bool {
	var fault *input.Error
	return errors.As(err, &fault) && fault.OverLimit && strings.Contains(fault.Cause, says)
}

// Each file holds 160 MB once its text is repeated.
func TestRepeatedTextIsRefusedWithoutBeingCopied(t *testing.T) {
	const rows = 5000
	ascii := strings.Repeat("a", 32_000)
	for kind, long := range map[string]string{"ASCII": ascii, "composed": ascii + "\u00e9", "decomposed": ascii + "e\u0301"} {
		for name, file := range map[string][]byte{
			"shared string": xlsxOf(t, long, strings.Repeat(sharedRow, rows)),
			"merged cell":   xlsxOf(t, long, sharedRow+strings.Repeat(`<row><c r="B1"><v>1</v></c></row>`, rows)+`<mergeCell ref="A1:A9999"/>`),
			"JSON date":     []byte(`{"date":"` + long + `","rows":[` + strings.Repeat(`{"a":1},`, rows) + `{"a":1}]}`),
		} {
			var err error
			allocated := bytesAllocated(func() { _, err = countFile(t, file) })
			if !isOverLimit(err, "MB of text") || allocated > 10<<20 {
				t.Errorf("%s, %s: got %v after allocating %d bytes", name, kind, err, allocated)
			}
		}
	}
}

func TestRepeatedTextInXLSIsRefused(t *testing.T) {
	const length = 8000
	table := biffRecord(biffSST, strings.Repeat("\x00", 8)+word(length)+"\x00"+strings.Repeat("a", length))
	var cells strings.Builder
	for line := range 5000 {
		cells.WriteString(biffRecord(biffLabelSST, word(line)+strings.Repeat("\x00", 8)))
	}
	sheets, err := openBIFF(biffOf(table, cells.String()), smallBudget())
	if err != nil {
		t.Fatal(err)
	}
	if _, err := countRows(sheets); !isOverLimit(err, "MB of text") {
		t.Errorf("got %v", err)
	}
}

func TestGapsInRowsAreCharged(t *testing.T) {
	file := xlsxOf(t, "", strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 500))
	if _, err := countFile(t, file); !isOverLimit(err, "far to the right") {
		t.Errorf("got %v", err)
	}
}

func TestSheetsShareOneBudget(t *testing.T) {
	sheet := strings.Repeat(sharedRow, 400) // 12.8 MB
	n, err := countFile(t, xlsxOf(t, strings.Repeat("a", 32_000), sheet, sheet))
	if n != 400 || !isOverLimit(err, "MB of text") {
		t.Errorf("got %d rows and %v, want the first sheet and a refusal of the second", n, err)
	}
}

func TestASharedStringIsCleanedOnce(t *testing.T) {
	const rows = 2000
	padding := strings.Repeat(" ", 16_000)
	file := xlsxOf(t, padding+"e\u0301"+padding, strings.Repeat(sharedRow, rows))
	var got string
	var err error
	allocated := bytesAllocated(func() { got, err = dumpFile(file) })
	if got != "[s0 false]\n"+strings.Repeat("\u00e9\n", rows) || err != nil || allocated > 10<<20 {
		t.Errorf("got %.40q and %v after allocating %d bytes", got, err, allocated)
	}
}

func TestALongRemarkOnEveryRowOfARealTableIsRead(t *testing.T) {
	const rows = 50_000 // 25 MB of text, which is more than freeBytes
	var sheet strings.Builder
	for line := 1; line <= rows; line++ {
		fmt.Fprintf(&sheet, `<row r="%d"><c r="A%[1]d"><v>%[1]d</v></c><c r="B%[1]d" t="s"><v>0</v></c></row>`, line)
	}
	n, err := countFile(t, xlsxOf(t, strings.Repeat("Not for diagnosis. ", 27), sheet.String()))
	if n != rows || err != nil {
		t.Errorf("got %d rows and %v", n, err)
	}
}
