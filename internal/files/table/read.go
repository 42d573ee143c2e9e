// Package table reads a study's tables from files as labs save them, and
// writes them in canonical form.
package table

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/account"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/poollayout"
	"github.com/gtpipe/gtpipe/internal/files/qpcrfile"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/files/sensor"
	"github.com/gtpipe/gtpipe/warning"
)

// Options are what Read takes beside the file.
type Options = reading.Options

// Report is what Read gives beside the table.
type Report = reading.Report

type reader struct {
	*reading.State
	// hasOnlyTicks is findOnlyTicks, worked out once.
	hasOnlyTicks func() bool
	// barcodeSeries is findBarcodeSeries, worked out once.
	barcodeSeries func() string
	// identities holds what a list of people has said so far about who each id is.
	identities map[datedID]identity
}

// Read reads one table, recognising its format by content. name serves for
// messages and as the table's source. A fault in the file is an *input.Error;
// an error from r is passed on, wrapped.
func Read(ctx context.Context, r io.Reader, name string, kind input.Kind, opts Options) (*input.Table, Report, error) {
	hash := sha256.New()
	t, report, err := read(ctx, io.TeeReader(r, hash), name, kind, opts)
	if err != nil {
		return nil, Report{}, reading.InFile(name, err)
	}
	t.Source.SHA256 = hash.Sum(nil)
	return t, report, nil
}

func read(ctx context.Context, file io.Reader, name string, kind input.Kind, opts Options) (*input.Table, Report, error) {
	if column.Schemas[kind] == nil {
		return nil, Report{}, fmt.Errorf("%s is not a kind of table", kind)
	}
	opts, err := opts.For(kind)
	if err != nil {
		return nil, Report{}, err
	}
	book, err := fileformat.Open(ctx, file, opts.Encoding, cmp.Or(opts.MaxBytes, reading.DefaultMaxBytes))
	if err != nil {
		return nil, Report{}, err
	}
	if kind == input.Status {
		opts.Date = cmp.Or(opts.Date, opts.SampleDate)
	}
	state, err := reading.ChooseSheet(book, kind, opts)
	if err != nil {
		return nil, Report{}, err
	}
	r := reader{State: state, identities: map[datedID]identity{}}
	r.hasOnlyTicks = sync.OnceValue(r.findOnlyTicks)
	r.barcodeSeries = sync.OnceValue(r.findBarcodeSeries)
	r.Name, r.Out = name, input.NewBuilder(kind, name)
	t, err := r.readTable()
	if err != nil {
		return nil, Report{}, account.Refuse(state, err)
	}
	err = account.Settle(ctx, state, t)
	if err != nil {
		return nil, Report{}, err
	}
	if text := book.Guessed(); text != "" {
		r.Warnf(warning.GuessedEncoding, warning.Subjects{},
			"the file is not UTF-8 and was read as Windows-1252; if %q looks wrong, give --encoding", text)
	}
	r.NameFile(name)
	r.Report.Kind, r.Format, r.Rows = kind.String(), book.Format(r.Sheet), t.Len()
	return t, r.Report, nil
}

// readTable reads the chosen sheet, and completes the table.
func (r reader) readTable() (*input.Table, error) {
	err := r.readSheet()
	if err != nil {
		return nil, err
	}
	t := r.Out.Table()
	if r.Kind == input.People && r.Cols != nil {
		t.LacksFamily, t.LacksRisk = !r.Cols.Has(column.Family), !r.Cols.Has(column.Risk)
	}
	if r.Kind == input.Results || r.Kind == input.Status {
		t, err = qpcrfile.ApplyTypedControls(r.State, t)
		if err != nil {
			return nil, err
		}
		t.Runs = r.Runs
	}
	err = cmp.Or(r.noteDetails(t), r.review(t))
	if err != nil {
		return nil, err
	}
	qpcrfile.DateRuns(r.State, t)
	return t, nil
}

