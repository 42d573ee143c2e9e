package account

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
)

// This file finds the columns that hold more of what the table is made of: ids, results and dates.

// sampleSize is the number of a column's values, or of a table's ids, from which their form is judged.
const sampleSize = 200

func sampleOf(values []string) []string { return values[:min(len(values), sampleSize)] }

// mostOf says whether there are values, and something holds for four fifths of a sample of them.
func mostOf(values []string, holds func(string) bool) bool {
	values = sampleOf(values)
	failed := slices.DeleteFunc(slices.Clone(values), holds)
	return len(values) > 0 && 5*len(failed) <= len(values)
}

// resemblesIDs returns a test of whether a text could be one more of the table's ids.
// K9 resembles K1 and K2. A number must have as many digits as the ids, at least three, and lie near them.
func (a *account) resemblesIDs() func(text string) bool { return resembles(a.ids()) }

// resembles is resemblesIDs for any ids.
func resembles(ids []string) func(text string) bool {
	series, exact := map[string]bool{}, map[string]bool{}
	var numbers []int
	for _, id := range sampleOf(ids) {
		number, err := strconv.Atoi(id)
		switch {
		case err == nil:
			numbers = append(numbers, number)
			series[strconv.Itoa(len(id))] = len(id) > 2
		case cellvalue.HasDigit(id):
			series[cellvalue.Series(id)] = true
		default:
			exact[id] = true
		}
	}
	slices.Sort(numbers)
	return func(text string) bool {
		number, err := strconv.Atoi(text)
		if err != nil || numbers == nil {
			return exact[text] || !cellvalue.IsWhole(text) && series[cellvalue.Series(text)]
		}
		low, high := numbers[0], numbers[len(numbers)-1]
		reach := high - low + len(numbers)
		return series[strconv.Itoa(len(text))] && number >= low-reach && number <= high+reach
	}
}

// holdsMoreIDs finds a column such as "swab_2" beside "swab_1", or one whose cells look like the ids.
func (a *account) holdsMoreIDs(c *ledger.Column) finding {
	stem := func(heading string) string { return strings.TrimRight(cellvalue.Key(heading), "0123456789") }
	numbered := false
	for _, f := range []column.Field{column.Person, column.PersonB} {
		numbered = numbered || a.Cols != nil && cellvalue.HasDigit(c.Name) && stem(c.Name) != "" && stem(c.Name) == stem(a.Cols.Heading(f))
	}
	// Wells such as B2 look like ids such as K2, but there are several letters among them.
	if !numbered && (column.NamesPlace(c.Name) || a.IsExport() || !mostOf(c.Filled(), a.resemblesIDs()) && !a.holdsNamedPeople(c)) {
		return finding{}
	}
	field := a.subjectField()
	if field == column.PersonA {
		field = column.PersonB
	}
	rows := a.rowsWhere(c, func(text string) bool { return !cellvalue.IsPlaceholder(text) })
	rows = slices.DeleteFunc(rows, func(row int) bool { return c.At(row) == a.Ledger.Rows[row].Subject })
	return finding{rows, "seems to hold further ids", fmt.Sprintf("give each id a row of its own, or choose the column with --column %.90q", field.String()+"="+c.Name)}
}

