package worklist

import (
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

// Keep drops the transfers that a table of pools lacks, and the samples and
// pools that this leaves unused. All others stay in their wells, so that tubes
// which are racked already need not move.
func (p *Plan) Keep(pools *input.Table) {
	kept, people, used := map[[2]string]bool{}, map[string]bool{}, map[string]bool{}
	for row := range pools.Rows() {
		kept[[2]string{row.Person, row.Group}], people[row.Person], used[row.Group] = true, true, true
	}
	p.transfers = slices.DeleteFunc(p.transfers, func(t transfer) bool { return !kept[[2]string{t.person, t.pool}] })
	maps.DeleteFunc(p.samples, func(id string, _ Position) bool { return !people[id] })
	maps.DeleteFunc(p.pools, func(id string, _ Position) bool { return !used[id] })
}
