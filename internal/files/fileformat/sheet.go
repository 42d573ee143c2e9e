// Package fileformat turns a file into rows of text, whatever its packing, format,
// encoding and separator. It knows nothing of what the rows mean.
//
// A fault in a file is an *input.Error without a file name.
package fileformat

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Row is a row with at least one cell that is not empty. Cells are trimmed and
// in Unicode form C. The slice, but not its strings, is reused by the next row.
type Row struct {
	Line  int
	Cells []string
}

// Separator is what stands between the cells of a line of text.
type Separator byte

// The separators that readers tell apart.
const (
	// None is the separator of workbooks and JSON, whose cells cannot slip.
	None   Separator = 0
	Comma  Separator = ','
	Spaces Separator = ' '
)

// source gives a sheet's rows by position. In text a position is a line, and
// a row may take several.
type source interface {
	// row splits the row at a position and returns the position after it. Past
	// the last row that is the position given.
	row(at int, sep Separator) (row Row, next int, err error)
	// separators lists the ways in which the row at a position might be split.
	separators(at int) []Separator
	// guess picks the separator from the rows that follow a position.
	guess(at int, spaces bool) Separator
	// stream allows the source to forget rows once they have been read.
	stream()
}

// Sheet is one table of a file. Call Find, then Next until it gives no row.
type Sheet struct {
	// Name is empty unless the file is a workbook or a JSON object of arrays.
	Name   string
	Hidden bool
	// Keyed marks JSON: its first row is made of its keys, and it has no other titles.
	Keyed bool
	// Separator is known after Find.
	Separator Separator
	// Empty counts the empty rows that Next passed over, and FirstEmpty is the
	// line of the first.
	Empty, FirstEmpty int
	// Given counts the rows that Next has returned.
	Given int
	// Annotations holds the comments and the struck-out text of a workbook's sheet, by line. It is complete after Find.
	Annotations map[int]Annotation
	// RunTimes holds, for RDML, the time at which each plate's run began, by the plate's name. It is nil for other formats.
	RunTimes map[string]string

	src source
	// at is the position of the next row that has not been fetched from src.
	at int
	// ahead holds the rows that were fetched for Ahead or Peek, and that Next has yet to return.
	ahead []Row
	// failure is the error that ended the rows. Next returns it once ahead is empty.
	failure error
}

// Header is what Find found.
type Header struct {
	Row
	// Above counts the rows above it that are not empty.
	Above int
	// Over holds the nearest of those rows, and Titles holds their text.
	Over   []Row
	Titles Titles
	// Opening holds the first of those rows, in which an export describes its run.
	Opening []Row
}

// OpeningRows is the most rows in Header.Opening. A QuantStudio, which lists its calibrations first, writes about 50.
const OpeningRows = 200

// Header.Over keeps this many rows and columns. A typed sheet has far fewer above its header.
const keptRows, keptColumns = 40, 100

// weakLookahead is how many rows Find reads past a doubtful header.
const weakLookahead = 30

// Find looks through the first rows for the header, and for the separator that
// makes it one. score gives the number of columns that it recognises, or 0 for
// a row that is no header. Next then starts below the header, or at the top if
// there is none; spaces says whether spaces may separate cells in that case.
//
// A title such as "Pool results" can pass for a header, so a match on one
// column or on words gives way to a better one soon after.
func (s *Sheet) Find(rows int, spaces bool, score func(cells []string) int) (*Header, error) {
	var best *Header
	var titles Titles
	var over, opening []Row
	bestScore, above := 0, 0
	for at := 0; above < rows; at++ {
		separators, filled := s.src.separators(at), false
		if separators == nil {
			break
		}
		var last Row
		var title []string
		for _, sep := range separators {
			row, next, err := s.src.row(at, sep)
			if err != nil || blank(row.Cells) {
				continue // an error that matters comes again from Next
			}
			if !filled {
				last = Row{row.Line, slices.Clone(row.Cells[:min(len(row.Cells), keptColumns)])}
			}
			filled, title = true, row.Cells
			n := 2 * score(row.Cells)
			if sep == Spaces {
				if isProse(row.Cells, n/2) {
					continue
				}
				n-- // any other separator wins a tie
			}
			if n > bestScore {
				row.Cells = slices.Clone(row.Cells)
				best, bestScore, s.Separator, s.at = &Header{row, above, slices.Clone(over), slices.Clone(titles), slices.Clip(opening)}, n, sep, next
				rows = above + weakLookahead
				if n > 2 && sep != Spaces {
					rows = above + 2 // it may yet be the upper of two header rows
				}
			}
		}
		if filled {
			above, titles = above+1, titles.With(title)
			over = append(over[max(len(over)-keptRows, 0):], last)
			if len(opening) < OpeningRows {
				opening = append(opening, last)
			}
		}
	}
	if best == nil || len(best.Cells) == 1 {
		s.Separator = s.src.guess(s.at, spaces && best == nil)
	}
	_, _, err := s.src.row(s.at, s.Separator)
	s.src.stream()
	return best, err
}

