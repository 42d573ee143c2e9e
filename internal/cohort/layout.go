package cohort

import (
	"slices"
	"sync"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// LayoutDate returns the date of the pools that a round uses: the round's own
// date if that date has pools, and otherwise Undated.
func LayoutDate(view eventlog.View, date input.Day) input.Day {
	if HasRows(view, input.Pools, date) {
		return date
	}
	return input.Undated
}

// Layout returns a round's pools: the pools of its date, or else the undated pools.
func Layout(view eventlog.View, date input.Day) (Input, error) {
	return Rows(view, input.Pools, LayoutDate(view, date))
}

// LastLayoutEvent returns the last event about any pools that a round's layout is made of.
func LastLayoutEvent(view eventlog.View, date input.Day) uint64 {
	own, undated := view.Last(eventlog.TypePools, date).Seq, view.Last(eventlog.TypePools, input.Undated).Seq
	if undated <= own {
		return own
	}
	// If the statements cannot be read, reading the round will say so.
	said, err := statements(view, input.Pools, date)
	mayFollowUp := slices.ContainsFunc(said, func(s statement) bool { return s.given != nil })
	if err != nil || len(said) == 0 || mayFollowUp {
		return undated
	}
	return own
}

// FollowsUp reports whether the given pools follow up a round's first pools: some first
// pool is tested, and no given pool has the name of a first pool. first is a canonical
// layout or nil. tested lists, in byte order, the pools that have a result.
func FollowsUp(given, first *input.Table, tested []string) bool {
	if first == nil {
		return false
	}
	isTested := func(pool string) bool { return sortedHas(tested, pool) }
	isFirst := func(pool string) bool { return sortedHas(first.GroupIDs, pool) }
	return slices.ContainsFunc(first.GroupIDs, isTested) && !slices.ContainsFunc(given.GroupIDs, isFirst)
}

// combinePools makes a date's layout. A date's first pools take the place of the undated layout, and
// a whole layout takes the place of the date's earlier pools. Follow-up pools are the exception:
// they join the pools that they follow up, so that the first results keep their pools.
func combinePools(view eventlog.View, date input.Day, said []statement) (Input, error) {
	earlier := earlierPools{view: view, date: date}
	earlier.results = sync.OnceValues(func() (Input, error) { return Rows(view, input.Results, date) })
	for len(said) > 0 {
		// The statements after the first only add members, up to the next whole layout.
		end := 1
		for end < len(said) && !said[end].given.GetWhole() {
			end++
		}
		next, err := overlay(view, said[:1])
		if err == nil {
			err = earlier.giveWayTo(next, said[0].given != nil && date != input.Undated)
		}
		if err != nil {
			return Input{}, err
		}
		more, err := overlay(view, said[1:end])
		if err != nil {
			return Input{}, err
		}
		earlier.layout = Input{Table: canonical.Overlay(earlier.layout.Table, more.Table), Events: slices.Concat(earlier.layout.Events, more.Events)}
		said = said[end:]
	}
	return earlier.layout, nil
}

// earlierPools is a date's layout while its statements are being combined.
type earlierPools struct {
	view    eventlog.View
	date    input.Day
	results func() (Input, error)
	layout  Input
	// first is the pools that follow-up pools would follow up.
	first *input.Table
}

// giveWayTo makes next the layout, unless next may be follow-up pools and proves to be.
func (p *earlierPools) giveWayTo(next Input, mayFollowUp bool) (err error) {
	if mayFollowUp && p.layout.Table == nil {
		p.layout, err = Rows(p.view, input.Pools, input.Undated)
		p.first = p.layout.Table
	}
	var results Input
	if err == nil && mayFollowUp && p.first != nil {
		results, err = p.results()
	}
	if err != nil {
		return err
	}
	if results.Table == nil || !FollowsUp(next.Table, p.first, results.GroupIDs) {
		p.layout, p.first = next, next.Table
		return nil
	}
	// A follow-up pool that is given again has only its new members.
	before := p.layout
	kept := canonical.Select(before.Table, func(i int) bool { return !sortedHas(next.GroupIDs, before.GroupIDs[before.Group[i]]) })
	p.layout = Input{Table: canonical.Overlay(kept, next.Table), Events: slices.Concat(before.Events, next.Events)}
	return nil
}
