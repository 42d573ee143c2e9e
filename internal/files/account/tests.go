package account

import (
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
)

// This file finds the columns that show a table of tests to be something other than it seems.

// checkDiseases refuses tests for different diseases, which a column such as "Analyte" tells apart.
func (a *account) checkDiseases(c *ledger.Column) error {
	if a.fateOf(c) != ledger.Unaccounted || a.Kind != input.Results && a.Kind != input.Status {
		return nil
	}
	var diseases []cellvalue.Disease
	var texts []string
	rows := a.rowsWhere(c, func(text string) bool {
		named, _ := cellvalue.Diseases(text)
		if len(named) == 1 && !slices.Contains(diseases, named[0]) && !a.isDeclared(c, text) {
			diseases, texts = append(diseases, named[0]), append(texts, text)
		}
		return len(named) == 1
	})
	// Remarks may mention a disease in a few rows.
	if len(diseases) < 2 || 2*len(rows) < a.Ledger.Count {
		return nil
	}
	return input.Errorf("", a.Ledger.Rows[rows[0]].Line,
		"the column %.80q names different diseases (%s), whose results must not be merged; leave out the other tests with --value %.130q, or give --ignore-column %.80q",
		c.Name, strings.Join(cellvalue.DiseaseNames(diseases), ", "), c.Name+"="+texts[len(texts)-1]+":skip", c.Name)
}

// isSharedTube finds several people with one code and one result, who were probably tested as a pool.
// A class or a plate is shared too, but its people's results differ, or are all negative.
func (a *account) isSharedTube(c *ledger.Column) finding {
	if a.Kind != input.Status || column.DescribesPerson(c.Name) || !mostOf(c.Filled(), cellvalue.HasDigit) {
		return finding{}
	}
	type tube struct {
		date input.Day
		code int
	}
	first, shared := map[tube]ledger.Row{}, map[tube]bool{}
	for i, row := range a.Ledger.Rows {
		key := tube{row.Date, c.Code(i)}
		earlier, seen := first[key]
		switch {
		case row.Skipped || key.code == 0:
		case !seen:
			first[key] = row
		case earlier.Result != row.Result:
			return finding{}
		case earlier.Subject != row.Subject:
			shared[key] = true
		}
	}
	namesTube := column.Suggests(c.Name, column.Barcode) && !cellvalue.IsNumber(c.Filled()[0]) && cellvalue.PossibleDays(c.Filled()[0]) == nil
	// With no more codes than results, the column may be the lab's code for the result.
	outcomes := map[input.Result]bool{}
	for _, row := range first {
		outcomes[row.Result] = true
	}
	var rows []int
	for i, row := range a.Ledger.Rows {
		if shared[tube{row.Date, c.Code(i)}] && (namesTube || row.Result == input.Positive && len(first) > len(outcomes)) {
			rows = append(rows, i)
		}
	}
	return finding{rows, "gives several people one tube and one result, as a pool would", "if they were pooled, send the file as pools and as results"}
}

// dividesResults finds one pool's name with two results, which a column such as "Site" tells apart.
// A result that is pending or invalid at one site would be answered by the result of the other.
func (a *account) dividesResults(c *ledger.Column) finding {
	if a.Kind != input.Results || a.IsExport() || a.Verdicts().Judged[c] || mostOf(c.Filled(), isTimeOrNumber) {
		return finding{}
	}
	type pool struct {
		date input.Day
		name string
	}
	first := map[pool]int{}
	var rows []int
	for i, row := range a.Ledger.Rows {
		earlier, seen := first[pool{row.Date, row.Subject}]
		switch {
		case c.Code(i) == 0:
		case !seen:
			first[pool{row.Date, row.Subject}] = i
		case c.Code(earlier) != c.Code(i) && a.Ledger.Rows[earlier].Result != row.Result:
			rows = append(rows, earlier, i)
		}
	}
	return finding{rows, "tells apart rows that have one pool's name", "if these are different pools, give each a name of its own"}
}

func isTimeOrNumber(text string) bool {
	return strings.Contains(text, ":") || cellvalue.IsNumber(text) && !cellvalue.IsWhole(text)
}
