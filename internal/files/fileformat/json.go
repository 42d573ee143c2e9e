package fileformat

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// ItemMark stands before each item in a cell that holds a JSON list. It is a
// control character, so such a cell never passes for one id.
const ItemMark = cellvalue.ItemMark

// maxKeys bounds the keys of a table, the tables, and the depth of a value.
// No table of ours has a tenth as many columns.
const maxKeys = 1000

// records is one array of objects, as rows under a header of all their keys.
type records struct {
	name string
	keys []string
	rows []Row
	// columns gives the index of each of keys.
	columns map[string]int
	// dateKey is the first key that spells "date" in any case, or is empty.
	dateKey string
}

// jsonReader reads an array of objects, a sequence of objects, or an object
// that holds arrays of objects, each of which becomes a sheet. A list of plain
// values in a record becomes one cell, with ItemMark before each.
type jsonReader struct {
	dec    *json.Decoder
	text   string
	tables []*records
	byName map[string]*records
	budget *budget
	// beside holds the keys of wrappers, for Book.Beside.
	beside []Row
	// newlines is the number of line ends in text[:counted].
	counted, newlines int
}

func (b *Book) openJSON(budget *budget) ([]*Sheet, error) {
	text, err := loadJSON(b.text)
	if err != nil {
		return nil, err
	}
	j := &jsonReader{dec: json.NewDecoder(strings.NewReader(text)), text: text, byName: map[string]*records{}, budget: budget}
	j.dec.UseNumber()
	err = j.document()
	if errors.As(err, new(*input.Error)) {
		return nil, err
	}
	if err != nil {
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		return nil, input.Errorf("", j.line(), "the JSON is not valid: %v", err)
	}
	b.Beside = j.beside
	var sheets []*Sheet
	for _, t := range j.tables {
		if len(t.rows) > 0 {
			t.rows = slices.Insert(t.rows, 0, Row{1, t.keys})
		}
		sheets = append(sheets, &Sheet{Name: t.name, Keyed: true, src: &grid{cancel: budget.cancel, rows: t.rows}})
	}
	return sheets, nil
}

// loadJSON empties the lines of comments and code fences, which cannot be
// inside a value.
func loadJSON(in *decoder) (string, error) {
	var b strings.Builder
	in.longest = maxLoaded
	for {
		block, err := in.block()
		switch {
		case errors.Is(err, io.EOF):
			return b.String(), nil
		case err != nil:
			return "", err
		case b.Len()+len(block) > maxLoaded:
			return "", overLimit(0, "the JSON is longer than %d MB; split it, or give it as CSV", maxLoaded>>20)
		}
		for line := range strings.Lines(block) {
			if start := strings.TrimSpace(line); strings.HasPrefix(start, "//") || strings.HasPrefix(start, "```") {
				line = "\n"
			}
			b.WriteString(line)
		}
	}
}

func (j *jsonReader) token() (json.Token, error) {
	if err := j.budget.cancel.err(); err != nil {
		return nil, err
	}
	return j.dec.Token()
}

// line returns the line that the decoder has reached.
func (j *jsonReader) line() int {
	if at := int(j.dec.InputOffset()); at > j.counted {
		j.counted, j.newlines = at, j.newlines+strings.Count(j.text[j.counted:at], "\n")
	}
	return j.newlines + 1
}

// table returns the table of a name, which it adds if need be.
func (j *jsonReader) table(name string) (*records, error) {
	if t := j.byName[name]; t != nil {
		return t, nil
	}
	if len(j.tables) == maxKeys {
		return nil, overLimit(j.line(), "the JSON has more than %d arrays; give only the array that holds the table", maxKeys)
	}
	t := &records{name: name, columns: map[string]int{}}
	j.tables = append(j.tables, t)
	j.byName[name] = t
	return t, nil
}

func (j *jsonReader) document() error {
	top, err := j.table("")
	for err == nil {
		var token json.Token
		token, err = j.token()
		switch {
		case errors.Is(err, io.EOF):
			if len(j.tables) > 1 && len(top.rows) == 0 {
				j.tables = j.tables[1:]
			}
			return nil
		case err != nil:
		case token == json.Delim('['):
			token, err = j.token()
			if err == nil {
				err = j.array(top, token)
			}
		case token == json.Delim('{'):
			err = j.object(top, true)
		default:
			err = j.notRecord()
		}
	}
	return err
}

func (j *jsonReader) notRecord() error {
	return input.Errorf("", j.line(), `JSON input must be an array of objects, such as [{"pool": "A1", "result": "negative"}]`)
}

// array reads records up to the closing bracket, from the token after the opening one.
func (j *jsonReader) array(t *records, token json.Token) (err error) {
	for err == nil && token != json.Delim(']') {
		if token != json.Delim('{') {
			return j.notRecord()
		}
		err = j.object(t, false)
		if err == nil {
			token, err = j.token()
		}
	}
	return err
}

