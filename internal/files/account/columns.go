package account

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/warning"
)

// finding is one way in which a column seems to matter.
type finding struct {
	// rows are indexes into the ledger's Rows.
	rows []int
	// behaviour completes "the column X is not read, though it …".
	behaviour string
	// remedy says what to do if the column does matter.
	remedy string
}

// judgeColumns warns once of each column that is unaccounted for and seems to matter.
func (a *account) judgeColumns(ctx context.Context) error {
	for _, c := range a.Ledger.Columns {
		err := cmp.Or(ctx.Err(), a.checkMeanings(c), a.checkDiseases(c))
		if err != nil {
			return err
		}
		found := a.findingOf(c)
		if len(found.rows) == 0 {
			continue
		}
		about, rows := a.nameRows(c, found.rows)
		a.concerns[c.Name] = fmt.Sprintf("it %s: %s", found.behaviour, rows)
		a.Warnf(warning.UnreadColumn, about, "the column %.80q is not read, though it %s: %s; %s, or give --ignore-column %.80q if it does not matter",
			c.Name, found.behaviour, rows, found.remedy, c.Name)
	}
	return nil
}

// checkMeanings refuses a declaration that the reader could not act on, as "positive" in a column that is not read.
func (a *account) checkMeanings(c *ledger.Column) error {
	if c.Fate == ledger.Read || c.Fate == ledger.Declared || !a.Opts.DeclaresValuesOf(c.Name) {
		return nil
	}
	rows := a.rowsWhere(c, func(text string) bool { return a.Opts.MeaningOf(c.Name, text) != "" })
	if rows == nil {
		return nil
	}
	text := c.At(rows[0])
	return input.Errorf("", a.Ledger.Rows[rows[0]].Line, "%.40q in the column %.80q cannot mean %s, because the column is not read; declare the text as one of %s, or read the column with --column",
		text, c.Name, a.Opts.MeaningOf(c.Name, text), strings.Join(a.unreadMeanings(), ", "))
}

// findingOf returns the most telling way in which a column behaves, or a finding without rows.
func (a *account) findingOf(c *ledger.Column) finding {
	tests := []func(*ledger.Column) finding{
		a.holdsMoreIDs, a.holdsMorePools, a.holdsMoreResults, a.holdsMoreDates, a.holdsForeignDates, a.holdsTimeUnits,
		a.isSharedTube, a.dividesResults, a.mayBeLackingField, a.marksRows, a.holdsZeros, a.hidesTrouble,
	}
	switch {
	case c.Fate == ledger.Declared:
		return finding{}
	case a.fateOf(c) != ledger.Unaccounted:
		tests = []func(*ledger.Column) finding{a.isUnclear, a.hasGaps}
	case slices.Contains(reading.AnnotationColumns, c.Name):
		tests = []func(*ledger.Column) finding{a.annotatesRows}
	}
	for _, test := range tests {
		found := test(c)
		if len(found.rows) > 0 {
			return found
		}
	}
	return finding{}
}

// rowsWhere returns the rows whose cell in a column passes a test. The test is made once for each different cell.
func (a *account) rowsWhere(c *ledger.Column, passes func(text string) bool) []int {
	passed := make([]bool, len(c.Values))
	for code, text := range c.Values {
		passed[code] = passes(text) && !a.isDeclared(c, text)
	}
	var rows []int
	for row := range a.Ledger.Rows {
		if passed[c.Code(row)] {
			rows = append(rows, row)
		}
	}
	return rows
}

// shownRows is how many rows a warning spells out. Its subjects have them all.
const shownRows = 8

// nameRows returns the subjects of a warning about some rows, and a text such as: K2 (line 3) has "X7".
func (a *account) nameRows(c *ledger.Column, rows []int) (warning.Subjects, string) {
	about := warning.Subjects{Line: a.Ledger.Rows[rows[0]].Line, Columns: []string{c.Name}}
	var ids, texts []string
	for _, i := range rows {
		row := a.Ledger.Rows[i]
		if row.Subject != "" {
			ids = append(ids, row.Subject)
		}
		cell := fmt.Sprintf("%.40q", c.At(i))
		if c.At(i) == "" {
			cell = "nothing"
		}
		if len(texts) < shownRows {
			texts = append(texts, strings.TrimSpace(fmt.Sprintf("%.40s (line %d) has %s", row.Subject, row.Line, cell)))
		}
	}
	if len(rows) > shownRows {
		texts = append(texts, fmt.Sprintf("and %d more", len(rows)-shownRows))
	}
	ids = slices.Compact(slices.Sorted(slices.Values(ids)))
	if a.Kind == input.Results {
		about.Pools = ids
	} else {
		about.People = ids
	}
	return about, strings.Join(texts, ", ")
}

// isUnclear finds the cells that speak of their rows in words that are not understood, and any
// faults that the reader did not act on.
func (a *account) isUnclear(c *ledger.Column) finding {
	verdicts := a.Verdicts()
	numbers := slices.Clone(verdicts.Unclear[c])
	for number, faults := range verdicts.Faults {
		if !a.FaultsTaken && slices.ContainsFunc(faults, func(f reading.Fault) bool { return f.Column == c.Name }) {
			numbers = append(numbers, number)
		}
	}
	slices.Sort(numbers)
	for i := range numbers {
		numbers[i] -= a.Ledger.First
	}
	return finding{numbers, "has cells that are not understood", a.sayWhatValuesMean(c)}
}

