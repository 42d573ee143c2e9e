package reading

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// maxHeldCells bounds the rows that wait for a doubt to be settled.
const maxHeldCells = 8_000_000

// Scan calls read for each row of data, in order. If read fails with
// cellvalue.ErrUndecided it must have had no effect: that row and those after it are
// held, and tried again as later rows show how the file writes its values.
// Scan gives every row its fate.
func (r *State) Scan(read func(row fileformat.Row) error) error {
	r.bindCols()
	r.setsRowsAside = r.Opts.ignoredRows != nil || r.isAboutTests()
	take := func(row fileformat.Row) error {
		err := read(row)
		if err == nil {
			r.Record(row)
		} else {
			r.Refused, r.Current = slices.Clone(row.Cells), ledger.Row{}
		}
		return err
	}
	var held []fileformat.Row
	heldCells := 0
	release := func(final bool) error {
		r.Outcomes.Final = final
		for ; len(held) > 0; held = held[1:] {
			if err := take(held[0]); !final && errors.Is(err, cellvalue.ErrUndecided) {
				return nil
			} else if err != nil {
				return AtLine(held[0].Line, err)
			}
			heldCells -= len(held[0].Cells)
		}
		r.Outcomes.Final = false
		return nil
	}
	for {
		row, err := r.nextData(release)
		if err != nil {
			return err
		}
		if row.Cells == nil {
			return release(true)
		}
		row, keep := r.Declared(row)
		if !keep {
			continue
		}
		if len(held) == 0 {
			err = take(row)
			if err == nil {
				continue
			}
			if !errors.Is(err, cellvalue.ErrUndecided) {
				return AtLine(row.Line, err)
			}
		}
		held, heldCells = append(held, fileformat.Row{Line: row.Line, Cells: slices.Clone(row.Cells)}), heldCells+len(row.Cells)
		r.observe(row.Cells)
		if err := release(heldCells > maxHeldCells); err != nil {
			return err
		}
	}
}

// AtLine gives an error a place, unless it has one.
func AtLine(line int, err error) error {
	if err == nil || errors.As(err, new(*input.Error)) {
		return err
	}
	return input.Errorf("", line, "%v", err)
}

// observe lets the readers of values learn from a row that is held. Its errors
// come again when its turn comes.
func (r *State) observe(cells []string) {
	for _, f := range []column.Field{column.Joined, column.Left, column.SampleDate} {
		_, _ = r.Dates.Parse(r.Cols.Cell(cells, f))
	}
	_, _ = r.Dates.Parse(r.Cols.Cell(cells, column.Date))
	_, _ = r.Numbers.Minutes(r.Cols.Cell(cells, column.Minutes), 1)
	_, _ = r.Numbers.Parse(r.Cols.Cell(cells, column.Proximity))
	_, _ = r.Numbers.Parse(r.Cols.Cell(cells, column.Distance))
	_, _ = r.Outcomes.Result(r.Cols.Cell(cells, column.Result))
	_, _ = r.Outcomes.Ct(r.Cols.Cell(cells, column.Ct))
	for _, target := range r.Cols.Targets {
		_, _ = r.Outcomes.Ct(fileformat.CellAt(cells, target.At))
	}
}

