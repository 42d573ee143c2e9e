package stages

import (
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// people returns the list of people as it will apply on a date after the
// submission. Undated gives the undated rows alone.
func (in *intake) people(date input.Day) (*input.Table, error) {
	first := date + 1
	for s := range in.staged {
		if s.kind == input.People {
			first = min(first, s.date)
		}
	}
	var list cohort.Input
	var err error
	if first > input.FirstDay {
		list, err = cohort.People(in.view, first-1)
	} else {
		first = input.Undated
	}
	for _, from := range in.dates(input.People) {
		if err == nil && from >= first && from <= date {
			var t *input.Table
			t, err = in.table(input.People, from)
			list.Table = canonical.Overlay(list.Table, t)
		}
	}
	return list.Table, err
}

// keepDetails takes the details that a file has no column for from the rows in
// force, so that marking one leaver or one tube loses no group or barcode.
func (in *intake) keepDetails(b *batch, logged *input.Table, part canonical.Dated) (canonical.Dated, error) {
	if in.Mode == Replace || b.given.Kind != input.People && b.given.Kind != input.Samples {
		return part, nil
	}
	var err error
	if b.given.Kind == input.People {
		logged, err = in.people(part.Date)
	}
	if err != nil || logged == nil || logged.Detail == nil {
		return part, err
	}
	lacks := func(column string) bool { return !slices.Contains(b.given.Details, column) }
	filled, merged := *part.Table, map[[2]input.Groups]input.Groups{}
	filled.Detail = make([]input.Detail, part.Len())
	for i, at := range canonical.Places(part.PersonIDs, logged.PersonIDs) {
		d := &filled.Detail[i]
		if *d = part.DetailOf(i); at == canonical.Absent {
			continue
		}
		known := logged.Detail[at]
		if d.Joined == input.Undated && lacks("joined") {
			d.Joined = known.Joined
		}
		if d.Left == input.Undated && lacks("left") && known.Left >= d.Joined {
			d.Left = known.Left
		}
		if d.Barcode == "" && lacks("barcode") {
			d.Barcode = known.Barcode
		}
		pair := [2]input.Groups{known.Groups, d.Groups}
		if _, done := merged[pair]; !done {
			groups := maps.Collect(known.Groups.All())
			maps.DeleteFunc(groups, func(name, _ string) bool { return !lacks(name) })
			maps.Insert(groups, d.Groups.All())
			if merged[pair], err = input.NewGroups(groups); err != nil {
				return part, err
			}
		}
		d.Groups = merged[pair]
	}
	part.Table = &filled
	return part, nil
}

// checkOverridden warns of leavers whom a list of a later date has as members.
func (in *intake) checkOverridden(b *batch, latest *input.Table) {
	var members []string
	for _, p := range b.pieces {
		for i, at := range canonical.Places(p.PersonIDs, latest.PersonIDs) {
			if p.DetailOf(i).Left != input.Undated && latest.DetailOf(int(at)).Left == input.Undated {
				members = append(members, p.PersonIDs[i])
			}
		}
	}
	if len(members) > 0 {
		in.warn("%s has leavers whom a list of a later date keeps as members: %s; if they have left, send these rows with today's date", b.Source, phrase.IDs(members))
	}
}

// fewRounds are so few that they are soon looked at again.
const fewRounds = 14

// noteJoiners looks at what undated rows add to the list of people. If that is
// only newcomers and details, it spares the pipeline looking at every past round
// again, which a list that is sent daily would otherwise cost.
func (in *intake) noteJoiners(b *batch, after *input.Table, diff canonical.Difference) error {
	decided := cohort.Decided(in.view)
	if len(decided) < 2 {
		return nil
	}
	last, err := cohort.ReadDecision(in.view, cohort.Outcome(in.view, decided[len(decided)-1]).Seq)
	if err != nil {
		return err
	}
	var undated []string
	known := false
	for _, i := range diff.Added {
		row := after.Row(int(i))
		if _, found := last.Find(row.Person); found {
			known = true
		} else if row.Joined == input.Undated {
			undated = append(undated, row.Person)
		}
	}
	if len(undated) > 0 {
		in.warn("%s adds %s without a date, so earlier rounds list them as untested; a column joined keeps them out of those", b.Source, phrase.IDs(undated))
	}
	if known || b.rewritesPast || len(b.parts) > 1 || len(decided) <= fewRounds {
		return nil
	}
	// A round that is being decoded may have people whom the last decision lacks.
	for _, date := range in.view.Dates(eventlog.TypeResults, input.Undated, input.LastDay) {
		if _, news := round.Touched(in.view, date); !news {
			continue
		}
		if pools, err := cohort.ReadPools(in.view, date); err != nil || pools.Ready() {
			return err
		}
	}
	b.keepsRounds = true
	return nil
}
