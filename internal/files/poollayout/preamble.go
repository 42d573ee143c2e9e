package poollayout

import (
	"regexp"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/reading"
)

var (
	setting   = regexp.MustCompile(`^[%*\[;!]|^//|:$|: |=`)
	timestamp = regexp.MustCompile(`\d{8}[-_T ]\d{6}|\d:\d\d`)
)

// checkPreamble refuses lines without a known header if some are not like the
// rest: the settings above a robot's log, its header, or its times.
func (r reader) checkPreamble(rows []fileformat.Row) error {
	if r.Opts.Layout != "" && !r.Opts.ByConvention("layout") {
		return nil
	}
	numbered, shapes, usual, lists := 0, map[string]int{}, "", 0
	for _, row := range rows {
		shape := cellvalue.Shape(row.Cells[0])
		if shapes[shape]++; shapes[shape] > shapes[usual] {
			usual = shape
		}
		if len(row.Cells) > 2 {
			lists++
		}
		if cellvalue.HasDigit(row.Cells[0]) {
			numbered++
		}
	}
	for i, row := range rows {
		label := row.Cells[0]
		odd := !cellvalue.HasDigit(label) && 2*numbered >= len(rows) && (i == 0 || !slices.ContainsFunc(row.Cells, cellvalue.HasDigit))
		// A name and a value, above lists of another series.
		odd = odd || i == 0 && len(row.Cells) == 2 && 2*shapes[usual] > len(rows) && cellvalue.Shape(label) != usual &&
			(2*lists > len(rows) || reading.LooksLikeDate(row.Cells[1]))
		if odd || setting.MatchString(label) || timestamp.MatchString(label) && !reading.LooksLikeDate(label) {
			return input.Errorf("", row.Line, "%.40q is not like a pool or a person, and the file has no known header; "+
				"name its columns with --column pool=HEADING --column person=HEADING, or give --layout if every line is a pool or a person", label)
		}
	}
	return nil
}