// nextData returns the next row of data, or one without cells at the end. A
// further header starts a section, whose columns may differ; release must then
// finish the rows above it.
func (r *State) nextData(release func(final bool) error) (fileformat.Row, error) {
	var titles fileformat.Titles
	strays := len(r.Strays)
	for otherSection := false; ; {
		row, err := r.Sheet.Next()
		if err != nil || row.Cells == nil {
			return row, err
		}
		setAside := r.setsRowsAside && (r.IsDeclaredRow(row.Cells) || r.isCount(row.Cells))
		if !otherSection && !setAside && r.isPlain(row.Cells) {
			r.DataRows++
			return row, AtLine(row.Line, r.Cols.CheckTwins(row.Cells))
		}
		row.Cells = slices.Clone(row.Cells) // looking ahead reuses the cells
		switch reason := r.notData(row); {
		case r.isHeaderAgain(row.Cells):
			if !slices.Equal(row.Cells, r.Cols.Headings) {
				err = cmp.Or(release(true), r.Bind(row))
				r.bindCols()
			}
			if err != nil {
				return row, err
			}
			r.PassOver(row.Line, "the header again")
			for i := strays; i < len(r.Strays); i++ {
				r.Strays[i].AboveRepeat = true
			}
			otherSection, r.Blocks = false, append(r.Blocks, Block{row.Line, titles})
		case otherSection, r.Outcomes.Instrument && r.isSectionTitle(row.Cells):
			r.PassOver(row.Line, "in another section")
			otherSection = true
		case reason == remarkRow, reason == commentRow:
			r.Stray(row, reason)
		case reason == "" && setAside:
			r.Stray(row, remarkRow)
		case reason != "":
			r.PassOver(row.Line, reason)
		default:
			r.DataRows++
			return row, AtLine(row.Line, cmp.Or(r.checkWidth(row.Cells), r.Cols.CheckTwins(row.Cells)))
		}
		titles = titles.With(row.Cells)
	}
}

// isHeaderAgain wants a heading that is already in use, since ids such as
// student1 and student2 would make a header too.
func (r *State) isHeaderAgain(cells []string) bool {
	return len(cells) <= MaxHeadings && slices.ContainsFunc(cells, r.Cols.IsHeading) && r.score(cells) >= min(2, r.Cols.Named)
}

// isPlain recognises nearly every row of data at little cost: it has the right
// width, starts as no comment or total does, and fills the needed columns with
// something other than headings.
func (r *State) isPlain(cells []string) bool {
	c := r.Cols
	if r.Outcomes.Instrument || len(cells) > c.Width || len(cells) < c.Width && r.Sheet.Separator != fileformat.None || r.DataRows == 0 {
		return false
	}
	if first := cells[0]; first == "" || first[0] == '#' || first[0] == '`' || !isDigit(first[len(first)-1]) && isTotalWord(first) {
		return false
	}
	if r.mayBeLabel(cells) || c.Width > 1 && fileformat.CellAt(cells, 1) == "" && strings.Contains(cells[0], " ") {
		return false // perhaps a label or a remark
	}
	for _, set := range r.Schema.Needs {
		f := set[0]
		if !c.Has(f) {
			f = set[len(set)-1]
		}
		if s := c.Cell(cells, f); s == "" || !isDigit(s[len(s)-1]) && c.IsHeading(s) {
			return false
		}
	}
	return true
}

func isDigit(b byte) bool { return b >= '0' && b <= '9' }

const remarkRow, commentRow = "a remark", "a comment"

func isTotalWord(s string) bool {
	s = strings.TrimSuffix(s, ":")
	for _, word := range [...]string{"total", "totals", "grand total", "subtotal", "summe", "gesamt"} {
		if len(word) == len(s) && strings.EqualFold(word, s) {
			return true
		}
	}
	return false
}

// notData gives the reason why a row below the header holds no data, or "".
func (r *State) notData(row fileformat.Row) string {
	cells := row.Cells
	filled := slices.DeleteFunc(slices.Clone(cells), func(s string) bool { return s == "" })
	first, lone := filled[0], len(filled) == 1
	switch {
	case IsComment(cells) && (lone || strings.HasPrefix(first, "# ") && !r.isNumberedRow(cells)):
		return commentRow
	case IsTotal(filled):
		return "totals"
	case r.DataRows == 0 && r.Header != nil && !r.Sheet.Keyed && r.isUnits(cells):
		return "units"
	case r.Sheet.Keyed || strings.ContainsAny(first, "\t;|"):
	case lone && r.isLabel(row):
		return remarkRow
	case isDigit(first[0]):
	case r.Outcomes.Instrument && r.isSetting(cells), lone && r.isRemark(first),
		r.Kind == input.Pools && r.Cols.Instrument != nil && r.Cols.At[column.Pool] > 1 && len(fileformat.WithoutTrailingEmpty(cells)) <= 2:
		return remarkRow
	}
	return ""
}

