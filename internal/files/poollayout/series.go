package poollayout

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
)

// oneOfPools matches the heading of one of a person's several pools.
var oneOfPools = regexp.MustCompile(`(?i)^(?:pool[ ._#-]*\d+|pool[ _-][a-z]|(?:row|col|column)[ _-]pool|pools)$`)

var (
	personPlurals = cellvalue.NewWords("people persons samples members participants barcodes sample-barcodes")
	// slotNouns head the places of a manifest when they are numbered.
	slotNouns = cellvalue.NewWords(`barcode bc sample-barcode specimen-barcode source-barcode tube tube-id tube-barcode specimen-id swab slot position pos s id
	student student-id patient-id participant-id member-id accession probe`)
)

// seriesHeader recognises a header with a series of columns, as in "Sample,
// Well, Pool 1, Pool 2" or "Pool, Sample, Sample 2". Read as pairs, the first
// would take the wells for pools, and the second would lose people.
func (r reader) seriesHeader(cells []string) (listColumns, bool) {
	named := r.Match(cells)
	for _, s := range []struct {
		label, item column.Field
		labels      side
		inSeries    func(heading, own string) bool
	}{{column.Person, column.Pool, personSide, inPoolSeries}, {column.Pool, column.Person, poolSide, inPersonSeries}} {
		if _, mapped := r.Opts.Columns[s.item.String()]; mapped || !named.Has(s.label) || r.Opts.Layout == "pairs" {
			continue
		}
		c := listColumns{date: named.At[column.Date], label: named.At[s.label], labels: s.labels, ignored: map[int]bool{}}
		own, items := named.Heading(s.item), 0
		for i, heading := range cells {
			if i != c.label && s.inSeries(heading, own) {
				items++
			} else {
				c.ignored[i] = heading != ""
			}
		}
		if items == 0 {
			continue
		}
		if namesItsSide(own, -s.labels) {
			c.ignored[named.At[s.item]] = false
			items++
		}
		c.packed = items == 1
		return c, true
	}
	return listColumns{}, false
}

// namesItsSide tells "Pool" and "Sample" from headings that stand for a pool or
// a person only for want of better, such as "Well" and "Name".
func namesItsSide(heading string, s side) bool {
	if s == poolSide {
		return strings.HasPrefix(cellvalue.Key(heading), "pool")
	}
	return sideOf(heading) == personSide
}

// inPoolSeries and inPersonSeries say whether a column belongs to a series. own
// heads the column that pairs would use; beside it, a plural is a count.
func inPoolSeries(heading, own string) bool {
	return oneOfPools.MatchString(heading) && (cellvalue.Key(heading) != "pools" || !namesItsSide(own, poolSide))
}

func inPersonSeries(heading, own string) bool {
	stem := strings.Map(func(r rune) rune {
		if unicode.IsDigit(r) {
			return -1
		}
		return r
	}, cellvalue.Key(heading))
	lettered := letteredSlot.MatchString(heading)
	if lettered {
		stem = cellvalue.Key(heading[:len(heading)-1])
	}
	numbered := (cellvalue.HasDigit(heading) || lettered) && (personNouns[stem] || slotNouns[stem])
	if namesItsSide(own, personSide) {
		return numbered && stem == cellvalue.Key(own)
	}
	return numbered || personPlurals.Has(heading)
}

var letteredSlot = regexp.MustCompile(`\pL[ _-][A-Z]$`)
