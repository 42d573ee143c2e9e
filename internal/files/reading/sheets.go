package reading

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/instrument"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
	"github.com/gtpipe/gtpipe/internal/files/outline"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// ChooseSheet starts reading the sheet that the options name, or the one named
// for the kind, or the only one that has the kind's columns.
func ChooseSheet(book *fileformat.Book, kind input.Kind, opts Options) (*State, error) {
	var names []string
	for _, s := range book.Sheets {
		names = append(names, s.Name)
	}
	sheets := slices.DeleteFunc(slices.Clone(book.Sheets), func(s *fileformat.Sheet) bool { return s.Hidden })
	chosen := column.IndexOfHeading(names, opts.Sheet)
	ofKind := slices.IndexFunc(sheets, func(s *fileformat.Sheet) bool { return cellvalue.Key(s.Name) == kind.String() })
	ofInstrument := slices.IndexFunc(sheets, isInstrumentsSheet)
	switch {
	case opts.Sheet != "" && chosen != column.Absent:
		sheets = book.Sheets[chosen : chosen+1]
	case opts.Sheet != "" && !opts.Shared && !opts.ByConvention("sheet"):
		return nil, input.Errorf("", 0, "there is no sheet %q; the file has [%s]", opts.Sheet, phrase.Quoted(names))
	case ofKind >= 0:
		sheets = sheets[ofKind : ofKind+1]
	case ofInstrument >= 0 && column.Schemas[kind].Uses[column.Ct]:
		sheets = sheets[ofInstrument : ofInstrument+1]
	}
	wanted := slices.DeleteFunc(slices.Clone(sheets), func(s *fileformat.Sheet) bool { return opts.IgnoresSheet(s.Name) })
	if len(wanted) > 0 {
		sheets = wanted
	}
	found, err := fittingSheets(sheets, kind, opts)
	switch {
	case err != nil:
		return nil, err
	case len(found) != 1:
		if found != nil {
			names = nil
		}
		for _, r := range found {
			names = append(names, r.Sheet.Name)
		}
		return nil, whichSheet(names, kind, opts.WithOutline)
	}
	r := found[0]
	r.Book = book
	for _, key := range book.Beside {
		key.Cells = []string{key.Cells[0], cellvalue.Readable(key.Cells[1])}
		r.keepStray(StrayRow{Row: key, Form: Aside, AboveHeader: true})
	}
	for _, c := range opts.conventional {
		r.Notef("by the cohort's convention: %s", c)
	}
	r.Top = slices.Clone(r.Sheet.Ahead(sampleRows))
	return r, nil
}

// isInstrumentsSheet says whether a sheet has the name under which an instrument exports its results.
func isInstrumentsSheet(s *fileformat.Sheet) bool {
	return slices.ContainsFunc(instrument.Cyclers, func(in *instrument.Instrument) bool { return column.IndexOfHeading(in.Sheets, s.Name) != column.Absent })
}

// fittingSheets returns the sheets that have a header or, if none has, those
// that have any rows, or else the first.
func fittingSheets(sheets []*fileformat.Sheet, kind input.Kind, opts Options) ([]*State, error) {
	var headed, filled, first []*State
	for _, s := range sheets {
		r, err := New(s, column.Schemas[kind], kind, opts)
		if err != nil {
			return nil, err
		}
		if first == nil {
			first = []*State{r}
		}
		switch row, err := s.Peek(); {
		case err != nil:
			return nil, err
		case row.Cells != nil && r.Header != nil:
			headed = append(headed, r)
		case row.Cells != nil || r.Header != nil:
			filled = append(filled, r)
		}
	}
	if headed != nil {
		return headed, nil
	}
	if filled != nil {
		return filled, nil
	}
	return first, nil
}

// whichSheet refuses a workbook in which any of several sheets could be meant.
func whichSheet(names []string, kind input.Kind, withOutline bool) error {
	err := input.Errorf("", 0, "it is not clear which of the sheets %s holds the %s; choose with --sheet", phrase.Quoted(names), kind)
	if !withOutline {
		return err
	}
	choice := &outline.Outline{Columns: []outline.Column{}, Rows: []outline.Row{}, Roles: []string{}, Needs: [][]string{}}
	for _, name := range names {
		choice.Sheets = append(choice.Sheets, outline.Sheet{Name: name, Fate: ledger.Unaccounted})
	}
	return &outline.Refusal{Err: err, Outline: choice}
}