// Titles are the last few rows before a header, each with its first cells joined by spaces.
type Titles []string

// With adds a row.
func (t Titles) With(cells []string) Titles {
	const rows, columns = 20, 8
	return append(t[max(len(t)-rows, 0):], strings.TrimSpace(strings.Join(cells[:min(len(cells), columns)], " ")))
}

// isProse says whether words with a given score are a sentence, a comment
// or a "name = value" line that happens to hold some headings.
func isProse(words []string, score int) bool {
	return 3*score < len(words) || words[0] == "#" || slices.ContainsFunc(words, func(w string) bool { return w == "=" || strings.HasSuffix(w, ":") })
}

// Next returns the next row, or one without cells at the end.
func (s *Sheet) Next() (row Row, err error) {
	if len(s.ahead) > 0 {
		row, s.ahead = s.ahead[0], s.ahead[1:]
	} else {
		row, err = s.fetch()
	}
	if row.Cells != nil {
		s.Given++
	}
	return row, err
}

// fetch takes the next row that is not empty from the source.
func (s *Sheet) fetch() (Row, error) {
	for s.failure == nil {
		row, next, err := s.src.row(s.at, s.Separator)
		if err != nil || next == s.at {
			s.failure = err
			break
		}
		s.at = next
		if !blank(row.Cells) {
			return row, nil
		}
		s.Empty++
		if s.Empty == 1 {
			s.FirstEmpty = row.Line
		}
	}
	return Row{}, s.failure
}

// maxCellsAhead bounds the memory that Ahead takes in a very wide table.
const maxCellsAhead = 1 << 18

// Ahead returns up to n of the rows that Next will return. It stops before a row that has an error,
// which Next will report in its turn.
func (s *Sheet) Ahead(n int) []Row {
	for cells := 0; len(s.ahead) < n && cells < maxCellsAhead; {
		row, _ := s.fetch()
		if row.Cells == nil {
			break
		}
		s.ahead = append(s.ahead, Row{row.Line, slices.Clone(row.Cells)})
		cells += len(row.Cells)
	}
	return s.ahead[:min(n, len(s.ahead))]
}

// Peek returns the row that Next will return.
func (s *Sheet) Peek() (Row, error) {
	rows := s.Ahead(1)
	if len(rows) == 0 {
		return Row{}, s.failure
	}
	return rows[0], nil
}

// Rewind goes back to the top of a workbook's sheet.
func (s *Sheet) Rewind() { s.at, s.ahead, s.failure, s.Given = 0, nil, nil, 0 }

func blank(cells []string) bool {
	for _, c := range cells {
		if c != "" {
			return false
		}
	}
	return true
}

// trim also takes off what cannot be seen: padding NULs, zero-width spaces, the
// byte-order marks of files that were joined, and the end mark of DOS.
func trim(s string) string {
	if s == "" || visible(s[0]) && visible(s[len(s)-1]) {
		return s
	}
	return strings.TrimFunc(s, func(r rune) bool {
		return unicode.IsSpace(r) || r == 0 || r == 0x1a || r == '\ufeff' || r == '\u200b'
	})
}

func visible(b byte) bool { return b > ' ' && b < utf8.RuneSelf }
