package poollayout

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

var idRange = regexp.MustCompile(`^(\D*)(\d{1,9}) ?(?:-|–|\.\.+|to|:) ?(\D*)(\d{1,9})$`)

// widestRange is more than any pool holds.
const widestRange = 100

// span is an id of the form 101-103 or K1-K3.
type span struct {
	id, prefix string
	low, high  int
}

// checkRanges finds ids that stand for several people each. They are refused if one is alone in its pool.
func (m *members) checkRanges() error {
	t := m.Out.Table()
	if m.Opts.Layout == "pairs" {
		return nil
	}
	ids := slices.DeleteFunc(rangesAmong(t.PersonIDs), func(id string) bool { return cellvalue.Matches(m.Opts.RealPeople, id) || m.IsInCohort(id) })
	if len(ids) == 0 {
		return nil
	}
	sizes := make([]int, len(t.GroupIDs))
	for _, pool := range t.Group {
		sizes[pool]++
	}
	slices.Sort(ids)
	for i := range t.Len() {
		id := t.PersonIDs[t.Person[i]]
		if _, isRange := slices.BinarySearch(ids, id); isRange && sizes[t.Group[i]] == 1 {
			return input.Errorf("", int(t.Line[i]), "%.40q is alone in its pool and looks like a range of ids; list each id, or give --real-person %.40q if it is one person", id, id)
		}
	}
	m.Warnf(warning.GuessedList, warning.Subjects{People: ids}, "these look like ranges of ids, but each is read as one person: %s; list each id, or give --real-person", phrase.IDs(ids))
	return nil
}

// rangesAmong returns the ids that have the form of a range. It returns none if any of them runs
// backwards or overlaps another, as ids of a class and a number do: 12-14, 12-15, 12-3.
func rangesAmong(ids []string) []string {
	var spans []span
	for _, id := range ids {
		if !strings.ContainsAny(id, "-–.:t") {
			continue
		}
		match := idRange.FindStringSubmatch(id)
		if match == nil || match[3] != "" && match[3] != match[1] {
			continue
		}
		low, _ := strconv.Atoi(match[2])
		high, _ := strconv.Atoi(match[4])
		if high <= low || high-low >= widestRange {
			return nil
		}
		spans = append(spans, span{id, match[1], low, high})
	}
	slices.SortFunc(spans, func(a, b span) int { return cmp.Or(cmp.Compare(a.prefix, b.prefix), cmp.Compare(a.low, b.low)) })
	var ranges []string
	for i, s := range spans {
		if i > 0 && s.prefix == spans[i-1].prefix && s.low <= spans[i-1].high {
			return nil
		}
		ranges = append(ranges, s.id)
	}
	return ranges
}
