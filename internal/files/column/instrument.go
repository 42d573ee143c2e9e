package column

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/instrument"
)

// adopt gives the fields that the user has not chosen to the columns that the
// header's instrument has for them, and returns those fields.
func (c *Map) adopt(s *Schema) (fields []Field) {
	var among []*instrument.Instrument
	sample := Person
	switch {
	case s.Uses[Ct] && s.Uses[Pool]:
		among, sample = instrument.Cyclers, Pool
	case s.Uses[Ct]:
		among = instrument.Cyclers
	case s.Uses[Pool]:
		among = instrument.Robots
	}
	if c.Instrument = instrument.Identify(among, c.Headings); c.Instrument == nil {
		return nil
	}
	c.spare = map[Field][]int{}
	for f := range FieldCount {
		list := c.Instrument.Columns[f.String()]
		if f == sample {
			list = cmp.Or(list, c.Instrument.Columns["sample"])
		}
		if c.Chosen[f] {
			continue
		}
		for heading := range strings.FieldsSeq(list) {
			switch i := IndexOfHeading(c.Headings, heading); {
			case i == Absent || slices.Contains(c.At[:], i):
			case c.Has(f):
				c.spare[f] = append(c.spare[f], i)
			default:
				c.At[f], fields = i, append(fields, f)
				c.Named++
			}
		}
	}
	return fields
}

// Filled returns a field's column or, if that is blank in a row, the first of
// the instrument's other columns for it that is not.
func (c *Map) Filled(cells []string, f Field) int {
	if spare := c.spare[f]; spare != nil {
		for _, i := range append([]int{c.At[f]}, spare...) {
			if s := fileformat.CellAt(cells, i); !cellvalue.IsPlaceholder(s) && strings.Trim(s, "-") != "" {
				return i
			}
		}
	}
	return c.At[f]
}

// IsInstrumentsOwn says whether column i is one that the header's instrument always writes,
// such as a statistic, a colour or a flag.
func (c *Map) IsInstrumentsOwn(i int) bool {
	heading := fileformat.CellAt(c.Headings, i)
	if c.ByMachine() && (machineHeadings.Has(heading) || IsStatistic(heading)) {
		return true
	}
	if c.Instrument == nil {
		return false
	}
	for _, spare := range c.spare {
		if slices.Contains(spare, i) {
			return true
		}
	}
	return c.Instrument.Writes(heading)
}