// holdsMorePools finds a column of a layout that names other pools than the rows' own: most of its cells
// repeat their row's pool, or are of the pools' series.
func (a *account) holdsMorePools(c *ledger.Column) finding {
	if a.Kind != input.Pools || a.table.Len() == 0 || a.IsExport() || column.Mentions(c.Name, "source") || column.DescribesPerson(c.Name) {
		return finding{}
	}
	pools := a.table.GroupIDs
	// Where pools are named like wells, with several letters, other wells are the places that the samples came from.
	oneSeries := mostOf(pools, func(pool string) bool { return cellvalue.Series(pool) == cellvalue.Series(pools[0]) })
	ofSeries := oneSeries && mostOf(c.Filled(), resembles(pools))
	if !ofSeries && !slices.ContainsFunc(sampleOf(c.Filled()), func(text string) bool { return text == pools[0] }) {
		return finding{}
	}
	type placed struct {
		line int
		pool string
	}
	own := map[placed]bool{}
	for row := range a.table.Rows() {
		own[placed{row.Line, row.Group}] = true
	}
	filled := a.trustedRowsWhere(c, func(text string) bool { return !cellvalue.IsPlaceholder(text) })
	others := slices.DeleteFunc(slices.Clone(filled), func(row int) bool { return own[placed{a.Ledger.Rows[row].Line, c.At(row)}] })
	if !ofSeries && 4*len(others) > len(filled) {
		return finding{}
	}
	return finding{others, "seems to name further pools", fmt.Sprintf("give each of a person's pools a row of its own, or choose the column with --column %.90q", "pool="+c.Name)}
}

// holdsNamedPeople asks the cohort about ids without digits, which have no form to be known by.
func (a *account) holdsNamedPeople(c *ledger.Column) bool {
	return a.Kind != input.Results && len(a.ids()) > 0 && !cellvalue.HasDigit(a.ids()[0]) && !mostOf(c.Filled(), cellvalue.HasDigit) && mostOf(c.Filled(), a.IsInCohort)
}

// holdsMoreResults finds results that contradict a row's own, or that stand in a row without one.
func (a *account) holdsMoreResults(c *ledger.Column) finding {
	isResult := func(text string) bool {
		return cellvalue.PlainResult(text) == input.Positive || cellvalue.PlainResult(text) == input.Negative
	}
	// A pool's result beside a person's own is a result of something else.
	if !slices.ContainsFunc(sampleOf(c.Values), isResult) || a.Kind == input.Status && column.NamesPool(c.Name) {
		return finding{}
	}
	rows := slices.DeleteFunc(a.rowsWhere(c, isResult), func(i int) bool {
		row, faults := a.Ledger.Rows[i], a.Verdicts().Faults[a.Ledger.First+i]
		return row.Result == cellvalue.PlainResult(c.At(i)) || faults != nil || a.Verdicts().Judged[c] && !row.Skipped
	})
	if a.Kind != input.Results && a.Kind != input.Status {
		return finding{rows, "holds results of tests", "send the results as a file of their own"}
	}
	// The same negative on every row, beside results that are mostly negative, is the reference range.
	isConstant := len(c.Filled()) == 1 && len(a.rowsWhere(c, isResult)) == a.Ledger.Count
	if isConstant && cellvalue.PlainResult(c.Filled()[0]) == input.Negative && 2*len(rows) < a.Ledger.Count {
		rows = slices.DeleteFunc(rows, func(row int) bool { return a.Ledger.Rows[row].Result == input.Positive })
	}
	return finding{rows, "holds results that differ from the rows' own", fmt.Sprintf("read the file again with --column %.90q for those tests", "result="+c.Name)}
}

// recentDays is how long before a row's date another date can be about the same sample. A date of birth is further off.
const recentDays = 30

// holdsMoreDates finds dates that may be the true ones of their rows.
func (a *account) holdsMoreDates(c *ledger.Column) finding {
	isDate := func(text string) bool { return cellvalue.PossibleDays(text) != nil }
	if !mostOf(c.Filled(), isDate) {
		return finding{}
	}
	rows := a.rowsWhere(c, isDate)
	field := column.Date
	switch {
	case a.Kind == input.People && !a.Opts.OnlyPresent:
		// Everybody has a date of birth or of entry, but only some have a date of leaving.
		if 4*len(rows) > 3*a.Ledger.Count {
			return a.holdsEndDates(c)
		}
		return finding{rows, "has dates for some people only", fmt.Sprintf("if they are dates of leaving, give --column %.90q", "left="+c.Name)}
	case a.Cols != nil && a.Cols.Has(column.SampleDate):
		return finding{}
	case a.Cols != nil && a.Cols.Has(column.Date) && a.Kind == input.Status:
		field = column.SampleDate
	}
	days := make([][]input.Day, len(c.Values))
	var different []input.Day
	for code, text := range c.Values {
		days[code] = cellvalue.PossibleDays(text)
		different = append(different, days[code][:min(len(days[code]), 1)]...)
	}
	different = slices.Compact(slices.Sorted(slices.Values(different)))
	rows = slices.DeleteFunc(rows, func(row int) bool { return !a.isRivalDate(days[c.Code(row)], a.Ledger.Rows[row].Date, different) })
	return finding{rows, "holds dates other than the rows' own", fmt.Sprintf("read it with --column %.90q", field.String()+"="+c.Name)}
}

