// Package qpcrfile reads the reactions of a qPCR run, for package qpcr to judge.
package qpcrfile

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/instrument"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/warning"
)

type reader struct{ *reading.State }

// maxReactions is over a hundred full plates of 384 wells and five targets.
const maxReactions = 250_000

// Is says whether the rows of results or status are qPCR reactions, several
// of which may be of one sample, rather than one result each.
func Is(r *reading.State) bool {
	c := r.Cols
	if !r.Schema.Uses[column.Ct] {
		return false
	}
	listsReactions := c.Has(column.Target) || c.Has(column.Dye) || c.Has(column.Omit) || c.Has(column.Include) ||
		c.Instrument != nil && c.Instrument.Columns != nil
	hasTargets := len(c.Targets) > 1 || len(c.Targets) == 1 && (r.Opts.Targets != nil || qpcr.IsInternalControl(c.Targets[0].Name))
	if listsReactions || hasTargets || c.Has(column.Task) {
		return true
	}
	if r.Kind == input.Status {
		// A list of people's tests may name a plate or a well in passing. They matter once there are controls.
		rules := r.Opts.Rules()
		isControl := func(row fileformat.Row) bool { return rules.MayBeControl(r.ID(row, column.Person)) }
		return c.Has(column.Well) && c.ByMachine() || (c.Has(column.Plate) || c.Has(column.Well)) && slices.ContainsFunc(r.Top, isControl)
	}
	return c.Has(column.Plate) ||
		c.Has(column.Well) && (c.Has(column.Ct) || c.ByMachine() || !c.Has(column.Pool) || r.Opts.PoolFrom == "well" || r.Opts.PoolFrom == "map")
}

// Read reads an instrument's export, or a sheet that was typed like one.
func Read(s *reading.State) error {
	r := reader{s}
	r.Outcomes.Instrument = r.Cols.Has(column.Ct) && r.Cols.Has(column.Well) && r.Cols.ByMachine()
	maker, form := r.Cols.Instrument, ""
	if maker != nil && r.Book.Format(r.Sheet) != "RDML" {
		form = " in the form of " + maker.Name
	}
	if r.Outcomes.Instrument {
		r.Notef("a qPCR export%s, in which an empty Ct is no amplification", form)
	} else if maker != nil && maker.Columns != nil {
		r.Notef("an export%s", form)
	}
	var reactions []qpcr.Reaction
	var starts []int // of each row's reactions
	plate := ""
	err := r.Scan(func(row fileformat.Row) error {
		if !r.Opts.IgnoresColumn(r.Cols.Heading(column.Plate)) {
			plate = cmp.Or(r.ID(row, column.Plate), plate)
		}
		found, err := r.reactions(row, plate)
		if err != nil {
			return err
		}
		r.describeRow(found)
		starts = append(starts, len(reactions))
		reactions = append(reactions, found...)
		if len(reactions) > maxReactions {
			return tooManyReactions(row.Line)
		}
		return nil
	})
	if err != nil {
		return err
	}
	starts = append(starts, len(reactions))
	for row, faults := range r.Faults() {
		for i := starts[row]; i < starts[row+1]; i++ {
			if x := &reactions[i]; x.Fault == "" {
				x.Fault, x.Vague = faults[0].Text, faults[0].Vague
			}
		}
	}
	r.nameChannels(reactions, maker)
	if err := r.addVerdicts(reactions, maker); err != nil {
		return err
	}
	return r.resolve(reactions, !r.Cols.Has(column.Well))
}

// describeRow tells the ledger what a row says. A row with several targets is negative if any of them is,
// since the other columns could overturn that negative.
func (r reader) describeRow(found []qpcr.Reaction) {
	for _, x := range found {
		if r.Current.Result != input.Negative {
			r.Current.Result = cmp.Or(x.Judge(r.Opts.Cutoff()), r.Current.Result)
		}
	}
}

// nameChannels gives reactions the dye and the target in their block's title.
// The title of a file's only channel is needed only if --target names it.
func (r reader) nameChannels(reactions []qpcr.Reaction, maker *instrument.Instrument) {
	channels := make([][2]string, len(r.Blocks))
	for i, block := range r.Blocks {
		channels[i][0], channels[i][1] = maker.ChannelOf(block.Titles)
	}
	named := func(name string) bool {
		return name != "" && column.IndexOfHeading(r.Opts.Targets, name) != column.Absent
	}
	if len(channels) == 0 || len(slices.Compact(slices.Clone(channels))) == 1 && !named(channels[0][0]) && !named(channels[0][1]) && !qpcr.IsInternalControl(channels[0][1]) {
		return
	}
	for i := range reactions {
		if x := &reactions[i]; x.Dye+x.Target == "" {
			x.Dye, x.Target = channels[x.Block][0], channels[x.Block][1]
		}
	}
}

func tooManyReactions(line int) error {
	err := input.Errorf("", line, "the file has more than %d reactions; split it", maxReactions)
	err.OverLimit = true
	return err
}

func (r reader) rules(typed bool) qpcr.Rules {
	rules := r.Opts.Rules()
	rules.Individual, rules.Typed, rules.File = r.Kind == input.Status, typed, filepath.Base(r.Name)
	rules.Listed = r.Cols != nil && strings.HasPrefix(cellvalue.Key(r.Cols.Heading(column.Pool)), "pool")
	rules.Export = r.IsExport()
	return rules
}

func (r reader) resolve(reactions []qpcr.Reaction, typed bool) error {
	r.Resolved = true
	rules := r.rules(typed)
	// The cohort's assay says nothing about a file without channels or wells.
	if !slices.ContainsFunc(reactions, func(x qpcr.Reaction) bool { return x.Target+x.Dye != "" }) {
		if r.Opts.ByConvention("target") {
			rules.Targets = nil
		}
		if r.Opts.ByConvention("internal-control") && !r.Outcomes.Instrument {
			rules.InternalControls = nil
		}
	}
	if typed && r.Opts.ByConvention("pool-from") {
		rules.PoolFrom = ""
	}
	if rules.Export {
		err := r.setRunTimes(reactions)
		if err != nil {
			return err
		}
	}
	rows, runs, err := qpcr.Resolve(reactions, rules, r)
	if err != nil {
		return err
	}
	r.Runs = runs
	if len(rows) == 0 && r.DataRows > 0 {
		r.Warnf(warning.NoRows, warning.Subjects{},
			"no sample has a result in this file")
	}
	for _, row := range rows {
		if err := r.Out.Add(row); err != nil {
			return err
		}
	}
	return nil
}
