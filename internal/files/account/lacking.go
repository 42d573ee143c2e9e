package account

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
	"github.com/gtpipe/gtpipe/internal/files/reading"
)

// optionalField is a field that a table can do without, although it bears on the calls.
type optionalField struct {
	field column.Field
	// fits says whether a column behaves as the field would.
	fits func(a *account, c *ledger.Column) bool
	// behaviour completes "the column X is not read, though it …".
	behaviour string
}

var optionalFields = map[input.Kind][]optionalField{
	input.People: {
		{column.Risk, (*account).holdsProbabilities, "holds probabilities, which may be risks"},
		{column.Family, (*account).groupsPeople, "puts people into groups, which may be families"},
	},
	input.Contacts: {
		{column.Proximity, (*account).holdsProbabilities, "holds numbers that may be proximities"},
		{column.Minutes, (*account).holdsAmounts, "holds numbers that may be durations"},
		{column.Proximity, (*account).holdsAmounts, "holds numbers that may be proximities"},
	},
	input.Results: {
		{column.Result, (*account).holdsResults, "has a word for each row without a Ct, which may be its result"},
		{column.Ct, (*account).holdsCts, "holds numbers that may be the Cts"},
		{column.Plate, (*account).labelsPlates, "divides the run into blocks, which may be plates with their own controls"},
		{column.Pool, (*account).namesSamples, "may name the samples, which are now known by their wells"},
	},
	input.Status: {
		{column.Result, (*account).holdsResults, "has a word for each row without a Ct, which may be its result"},
		{column.Ct, (*account).holdsCts, "holds numbers that may be the Cts"},
		{column.Plate, (*account).labelsPlates, "divides the run into blocks, which may be plates with their own controls"},
		{column.Test, (*account).namesTests, "seems to name types of test"},
	},
}

// mayBeLackingField finds a column that behaves like a field for which the table has no column.
// The heading may be "family" or "minutes" in a language that gtpipe does not know.
func (a *account) mayBeLackingField(c *ledger.Column) finding {
	for _, optional := range optionalFields[a.Kind] {
		if a.lacks(optional.field) && optional.fits(a, c) {
			rows := a.rowsWhere(c, func(text string) bool { return !cellvalue.IsPlaceholder(text) })
			return finding{rows, optional.behaviour, fmt.Sprintf("read it with --column %.90q", optional.field.String()+"="+c.Name)}
		}
	}
	return finding{}
}

// lacks says whether no column holds a field. A class stands in for the family only for want of better.
func (a *account) lacks(f column.Field) bool {
	switch {
	case a.Cols == nil || a.Cols.Chosen[f]:
		return false
	case f == column.Family:
		return !a.Opts.OnlyPresent && !column.Mentions(a.Cols.Heading(f), "family household hh haushalt hogar")
	case f == column.Proximity:
		return !a.Cols.Has(f) && !a.Cols.Has(column.Distance)
	}
	return !a.Cols.Has(f)
}

func (a *account) holdsProbabilities(c *ledger.Column) bool {
	isFraction := func(text string) bool {
		p, err := cellvalue.Probability(text, false)
		return err == nil && p >= 0 && p <= 1
	}
	return mostOf(c.Filled(), isFraction) && !mostOf(c.Filled(), cellvalue.IsWhole)
}

// longestContact is a day in minutes. An order number soon passes it, or counts upwards.
const longestContact = 24 * 60

func (a *account) holdsAmounts(c *ledger.Column) bool {
	var amounts []float32
	for _, text := range sampleOf(c.Filled()) {
		amount, err := cellvalue.Small(text)
		if err != nil || amount < 0 || amount > longestContact {
			return false
		}
		amounts = append(amounts, amount)
	}
	countsRows := slices.IsSorted(amounts) && len(c.Filled()) == len(a.Ledger.Rows) && mostOf(c.Filled(), cellvalue.IsWhole)
	return len(amounts) > 1 && !countsRows
}

