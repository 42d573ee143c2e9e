package reading

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
)

// Meaning is what the user has declared a cell's text to stand for.
type Meaning string

// The meanings that hold in any column. In a column that is read, a meaning may also be
// the canonical word for a result, a sample's state, a type of test or an answer.
const (
	// Fine says that a cell of a column that is not read has no bearing on its row.
	Fine Meaning = "fine"
	// SkipRow leaves out the row that has the cell.
	SkipRow Meaning = "skip"
	// Invalid, Missing and Rejected take a row's test, sample or transfer out of account.
	Invalid  Meaning = "invalid"
	Missing  Meaning = "missing"
	Rejected Meaning = "rejected"
)

var meanings = []string{"positive", "negative", string(Invalid), string(Missing), "received", string(Rejected), "pcr", "antigen", "yes", "no", string(Fine), string(SkipRow)}

// IsFault says whether the meaning takes a row out of account.
func (m Meaning) IsFault() bool { return m == Invalid || m == Missing || m == Rejected }

// fold makes two spellings equal if they differ only in case or in spacing.
func fold(text string) string { return strings.ToLower(strings.Join(strings.Fields(text), " ")) }

// cutMeaning splits "Tila=hylätty:rejected" at its last colon.
func cutMeaning(declaration string) (cell, meaning string) {
	at := strings.LastIndexByte(declaration, ':')
	return fold(declaration[:max(at, 0)]), strings.TrimSpace(declaration[at+1:])
}

func (o *Options) setValue(declaration string) error {
	cell, text := cutMeaning(declaration)
	if strings.Index(cell, "=") < 1 {
		return fmt.Errorf("%q is not of the form HEADING=TEXT:MEANING, as in Tulos=neg.:negative", declaration)
	}
	var meaning string
	err := choose(&meaning, text, meanings...)
	if err != nil {
		return err
	}
	values := map[string]Meaning{}
	maps.Copy(values, o.values)
	values[cell] = Meaning(meaning)
	o.values = values
	return nil
}

// MeaningOf returns what a text was declared to mean in the column with a name, or "".
func (o *Options) MeaningOf(name, text string) Meaning {
	if o.values == nil {
		return ""
	}
	meaning := o.values[fold(name+"="+cellvalue.Readable(text))]
	if meaning == "" && !cellvalue.IsPlaceholder(text) && o.DeclaresRestFine(name) {
		return Fine
	}
	return meaning
}

// DeclaresRestFine says whether HEADING=*:fine was given for the column with a name.
// Every text without a meaning of its own is then fine, though an empty cell is not.
func (o *Options) DeclaresRestFine(name string) bool { return o.values[fold(name+"=*")] == Fine }

// meaningsIn returns the meanings that were declared for any text in the column with a name.
func (o *Options) meaningsIn(name string) []Meaning {
	var declared []Meaning
	for cell, meaning := range o.values {
		if strings.HasPrefix(cell, fold(name)+"=") {
			declared = append(declared, meaning)
		}
	}
	return declared
}

// DeclaresValuesOf says whether any text has a declared meaning in the column with a name.
func (o *Options) DeclaresValuesOf(name string) bool { return o.meaningsIn(name) != nil }

// declaresFine says whether the user has called some text in a column fine, and so means the column to stay unread.
func (o *Options) declaresFine(name string) bool { return slices.Contains(o.meaningsIn(name), Fine) }

// addHeadings is addNames for headings, one of which may itself have a comma in it.
func addHeadings(field *[]string, value string) error {
	if value == "" {
		return errors.New("the name is empty")
	}
	names := append(slices.Clone(*field), fold(value))
	for name := range strings.SplitSeq(value, ",") {
		names = append(names, fold(name))
	}
	*field = names
	return nil
}

// IgnoresColumn says whether the column with a name was declared harmless.
func (o *Options) IgnoresColumn(name string) bool {
	return o.ignoredColumns != nil && cellvalue.Matches(o.ignoredColumns, fold(name))
}