// object reads an object after its opening brace. An outermost object that holds
// arrays of objects is a wrapper: no record itself, but its date is handed down, and its other keys are kept beside the tables.
func (j *jsonReader) object(t *records, outermost bool) error {
	row := Row{Line: j.line()}
	wrapped := map[*records]int{} // how many rows each table had before this object
	var seen [maxKeys]bool        // by column
	var keys []Row                // each with its value
	for j.dec.More() {
		token, err := j.token()
		if err != nil {
			return err
		}
		key, _ := token.(string)
		line := j.line()
		value, inner, err := j.value(key, outermost)
		if err != nil {
			return err
		}
		if inner.table != nil {
			if _, again := wrapped[inner.table]; !again {
				wrapped[inner.table] = inner.from
			}
			continue
		}
		column, err := j.put(t, &row, key, clean(value))
		if err != nil {
			return err
		}
		if seen[column] {
			return input.Errorf("", j.line(), "an object has the key %.40q twice; remove one", key)
		}
		seen[column] = true
		if outermost && key != t.dateKey && CellAt(row.Cells, column) != "" {
			keys = append(keys, Row{line, []string{key + ":", row.Cells[column]}})
		}
	}
	if _, err := j.token(); err != nil {
		return err
	}
	if len(wrapped) > 0 {
		j.beside = append(j.beside, keys...)
		return j.handDown(t, row, wrapped)
	}
	if row.Cells != nil {
		t.rows = append(t.rows, row)
	}
	return nil
}

// handDown gives a wrapper's date to the records inside that have no date of
// their own. The wrapper's keys are those of outer.
func (j *jsonReader) handDown(outer *records, wrapper Row, wrapped map[*records]int) error {
	key := outer.dateKey
	if key == "" {
		return nil
	}
	date := cellText(CellAt(wrapper.Cells, outer.columns[key]))
	if date == "" {
		return nil
	}
	for t, from := range wrapped {
		for i := from; i < len(t.rows); i++ {
			own, known := t.columns[key]
			if known && CellAt(t.rows[i].Cells, own) != "" {
				continue
			}
			if _, err := j.put(t, &t.rows[i], key, date); err != nil {
				return err
			}
		}
	}
	return nil
}

// put sets the cell of a key in a row of t, and returns the key's column.
func (j *jsonReader) put(t *records, row *Row, key string, value cellText) (int, error) {
	column, known := t.columns[key]
	if !known {
		column = len(t.keys)
		if column == maxKeys {
			return 0, overLimit(row.Line, "the objects have more than %d different keys; give each row an object, with the headings as keys", maxKeys)
		}
		t.keys = append(t.keys, key)
		t.columns[key] = column
		if t.dateKey == "" && strings.EqualFold(key, "date") {
			t.dateKey = key
		}
	}
	return column, j.budget.put(row, column, value)
}

// span stands for table.rows[from:].
type span struct {
	table *records
	from  int
}

// value reads one value as the text of a cell. If mayBeRecords is set and the
// value is an array of objects, value adds them to the table named key instead.
func (j *jsonReader) value(key string, mayBeRecords bool) (string, span, error) {
	var items []string
	list, nested, start := false, false, 0
	for depth := 0; ; {
		token, err := j.token()
		if err != nil {
			return "", span{}, err
		}
		if depth == 0 {
			start = int(j.dec.InputOffset()) - 1 // of the bracket, if the token is one
		}
		first := list && depth == 1 && items == nil && !nested
		switch {
		case first && mayBeRecords && (token == json.Delim('{') || token == json.Delim(']') && isTableName(key)):
			t, err := j.table(key)
			if err != nil {
				return "", span{}, err
			}
			rows := span{t, len(t.rows)}
			return "", rows, j.array(t, token)
		case token == json.Delim('[') && depth == 0:
			list, depth = true, 1
		case token == json.Delim('['), token == json.Delim('{'):
			nested, depth = true, depth+1
		case token == json.Delim(']'), token == json.Delim('}'):
			depth--
		case token != nil:
			items = append(items, fmt.Sprint(token))
		}
		if depth > maxKeys || len(items) > maxColumns {
			return "", span{}, overLimit(j.line(), "the value of %.40q is too long or too deeply nested; remove the value", key)
		}
		if depth == 0 && nested {
			return cellvalue.NestedMark + strings.Join(strings.Fields(j.text[start:j.dec.InputOffset()]), " "), span{}, nil
		}
		if depth == 0 {
			if list && items != nil {
				items = slices.Insert(items, 0, "")
			}
			return strings.Join(items, ItemMark), span{}, nil
		}
	}
}

// isTableName tells an empty table, {"rows": []}, from a record's empty list.
func isTableName(key string) bool {
	_, err := input.ParseKind(key)
	return err == nil || key == "rows" || key == "data"
}
