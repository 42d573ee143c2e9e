package poollayout

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// collectionDays is the longest that a swab is taken to wait for the rest of its pool.
const collectionDays = 3

// joinDates finds a pool whose members were swabbed on different days. As two rounds, the members of
// one day would share no result, and those of the other would take all the blame.
//
// One name on several days is usual in a daily programme. So the parts must have different members,
// and together be no larger than the file's largest pool. They are joined only if the dates are said
// to be those of collection. Otherwise there is a warning.
func (m *members) joinDates() error {
	t := m.Out.Table()
	if t.Len() == 0 || slices.Min(t.Date) == slices.Max(t.Date) || len(t.GroupIDs) < 2 {
		return nil
	}
	heading := m.dateHeading()
	collected := column.NamesSampling(heading)
	later, fit := laterParts(t)
	// If every pool is in parts, no whole pool shows the size. Then each pool's rows must stand together.
	standTogether := len(later) > 0 && collected && len(slices.Compact(slices.Clone(t.Group))) == len(t.GroupIDs)
	if len(later) == 0 || !fit && !standTogether {
		return nil
	}
	about := warning.Subjects{Columns: []string{heading}}
	for part := range later {
		about.Pools = append(about.Pools, t.GroupIDs[part.name])
	}
	about.Pools = slices.Compact(slices.Sorted(slices.Values(about.Pools)))
	if !collected || !fit {
		m.Warnf(warning.SplitPool, about, "the column %.80q gives the members of these pools different dates, so each is read as two pools in two rounds: %s; if each is one pool, give it one date",
			heading, phrase.IDs(about.Pools))
		return nil
	}
	m.Warnf(warning.SplitPool, about, "the column %.80q gives the members of these pools different dates, and each pool is dated by its last sample: %s; if they are different pools, give each a name of its own",
		heading, phrase.IDs(about.Pools))
	return m.Rewrite(func(i int, row *input.Row) bool {
		row.Date = cmp.Or(later[datedPool{t.Date[i], t.Group[i]}], row.Date)
		return true
	})
}

// laterParts finds the names that come again within collectionDays. It gives, for each earlier part,
// the date of the last. fit says that no such pool would be larger than the largest of a single date.
// laterParts finds nothing if somebody is in two parts, since the names are then used afresh each day.
func laterParts(t *input.Table) (later map[datedPool]input.Day, fit bool) {
	sizes, largest := map[datedPool]int{}, 0
	for start, end := 0, 0; start < t.Len(); start = end {
		part := datedPool{t.Date[start], t.Group[start]}
		for end < t.Len() && t.Date[end] == part.date && t.Group[end] == part.name {
			end++
		}
		sizes[part] += end - start
		largest = max(largest, sizes[part])
	}
	later, joined := map[datedPool]input.Day{}, map[datedPool]int{}
	for part, size := range sizes {
		last := part
		for wait := input.Day(1); wait <= collectionDays && part.date != input.Undated; wait++ {
			if sizes[datedPool{part.date + wait, part.name}] > 0 {
				last.date = part.date + wait
				later[part] = last.date
			}
		}
		joined[last] += size
	}
	if len(later) == 0 || repeatsSomebody(t) {
		return nil, false
	}
	return later, slices.Max(slices.Collect(maps.Values(joined))) <= largest
}

// repeatsSomebody says whether a person has rows of two dates within collectionDays.
func repeatsSomebody(t *input.Table) bool {
	last := make([]int, len(t.PersonIDs)) // the person's latest row, counted from 1
	for i, person := range t.Person {
		earlier := last[person] - 1
		if earlier >= 0 && t.Date[earlier] != t.Date[i] && max(t.Date[i], t.Date[earlier])-min(t.Date[i], t.Date[earlier]) <= collectionDays {
			return true
		}
		last[person] = i + 1
	}
	return false
}

func (m *members) dateHeading() string {
	if m.Cols != nil {
		return m.Cols.Name(m.Cols.At[column.Date])
	}
	headings, _ := m.Bound()
	return column.NameOf(headings, max(m.Match(headings).At[column.Date], 0))
}
