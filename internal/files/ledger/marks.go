package ledger

import (
	"slices"

	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// The forms by which cells are compared when nearly all of them differ.
const (
	blankForm  = ""
	numberForm = "0…"
	textForm   = "…"
)

func formOf(cell string) string {
	switch {
	case cellvalue.IsPlaceholder(cell):
		return blankForm
	case cellvalue.HasDigit(cell):
		return numberForm
	}
	return textForm
}

// What counts as "a few". The figures are judgements, not measurements: a class split by sex is
// rarely more uneven than 40 to 60, while absences and rejected tubes nearly always are.
const (
	fewShare = 0.4
	// fewRows are few in a table of any length. One row of two may be the rejected one.
	fewRows = 2
	// A column with at most stateValues different words may name a state, and a word on at most rareShare of the rows is a mark.
	stateValues = 4
	rareShare   = 0.2
)

// Leniency says which differences between rows a kind of table tolerates.
type Leniency struct {
	// Gaps says that a few empty cells among filled ones mean nothing, as for e-mail addresses in a roster.
	Gaps bool
	// EvenWords says that a few words, each on many rows, mean nothing.
	EvenWords bool
}

// Marked returns the rows that a column marks out from the rest, as indexes into Rows.
// It looks only at how the cells are distributed, so it works in any language:
//
//	ok, ok, X7, ok      marks the third row
//	"", "leaked", ""    marks the second row
//	1001, 1002, 1003    marks nothing: an order number
//	7A, 7A, 7B, 7B      marks nothing: groups of like size
func (l *Ledger) Marked(c *Column, lenient Leniency) []int {
	var rows []int
	for i, row := range l.Rows {
		if !row.Skipped {
			rows = append(rows, i)
		}
	}
	classes := classify(c, rows)
	if len(classes.sizes) < 2 || classes.byValue && l.isBatchLabel(c, rows) {
		return nil
	}
	usual := classes.usual()
	others := len(rows) - classes.sizes[usual]
	isMark := func(class string) bool { return class != usual }
	switch {
	case others <= fewRows, float64(others) <= fewShare*float64(len(rows)), classes.isFlag():
	case classes.byValue && len(classes.sizes) <= stateValues && !lenient.EvenWords && !cellvalue.HasDigit(usual):
	case classes.byValue && len(classes.sizes) <= stateValues:
		isMark = func(class string) bool { return float64(classes.sizes[class]) <= max(1, rareShare*float64(len(rows))) }
	case usual != blankForm:
		return nil
	}
	return slices.DeleteFunc(rows, func(row int) bool {
		class := classes.of[c.Code(row)]
		return !isMark(class) || class == blankForm && lenient.Gaps && !classes.byValue
	})
}

// classes divides the cells of a column into sets that say the same.
type classes struct {
	// of gives the class of each of the column's values, and sizes the number of rows in each class.
	of    []string
	sizes map[string]int
	// order lists the classes in order of first sight.
	order []string
	// byValue says that each value is a class of its own. Otherwise a class is a form.
	byValue bool
}

func classify(c *Column, rows []int) classes {
	counts := make([]int, len(c.Values))
	for _, row := range rows {
		counts[c.Code(row)]++
	}
	filled, different, commonest, words := 0, 0, 0, true
	for code, value := range c.Values {
		if counts[code] == 0 || cellvalue.IsPlaceholder(value) {
			continue
		}
		filled += counts[code]
		different++
		commonest = max(commonest, counts[code])
		_, isAnswer := cellvalue.YesOrNo(value)
		words = words && (isAnswer || !cellvalue.HasDigit(value) && !cellvalue.IsFullName(value))
	}
	repeats := commonest > 1 && 2*commonest >= filled
	cs := classes{of: make([]string, len(c.Values)), sizes: map[string]int{}, byValue: !c.Various && (repeats || words && different <= stateValues)}
	for code, value := range c.Values {
		class := formOf(value)
		if cs.byValue && class != blankForm {
			class = value
		}
		cs.of[code] = class
		if counts[code] > 0 && cs.sizes[class] == 0 {
			cs.order = append(cs.order, class)
		}
		if counts[code] > 0 {
			cs.sizes[class] += counts[code]
		}
	}
	return cs
}

// usual returns the largest class. Of two that are equally large, the first is taken, and the empty cell comes first.
func (cs classes) usual() string {
	usual := cs.order[0]
	for _, class := range cs.order {
		if cs.sizes[class] > cs.sizes[usual] {
			usual = class
		}
	}
	return usual
}

// isFlag says whether the column answers a question with yes or no, or by a tick and an empty cell.
func (cs classes) isFlag() bool {
	if !cs.byValue || len(cs.sizes) != 2 {
		return false
	}
	return slices.ContainsFunc(cs.order, func(class string) bool {
		_, isAnswer := cellvalue.YesOrNo(class)
		return class == blankForm || isAnswer && !cellvalue.IsWhole(class) || class == "0"
	})
}

// IsBatchLabel says whether a column divides all the rows into runs with labels of one series.
func (l *Ledger) IsBatchLabel(c *Column) bool {
	rows := make([]int, len(l.Rows))
	for i := range rows {
		rows[i] = i
	}
	return len(c.Filled()) > 1 && l.isBatchLabel(c, rows)
}

// isBatchLabel recognises a column such as PL1, PL1, PL1, PL2, PL2: labels of one series,
// each on one run of several rows.
func (l *Ledger) isBatchLabel(c *Column, rows []int) bool {
	series := cellvalue.Series(c.At(rows[0]))
	if !cellvalue.HasDigit(c.At(rows[0])) || c.At(rows[0]) == "0" {
		return false
	}
	seen := map[int]bool{}
	for start, end := 0, 0; start < len(rows); start = end {
		code := c.Code(rows[start])
		for end < len(rows) && c.Code(rows[end]) == code {
			end++
		}
		if seen[code] || end-start < 2 || c.Values[code] == "0" || cellvalue.Series(c.Values[code]) != series {
			return false
		}
		seen[code] = true
	}
	return true
}
