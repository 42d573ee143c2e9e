package weeks

import (
	"cmp"
	"maps"
	"slices"
)

// model is docs/programme.md in maps and slices. A model never changes: with and without return another.
// Comments that begin with "Beyond the docs" mark what the docs leave open.
type model struct {
	// entries are the entries in force, oldest first.
	entries []*entry
	// sights holds what the coordinator saw when taking each action.
	sights map[*entry]sight
	// decisions holds every set of calls that a round has had, oldest first.
	decisions []decision

	// tests and rounds follow from the fields above. rounds holds the calls that count for cases.
	tests  map[sample]outcome
	rounds map[day]decision
	// waiting holds the rounds that lack results, and whose earlier calls go on counting.
	waiting map[day]bool
	// knownPools saves working out a round's pools again for each person.
	knownPools map[day]map[string][]string
}

func (m *model) with(e *entry) *model {
	next := &model{entries: append(slices.Clip(m.entries), e), sights: m.sights, decisions: m.decisions}
	if e.kind == action {
		next.sights = map[*entry]sight{e: m.look(e)}
		maps.Copy(next.sights, m.sights)
	}
	return next.derive(m)
}

func (m *model) without(e *entry) *model {
	entries := slices.DeleteFunc(slices.Clone(m.entries), func(other *entry) bool { return other == e })
	return (&model{entries: entries, sights: m.sights, decisions: m.decisions}).derive(m)
}

func (m *model) derive(previous *model) *model {
	m.knownPools = map[day]map[string][]string{}
	m.tests = m.placeTests()
	m.decideRounds(previous)
	return m
}

func (m *model) all(k kind) []*entry {
	return slices.DeleteFunc(slices.Clone(m.entries), func(e *entry) bool { return e.kind != k })
}

func (m *model) on(k kind, date day) (found []*entry) {
	for _, e := range m.entries {
		if e.kind == k && e.date == date {
			found = append(found, e)
		}
	}
	return found
}

func (m *model) policy(date day) (p policy) {
	for _, e := range m.entries {
		if e.kind == settings && e.date <= date {
			p = e.policy
		}
	}
	return p
}

// listed returns what the lists say of each person on a date.
func (m *model) listed(date day) map[string]row {
	lists := m.all(list)
	byDate := slices.Clone(lists)
	slices.SortStableFunc(byDate, func(a, b *entry) int { return cmp.Compare(a.date, b.date) })
	people, hasFamilies := map[string]row{}, false
	for _, e := range byDate {
		if e.date > date {
			break
		}
		for _, r := range e.rows {
			person := r["person"]
			if people[person] == nil {
				people[person] = row{}
			}
			for column := range r {
				hasFamilies = hasFamilies || column == "family"
				overrides := func(later *entry) bool {
					return later.date == 0 && e.date <= later.sent && slices.ContainsFunc(later.rows, func(l row) bool { return l["person"] == person && sets(l, column) })
				}
				if sets(r, column) && !slices.ContainsFunc(lists[slices.Index(lists, e)+1:], overrides) {
					people[person][column] = r[column]
				}
			}
		}
	}
	if !hasFamilies {
		for _, r := range people {
			r["family"] = r["class"]
		}
	}
	return people
}

// sets reports whether a row of a list gives a column a value, which may be empty.
func sets(r row, column string) bool {
	value, has := r[column]
	return has && (value != "" || column != "consent")
}

// members is listed, with the days of joining that are still pending.
// A pending day of joining holds at once for somebody whom another list merely names.
func (m *model) members(date day) map[string]row {
	people, final := m.listed(date), m.listed(never)
	for person, r := range people {
		if r["joined"] == "" && r["left"] == "" && parseDay(final[person]["joined"]) > date {
			r["joined"] = final[person]["joined"]
		}
	}
	return people
}

func belongs(r row, date day) bool {
	return parseDay(r["joined"]) <= date && date < cmp.Or(parseDay(r["left"]), never)
}

// plan says of each member whether a plan of a date pools the member.
func (m *model) plan(date day) map[string]bool {
	tubes, standings := m.register(date), m.standings(date)
	anyReceived := false
	for _, tube := range tubes {
		anyReceived = anyReceived || tube["state"] == "received"
	}
	pooled := map[string]bool{}
	for person, r := range m.members(date) {
		tube, registered := tubes[person]
		hasSample := tube["state"] == "received" || !registered && !anyReceived
		if belongs(r, date) {
			pooled[person] = hasSample && r["consent"] != "no" && !standings[person].keptOut(date)
		}
	}
	return pooled
}
