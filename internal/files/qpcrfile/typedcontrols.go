package qpcrfile

import (
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
	"github.com/gtpipe/gtpipe/internal/files/reading"
)

// ApplyTypedControls judges a typed sheet of results or of individual tests again as a run,
// if some of its pools or people may be controls.
func ApplyTypedControls(s *reading.State, t *input.Table) (*input.Table, error) {
	r := reader{s}
	rules := r.rules(true)
	if r.Resolved || !rules.HasStrays(t) {
		return t, nil
	}
	if t.Len() > maxReactions {
		return nil, tooManyReactions(0)
	}
	var reactions []qpcr.Reaction
	pools := input.NewBuilder(t.Kind, t.Source.Name)
	for row := range t.Rows() {
		x := qpcr.Reaction{Line: row.Line, Block: r.BlockAt(row.Line), Date: row.Date, Test: row.Test, Sample: row.Group + row.Person, Outcome: cellvalue.Outcome{Ct: row.Ct}}
		if row.Ran != input.Undated {
			x.Date, x.Sampled = row.Ran, row.Date
		}
		if !row.FromCt {
			x.Result = row.Result
		}
		reactions = append(reactions, x)
		if !rules.IsControl(x.Sample) {
			if err := pools.Add(row); err != nil {
				return nil, err
			}
		}
	}
	// Typed rows that differ are a conflict, not replicates.
	if _, err := canonical.Split(pools.Table()); err != nil {
		return nil, err
	}
	r.Opts.Targets, r.Opts.InternalControls, r.Opts.PoolFrom = nil, nil, ""
	r.Out = input.NewBuilder(t.Kind, t.Source.Name)
	err := r.resolve(reactions, true)
	return r.Out.Table(), err
}
