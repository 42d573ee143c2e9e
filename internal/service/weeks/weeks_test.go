// Package weeks drives a daemon's routes with random weeks of a careless school, and compares
// the people, calls, cases, tasks and plans with a small model of docs/programme.md.
//
//	go test ./internal/service/weeks -weeks 1000 -first-seed 1
//
// A seed always gives the same week. The weeks set the process's clock, and so run one at a time.
// To use more cores, run several processes with different seeds.
package weeks

import (
	"flag"
	"fmt"
	"maps"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

var (
	weeks     = flag.Uint64("weeks", 8, "number of random weeks")
	twinEvery = flag.Uint64("twin-every", 1, "compare every so many weeks with further cohorts, which takes most of the time")
	firstSeed = flag.Uint64("first-seed", 1, "seed of the first week")
)

func TestMain(m *testing.M) { logtest.Main(m) }

func TestRandomWeeks(t *testing.T) {
	// The heap is tiny, so by default the garbage collector would run almost without a pause.
	defer debug.SetGCPercent(debug.SetGCPercent(800))
	for seed := *firstSeed; seed < *firstSeed+*weeks; seed++ {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			defer func() {
				if t.Failed() {
					t.Logf("repeat with: go test ./internal/service/weeks -weeks 1 -first-seed %d", seed)
				}
			}()
			w := week{generator: newGenerator(seed), school: openSite(t).school("careless")}
			w.live()
			if seed%*twinEvery == 0 {
				w.checkRetractionsLeaveNoTrace()
				w.checkUploadsCommute()
			}
		})
	}
}

// week is a school that a generator feeds.
type week struct {
	generator *generator
	*school
	// post holds the files that are made, but have not arrived yet.
	post []*entry
}

// live goes through five school days, which holidays may part.
func (w *week) live() {
	g := w.generator
	w.setClock(g.today)
	w.step(g.settings(0), terms{})
	w.step(g.firstList(), terms{})
	planDay, settingsDay := g.IntN(5), g.IntN(10)
	for i := range 5 {
		if i > 0 {
			g.today += pick[day](g, 1, 1, 1, 1, 1, 1, 1, 2, 3, 8)
			w.setClock(g.today)
			w.checkStep()
		}
		if i == 0 || g.chance(45) {
			w.post = append(w.post, g.round(w.model)...)
		}
		if i == settingsDay {
			w.step(g.settings(pick(g, 0, g.today, g.today+2)), terms{preview: g.chance(10)})
		}
		for chores := 3 + g.IntN(4); chores > 0; {
			if len(w.post) > 0 && g.chance(70) {
				w.deliver()
			} else {
				w.doChore()
				chores--
			}
		}
		w.checkPeople(g.today)
		w.checkCalls()
		if i == planDay {
			w.checkPlan(g.today + g.days(0, 1))
		}
	}
	for len(w.post) > 0 {
		w.deliver()
	}
	if g.chance(25) {
		w.restart()
	}
	for _, date := range []day{g.days(1, g.today), g.today + g.days(1, 8)} {
		w.checkCases(date)
		w.checkPeople(date)
	}
}

// deliver sends one of the files in the post, usually the oldest.
func (w *week) deliver() {
	i := pick(w.generator, 0, 0, w.generator.IntN(len(w.post)))
	e := w.post[i]
	w.post = slices.Delete(w.post, i, i+1)
	w.step(e, terms{preview: w.generator.chance(3)})
}

func (w *week) doChore() {
	g := w.generator
	how := terms{preview: g.chance(5), behind: pick(g, 0, 0, 0, 1, 3)}
	switch n := g.IntN(100); {
	case n < 15:
		w.step(g.anotherList(), how)
		w.checkPeople(g.today)
	case n < 40:
		w.step(g.tests(w.model), how)
	case n < 55:
		e := g.correction()
		if e.kind == layout {
			how.behind = 0
		}
		w.step(e, how)
	case n < 83:
		w.step(g.action(w.model), how)
	case n < 87:
		w.post = append(w.post, g.followUp(w.model)...)
	case n < 88:
		w.restart()
		w.checkStep()
	default:
		// The first two entries, the settings and the first list, stay.
		entries := slices.DeleteFunc(slices.Clone(w.model.entries[2:]), func(e *entry) bool { return e.kind == settings })
		if len(entries) > 0 {
			w.retract(pick(g, entries[pick(g, 0, max(len(entries)-4, 0)):]...), how)
			w.checkStep()
		}
	}
}

// step sends an entry, which may be nil, and checks the outcome.
func (w *week) step(e *entry, how terms) {
	if e != nil {
		sentToday := *e
		sentToday.sent = w.today
		w.send(&sentToday, how)
		w.checkStep()
	}
}

// replay sends entries to a new cohort, each with the clock on the day on which it was first sent.
func (w *week) replay(name string, entries []*entry) *school {
	other := w.site.school(name)
	for _, e := range entries {
		w.setClock(e.sent)
		other.send(e, terms{})
	}
	w.setClock(w.generator.today)
	other.checkCases(w.today)
	return other
}

// checkRetractionsLeaveNoTrace compares the school with a cohort that gets only what was never retracted.
func (w *week) checkRetractionsLeaveNoTrace() {
	other := w.replay("never-sent", w.model.entries)
	// An action is about what the coordinator saw, which may have included something that was retracted later.
	misled := map[string]bool{}
	for _, a := range w.model.all(action) {
		if fmt.Sprint(w.model.sights[a]) != fmt.Sprint(other.model.sights[a]) {
			misled[a.person] = true
		}
	}
	w.checkAlike(other, misled)
}

// checkUploadsCommute retracts all actions, and compares the school with a cohort that gets the uploads in another order.
func (w *week) checkUploadsCommute() {
	for _, a := range shuffled(w.generator, w.model.all(action)) {
		w.retract(a, terms{})
	}
	w.checkStep()
	w.checkAlike(w.replay("shuffled", w.generator.reorder(w.model.entries)), nil)
}

// checkAlike compares two cohorts directly. The cases of the excused may differ, and so may those of
// people who have a call, or are in a pool, in a waiting round: such a round's earlier calls go on counting.
func (w *week) checkAlike(other *school, excused map[string]bool) {
	expectEqual(other, "people, against the careless school", other.people(w.today), w.people(w.today))
	expectEqual(other, "calls, against the careless school", other.calls(), w.calls())
	mayDiffer := map[string]bool{}
	maps.Copy(mayDiffer, excused)
	for _, m := range []*model{w.model, other.model} {
		for date := range m.waiting {
			for _, person := range slices.Concat(sortedKeys(m.rounds[date].calls), slices.Concat(slices.Collect(maps.Values(m.pools(date)))...)) {
				mayDiffer[person] = true
			}
		}
	}
	got, want := other.cases(w.today).byPerson(), w.cases(w.today).byPerson()
	for person := range mayDiffer {
		delete(got, person)
		delete(want, person)
	}
	expectEqual(other, "cases, against the careless school", got, want)
}
