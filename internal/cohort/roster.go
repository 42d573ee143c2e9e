package cohort

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// Roster lists people in the order in which the log first named them, as far
// as is needed to reach the wanted ones. The log only grows, so nobody's place
// changes unless a batch is retracted.
func Roster(view eventlog.View, wanted []string) ([]string, error) {
	var roster []string
	listed := map[string]bool{}
	lacking := slices.Clone(wanted)
	for _, e := range view.Since(0) {
		if len(lacking) == 0 {
			break
		}
		if !e.Type.IsRows() || e.Type == eventlog.TypeResults || view.Retracted(e.Batch) {
			continue
		}
		record, err := view.ReadAs(e.Seq, e.Type)
		if err != nil {
			return nil, err
		}
		first := len(roster)
		for _, id := range view.Table(record.GetRows()).PersonIDs {
			if !listed[id] {
				listed[id], roster = true, append(roster, id)
			}
		}
		slices.SortFunc(roster[first:], input.CompareIDs)
		lacking = slices.DeleteFunc(lacking, func(id string) bool { return listed[id] })
	}
	return roster, nil
}
