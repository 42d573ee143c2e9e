package poollayout

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/instrument"
	"github.com/gtpipe/gtpipe/internal/files/reading"
)

// ReadPairs reads a pool and a person from each row, as in a robot's log. A
// transfer that the other columns speak against is left out.
func ReadPairs(r *reading.State) error {
	if r.Cols.Instrument != nil {
		r.Notef("transfers in the form of %s", r.Cols.Instrument.Name)
	}
	m, plates := newMembers(r), wellGuard{}
	var unpooled []input.Row
	err := r.Scan(func(row fileformat.Row) error {
		date, err := r.Date(row)
		if err != nil {
			return err
		}
		out := input.Row{Line: row.Line, Date: date}
		for f, id := range [...]*string{&out.Group, &out.Person} {
			at := r.Cols.Filled(row.Cells, column.Pool+column.Field(f))
			*id = cellvalue.PlainText(fileformat.CellAt(row.Cells, at))
			if err := plates.check(r.Cols, row, at, date); err != nil {
				return err
			}
		}
		added := 0
		if out.Group == "" && out.Person != "" {
			unpooled = append(unpooled, out)
		} else if added, err = m.add(out, origin{row: int32(r.RowNumber())}); err != nil {
			return err
		}
		r.Current.Skipped = added == 0
		return nil
	})
	if err != nil {
		return err
	}
	if err := m.skipUnpooled(unpooled); err != nil {
		return err
	}
	return m.finish(nil)
}

var (
	wellHeadings      = cellvalue.NewWords("well well-position")
	plateHeadings     = cellvalue.NewWords("plate plate-id plate-name plate-no plate-number plate-barcode pool-plate")
	destinationWells  = cellvalue.NewWords("destination-well dest-well target-well")
	destinationPlates = cellvalue.NewWords("destination-plate destination-plate-name destination-plate-barcode dest-plate target-plate dest-slot")
)

// wellGuard watches ids that are wells: A1 of two plates would otherwise become one.
type wellGuard struct {
	cols *column.Map
	// plateOf gives, for a column of ids, those of its plates.
	plateOf map[int][]int
	plates  map[placed]string
}

type placed struct {
	heading, well string
	date          input.Day
}

func (g *wellGuard) check(c *column.Map, row fileformat.Row, at int, date input.Day) error {
	if c != g.cols {
		g.bind(c)
	}
	if g.plateOf[at] == nil {
		return nil
	}
	var plate string
	for _, i := range g.plateOf[at] {
		plate = strings.TrimSpace(plate + " " + fileformat.CellAt(row.Cells, i))
	}
	key := placed{c.Headings[at], cellvalue.WellName(fileformat.CellAt(row.Cells, at)), date}
	switch earlier, seen := g.plates[key]; {
	case plate == "" || key.well == "":
	case !seen:
		g.plates[key] = plate
	case earlier != plate:
		return fmt.Errorf("well %s is on the plates %.40q and %.40q; add columns headed pool and person, with a name for each", key.well, earlier, plate)
	}
	return nil
}

func (g *wellGuard) bind(c *column.Map) {
	if g.cols, g.plateOf = c, map[int][]int{}; g.plates == nil {
		g.plates = map[placed]string{}
	}
	maker := cmp.Or(c.Instrument, &instrument.Instrument{})
	for at, heading := range c.Headings {
		var plates cellvalue.Words
		switch own := cellvalue.NewWords(maker.Wells).Has(heading); {
		case own && maker.SourcePlates != "":
			plates = cellvalue.NewWords(maker.SourcePlates)
		case own:
			plates = cellvalue.NewWords(maker.Columns["plate"])
		case destinationWells.Has(heading):
			plates = destinationPlates // a bare "plate" may be the source
		case wellHeadings.Has(heading):
			plates = plateHeadings
		default:
			continue
		}
		for i, other := range c.Headings {
			if plates.Has(other) {
				g.plateOf[at] = append(g.plateOf[at], i)
			}
		}
	}
}
