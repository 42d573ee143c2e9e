package weeks

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
)

// expectEqual ends the week if two maps differ, and lists the differences.
func expectEqual[K, V comparable](s *school, what string, got, want map[K]V) {
	s.t.Helper()
	var differences []string
	show := func(m map[K]V, key K) string {
		value, has := m[key]
		if !has {
			return "nothing"
		}
		return fmt.Sprint(value)
	}
	if maps.Equal(got, want) {
		return
	}
	for _, key := range slices.Concat(slices.Collect(maps.Keys(got)), slices.Collect(maps.Keys(want))) {
		if show(got, key) != show(want, key) {
			differences = append(differences, fmt.Sprintf("%v: got %s, want %s", key, show(got, key), show(want, key)))
		}
	}
	slices.Sort(differences)
	s.t.Fatalf("%s: %s: %s", s.name, what, strings.Join(slices.Compact(differences), "; "))
}

// terms are how a write is sent.
type terms struct {
	preview bool
	// behind is the number of writes that the sender has not seen.
	behind int
}

// send sends an entry, checks the answer, and brings the model up to date.
func (s *school) send(e *entry, how terms) {
	method, path, body := e.request()
	path = s.name + path
	var mustConflict, mayConflict bool
	if how.behind > 0 {
		seen := s.past[max(len(s.past)-1-how.behind, 0)]
		mustConflict, mayConflict = s.model.conflict(seen.model, e)
		path += fmt.Sprint("&seen=", seen.head)
	}
	allowed := e.kind != action || s.model.allows(e)
	next := s.model.with(e)
	date := s.today
	if e.kind == action {
		date = max(date, e.date)
	}
	// While the whole log lies ahead, a preview is about a later day than today.
	hasBegun := slices.ContainsFunc(next.entries, func(e *entry) bool { return e.kind != settings && e.kind != list && e.date <= s.today })
	previewed := how.preview && allowed && !mayConflict && (hasBegun || e.date <= s.today)
	if previewed {
		s.checkPreview(method, path, body, next, date)
	}
	r := s.write(method, path, body)
	switch {
	case r.status == http.StatusConflict && !allowed, r.isConflict() && mayConflict:
		s.checkNothingLogged()
		return
	case r.status >= http.StatusMultipleChoices || !allowed || mustConflict:
		s.t.Fatalf("%s: the entry fits: %t, overwrites something unseen: %t, but the answer is %d %s", s.name, allowed, mustConflict, r.status, r.text)
	}
	s.numbers[e] = r.number()
	before := s.model
	s.model = next
	if previewed {
		s.checkCases(date)
	}
	if e.isUpload() && r.Batches[0].SameAs != 0 {
		// A second delivery is no new upload, provided that it would have changed nothing.
		s.checkPeople(s.today)
		s.checkCalls()
		s.checkCases(s.today)
		s.model = before
	}
}

func (s *school) retract(e *entry, how terms) {
	path := fmt.Sprintf("%s/batches/%d/retract?wait", s.name, s.numbers[e])
	next := s.model.without(e)
	if how.preview {
		s.checkPreview("POST", path, "", next, s.today)
	}
	r := s.write("POST", path, "")
	if r.status != http.StatusOK {
		s.t.Fatalf("%s: retracting: %d %s", s.name, r.status, r.text)
	}
	s.model = next
}

// checkStep compares today's cases and tasks with the model's, and remembers the moment.
func (s *school) checkStep() {
	l := s.checkCases(s.today)
	s.past = append(s.past, moment{s.model, l.Head.Seq})
}

func (s *school) checkNothingLogged() {
	if len(s.past) > 0 && s.cases(s.today).Head.Seq != s.past[len(s.past)-1].head {
		s.t.Fatalf("%s: a write that was refused or previewed has logged something", s.name)
	}
}

func shownCases(standings map[string]standing) map[string]shownCase {
	cases := map[string]shownCase{}
	for person, s := range standings {
		if s.shown.State != "" {
			cases[person] = s.shown
		}
	}
	return cases
}