// groupsPeople recognises a column in which at least a fifth of the people share a value with somebody,
// and which is neither the same for all nor an answer such as yes or no.
func (a *account) groupsPeople(c *ledger.Column) bool {
	sizes, sharing := make([]int, len(c.Values)), 0
	for row := range a.Ledger.Rows {
		sizes[c.Code(row)]++
	}
	for code, size := range sizes {
		if size > 1 && !cellvalue.IsPlaceholder(c.Values[code]) {
			sharing += size
		}
	}
	// A few words without numbers are a state or a sex. Where a class is read as the family, only small groups rival it.
	values := c.Filled()
	labelled := len(values) > fewGroups || len(values) > 1 && mostOf(values, func(text string) bool { return cellvalue.HasDigit(text) && text != "0" })
	small := len(a.Ledger.Rows) <= largestFamily*len(values)
	described := column.DescribesPerson(c.Name) && !column.NamesFamily(c.Name) || reading.NamesMeasure(c.Name) && mostOf(values, cellvalue.IsNumber)
	return labelled && !mostOf(values, isAnyDate) && !described && !c.Various && 5*sharing >= len(a.Ledger.Rows) && (small || !a.Cols.Has(column.Family))
}

// isAnyDate also takes a date of birth, which may be before the years that gtpipe reads.
func isAnyDate(text string) bool {
	return reading.LooksLikeDate(text) || reading.LooksLikeDate(lastCentury.ReplaceAllString(text, "20$1"))
}

var lastCentury = regexp.MustCompile(`\b19(\d\d)\b`)

// fewGroups is the most words that are taken for states, and largestFamily bounds the mean size of families.
const fewGroups, largestFamily = 4, 8

// holdsResults recognises a few words, some of them in rows that were skipped for want of a Ct.
func (a *account) holdsResults(c *ledger.Column) bool {
	if len(c.Filled()) > fewGroups {
		return false
	}
	besideCt, withoutCt := make([]bool, len(c.Values)), make([]bool, len(c.Values))
	for i, row := range a.Ledger.Rows {
		besideCt[c.Code(i)] = besideCt[c.Code(i)] || !row.Skipped
		withoutCt[c.Code(i)] = withoutCt[c.Code(i)] || row.Skipped
	}
	for code := 1; code < len(c.Values); code++ {
		if withoutCt[code] && !besideCt[code] && !cellvalue.HasDigit(c.Values[code]) {
			return true
		}
	}
	return false
}

// The range in which nearly every Ct of a positive lies.
const leastCt, mostCt = 8, 45

// holdsCts recognises numbers in the range of Cts beside the positives, and none beside the negatives.
func (a *account) holdsCts(c *ledger.Column) bool {
	positives := 0
	for i, row := range a.Ledger.Rows {
		if !cellvalue.HasDigit(c.At(i)) {
			continue
		}
		ct, err := cellvalue.Small(c.At(i))
		amplified := err == nil && ct >= leastCt && ct <= mostCt
		switch {
		case row.Result == input.Positive && amplified:
			positives++
		case row.Result == input.Negative && amplified && float64(ct) < a.Opts.Cutoff():
			return false
		}
	}
	return positives > 0 && !a.IsExport() && column.TargetOf(c.Name) == ""
}

func (a *account) labelsPlates(c *ledger.Column) bool {
	return a.Resolved && !a.Verdicts().Judged[c] && !reading.NamesMeasure(c.Name) && a.Ledger.IsBatchLabel(c) && 4*len(c.Filled()) <= len(a.Ledger.Rows) &&
		!slices.ContainsFunc(c.Filled(), func(text string) bool { return strings.ContainsAny(text, ".,:") })
}

func (a *account) namesSamples(c *ledger.Column) bool {
	return len(c.Filled()) > 1 && !mostOf(c.Filled(), cellvalue.IsNumber) && 2*len(a.rowsWhere(c, func(text string) bool { return text != "" })) > len(a.Ledger.Rows)
}

func (a *account) namesTests(c *ledger.Column) bool {
	values := c.Filled()
	isTest := func(text string) bool {
		_, known := cellvalue.TestType(text)
		return known
	}
	isPCR := func(text string) bool { return strings.Contains(cellvalue.Key(text), "pcr") }
	return len(values) <= fewGroups && slices.ContainsFunc(values, isTest) && !mostOf(values, isPCR)
}
