package weeks

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
)

// generator makes up a careless week. It looks at the model to choose entries that matter, and never at the daemon.
type generator struct {
	*rand.Rand
	today day
	// founders are on the first list, which is never retracted. joiners gives the first day of each other person.
	founders []string
	joiners  map[string]day
	// uploads are all uploads so far, whether or not they are in force.
	uploads []*entry
}

func newGenerator(seed uint64) *generator {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), today: 1, joiners: map[string]day{}}
	for i := range 12 + g.IntN(7) {
		g.founders = append(g.founders, fmt.Sprintf("p%02d", i+1))
	}
	return g
}

func (g *generator) chance(percent int) bool { return g.IntN(100) < percent }

// days returns a number of days from least to most.
func (g *generator) days(least, most day) day { return least + day(g.IntN(int(most-least)+1)) }

func pick[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func shuffled[T any](g *generator, items []T) []T {
	items = slices.Clone(items)
	g.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
	return items
}

// some returns from one to most of the items, which must not be empty.
func some[T any](g *generator, most int, items []T) []T {
	return shuffled(g, items)[:1+g.IntN(min(most, len(items)))]
}

func (g *generator) upload(k kind, date day, rows []row) *entry {
	if len(rows) == 0 {
		return nil
	}
	e := &entry{kind: k, date: date, sent: g.today, rows: rows}
	g.uploads = append(g.uploads, e)
	return e
}

func (g *generator) settings(from day) *entry {
	return &entry{kind: settings, date: from, sent: g.today, policy: policy{pick[day](g, 2, 3, 3, 5, 10), pick[day](g, 0, 0, 0, 6)}}
}

// list gives some columns of some people random values.
func (g *generator) list(date day, people []string, columns ...string) *entry {
	var rows []row
	for _, person := range people {
		values := row{
			"class": pick(g, "7A", "7B"), "family": pick(g, "F1", "F2", "F3", "F4", "F5", "F6", "F7", ""),
			"consent": pick(g, "yes", "yes", "yes", "yes", "", "", "no"), "joined": g.joiners[person].String(), "left": "",
		}
		if g.joiners[person] == 0 && g.IntN(len(people)+1) < 1 {
			values["left"] = (g.today + g.days(0, 3)).String()
		}
		r := row{"person": person}
		for _, column := range columns {
			r[column] = values[column]
		}
		rows = append(rows, r)
	}
	return g.upload(list, date, rows)
}

func (g *generator) firstList() *entry {
	if g.chance(25) {
		return g.list(0, g.founders, "class")
	}
	return g.list(0, g.founders, "class", "family")
}

func (g *generator) anotherList() *entry {
	everybody := slices.Concat(g.founders, sortedKeys(g.joiners))
	columns := some(g, 3, []string{"class", "family", "consent", "left"})
	switch g.IntN(5) {
	case 0:
		return g.list(0, everybody, columns...)
	case 1:
		person := fmt.Sprintf("p%02d", 30+len(g.joiners))
		g.joiners[person] = g.today + g.days(0, 3)
		return g.list(pick(g, 0, g.today, g.joiners[person]), []string{person}, "class", "joined")
	}
	date := pick(g, 0, g.today, g.today, g.today, g.today+g.days(1, 3), g.days(1, g.today))
	return g.list(date, some(g, 2, everybody), columns...)
}

// round returns the files of today's round: perhaps two registers, then the pools, and the results in pieces.
func (g *generator) round(m *model) (files []*entry) {
	var people []string
	plan := m.plan(g.today)
	for _, person := range sortedKeys(plan) {
		if plan[person] || g.chance(20) {
			people = append(people, person)
		}
	}
	if len(people) < 6 {
		return nil
	}
	people = shuffled(g, people)
	registered, barcodes := g.chance(60), g.chance(70)
	if registered {
		cut := 1 + g.IntN(len(people)-1)
		files = append(files, g.register(g.today, people[:cut], barcodes), g.register(g.today, people[cut:], barcodes))
	}
	// People lie in a grid. Its rows are pools, and in some rounds so are its columns.
	width, twoPools, byBarcode := 3+g.IntN(3), g.chance(60), registered && barcodes && g.chance(15)
	var members []row
	outcomes := map[string]string{}
	for i, person := range people {
		pools := []string{fmt.Sprint("r", 1+i/width)}
		if twoPools {
			pools = append(pools, fmt.Sprint("c", 1+i%width))
		}
		if byBarcode {
			person = barcode(person, g.today)
		}
		infected := g.chance(11)
		for _, pool := range pools {
			members = append(members, row{"pool": pool, "person": person})
			if infected {
				outcomes[pool] = positive
			} else if outcomes[pool] == "" {
				outcomes[pool] = negative
			}
		}
	}
	var rows []row
	for _, pool := range shuffled(g, sortedKeys(outcomes)) {
		if g.chance(10) {
			outcomes[pool] = invalid
		}
		rows = append(rows, row{"pool": pool, "result": outcomes[pool]})
	}
	cut := pick(g, 0, g.IntN(len(rows)))
	return append(files, g.upload(layout, g.today, members), g.upload(results, g.today, rows[:cut]), g.upload(results, g.today, rows[cut:]))
}

func (g *generator) register(date day, people []string, barcodes bool) *entry {
	var rows []row
	for _, person := range people {
		r := row{"person": person, "state": "received"}
		if g.IntN(len(people)+2) == 0 {
			r["state"] = pick(g, "missing", "rejected")
		}
		if barcodes {
			r["barcode"] = barcode(person, date)
		}
		rows = append(rows, r)
	}
	return g.upload(register, date, rows)
}

// recentRound returns the date of one of the last two layouts in force, or today.
func (g *generator) recentRound(m *model) day {
	layouts := m.all(layout)
	if len(layouts) == 0 {
		return g.today
	}
	return pick(g, layouts[max(len(layouts)-2, 0):]...).date
}

// followUp returns two more pools for a round, and their results.
func (g *generator) followUp(m *model) []*entry {
	date := g.recentRound(m)
	var members, outcomes []row
	for i := range 2 {
		pool := fmt.Sprint("f", 2*len(g.uploads)+i)
		for _, person := range g.ofInterest(m, 2) {
			members = append(members, row{"pool": pool, "person": person})
		}
		outcomes = append(outcomes, row{"pool": pool, "result": g.result()})
	}
	return []*entry{g.upload(layout, date, members), g.upload(results, date, outcomes)}
}

func (g *generator) result() string {
	return pick(g, positive, positive, negative, negative, negative, invalid)
}

// ofInterest returns up to most founders, and prefers those with a task.
func (g *generator) ofInterest(m *model, most int) []string {
	people := map[string]bool{pick(g, g.founders...): true}
	for t := range m.tasks(m.standings(g.today), g.today) {
		if slices.Contains(g.founders, t.Person) {
			people[t.Person] = true
		}
	}
	return some(g, most, sortedKeys(people))
}

func (g *generator) tests(m *model) *entry {
	date := pick(g, g.today, g.today, g.today, g.today, max(g.today-1, 1), g.today+g.days(0, 2))
	tube, way := min(g.recentRound(m), date), g.IntN(10)
	var rows []row
	for _, person := range g.ofInterest(m, 3) {
		r := row{"person": person, "result": g.result(), "test": pcr}
		switch {
		case way < 2:
			r["test"] = antigen
		case way < 4:
			r["sample_date"] = pick(g, tube, tube, date).String()
		case way < 7 && m.register(tube)[person]["barcode"] != "":
			r["person"] = barcode(person, tube)
		}
		rows = append(rows, r)
	}
	return g.upload(tests, date, rows)
}

// correction changes a row or two of a recent upload, sends that upload again, or sends its results under a date ahead.
func (g *generator) correction() *entry {
	old := pick(g, g.uploads[max(len(g.uploads)-6, 0):]...)
	switch {
	case old.kind == list || old.kind == layout || g.chance(15):
		return g.upload(old.kind, old.date, old.rows)
	case old.kind == results && g.chance(10):
		return g.upload(results, g.today+g.days(1, 2), old.rows)
	case old.kind == register:
		return g.register(old.date, []string{pick(g, old.rows...)["person"]}, g.chance(30))
	}
	var rows []row
	for _, r := range some(g, 2, old.rows) {
		r = maps.Clone(r)
		r["result"] = g.result()
		rows = append(rows, r)
	}
	return g.upload(old.kind, old.date, rows)
}

// action returns a tick or an overrule. Most actions fit the person's state, and some are dated ahead.
func (g *generator) action(m *model) *entry {
	a := &entry{kind: action, date: g.today, sent: g.today, person: g.ofInterest(m, 1)[0]}
	if g.chance(15) {
		a.date += g.days(1, 2)
	}
	s := m.standing(a.person, a.date)
	verbs := map[string][]string{
		"":        {"isolate", "isolate", "advised", "told", "release", "note"},
		awaiting:  {"dismiss", "dismiss", "isolate", "sent-home"},
		isolating: {"sent-home", "sent-home", "sent-home", "release", "isolate", "dismiss"},
		released:  {"welcomed-back", "welcomed-back", "isolate", "dismiss", "told"},
	}[s.shown.State]
	if s.shown.State == isolating && s.latest().sentHome != 0 {
		verbs = []string{"told", "release", "isolate", "isolate", "dismiss"}
	}
	a.verb = pick(g, verbs...)
	if a.verb == "isolate" && g.chance(60) {
		a.until = a.date + g.days(1, 6)
	}
	return a
}

// reorder shuffles entries, but keeps the order of any two that may disagree. The first entry, which makes the cohort, stays first.
func (g *generator) reorder(entries []*entry) []*entry {
	order, left := []*entry{entries[0]}, slices.Clone(entries[1:])
	for len(left) > 0 {
		i := g.IntN(len(left))
		if !slices.ContainsFunc(left[:i], func(earlier *entry) bool { return mayDisagree(earlier, left[i]) }) {
			order = append(order, left[i])
			left = slices.Delete(left, i, i+1)
		}
	}
	return order
}
