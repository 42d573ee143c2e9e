// Package table reads a study's tables from files as labs save them, and
// writes them in canonical form.
package table

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
)

// Read reads one table, recognising its format by content. name serves for
// messages and as the table's source. A fault in the file is an *input.Error;
// an error from r is passed on, wrapped.
func Read(r io.Reader, name string, kind input.Kind, opts Options) (*input.Table, Report, error) {
	hash := sha256.New()
	t, report, err := read(io.TeeReader(r, hash), name, kind, opts)
	if err != nil {
		return nil, Report{}, inFile(name, err)
	}
	t.Source.SHA256 = hash.Sum(nil)
	return t, report, nil
}

func inFile(name string, err error) error {
	var fault *input.Error
	if !errors.As(err, &fault) {
		return fmt.Errorf("reading %s: %w", name, err)
	}
	fault.File = name
	return fault
}

// reading is the state of reading one sheet.
type reading struct {
	reporter
	opts   Options
	schema *schema
	sheet  *fileformat.Sheet
	header *fileformat.Header // nil if there is none
	cols   *columns

	dates    cellvalue.Dates
	numbers  cellvalue.Numbers
	outcomes cellvalue.Outcomes

	kind input.Kind
	out  *input.Builder
	// dataRows counts the rows that were meant as data, used or not.
	dataRows int
	// resolved says that the rows went through the rules of a qPCR run.
	resolved bool
}

func read(file io.Reader, name string, kind input.Kind, opts Options) (*input.Table, Report, error) {
	if schemas[kind] == nil {
		return nil, Report{}, fmt.Errorf("%s is not a kind of table", kind)
	}
	book, err := fileformat.Open(file, opts.Encoding, cmp.Or(opts.MaxBytes, DefaultMaxBytes))
	if err != nil {
		return nil, Report{}, err
	}
	r, err := chooseSheet(book, kind, opts)
	if err != nil {
		return nil, Report{}, err
	}
	r.out = input.NewBuilder(kind, name)
	if err := r.readSheet(); err != nil {
		return nil, Report{}, err
	}
	t := r.out.Table()
	if kind == input.People && r.cols != nil {
		t.LacksFamily, t.LacksRisk = !r.cols.has(familyField), !r.cols.has(riskField)
	}
	if kind == input.Results {
		if t, err = r.applyTypedControls(t); err != nil {
			return nil, Report{}, err
		}
	}
	if err := r.review(t); err != nil {
		return nil, Report{}, err
	}
	if text := book.Guessed(); text != "" {
		r.Warnf("the file is not UTF-8 and was read as Windows-1252; if %q looks wrong, give --encoding", text)
	}
	r.File, r.Kind, r.Format, r.Rows = name, kind.String(), book.Format(r.sheet), t.Len()
	return t, r.Report, nil
}

// readSheet picks the shape of the table.
func (r *reading) readSheet() error {
	first, err := r.firstRow()
	switch {
	case err != nil:
		return err
	case first.Cells == nil && r.header == nil && !r.sheet.Keyed:
		return input.Errorf("", 0, "the file is empty")
	case first.Cells == nil:
		return nil
	case r.header != nil && isPlateGrid(r.header.Cells) && r.kind == input.Results:
		return r.readPlateGrid()
	case r.kind == input.Pools && r.isLayout(first):
		return r.readLayout()
	}
	if err := r.bindFirst(first); err != nil {
		return err
	}
	switch {
	case r.kind == input.Contacts && r.isSensorList(first):
		return r.readSensorList()
	case (r.kind == input.Contacts || r.kind == input.Status) && !r.cols.has(dateField) && r.opts.Date == input.Undated:
		return input.Errorf("", first.Line, "the %s have no date column; add one, name it with --column date=HEADING, or give --date", r.kind)
	case r.isRun():
		return r.readRun()
	case r.kind == input.Results && (r.opts.PoolFrom == "well" || r.opts.Targets != nil || r.opts.InternalControls != nil):
		r.Warnf("the file has no wells or targets, so --pool-from, --target and --internal-control do not apply")
	}
	return r.readRecords()
}

// firstRow peeks at the first row after the header, or after any comments if
// there is no header.
func (r *reading) firstRow() (fileformat.Row, error) {
	for {
		row, err := r.sheet.Peek()
		if err != nil || row.Cells == nil || r.header != nil || !isComment(row.Cells) {
			return row, err
		}
		r.Skip(row.Line, "a comment")
		if _, err := r.sheet.Next(); err != nil {
			return row, err
		}
	}
}

// review looks over the finished table and completes the report.
func (r *reading) review(t *input.Table) error {
	if r.dataRows == 0 {
		if r.kind == input.Pools || r.kind == input.Results {
			return input.Errorf("", 0, "the file has no rows of %s", r.kind)
		}
		r.Warnf("the file has no rows of %s", r.kind)
	}
	if err := r.reviewIDs(t); err != nil {
		return err
	}
	if undated := slices.Index(t.Date, input.Undated); undated >= 0 && slices.Max(t.Date) != input.Undated {
		r.Warnf("some rows have a date and others have none (first at line %d); those do not take the date above them", t.Line[undated])
	}
	if order, proof := r.dates.Learned(); order != "" {
		r.Notef("dates are in the order %s, as %s shows", order, proof)
	}
	if s := r.outcomes.AsNegative; s != "" {
		r.Warnf("%q was read as negative, since the file has no other way of saying so; leave a missing result empty", s)
	}
	if s := r.outcomes.AsMissing; s != "" {
		r.Warnf("%q was read as missing, since the file says negative in another way", s)
	}
	if s := r.outcomes.Undetermined(); s != "" && r.kind == input.Results {
		r.Warnf("the result %q was read as no amplification, and so negative; write invalid if the test gave no answer", s)
	}
	r.skipRows(r.sheet.Empty, r.sheet.FirstEmpty, "empty")
	return nil
}

// roundedNumber is what Excel leaves of a long barcode.
var roundedNumber = regexp.MustCompile(`^\d[.,]\d+E\+\d\d$`)

// reviewIDs looks for ids that another program took for numbers or formulas.
func (r *reading) reviewIDs(t *input.Table) error {
	warned := false
	for _, ids := range [][]string{t.PersonIDs, t.GroupIDs} {
		for _, id := range ids {
			if cellvalue.IsSpreadsheetError(id) || len(id) > 6 && id[len(id)-3] == '+' && roundedNumber.MatchString(id) {
				return input.Errorf("", lineOf(t, id), "%q is what a spreadsheet left of an id; type it again, in a column formatted as text", id)
			}
			if whole, ok := strings.CutSuffix(id, ".0"); ok && !warned && cellvalue.IsWhole(whole) {
				r.Warnf("ids are text, so %q is not %q", id, whole)
				warned = true
			}
		}
	}
	return nil
}

func lineOf(t *input.Table, id string) int {
	for row := range t.Rows() {
		if row.Person == id || row.Other == id || row.Group == id {
			return row.Line
		}
	}
	return 0
}