// IgnoresSheet says whether the sheet with a name was declared harmless.
func (o *Options) IgnoresSheet(name string) bool {
	return cellvalue.Matches(o.ignoredSheets, fold(name))
}

// maxRowText is the number of characters by which a row is named in messages and options.
const maxRowText = 80

// RowText returns the beginning of a row's cells, joined by spaces.
func RowText(cells []string) string {
	var text strings.Builder
	for _, cell := range cells {
		if cell != "" && text.Len() < 4*maxRowText {
			fmt.Fprintf(&text, "%.*s ", maxRowText, cell)
		}
	}
	return strings.TrimSpace(fmt.Sprintf("%.*s", maxRowText, strings.Join(strings.Fields(text.String()), " ")))
}

func (o *Options) addIgnoredRow(text string) error {
	if text == "" {
		return errors.New("the text is empty")
	}
	o.ignoredRows = append(slices.Clone(o.ignoredRows), rowPattern(text))
	o.ignoredTexts = append(slices.Clone(o.ignoredTexts), fold(text))
	return nil
}

// rowPattern drops the numbers from a row's text, so that next week's title matches this week's.
func rowPattern(text string) string { return cellvalue.Series(fold(text)) }

// ignoresRow says whether a row that holds no data was declared harmless.
func (o *Options) ignoresRow(cells []string) bool {
	return o.ignoredRows != nil && cellvalue.Matches(o.ignoredRows, rowPattern(RowText(cells)))
}

// translate replaces each text that has a declared meaning, in the columns that are read.
// It returns false for a row that is to be left out. The row's own cells are not changed.
func (r *State) translate(row fileformat.Row) (translated []string, keep bool) {
	translated = row.Cells
	for _, i := range r.bound.declared {
		text := fileformat.CellAt(row.Cells, i)
		meaning := r.Opts.MeaningOf(r.bound.name(i), text)
		if meaning == SkipRow {
			return row.Cells, false
		}
		if meaning == "" || i >= len(r.bound.columns) || r.bound.columns[i] != nil || !r.bound.isRead(i) {
			continue
		}
		cell, fits := r.cellFor(i, meaning)
		if !fits && r.Misdeclared == nil {
			r.Misdeclared = input.Errorf("", row.Line, "%.40q in the column %.80q cannot mean %s, because the column is read as it stands; declare the text as skip, or correct the cell",
				text, r.bound.name(i), meaning)
		}
		if fits {
			translated = append(slices.Clone(translated), make([]string, max(i+1-len(translated), 0))...)
			translated[i] = cell
		}
	}
	return translated, true
}

// wordedFields are the fields whose cells are words with a meaning, and not ids, dates or amounts.
var wordedFields = []column.Field{
	column.Result, column.Ct, column.Call, column.Omit, column.Include, column.Test,
	column.State, column.Present, column.Away, column.Barcode, column.Consent,
}

// cellFor returns the cell that says a meaning in column i, which is read.
func (r *State) cellFor(i int, meaning Meaning) (cell string, fits bool) {
	if r.Cols == nil {
		return "", false
	}
	role := r.Cols.Role(i)
	if role == column.Family.String() || role == column.GroupRole {
		return "", meaning == Missing
	}
	return string(meaning), slices.ContainsFunc(wordedFields, func(f column.Field) bool { return f.String() == role })
}

// asDeclared is translate for a row whose columns are not settled yet. It gives nil for a row that is to be left out.
func (r *State) asDeclared(cells []string) []string {
	if r.Opts.values == nil {
		return cells
	}
	cells = slices.Clone(cells)
	for i, cell := range cells {
		switch meaning := r.Opts.MeaningOf(r.Cols.Name(i), cell); meaning {
		case SkipRow:
			return nil
		case "", Fine:
		default:
			cells[i] = string(meaning)
		}
	}
	return cells
}
