package study

import (
	"slices"
	"sync"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
)

// known adds a study's own tables, any of which may be nil, to what a log knows.
func known(logged qpcr.Known, people, samples, pools *input.Table) qpcr.Known {
	byDate := sync.OnceValue(func() map[input.Day][]string {
		ids, seen := map[input.Day][]string{}, map[[2]int64]bool{}
		for i := range pools.Len() {
			if i > 0 && pools.Group[i] == pools.Group[i-1] && pools.Date[i] == pools.Date[i-1] {
				continue
			}
			if key := [2]int64{int64(pools.Date[i]), int64(pools.Group[i])}; !seen[key] {
				seen[key], ids[pools.Date[i]] = true, append(ids[pools.Date[i]], pools.GroupIDs[pools.Group[i]])
			}
		}
		return ids
	})
	return func(kind input.Kind, date input.Day) (ids []string) {
		if kind == input.Pools && byDate()[date] != nil {
			return byDate()[date]
		} else if kind == input.Pools && byDate()[input.Undated] != nil {
			return byDate()[input.Undated]
		}
		if logged != nil {
			ids = slices.Clip(logged(kind, date))
		}
		for _, t := range []*input.Table{people, pools, samples} {
			if kind != input.People || t == nil {
				continue
			}
			ids = append(ids, t.PersonIDs...)
			for _, d := range t.Detail {
				ids = append(ids, d.Barcode)
			}
		}
		return ids
	}
}
