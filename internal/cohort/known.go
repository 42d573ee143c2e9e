package cohort

import (
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// Known returns what a reader asks of a log to tell a run's pools from its other
// samples: a date's pools, those of them that have a result, or its people and
// their barcodes. What cannot be read counts as absent, since taking in the
// file reads it again and fails.
func Known(view eventlog.View) func(input.Kind, input.Day) []string {
	return func(kind input.Kind, date input.Day) (ids []string) {
		var rows Input
		if kind == input.Results {
			rows, _ = Rows(view, kind, date)
		} else {
			rows, _ = Layout(view, date)
		}
		if kind != input.People {
			if rows.Table == nil {
				return nil
			}
			return rows.GroupIDs
		}
		listed, _ := People(view, date)
		samples, _ := Rows(view, input.Samples, date)
		for _, t := range []*input.Table{rows.Table, listed.Table} {
			if t != nil {
				ids = append(ids, t.PersonIDs...)
			}
		}
		return slices.AppendSeq(ids, maps.Keys(Barcodes(samples.Table)))
	}
}

// Conventions returns what the lab has declared about its files. They bear only
// on how later files are read, and so on no round that is logged.
func Conventions(view eventlog.View) ([]input.Convention, error) {
	last := view.Last(eventlog.TypeConventions, input.Undated)
	if last.Seq == 0 {
		return nil, nil
	}
	record, err := view.ReadAs(last.Seq, eventlog.TypeConventions)
	return record.GetConventions().List(), err
}