// readSheet picks the shape of the table.
func (r reader) readSheet() error {
	first, err := r.firstRow()
	switch {
	case err != nil:
		return err
	case first.Cells == nil && r.Header == nil && !r.Sheet.Keyed:
		return input.Errorf("", 0, "the file is empty")
	case first.Cells == nil:
		return nil
	case r.Header != nil && reading.IsPlateGrid(r.Header.Cells) && r.Kind == input.Results:
		return qpcrfile.ReadGrid(r.State)
	case r.Kind == input.Pools && poollayout.Is(r.State, first):
		return poollayout.Read(r.State)
	}
	if err := r.BindFirst(first); err != nil {
		return err
	}
	switch {
	case r.Kind == input.Contacts && sensor.Is(r.State, first):
		return sensor.Read(r.State)
	case (r.Kind == input.Contacts || r.Kind == input.Status || r.Kind == input.Samples) && !r.Cols.Has(column.Date) && r.Opts.Date == input.Undated:
		return input.Errorf("", first.Line, "the %s have no date column; add one, name it with --column date=HEADING, or give --date", r.Kind).WithCode(input.MissingDate)
	case qpcrfile.Is(r.State):
		return qpcrfile.Read(r.State)
	case r.Kind == input.Pools:
		return poollayout.ReadPairs(r.State)
	case r.Kind == input.Results && r.asksForRun():
		r.Warnf(warning.OptionUnused, warning.Subjects{},
			"the file has no wells or targets, so --pool-from, --target and --internal-control do not apply")
	}
	return r.readRecords()
}

// asksForRun says whether options for a qPCR run were given for this very file.
func (r reader) asksForRun() bool {
	o := &r.Opts
	return o.PoolFrom == "well" && !o.ByConvention("pool-from") || o.Targets != nil && !o.ByConvention("target") ||
		o.InternalControls != nil && !o.ByConvention("internal-control")
}

// firstRow peeks at the first row after the header, or after any comments if
// there is no header.
func (r reader) firstRow() (fileformat.Row, error) {
	for {
		row, err := r.Sheet.Peek()
		if err != nil || row.Cells == nil || r.Header != nil || !reading.IsComment(row.Cells) {
			return row, err
		}
		r.Title(row, "a comment")
		if _, err := r.Sheet.Next(); err != nil {
			return row, err
		}
	}
}

// review looks over the finished table and completes the report.
func (r reader) review(t *input.Table) error {
	if r.DataRows == 0 {
		if r.Kind == input.Pools || r.Kind == input.Results {
			return input.Errorf("", 0, "the file has no rows of %s", r.Kind)
		}
		r.Warnf(warning.NoRows, warning.Subjects{},
			"the file has no rows of %s", r.Kind)
	}
	if err := r.reviewIDs(t); err != nil {
		return err
	}
	if undated := slices.Index(t.Date, input.Undated); undated >= 0 && slices.Max(t.Date) != input.Undated {
		r.Warnf(warning.SomeRowsUndated, warning.Subjects{Line: int(t.Line[undated])},
			"some rows have a date and others have none (first at line %d); those do not take the date above them", t.Line[undated])
	}
	if order, proof := r.Dates.Learned(); order != "" {
		r.Notef("dates are in the order %s, as %s shows", order, proof)
	}
	if err := r.CheckDiseases(); err != nil {
		return err
	}
	if s := r.Outcomes.AsNegative; s != "" {
		r.Warnf(warning.GuessedResult, warning.Subjects{},
			"%q was read as negative, since the file has no other way of saying so; leave a missing result empty", s)
	}
	if s := r.Outcomes.AsMissing; s != "" {
		r.Warnf(warning.GuessedResult, warning.Subjects{},
			"%q was read as missing, since the file says negative in another way", s)
	}
	if s := r.Outcomes.Undetermined(); s != "" && r.Kind == input.Results {
		r.Warnf(warning.GuessedResult, warning.Subjects{},
			"the result %q was read as no amplification, and so negative; write invalid if the test gave no answer", s)
	}
	r.SkipRows(r.Sheet.Empty, r.Sheet.FirstEmpty, "empty")
	return nil
}

// roundedNumber is what Excel leaves of a long barcode.
var roundedNumber = regexp.MustCompile(`^\d[.,]\d+E\+\d\d$`)

// reviewIDs looks for ids that another program took for numbers or formulas.
func (r reader) reviewIDs(t *input.Table) error {
	warned := false
	for _, ids := range [][]string{t.PersonIDs, t.GroupIDs} {
		for _, id := range ids {
			if cellvalue.IsSpreadsheetError(id) || len(id) > 6 && id[len(id)-3] == '+' && roundedNumber.MatchString(id) {
				return input.Errorf("", lineOf(t, id), "%q is what a spreadsheet left of an id; type it again, in a column formatted as text", id)
			}
			if whole, ok := strings.CutSuffix(id, ".0"); ok && !warned && cellvalue.IsWhole(whole) {
				r.Warnf(warning.DecimalID, warning.Subjects{Line: lineOf(t, id)},
					"ids are text, so %q is not %q", id, whole)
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
