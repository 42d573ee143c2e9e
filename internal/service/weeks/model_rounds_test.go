package weeks

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
)

// register returns the state and barcode of each person's tube.
func (m *model) register(date day) map[string]row {
	tubes := map[string]row{}
	for _, e := range m.on(register, date) {
		for _, r := range e.rows {
			if tubes[r["person"]] == nil {
				tubes[r["person"]] = row{}
			}
			maps.Copy(tubes[r["person"]], r)
		}
	}
	return tubes
}

// owner returns the person whose tube has a barcode, or "".
func owner(tubes map[string]row, id string) string {
	for person, tube := range tubes {
		if tube["barcode"] == id {
			return person
		}
	}
	return ""
}

// pools returns the members of a round's pools who have a sample. A pool that is left empty needs no result.
func (m *model) pools(date day) map[string][]string {
	if m.knownPools[date] != nil {
		return m.knownPools[date]
	}
	tubes := m.register(date)
	pools, pooled := map[string][]string{}, map[string]bool{}
	for _, e := range m.on(layout, date) {
		for _, r := range e.rows {
			person := cmp.Or(owner(tubes, r["person"]), r["person"])
			pooled[person] = true
			if !slices.Contains(pools[r["pool"]], person) {
				pools[r["pool"]] = append(pools[r["pool"]], person)
			}
		}
	}
	received := 0
	for person := range pooled {
		if tubes[person]["state"] == "received" {
			received++
		}
	}
	lacksSample := func(person string) bool {
		tube, registered := tubes[person]
		return registered && tube["state"] != "received" || !registered && 2*received > len(pooled)
	}
	for pool, members := range pools {
		pools[pool] = slices.DeleteFunc(members, lacksSample)
	}
	maps.DeleteFunc(pools, func(_ string, members []string) bool { return len(members) == 0 })
	m.knownPools[date] = pools
	return pools
}

func (m *model) results(date day) map[string]string {
	byPool := map[string]string{}
	for _, e := range m.on(results, date) {
		for _, r := range e.rows {
			byPool[r["pool"]] = r["result"]
		}
	}
	return byPool
}

// poolResults counts the results of a person's pools. Pools without a result count under "".
func (m *model) poolResults(person string, date day) map[string]int {
	counts, byPool := map[string]int{}, m.results(date)
	for pool, members := range m.pools(date) {
		if slices.Contains(members, person) {
			counts[byPool[pool]]++
		}
	}
	return counts
}

// decision is one set of a round's calls. The untested have no call.
type decision struct {
	date  day
	calls map[string]string
	// results are the uploads that the calls were made from.
	results []*entry
	// inputs describes the pools, results and tests. A round is decided anew only if these change.
	inputs string
}

// decideRounds decodes each complete round, and chooses the calls that count for each other round.
func (m *model) decideRounds(previous *model) {
	m.rounds, m.waiting = map[day]decision{}, map[day]bool{}
	for _, e := range m.all(layout) {
		_, done := m.rounds[e.date]
		if done {
			continue
		}
		calls, complete := m.decode(e.date)
		if complete {
			d := previous.rounds[e.date]
			if previous.waiting[e.date] || d.inputs != m.inputs(e.date) {
				d = decision{e.date, calls, m.on(results, e.date), m.inputs(e.date)}
				m.decisions = append(slices.Clip(m.decisions), d)
			}
			m.rounds[e.date] = d
			continue
		}
		earlier, counts := m.earlierCalls(e.date)
		if counts {
			m.rounds[e.date], m.waiting[e.date] = earlier, true
		}
	}
}

func (m *model) inputs(date day) string {
	own := maps.Clone(m.tests)
	// An invalid individual test is left out of the round.
	maps.DeleteFunc(own, func(s sample, o outcome) bool { return s.date != date || !o.isValid() })
	byPool := m.results(date)
	// The result of a pool that was left empty is news only if it is positive. A result of an unknown pool is always news.
	for _, e := range m.on(layout, date) {
		for _, r := range e.rows {
			if m.pools(date)[r["pool"]] == nil && byPool[r["pool"]] != positive {
				delete(byPool, r["pool"])
			}
		}
	}
	return fmt.Sprint(m.pools(date), byPool, own)
}

// earlierCalls returns the last calls whose results all stand, or else the last calls if any of their results stand.
func (m *model) earlierCalls(date day) (decision, bool) {
	stands := func(e *entry) bool { return slices.Contains(m.entries, e) }
	var last decision
	for _, d := range slices.Backward(m.decisions) {
		if d.date != date {
			continue
		}
		if !slices.ContainsFunc(d.results, func(e *entry) bool { return !stands(e) }) {
			return d, true
		}
		if last.date == 0 {
			last = d
		}
	}
	return last, slices.ContainsFunc(last.results, stands)
}

// decode is definite defectives. A negative test clears its members. Whoever is the
// only one left in a positive test is positive, and the others who are left are in doubt.
func (m *model) decode(date day) (calls map[string]string, complete bool) {
	pools, byPool := m.pools(date), m.results(date)
	groups := map[string][][]string{}
	for pool, members := range pools {
		groups[byPool[pool]] = append(groups[byPool[pool]], members)
	}
	if len(pools) == 0 || len(groups[""]) > 0 {
		return nil, false
	}
	for s, o := range m.tests {
		if s.date == date {
			groups[o.result] = append(groups[o.result], []string{s.person})
		}
	}
	calls = map[string]string{}
	for _, person := range slices.Concat(groups[negative]...) {
		calls[person] = negative
	}
	for _, members := range groups[positive] {
		left := slices.DeleteFunc(slices.Clone(members), func(person string) bool { return calls[person] == negative })
		for _, person := range left {
			calls[person] = cmp.Or(calls[person], retest)
		}
		if len(left) == 1 {
			calls[left[0]] = positive
		}
	}
	return calls, true
}
