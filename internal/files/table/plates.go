package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
)

var (
	wellHeadings  = cellvalue.NewWords("well well-position destination-well")
	plateHeadings = cellvalue.NewWords("plate plate-id plate-name plate-no plate-number plate-barcode pool-plate")
)

// onOnePlate guards a layout whose pools are named by well: A1 of two plates
// would otherwise become one pool.
func (r *reading) onOnePlate(take func(fileformat.Row) error) func(fileformat.Row) error {
	cols := r.cols
	column := slices.IndexFunc(cols.headings, plateHeadings.Has)
	if cellvalue.Key(cols.heading(poolField)) == "destinationwell" {
		column = indexOfHeading(cols.headings, "destination plate") // a bare "plate" may be the source
	}
	if column == absent || !wellHeadings.Has(cols.heading(poolField)) {
		return take
	}
	plates := map[[2]string]string{} // by date and well
	return func(row fileformat.Row) error {
		well, plate := cellvalue.WellName(r.id(row, poolField)), cellAt(row.Cells, column)
		key := [2]string{r.cols.cell(row.Cells, dateField), well}
		switch earlier, seen := plates[key]; {
		case plate == "" || !slices.Equal(r.cols.headings, cols.headings):
		case !seen:
			plates[key] = strings.Clone(plate)
		case earlier != plate:
			return fmt.Errorf("well %s is on the plates %.40q and %.40q; add a column headed pool, with a name for each pool", well, earlier, plate)
		}
		return take(row)
	}
}
