package cohort

import (
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// Match pairs a layout's pools with a round's results.
type Match struct {
	// Result holds the row of each pool's result, or rows.Absent.
	Result []uint32
	// Missing are the pools without a result.
	Missing []string
	// Stray are the rows of results for pools that the layout lacks.
	Stray []uint32
}

// MatchResults pairs two canonical tables, either of which may be nil. Ids
// match as text, except that a well may be written A1 or A01.
func MatchResults(layout, results *input.Table) Match {
	var pools, reported []string
	if layout != nil {
		pools = layout.GroupIDs
	}
	if results != nil {
		reported = results.GroupIDs // a canonical table has one row for each, in order
	}
	m := Match{Result: canonical.Places(pools, reported)}
	used := make([]bool, len(reported))
	for _, row := range m.Result {
		if row != canonical.Absent {
			used[row] = true
		}
	}
	spare := make(map[string]uint32)
	for row, id := range reported {
		if !used[row] {
			spare[PoolKey(id)] = uint32(row)
		}
	}
	for j, row := range m.Result {
		if row != canonical.Absent {
			continue
		}
		if row, ok := spare[PoolKey(pools[j])]; ok && !used[row] {
			m.Result[j], used[row] = row, true
		} else {
			m.Missing = append(m.Missing, pools[j])
		}
	}
	for row := range reported {
		if !used[row] {
			m.Stray = append(m.Stray, uint32(row))
		}
	}
	return m
}

// PoolKey returns the same text for two ids of one pool: A1 for A01, and
// otherwise the id itself.
func PoolKey(id string) string {
	if len(id) == 3 && id[0] >= 'A' && id[0] <= 'P' && id[1] == '0' && id[2] >= '1' && id[2] <= '9' {
		return id[:1] + id[2:]
	}
	return id
}
