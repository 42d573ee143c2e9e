package account

import (
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// This file finds the cells that were read as ids, although they behave like remarks.

// judgeIDs warns of the ids that are unlike all the others: a total, a ditto mark, an undeclared control, or an id with a remark.
// An export's ids have been judged as samples of a run.
func (a *account) judgeIDs() {
	if a.Kind == input.Contacts || a.IsExport() {
		return
	}
	people := slices.DeleteFunc(a.unlikeIDs(a.table.PersonIDs), a.IsInCohort)
	a.warnOfUnlike(people, "a person", warning.Subjects{People: people})
	switch a.Kind {
	case input.Pools, input.Results:
		pools := a.withoutKnownPools(a.unlikeIDs(a.table.GroupIDs))
		a.warnOfUnlike(pools, "a pool", warning.Subjects{Pools: pools})
	case input.People:
		a.judgeFamilies()
	}
}

func (a *account) warnOfUnlike(ids []string, noun string, about warning.Subjects) {
	if len(ids) == 0 {
		return
	}
	for row := range a.table.Rows() {
		if row.Person == ids[0] || row.Group == ids[0] {
			about.Line = row.Line
			break
		}
	}
	a.Warnf(warning.UnclearCell, about, "line %d: an id that is unlike the others is taken for %s: %s; correct or remove a total or a remark, and confirm a real id with --real-person %.80q",
		about.Line, noun, phrase.Quoted(ids), ids[0])
}

// leastInSeries is the number of ids that show a habit.
const leastInSeries = 3

// unlikeIDs returns the few ids that have no digit where the rest have one, or several words where the rest have one.
// It leaves out those that the user has vouched for, and those that a warning names already.
func (a *account) unlikeIDs(ids []string) []string {
	var unlike []string
	most := min(max(fewGroups, len(ids)/20), len(ids)-leastInSeries, (len(ids)-1)/2)
	for _, isOdd := range []func(string) bool{
		func(id string) bool { return !cellvalue.HasDigit(id) },
		func(id string) bool { return cellvalue.HasDigit(id) && strings.ContainsAny(id, " 、，") },
	} {
		var odd []string
		for _, id := range ids {
			if len(odd) <= most && isOdd(id) {
				odd = append(odd, id)
			}
		}
		if len(odd) <= most {
			unlike = append(unlike, odd...)
		}
	}
	warned := map[string]bool{}
	for _, w := range a.WarningDetails {
		for _, id := range slices.Concat(w.Subjects.People, w.Subjects.Pools) {
			warned[id] = true
		}
	}
	return slices.DeleteFunc(unlike, func(id string) bool { return warned[id] || cellvalue.Matches(a.Opts.RealPeople, id) })
}

// withoutKnownPools removes the pools that the cohort's layout has on the table's first date.
func (a *account) withoutKnownPools(pools []string) []string {
	if len(pools) == 0 || a.Opts.Known == nil {
		return pools
	}
	known := map[string]bool{}
	for _, pool := range a.Opts.Known(input.Pools, a.table.Row(0).Date) {
		known[pool] = true
	}
	return slices.DeleteFunc(pools, func(pool string) bool { return known[pool] })
}

// judgeFamilies warns of a family that may be a word for "none": the largest by far, and either too large
// for a household or the only one without a number.
func (a *account) judgeFamilies() {
	t := a.table
	if t.FamilyFrom != "" || a.Cols == nil || !a.Cols.Has(column.Family) {
		return
	}
	sizes, seen := make([]int, len(t.GroupIDs)), make([]bool, len(t.PersonIDs))
	for i, family := range t.Group {
		if t.GroupIDs[family] != "" && !seen[t.Person[i]] {
			sizes[family]++
			seen[t.Person[i]] = true
		}
	}
	if len(sizes) < leastInSeries {
		return
	}
	at := slices.Index(sizes, slices.Max(sizes))
	name, size := t.GroupIDs[at], sizes[at]
	sizes[at] = 0
	next := slices.Max(sizes)
	onlyWord := !slices.ContainsFunc(t.GroupIDs, func(id string) bool { return id != "" && cellvalue.HasDigit(id) == (id == name) })
	standsOut := onlyWord && size > next || size > largestFamily && size >= 3*next
	if next == 0 || !standsOut || cellvalue.Matches(a.Opts.RealPeople, name) {
		return
	}
	heading := a.Cols.Name(a.Cols.At[column.Family])
	a.Warnf(warning.UnclearCell, warning.Subjects{Columns: []string{heading}},
		"the family %.40q has %d members, and no other has more than %d; if the text means no family, give --value %.130q, and otherwise --real-person %.40q",
		name, size, next, heading+"="+name+":missing", name)
}
