package fileformat

import (
	"errors"
	"io"
	"strings"

	"github.com/gtpipe/gtpipe/input"
)

const (
	// maxLines leaves room for the empty rows of a whole Excel sheet.
	maxLines = input.MaxRows + 1<<21
	// The search for a header keeps at most this much.
	maxKeptBytes, maxKeptLines = 64 << 20, 1 << 21
	// maxCellLines bounds the lines of one row with line breaks in quotes.
	maxCellLines = 1000
	// maxColumns allows for a matrix with a column for each person.
	maxColumns = 1 << 18
	// maxRereads bounds how often the search for a header reads the same text in
	// pursuit of closing quotes. An ordinary cell of several lines is read once
	// for each of the four separators; this is twice as often.
	maxRereads = 8
)

// separatorOrder puts the comma after those that leave it free for decimals.
var separatorOrder = []Separator{'\t', ';', Comma, '|'}

var separatorNames = map[Separator]string{
	Comma: "CSV", ';': "CSV with semicolons", '\t': "tab-separated text", '|': "text separated by |", Spaces: "space-separated text",
}

// text is the source for delimited text. Positions count lines from 0.
type text struct {
	in     *decoder
	cancel cancellation
	// lines holds the lines from position first on.
	lines []string
	first int
	kept  int // bytes read while lines could not be dropped
	// pursued counts the bytes read in pursuit of closing quotes before streaming.
	pursued   int
	streaming bool
	cells     []string
	// err is what lies after the last of lines: io.EOF, or a failure to read on.
	err error
	// halt is an error after which even the lines in hand are not given out.
	halt error
}

func (t *text) stream() { t.streaming = true }

// line returns the line at a position, and false past the end or after an
// error. It may drop the lines before keep.
func (t *text) line(at, keep int) (string, bool) {
	select { // spares every line a call, which costs 1% of BenchmarkReadContacts
	case <-t.cancel.done:
		t.halt = t.cancel.err()
	default:
	}
	if t.halt != nil {
		return "", false
	}
	for at-t.first >= len(t.lines) {
		if t.err != nil || !t.streaming && (t.kept > maxKeptBytes || len(t.lines) > maxKeptLines) {
			return "", false
		}
		if t.streaming {
			t.lines, t.first = t.lines[:copy(t.lines, t.lines[keep-t.first:])], keep
		}
		var block string
		block, t.err = t.in.block()
		if at > maxLines {
			block, t.err = "", overLimit(at, "the file has more than %d lines; split it", maxLines)
		}
		t.kept += len(block)
		for block != "" {
			var line string
			line, block, _ = strings.Cut(block, "\n")
			t.lines = append(t.lines, line)
		}
	}
	return t.lines[at-t.first], true
}

func (t *text) separators(at int) []Separator {
	line, ok := t.line(at, at)
	if !ok {
		return nil
	}
	var found []Separator
	for _, sep := range separatorOrder {
		if strings.IndexByte(line, byte(sep)) >= 0 {
			found = append(found, sep)
		}
	}
	if found != nil {
		return found
	}
	if strings.Contains(trim(line), " ") {
		return []Separator{Comma, Spaces}
	}
	return []Separator{Comma}
}

// guess takes the first separator that most of the next lines have. The comma comes first if every
// line has equally many, and some line lacks the other separator, as in "Pool,Tubes" above "Q1,a;b;c".
func (t *text) guess(at int, spaces bool) Separator {
	having, lines, separated := map[Separator]int{}, 0, 0
	// commas holds the different numbers of commas in a line.
	commas := map[int]bool{}
	for i := at; i < at+100; i++ {
		line, _ := t.line(i, at)
		if trim(line) == "" || line[0] == '#' {
			continue
		}
		lines++
		if strings.ContainsAny(line, "\t;,") { // not a title
			separated++
			commas[strings.Count(line, ",")] = true
		}
		for _, sep := range t.separators(i) {
			if strings.IndexByte(line, byte(sep)) >= 0 {
				having[sep]++
			}
		}
	}
	if len(commas) == 1 && 2*having[Comma] > lines && having['\t'] < separated && having[';'] < separated {
		return Comma
	}
	for _, sep := range separatorOrder {
		if 2*having[sep] > lines {
			return sep
		}
	}
	if spaces && 2*having[Spaces] > lines {
		return Spaces
	}
	return Comma
}

