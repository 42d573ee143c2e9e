package poollayout

import (
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// datedPool is a pool's name on a date. name is an index into the table's GroupIDs.
type datedPool struct {
	date input.Day
	name uint32
}

// checkSplits refuses, or warns of, one name that stands for a pool of each rack, site or section.
// Otherwise the negative of one such pool would clear the members of the others.
func (m *members) checkSplits() error {
	sections := slices.DeleteFunc(slices.Clone(m.Strays), func(row reading.StrayRow) bool {
		return row.AboveHeader || row.Form != reading.PlainRow || row.Fate == ledger.Declared
	})
	if len(m.Ledger.Rows) == 0 && len(sections) == 0 {
		return nil
	}
	t := m.Out.Table()
	numbers, members := map[datedPool]int{}, make([]ledger.Membership, t.Len())
	var names []string
	for i := range members {
		key := datedPool{t.Date[i], t.Group[i]}
		if _, seen := numbers[key]; !seen {
			numbers[key], names = len(names), append(names, t.GroupIDs[key.name])
		}
		members[i].Pool = numbers[key]
	}
	if len(sections) > 0 && !m.IsExport() {
		err := checkSections(t, sections, members, names)
		if err != nil {
			return err
		}
	}
	for _, c := range m.Ledger.Columns {
		// A family or the sex divides pools as a rack does, and so do the plates that a robot draws from.
		if c.Fate != ledger.Unaccounted || column.NamesFamily(c.Name) || column.NamesSex(c.Name) || column.Mentions(c.Name, "source") || m.Verdicts().Judged[c] {
			continue
		}
		for i, from := range m.origins {
			members[i].Part = c.Code(int(from.row) - m.Ledger.First)
		}
		split := ledger.FindSplit(members)
		// In a design with several pools for each person, every rack of samples is in every pool.
		onePoolEach := 2*len(t.PersonIDs) > t.Len()
		if len(split.Pools) == 0 || split.Weak && (column.DescribesPerson(c.Name) || !onePoolEach) {
			continue
		}
		pools, first := namesOf(split, names), slices.IndexFunc(members, func(x ledger.Membership) bool { return x.Pool == split.Pools[0] })
		text := fmt.Sprintf("the column %.80q seems to divide these pools into several with one name: %s; give each pool a name of its own, "+
			"or give --ignore-column %.80q if each name is one pool", c.Name, phrase.IDs(pools), c.Name)
		if split.Certain && onePoolEach && c.Code(int(m.origins[first].row)-m.Ledger.First) != 0 {
			return input.Errorf("", int(t.Line[first]), "%s", text)
		}
		m.Warnf(warning.SplitPool, warning.Subjects{Line: int(t.Line[first]), Columns: []string{c.Name}, Pools: pools}, "%s", text)
	}
	return nil
}

func namesOf(split ledger.Split, names []string) []string {
	var pools []string
	for _, pool := range split.Pools {
		pools = append(pools, names[pool])
	}
	return slices.Compact(slices.Sorted(slices.Values(pools)))
}

// checkSections refuses a pool's name that comes again under a heading such as "Plate 2".
// The last pool above a heading may run on below it, as at a page break. Where people are in several
// pools, the names come again under every heading, and the warning about the heading is enough.
func checkSections(t *input.Table, sections []reading.StrayRow, members []ledger.Membership, names []string) error {
	firstSection, section := map[int]int{}, 0
	for i, member := range members {
		for section < len(sections) && sections[section].Line < int(t.Line[i]) {
			section++
		}
		first, seen := firstSection[member.Pool]
		if !seen {
			firstSection[member.Pool] = section
			continue
		}
		runsOn := len(names) > 1 && members[i-1].Pool == member.Pool && member.Pool != members[0].Pool
		switch {
		case first == section:
		case runsOn:
			firstSection[member.Pool] = section
		case 2*len(t.PersonIDs) > t.Len():
			heading := reading.RowText(sections[section-1].Cells)
			return input.Errorf("", int(t.Line[i]), "the pool %.40q comes again under the heading %q at line %d; give each pool a name or a date of its own, or give --ignore-row %q if it is one pool",
				names[member.Pool], heading, sections[section-1].Line, heading)
		}
	}
	return nil
}
