package account

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// checkStrictly refuses a file that has anything unaccounted for. The refusal lists it all, so that one answer is enough.
func (a *account) checkStrictly() error {
	open := a.openColumns()
	line := 0
	for _, row := range a.Strays {
		if a.fateOfRow(row) == ledger.Unaccounted && len(open) < maxListed {
			open = append(open, fmt.Sprintf("%s (--ignore-row %q)", placeOf(row), reading.RowText(row.Cells)))
			line = cmp.Or(line, row.Line)
		}
	}
	if a.Header != nil && a.Header.Above > len(a.Header.Over) && !a.IsExport() {
		open = append(open, fmt.Sprintf("the %d rows above the header (remove them)", a.Header.Above))
	}
	for _, sheet := range a.Book.Sheets {
		if a.fateOfSheet(sheet) == ledger.Unaccounted {
			open = append(open, fmt.Sprintf("the sheet %q (--ignore-sheet %q)", sheet.Name, sheet.Name))
		}
	}
	if open == nil {
		return nil
	}
	return input.Errorf("", line, "strict files are on, and nothing says what to make of %s. Declare each, with --remember to keep the answer",
		phrase.Printable(strings.Join(open, "; "))).WithCode(input.UnaccountedFor)
}

// openColumns describes each column that is unaccounted for or guessed, with the options that would declare it.
func (a *account) openColumns() []string {
	var open []string
	for _, c := range a.Ledger.Columns {
		unchecked := c.Fate == ledger.Unaccounted && a.Ledger.FullAt != 0
		if (a.fateOf(c) == ledger.Unaccounted || unchecked) && len(open) < maxListed {
			open = append(open, a.describeOpen(c))
		}
	}
	if a.TooWide {
		open = append(open, fmt.Sprintf("the columns beyond the first %d (remove them)", ledger.MaxColumns))
	}
	for _, used := range a.Columns {
		switch {
		case !a.isGuessed(used.Heading):
		case used.Name == column.GroupRole:
			open = append(open, fmt.Sprintf("the column %.80q, which seems to be a group (--group %.80q, or --ignore-column %.80q)", used.Heading, used.Heading, used.Heading))
		default:
			place := strings.TrimPrefix(used.Heading, "column ")
			open = append(open, fmt.Sprintf("the column %.80q, which seems to be %q (--column %.90q)", used.Heading, used.Name, used.Name+"="+place))
		}
	}
	return open
}

func (a *account) describeOpen(c *ledger.Column) string {
	for _, text := range c.Filled() {
		if a.Opts.DeclaresValuesOf(c.Name) && !a.isDeclared(c, text) {
			return fmt.Sprintf("%.40q in the column %.80q (--value %.130q)", text, c.Name, c.Name+"="+text+":MEANING")
		}
	}
	text := fmt.Sprintf("the column %.80q (--ignore-column %.80q, --column or --value)", c.Name, c.Name)
	if concern := a.concerns[c.Name]; concern != "" {
		text += ", and " + concern
	}
	return text
}

// isGuessed says whether the column with a name is read on the evidence of its cells or of its place alone.
// A bare list of ids is no guess, unless its first id is unlike the others and may be a heading.
func (a *account) isGuessed(name string) bool {
	if slices.Contains(a.Guessed, name) {
		return true
	}
	if a.Header != nil || a.Cols == nil || slices.Contains(a.Cols.Chosen[:], true) || len(a.Top) == 0 {
		return false
	}
	first, last := a.Top[0].Cells[0], a.Top[len(a.Top)-1].Cells[0]
	return a.Cols.Width > 1 && a.Kind != input.Contacts || cellvalue.HasDigit(first) != cellvalue.HasDigit(last)
}