// isSetting recognises the lines under an export's results, such as
// "Analysis Type, Singleplex", which have neither a well nor a Ct.
func (r *State) isSetting(cells []string) bool {
	_, isWell := cellvalue.ParseWell(r.Cols.Cell(cells, column.Well))
	return !isWell && cells[0] != "" && !cellvalue.HasDigit(cells[0][:min(len(cells[0]), 3)]) && r.Cols.Cell(cells, column.Ct) == ""
}

// isRemark judges text that is alone in its row. In a list of people that is
// usually an id.
func (r *State) isRemark(s string) bool {
	if len(r.Schema.Needs) == 1 {
		return r.Cols.Width > 1 && strings.Contains(s, ": ")
	}
	return strings.Count(s, " ") > 1 || strings.Contains(s, ":") || s[0] == '['
}

// isNumberedRow recognises a row of data that starts with an id or a number such as "# 12".
func (r *State) isNumberedRow(cells []string) bool {
	if r.Cols.At[column.Date] == 0 || strings.Count(cells[0], " ") > 1 {
		return false
	}
	return len(cells) == r.Cols.Width && r.Cols.Cell(cells, r.Schema.Needs[0][0]) != ""
}

// IsComment takes #12 for an id, and a code fence for a comment.
func IsComment(cells []string) bool {
	first := cells[0]
	return first == "#" || strings.HasPrefix(first, "# ") || strings.HasPrefix(first, "```")
}

func (r *State) isSectionTitle(cells []string) bool {
	if len(fileformat.WithoutTrailingEmpty(cells)) != 1 {
		return false
	}
	// An instrument that titles its channels titles its other analyses too.
	titles := r.Cols.Instrument != nil && r.Cols.Instrument.Channel != nil && strings.Contains(cells[0], " ")
	return titles || strings.HasPrefix(cells[0], "[") && strings.HasSuffix(cells[0], "]")
}

// IsTotal wants nothing but numbers beside the word.
func IsTotal(filled []string) bool {
	return len(filled) > 0 && isTotalWord(filled[0]) && !slices.ContainsFunc(filled[1:], func(s string) bool {
		return s != "" && strings.Trim(s, "0123456789.,%- ") != ""
	})
}

// isUnits recognises a row such as ",,(min),-" under the header.
func (r *State) isUnits(cells []string) bool {
	for _, f := range []column.Field{column.Pool, column.Well, column.Person, column.PersonA, column.PersonB} {
		if s := r.Cols.Cell(cells, f); s != "" && s != "-" && !strings.ContainsAny(s[:1], "([") {
			return false
		}
	}
	result, _ := (&cellvalue.Outcomes{}).Result(r.Cols.Cell(cells, column.Result))
	return result.Missing() && !slices.ContainsFunc(cells, cellvalue.HasDigit)
}

// holdsSeveral says whether a line's only cell looks like a whole row.
func (r *State) holdsSeveral(s string) bool {
	_, last, spaced := strings.Cut(s, " ")
	return strings.ContainsAny(s, ",;|\t") || spaced && r.Schema.Uses[column.Result] && !cellvalue.IsWhole(last) && looksLikeResult(last)
}

// checkWidth refuses a line of text whose cells may have slipped sideways.
func (r *State) checkWidth(cells []string) error {
	n, width := len(fileformat.WithoutTrailingEmpty(cells)), r.Cols.Width
	switch sep := r.Sheet.Separator; {
	case width == 0 || sep == fileformat.None && r.Kind != input.Pools:
	case len(cells) == 1 && width > 1 && sep != fileformat.None && r.holdsSeveral(cells[0]):
		return fmt.Errorf("%.40q is not separated like the header; use one separator throughout", cells[0])
	case n > width && sep == fileformat.Comma:
		return fmt.Errorf("the line has %d cells for %s; put a decimal comma, or text with a comma, in quotes", n, phrase.Count(width, "column"))
	case n > width, n < width && sep == fileformat.Spaces && !r.Schema.Uses[column.Result]:
		return fmt.Errorf("the line has %s for %s; correct it, or save the file as CSV", phrase.Count(n, "cell"), phrase.Count(width, "column"))
	}
	return nil
}
