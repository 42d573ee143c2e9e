package timeline

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/explain"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
)

// Ended is the Step.Case of the day on which an isolation was over.
const Ended explain.ChangeKind = "ended"

// addCases adds the changes of every case that touches the dates, each after the steps of its event.
// Cases are taken as of today, so an overrule that is dated ahead has not changed its case yet.
func (t *teller) addCases() error {
	today, err := cohort.Today(t.view)
	if err != nil {
		return err
	}
	// The default date is later than today only if the whole log is.
	defaultDate, err := cohort.DefaultDate(t.view)
	if err != nil {
		return err
	}
	today = max(today, defaultDate)
	line, err := cases.LineOf(t.view, t.person, today)
	if err != nil {
		return err
	}
	for _, c := range line {
		if c.Since > t.last || max(c.Until, c.Sample) < t.first {
			continue
		}
		for day := c.Since; day <= max(c.Since, c.Sample); day++ {
			t.caseDays = append(t.caseDays, day)
		}
	}
	stories, err := explain.CaseStories(t.view, t.person, today, t.caseDays)
	if err != nil {
		return err
	}
	stories = slices.DeleteFunc(stories, func(story explain.CaseStory) bool {
		c := story.Case()
		return c.Since > t.last || max(c.Until, c.Sample) < t.first
	})
	for _, change := range slices.Concat(stories...) {
		step := Step{Event: change.Event, Time: change.Time, Type: change.Type, Date: cmp.Or(change.After, change.Before).Since, Text: change.Text, Case: change.Kind}
		// A change of policy has no step of its own to say who made the change.
		if change.Trigger == explain.ByPolicy {
			step.Actor = change.Actor
		}
		t.steps = append(t.steps, step)
	}
	slices.SortStableFunc(t.steps, func(a, b Step) int { return cmp.Compare(a.Event, b.Event) })
	for _, story := range stories {
		until := story.Case().Until
		if story.Holds() && until <= today && t.covers(until) {
			t.addEnd(until, story[len(story)-1].Event)
		}
	}
	return nil
}

// addEnd adds the end of an isolation: after the case's last change, and before whatever is about the day back or a later day.
func (t *teller) addEnd(until input.Day, lastChange uint64) {
	at := slices.IndexFunc(t.steps, func(step Step) bool { return step.Event > lastChange && step.Date >= until })
	if at < 0 {
		at = len(t.steps)
	}
	before := t.steps[at-1]
	end := Step{Event: before.Event, Time: before.Time, Type: before.Type, Date: until, Text: "isolation over: first day back", Case: Ended}
	t.steps = slices.Insert(t.steps, at, end)
}
