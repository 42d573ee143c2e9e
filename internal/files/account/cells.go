package account

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
	"github.com/gtpipe/gtpipe/internal/files/reading"
)

// This file finds single cells that speak against their rows, in columns that mark no row by the spread of their texts.

// trustedRowsWhere is rowsWhere without the rows that were skipped, or that the reader has distrusted because of the column.
func (a *account) trustedRowsWhere(c *ledger.Column, passes func(text string) bool) []int {
	return slices.DeleteFunc(a.rowsWhere(c, passes), func(row int) bool {
		return a.Ledger.Rows[row].Skipped || a.FaultsTaken && a.isDistrusted(c, row)
	})
}

// annotatesRows finds the rows that have a workbook's comment or struck-out text. Somebody has marked each by hand, however many there are.
func (a *account) annotatesRows(c *ledger.Column) finding {
	rows := a.trustedRowsWhere(c, func(text string) bool { return !cellvalue.IsPlaceholder(text) && !cellvalue.IsFine(text) })
	return finding{rows, "holds what the workbook shows on some rows", a.sayWhatValuesMean(c)}
}

// hasGaps finds the empty cells that mark their rows in a column in which any text is fine, as a missing signature does.
func (a *account) hasGaps(c *ledger.Column) finding {
	if !a.Opts.DeclaresRestFine(c.Name) || !a.FaultsTaken {
		return finding{}
	}
	rows := a.trustedRowsWhere(c, cellvalue.IsPlaceholder)
	if 2*len(rows) >= a.Ledger.Count {
		return finding{}
	}
	return finding{rows, "is empty in a few rows", a.sayWhatValuesMean(c)}
}

// holdsZeros finds a few zeros among amounts that lie well away from zero, such as the volumes of tubes.
// A count from 0, 1, 2 has no such gap.
func (a *account) holdsZeros(c *ledger.Column) finding {
	if !a.FaultsTaken || a.IsExport() || a.Verdicts().Judged[c] || column.DescribesPerson(c.Name) || !mostOf(c.Filled(), cellvalue.IsNumber) {
		return finding{}
	}
	var amounts []float32
	for _, text := range sampleOf(c.Filled()) {
		amount, err := cellvalue.Small(text)
		if err == nil && amount != 0 {
			amounts = append(amounts, amount)
		}
	}
	slices.Sort(amounts)
	if amounts == nil || 2*amounts[0] < amounts[len(amounts)/2] || amounts[0] == 1 && mostOf(c.Filled(), cellvalue.IsWhole) {
		return finding{}
	}
	rows := a.trustedRowsWhere(c, func(text string) bool {
		amount, err := cellvalue.Small(text)
		return err == nil && amount == 0
	})
	if 3*len(rows) > a.Ledger.Count {
		return finding{}
	}
	return finding{rows, "has a zero among other amounts", a.sayWhatValuesMean(c)}
}

// hidesTrouble finds a known word for failure or absence in a few cells of any column, as in the name "Pupil One - ABSENT".
func (a *account) hidesTrouble(c *ledger.Column) finding {
	if !a.FaultsTaken || a.IsExport() || a.Verdicts().Judged[c] || len(c.Values) <= fewGroups {
		return finding{}
	}
	rows := a.trustedRowsWhere(c, func(text string) bool { return len(cellvalue.WordsOf(text)) > 1 && a.IsTrouble(text) })
	rows = slices.DeleteFunc(rows, func(row int) bool { return a.Ledger.Rows[row].Result == input.Invalid })
	return finding{rows, "speaks of a failure or an absence", a.sayWhatValuesMean(c)}
}

// holdsTimeUnits finds a column that gives each duration its unit, unless the unit is always the one that was read.
func (a *account) holdsTimeUnits(c *ledger.Column) finding {
	// A single letter may be a sex or a size.
	isUnit := func(text string) bool { return len(text) > 1 && cellvalue.TimeUnit(text) != 0 }
	if a.Cols == nil || !a.Cols.Has(column.Minutes) || len(c.Filled()) > fewGroups || !slices.ContainsFunc(c.Filled(), isUnit) {
		return finding{}
	}
	rows := a.rowsWhere(c, func(text string) bool {
		return !reading.IsReassuring(text) && cellvalue.TimeUnit(text) != a.Cols.MinutesPerUnit
	})
	return finding{rows, "seems to give the units of the durations", "write each unit beside its number, as in 2 h"}
}