func (a *account) sayWhatValuesMean(c *ledger.Column) string {
	return fmt.Sprintf("say what each text means with --value %.100q (%s)", c.Name+"=TEXT:MEANING", strings.Join(a.unreadMeanings(), ", "))
}

// unreadMeanings lists what a text in a column that is not read can be declared to mean.
func (a *account) unreadMeanings() []string {
	switch a.Kind {
	case input.Results, input.Status:
		return []string{string(reading.Fine), string(reading.Invalid), string(reading.SkipRow)}
	case input.Samples:
		return []string{string(reading.Fine), string(reading.Missing), string(reading.Rejected), string(reading.SkipRow)}
	}
	return []string{string(reading.Fine), string(reading.SkipRow)}
}

// marksRows finds the rows that a column marks out from the rest, and that the reader has not distrusted already.
func (a *account) marksRows(c *ledger.Column) finding {
	unclear := a.isUnclear(c)
	if a.Verdicts().Judged[c] || a.isLabel(c) {
		return unclear
	}
	// A few words that divide the rows evenly may be the register, if no other column is, or the diseases that were tested for.
	isRegister := a.Kind == input.Samples || a.Opts.OnlyPresent
	hasState := a.Cols != nil && slices.ContainsFunc([]column.Field{column.State, column.Present, column.Away}, a.Cols.Has)
	isTyped := (a.Kind == input.Results || a.Kind == input.Status) && !a.IsExport()
	marked := a.Ledger.Marked(c, ledger.Leniency{Gaps: !a.FaultsTaken, EvenWords: (!isRegister || hasState) && !isTyped})
	if a.isMeasureOfPositives(c, marked) {
		return unclear
	}
	// Where the exception says that all went well, the usual cell is the one to ask about.
	reassures := func(row int) bool { return cellvalue.IsFine(c.At(row)) }
	if len(marked) > 0 && !slices.ContainsFunc(marked, func(row int) bool { return !reassures(row) }) {
		marked = a.rowsWhere(c, func(text string) bool { return !reading.IsReassuring(text) })
	}
	marked = slices.DeleteFunc(marked, func(row int) bool {
		return a.isDistrusted(c, row) || a.agrees(c, row) || a.Ledger.Rows[row].Skipped || a.isDeclared(c, c.At(row)) || reassures(row)
	})
	// A positive pool clears nobody and isolates nobody, so a mark that is on positive pools alone does no harm.
	// In a run, a positive row may be the internal control of a negative pool.
	isClearing := func(row int) bool {
		return a.Kind != input.Results || a.Resolved || a.Ledger.Rows[row].Result != input.Positive
	}
	if !slices.ContainsFunc(marked, isClearing) {
		return unclear
	}
	marked = slices.Compact(slices.Sorted(slices.Values(append(marked, unclear.rows...))))
	return finding{marked, "marks some rows out from the rest", a.sayWhatValuesMean(c)}
}

// isDistrusted says whether a column has a fault against a row.
func (a *account) isDistrusted(c *ledger.Column, row int) bool {
	return slices.ContainsFunc(a.Verdicts().Faults[a.Ledger.First+row], func(f reading.Fault) bool { return f.Column == c.Name })
}

// agrees says whether a cell only repeats its row's result, as "NEG (NTC)" beside a negative does.
func (a *account) agrees(c *ledger.Column, row int) bool {
	result, text := a.Ledger.Rows[row].Result, c.At(row)
	return result != 0 && cellvalue.PlainResult(text) == result || result == input.Negative && text != "" && reading.IsReassuring(text)
}

// isLabel says whether a column is known, by its heading, to say only who or where a row is: a name,
// a class, a plate, or a number such as an age.
func (a *account) isLabel(c *ledger.Column) bool {
	numeric := !slices.ContainsFunc(c.Filled(), func(text string) bool { return !cellvalue.IsNumber(text) })
	// An instrument's measurements have decimals, unlike a code.
	measured := a.Outcomes.Instrument && !mostOf(c.Filled(), cellvalue.IsWhole)
	ofPool := a.Kind == input.Status && column.NamesPool(c.Name)
	isName := a.Kind == input.People && column.Mentions(c.Name, "name") && mostOf(c.Filled(), cellvalue.IsCapitalised)
	return ofPool || isName || column.DescribesPerson(c.Name) || column.NamesPlace(c.Name) || numeric && (measured || reading.NamesMeasure(c.Name))
}

// leastForCoincidence is the number of rows from which two columns do not agree by chance.
const leastForCoincidence = 3

// isMeasureOfPositives says whether a column marks exactly the positive rows, and so repeats the result:
// a viral load, the day on which isolation ends, or the lab's code for "detected".
func (a *account) isMeasureOfPositives(c *ledger.Column, marked []int) bool {
	var positives []int
	for i, row := range a.Ledger.Rows {
		if row.Result == input.Positive && !row.Skipped {
			positives = append(positives, i)
		}
	}
	if !slices.Equal(marked, positives) {
		return false
	}
	isCode := func(row int) bool {
		text := c.At(row)
		return len(text) < 2 || !cellvalue.IsNumber(text) && !reading.LooksLikeDate(text)
	}
	return len(marked) >= leastForCoincidence || !slices.ContainsFunc(marked, isCode)
}