// holdsEndDates finds the past dates in a column that also has future ones. Dates of birth or of entry are all past.
func (a *account) holdsEndDates(c *ledger.Column) finding {
	today := a.givenDay()
	if today == input.Undated {
		today = input.Today()
	}
	isPast := func(text string) bool {
		days := cellvalue.PossibleDays(text)
		return days != nil && slices.Max(days) <= today
	}
	past := a.rowsWhere(c, isPast)
	if 2*len(past) > a.Ledger.Count || a.Cols != nil && a.Cols.Has(column.Left) {
		return finding{}
	}
	return finding{past, "has past dates among future ones", fmt.Sprintf("if they are dates of leaving, give --column %.90q", "left="+c.Name)}
}

// foreignDate matches a date in words that gtpipe does not know, such as "24 Şubat 2026" or "2月24日". One of its groups is the day.
var foreignDate = regexp.MustCompile(`^(?:(\d\d?)\.? [\pL\pM. ]+ 20\d\d\D*|(?:20\d\d[^\x00-\x7f] ?)?\d\d?[^\x00-\x7f] ?(\d\d?)[^\x00-\x7f])$`)

// holdsForeignDates finds what seem to be dates of another day of the month than the rows' own.
func (a *account) holdsForeignDates(c *ledger.Column) finding {
	isForeign := func(text string) bool { return foreignDate.MatchString(text) && cellvalue.PossibleDays(text) == nil }
	if a.Kind == input.People || a.Cols != nil && a.Cols.Has(column.SampleDate) || !mostOf(c.Filled(), isForeign) {
		return finding{}
	}
	rows := slices.DeleteFunc(a.rowsWhere(c, isForeign), func(row int) bool {
		match, own := foreignDate.FindStringSubmatch(c.At(row)), a.Ledger.Rows[row].Date.Cell()
		// A date of birth is of another year.
		ofOtherYear := match[1] != "" && own != "" && !strings.Contains(c.At(row), own[:len("2026")])
		return ofOtherYear || strings.HasSuffix(own, fmt.Sprintf("-%02s", match[1]+match[2]))
	})
	return finding{rows, "seems to hold dates other than the rows' own", "write them as YYYY-MM-DD, so that the column can be read"}
}

// isRivalDate says whether a cell, which may stand for any of some days, may be the true date of a row
// that is read as of own. different holds the column's different dates in order.
func (a *account) isRivalDate(days []input.Day, own input.Day, different []input.Day) bool {
	own = cmp.Or(a.Opts.PresentOn, own)
	within := func(first, last input.Day) bool {
		return slices.ContainsFunc(days, func(day input.Day) bool { return day >= first && day <= last })
	}
	switch {
	case slices.Contains(days, own):
		return false
	case own == input.Undated:
		// The dates of rounds repeat, or lie close together, and dates of birth do neither. An export names the day of its run in passing.
		ofRounds := 2*len(different) <= a.Ledger.Count || different[len(different)-1]-different[0] <= recentDays
		return ofRounds && (len(different) > 1 || !a.IsExport())
	case a.Cols != nil && a.Cols.Has(column.Date), a.Kind == input.Results && len(different) == 1:
		// A later date is that of the run or of the report.
		return within(own-recentDays, own)
	}
	return within(own-recentDays, own+recentDays)
}
