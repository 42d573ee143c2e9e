package poollayout

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/reading"
)

var (
	wellHeadings  = cellvalue.NewWords("well well-position destination-well")
	plateHeadings = cellvalue.NewWords("plate plate-id plate-name plate-no plate-number plate-barcode pool-plate")
)

// OnOnePlate guards a layout whose pools are named by well: A1 of two plates
// would otherwise become one pool.
func OnOnePlate(r *reading.State, take func(fileformat.Row) error) func(fileformat.Row) error {
	cols := r.Cols
	at := slices.IndexFunc(cols.Headings, plateHeadings.Has)
	if cellvalue.Key(cols.Heading(column.Pool)) == "destinationwell" {
		at = column.IndexOfHeading(cols.Headings, "destination plate") // a bare "plate" may be the source
	}
	if at == column.Absent || !wellHeadings.Has(cols.Heading(column.Pool)) {
		return take
	}
	plates := map[[2]string]string{} // by date and well
	return func(row fileformat.Row) error {
		well, plate := cellvalue.WellName(r.ID(row, column.Pool)), fileformat.CellAt(row.Cells, at)
		key := [2]string{r.Cols.Cell(row.Cells, column.Date), well}
		switch earlier, seen := plates[key]; {
		case plate == "" || !slices.Equal(r.Cols.Headings, cols.Headings):
		case !seen:
			plates[key] = strings.Clone(plate)
		case earlier != plate:
			return fmt.Errorf("well %s is on the plates %.40q and %.40q; add a column headed pool, with a name for each pool", well, earlier, plate)
		}
		return take(row)
	}
}