// checkPreview compares a preview with the change in the model, which the caller then compares with what saving does.
func (s *school) checkPreview(method, path, body string, next *model, date day) {
	r := s.write(method, path+"&preview", body)
	if r.Effects == nil {
		s.t.Fatalf("%s: no preview: %d %s", s.name, r.status, r.text)
	}
	got, want := map[string][2]shownCase{}, map[string][2]shownCase{}
	for _, change := range r.Effects.Cases {
		got[change.Person] = [2]shownCase{change.Before, change.After}
	}
	before, after := shownCases(s.model.standings(date)), shownCases(next.standings(date))
	for _, person := range slices.Concat(sortedKeys(before), sortedKeys(after)) {
		if before[person] != after[person] {
			want[person] = [2]shownCase{before[person], after[person]}
		}
	}
	expectEqual(s, "preview", got, want)
	s.checkNothingLogged()
}

func (s *school) checkCases(date day) caseList {
	l, standings := s.cases(date), s.model.standings(date)
	expectEqual(s, "cases on "+date.String(), l.byPerson(), shownCases(standings))
	got, want := l.allTasks(), s.model.tasks(standings, date)
	for _, c := range l.Cases {
		_, sendHome := got[task{c.Person, "send-home"}]
		_, toRetest := got[task{c.Person, "retest"}]
		if c.State == isolating && !sendHome || c.State == awaiting && !toRetest {
			s.t.Fatalf("%s: %s is %s on %s, and has no task", s.name, c.Person, c.State, date)
		}
	}
	s.checkHistoryTasks(got, want, standings, date)
	expectEqual(s, "tasks (true if ticked) on "+date.String(), got, want)
	return l
}

// checkHistoryTasks checks the tasks that depend on earlier states of the log, and takes them out of the comparison.
//
// Whoever was a case and now has none must have tell-no-case, unless dismissed. Nobody who is
// isolating may have that task. Only somebody who is released may have note-past-case, which takes the place of welcome-back.
func (s *school) checkHistoryTasks(got, want map[task]bool, standings map[string]standing, date day) {
	for person := range s.wasCase {
		_, listed := got[task{person, "tell-no-case"}]
		now := standings[person]
		// A PCR that is dated ahead may have moved from an earlier tube to its own day, and is then pending.
		isPending := s.model.standing(person, s.today+2).latest() != nil
		if !listed && now.latest() == nil && !isPending && len(now.dismissals) == 0 && date == s.today {
			s.t.Fatalf("%s: the case of %s is undone, and there is no task to say so", s.name, person)
		}
	}
	for person, now := range standings {
		if date == s.today && !isBarcode(person) && now.latest() != nil && len(now.latest().positives) > 0 {
			s.wasCase[person] = true
		}
	}
	for t := range got {
		state := standings[t.Person].shown.State
		if t.Task == "tell-no-case" && state != isolating {
			delete(got, t)
		} else if t.Task == "note-past-case" && state == released {
			delete(got, t)
			delete(want, task{t.Person, "welcome-back"})
		}
	}
}

func (s *school) checkPeople(date day) {
	want := map[string]string{}
	for person, r := range s.model.members(date) {
		want[person] = describe(r)
	}
	got := s.people(date)
	// The route also has whoever was in a round and is on no list, without details.
	maps.DeleteFunc(got, func(person, details string) bool { return want[person] == "" && details == describe(nil) })
	expectEqual(s, "people on "+date.String(), got, want)
}

func (s *school) checkCalls() {
	want := map[cell]string{}
	for date, round := range s.model.rounds {
		for person, call := range round.calls {
			if !s.model.waiting[date] {
				want[cell{person, date}] = call
			}
		}
	}
	expectEqual(s, "calls", s.calls(), want)
}

// checkPlan compares the plan's listed people with the model's. Nobody at home or in doubt may be pooled, listed or not.
func (s *school) checkPlan(date day) {
	got, want, listed := s.plan(date), s.model.plan(date), s.model.listed(date)
	if got == nil {
		maps.DeleteFunc(want, func(_ string, pooled bool) bool { return !pooled })
	}
	for _, c := range s.cases(date).Cases {
		if got[c.Person] && c.State != released {
			s.t.Fatalf("%s: %s is %s on %s, and in the plan", s.name, c.Person, c.State, date)
		}
	}
	maps.DeleteFunc(got, func(person string, _ bool) bool { return listed[person] == nil })
	expectEqual(s, "plan (true if pooled) of "+date.String(), got, want)
}
