package poollayout

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// This file checks that one name is one pool, and that one id is one person.

// datedPool is a pool's name on a date. name is an index into the table's GroupIDs.
type datedPool struct {
	date input.Day
	name uint32
}

// checkSplits refuses, or warns of, one name that stands for a pool of each rack, site or section.
// Otherwise the negative of one such pool would clear the members of the others.
func (m *members) checkSplits() error {
	sections := slices.DeleteFunc(slices.Clone(m.Strays), func(row reading.StrayRow) bool { return row.AboveHeader || row.Fate == ledger.Declared })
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
		// A family or a class divides pools as a rack does, and so do the plates that a robot draws from.
		if c.Fate != ledger.Unaccounted || column.NamesFamily(c.Name) || column.Mentions(c.Name, "source") || m.Verdicts().Judged[c] {
			continue
		}
		for i, from := range m.origins {
			members[i].Part = c.Code(int(from.row) - m.Ledger.First)
		}
		split := ledger.FindSplit(members)
		if len(split.Pools) == 0 {
			continue
		}
		pools, first := namesOf(split, names), slices.IndexFunc(members, func(x ledger.Membership) bool { return x.Pool == split.Pools[0] })
		text := fmt.Sprintf("the column %.80q seems to divide these pools into several with one name: %s; give each pool a name of its own, "+
			"or give --ignore-column %.80q if each name is one pool", c.Name, phrase.IDs(pools), c.Name)
		// In a design with several pools for each person, the names start again wherever the people do.
		if split.Certain && 2*len(t.PersonIDs) > t.Len() && c.Code(int(m.origins[first].row)-m.Ledger.First) != 0 {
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
// A single pool may run on below a page's title, so the heading must differ from the one before.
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
		if first != section && runsOn {
			firstSection[member.Pool] = section
		} else if first != section && 2*len(t.PersonIDs) > t.Len() {
			heading := reading.RowText(sections[section-1].Cells)
			return input.Errorf("", int(t.Line[i]), "the pool %.40q comes again under the heading %q at line %d; give each pool a name or a date of its own, or give --ignore-row %q if it is one pool",
				names[member.Pool], heading, sections[section-1].Line, heading)
		}
	}
	return nil
}

// collectionDays is the longest that a swab is taken to wait for the rest of its pool.
const collectionDays = 3

// joinDates finds a pool whose members were swabbed on different days. As two rounds, the members of
// one day would share no result, and those of the other would take all the blame.
//
// One name on several days is usual, so the parts must be listed together, have different members,
// and together be no larger than the file's whole pools. They are joined only if the dates are said
// to be those of collection.
func (m *members) joinDates() error {
	t := m.Out.Table()
	if t.Len() == 0 || slices.Min(t.Date) == slices.Max(t.Date) {
		return nil
	}
	var mixed [][2]int
	largestWhole, runs := 0, 0
	for start, end := 0, 0; start < t.Len(); start, runs = end, runs+1 {
		for end < t.Len() && t.Group[end] == t.Group[start] {
			end++
		}
		first, last := slices.Min(t.Date[start:end]), slices.Max(t.Date[start:end])
		switch people := t.Person[start:end]; {
		case first == last:
			largestWhole = max(largestWhole, end-start)
		case first != input.Undated && last-first <= collectionDays && len(slices.Compact(slices.Sorted(slices.Values(people)))) == len(people):
			mixed = append(mixed, [2]int{start, end})
		}
	}
	heading := m.dateHeading()
	collected := column.NamesSampling(heading)
	// If the same names come round again, a run ends one day and begins the next.
	mixed = slices.DeleteFunc(mixed, func(run [2]int) bool {
		return run[1]-run[0] > largestWhole && (largestWhole > 0 || !collected || runs != len(t.GroupIDs))
	})
	if len(mixed) == 0 {
		return nil
	}
	dates, about := slices.Clone(t.Date), warning.Subjects{Line: int(t.Line[mixed[0][0]]), Columns: []string{heading}}
	for _, run := range mixed {
		about.Pools = append(about.Pools, t.GroupIDs[t.Group[run[0]]])
		last := slices.Max(dates[run[0]:run[1]])
		for i := run[0]; i < run[1]; i++ {
			dates[i] = last
		}
	}
	if !collected || largestWhole == 0 {
		m.Warnf(warning.SplitPool, about, "the column %.80q gives the members of these pools different dates, so each is read as two pools in two rounds: %s; if each is one pool, give it one date",
			heading, phrase.IDs(about.Pools))
		return nil
	}
	m.Warnf(warning.SplitPool, about, "the column %.80q gives the members of these pools different dates, and each pool is dated by its last sample: %s; if they are different pools, give each a name of its own",
		heading, phrase.IDs(about.Pools))
	return m.Rewrite(func(i int, row *input.Row) bool {
		row.Date = dates[i]
		return true
	})
}

func (m *members) dateHeading() string {
	headings, _ := m.Bound()
	if m.Cols != nil {
		return m.Cols.Name(m.Cols.At[column.Date])
	}
	return column.NameOf(headings, max(m.Match(headings).At[column.Date], 0))
}

var idRange = regexp.MustCompile(`^(\D*)(\d{1,9}) ?(?:-|–|\.\.+|to|:) ?(\D*)(\d{1,9})$`)

// checkRanges refuses ids such as 101-103 and 104-106, each of which is alone in its pool and stands for several people.
func (m *members) checkRanges() error {
	t := m.Out.Table()
	if t.Len() == 0 || m.Opts.Layout == "pairs" || len(t.PersonIDs) > maxRanges {
		return nil
	}
	sizes := make([]int, len(t.GroupIDs))
	for _, pool := range t.Group {
		sizes[pool]++
	}
	for i := range t.Len() {
		id := t.PersonIDs[t.Person[i]]
		if sizes[t.Group[i]] == 1 && isRange(id) && !cellvalue.Matches(m.Opts.RealPeople, id) && !slices.Contains(m.Cohort(), id) {
			return input.Errorf("", int(t.Line[i]), "%.40q is alone in its pool and looks like a range of ids; list each id, or give --real-person %.40q if it is one person", id, id)
		}
	}
	return nil
}

// maxRanges spares large layouts the search, and widestRange is more than any pool holds.
const maxRanges, widestRange = 100_000, 100

func isRange(id string) bool {
	match := idRange.FindStringSubmatch(id)
	if match == nil || match[3] != "" && match[3] != match[1] {
		return false
	}
	low, _ := strconv.Atoi(match[2])
	high, _ := strconv.Atoi(match[4])
	return high > low && high-low < widestRange
}