func (t *text) row(at int, sep Separator) (Row, int, error) {
	line, ok := t.line(at, at)
	if !ok {
		return Row{}, at, t.failure()
	}
	if len(line) > maxColumns && strings.Count(line, string(sep)) > maxColumns {
		return Row{}, at, overLimit(at+1, "the line has more than %d columns; check that the file is a table", maxColumns)
	}
	if sep == Spaces && line != "" {
		return t.quotedRow(at, line, sep)
	}
	cells, plain := splitPlain(t.cells[:0], line, sep)
	if !plain {
		return t.quotedRow(at, line, sep)
	}
	t.cells = cells
	return Row{at + 1, cells}, at + 1, nil
}

// failure says why line gave no line, and is nil at the end of the file.
func (t *text) failure() error {
	switch {
	case t.halt != nil:
		return t.halt
	case errors.Is(t.err, io.EOF):
		return nil
	}
	return t.cancel.explain(t.err)
}

// quotedRow is the general case of row: quotes, and runs of spaces.
func (t *text) quotedRow(at int, rest string, sep Separator) (Row, int, error) {
	t.cells = t.cells[:0]
	last := at
	// The row ends where rest holds no more than the padding of its line.
	padding := trailingPadding(rest)
	for more := true; more; {
		if len(t.cells) > maxColumns {
			return Row{}, at, overLimit(at+1, "the line has more than %d columns; check that the file is a table", maxColumns)
		}
		var cell string
		rest = strings.TrimLeft(rest, " ")
		if strings.HasPrefix(rest, `"`) {
			inside, after, end, err := t.unquote(rest[1:], at, last)
			if err != nil {
				return Row{}, at, err
			}
			tail, _, _ := strings.Cut(after, string(sep))
			switch {
			case trim(tail) == "":
				if end > last {
					padding = trailingPadding(after)
				}
				cell, rest, last = inside, after, end
			case end > last:
				return Row{}, at, unclosed(at)
			} // otherwise the quotes are part of the text, as in "Al" Smith
		}
		var tail string
		tail, rest, more = strings.Cut(rest, string(sep))
		if cell == "" {
			cell = tail
		}
		t.cells = append(t.cells, trim(cell))
		more = more && (sep != Spaces || len(rest) > padding)
	}
	return Row{at + 1, t.cells}, last + 1, nil
}

// trailingPadding returns how many bytes trim takes off the end of s.
func trailingPadding(s string) int {
	kept := trim(s)
	return len(s) - strings.Index(s, kept) - len(kept)
}

// unquote reads a cell from just after its opening quote, on line last of the
// row that began at first. It returns the line on which the cell ends.
func (t *text) unquote(s string, first, last int) (inside, after string, end int, err error) {
	var b strings.Builder
	for {
		before, rest, closed := strings.Cut(s, `"`)
		switch {
		case closed && strings.HasPrefix(rest, `"`):
			b.WriteString(s[:len(before)+1])
			s = rest[1:]
		case closed && b.Len() == 0:
			return before, rest, last, nil
		case closed:
			return b.String() + before, rest, last, nil
		default:
			b.WriteString(before + "\n")
			last++
			var ok bool
			s, ok = t.continuation(last, first)
			if !ok && t.failure() != nil {
				return "", "", 0, t.failure()
			}
			if !ok || last-first > maxCellLines || b.Len() > maxLine {
				return "", "", 0, unclosed(first)
			}
		}
	}
}

// continuation is line for a row that began at first and goes on within quotes.
// The search for a header starts a row at every line, so without a bound each
// line could be read maxCellLines times.
func (t *text) continuation(at, first int) (string, bool) {
	line, ok := t.line(at, first)
	if t.streaming || !ok {
		return line, ok
	}
	t.pursued += len(line) + 1
	if t.pursued > maxLine+maxRereads*t.kept {
		t.halt = overLimit(first+1, "too many quotation marks open cells that run on over many lines; remove or close the quotation marks")
		return "", false
	}
	return line, true
}

func unclosed(at int) error {
	return input.Errorf("", at+1, "a quotation mark opens a cell that is never closed; remove it or close it")
}
