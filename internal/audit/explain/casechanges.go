package explain

import (
	"fmt"
	"slices"
	"sort"
	"time"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
)

// ChangeKind says what an event did to a case.
type ChangeKind string

// The kinds of change.
const (
	// Began says that the case held for the first time, and Restored that an undone case holds again.
	Began    ChangeKind = "began"
	Restored ChangeKind = "restored"
	// Undone says that the case no longer holds.
	Undone ChangeKind = "undone"
	// Moved says that the case's first day or day back changed.
	Moved ChangeKind = "moved"
	// Regrounded says that the case's evidence changed, and its dates did not.
	Regrounded ChangeKind = "evidence"
)

// Trigger is the sort of event that changed a case.
type Trigger string

// The triggers.
const (
	ByResults            Trigger = "results"
	ByRetraction         Trigger = "retraction"
	ByPolicy             Trigger = "policy"
	ByOverrule           Trigger = "overrule"
	ByOverruleRetraction Trigger = "overrule-retracted"
)

// CaseChange is what one event did to one case of a person.
type CaseChange struct {
	Event   uint64        `json:"event"`
	Type    eventlog.Type `json:"type"`
	Time    time.Time     `json:"time"`
	Kind    ChangeKind    `json:"change"`
	Trigger Trigger       `json:"trigger"`
	Text    string        `json:"text"`
	// Before is nil if the case did not hold before the event, and After is nil if the case was undone.
	Before *cases.Case `json:"before,omitempty"`
	After  *cases.Case `json:"after,omitempty"`
	// Actor is empty for what gtpipe did. Reason and Causes are free text, and may name other people.
	Actor  string  `json:"actor,omitempty"`
	Reason string  `json:"reason,omitempty"`
	Causes []Cause `json:"causes,omitempty"`

	entry eventlog.Entry
}

// CaseStory is the changes of one case, oldest first. The first change is of the kind Began.
type CaseStory []CaseChange

// Holds reports whether the case holds after its last change.
func (s CaseStory) Holds() bool { return s[len(s)-1].After != nil }

// Case returns the case as it stands, or as it stood before it was undone.
func (s CaseStory) Case() *cases.Case {
	last := s[len(s)-1]
	if last.After == nil {
		return last.Before
	}
	return last.After
}

// CaseStories returns the stories of a person's cases, as of a date. A case is followed
// while its first day is one of days, and only the evidence of those days is searched.
//
// The rules for cases stay in package cases: CaseStories compares cases.LineOf before and after
// each event that may concern the person. Such events are few, however long the log is.
func CaseStories(view eventlog.View, person string, date input.Day, days []input.Day) ([]CaseStory, error) {
	days = slices.Compact(slices.Sorted(slices.Values(append([]input.Day{input.Undated, date}, days...))))
	days = slices.DeleteFunc(days, func(day input.Day) bool { return day > date })
	f := &follower{view: view, person: person, date: date, days: days}
	present, err := f.casesAt(view.Seq())
	if err != nil {
		return nil, err
	}
	events, err := f.eventsToTry()
	if err != nil {
		return nil, err
	}
	for _, seq := range events {
		err = f.advance(seq)
		if err != nil {
			return nil, err
		}
	}
	// If a rule rests on some other event, bisection finds that event. So every story ends on the present case.
	for !slices.EqualFunc(f.held, present, sameCase) {
		seq, err := f.nextChange()
		if err == nil {
			err = f.advance(seq)
		}
		if err != nil {
			return nil, err
		}
	}
	return f.stories, nil
}

// follower follows one person's cases through a log.
type follower struct {
	view   eventlog.View
	person string
	date   input.Day
	// days are in order.
	days []input.Day

	// held are the cases that held after event seq, and stories are those of all cases until then.
	seq     uint64
	held    []*cases.Case
	stories []CaseStory
}

// casesAt returns the followed cases that held after an event, oldest first.
func (f *follower) casesAt(seq uint64) ([]*cases.Case, error) {
	line, err := cases.LineOf(f.view.At(seq), f.person, f.date)
	if err != nil {
		return nil, err
	}
	var held []*cases.Case
	for _, c := range line {
		if slices.Contains(f.days, c.Since) {
			held = append(held, &c)
		}
	}
	return held, nil
}

// sameCase reports whether two cases have the same dates and evidence.
func sameCase(a, b *cases.Case) bool {
	return a.Since == b.Since && a.Until == b.Until && a.Sample == b.Sample && a.Evidence == b.Evidence && a.OwnTest == b.OwnTest
}

// nextChange returns an event after f.seq at which the held cases change. The present cases must differ from the held ones.
func (f *follower) nextChange() (uint64, error) {
	later := f.view.Since(f.seq)
	var failure error
	at := sort.Search(len(later)-1, func(i int) bool {
		held, err := f.casesAt(later[i].Seq)
		if err != nil {
			failure = err
		}
		return !slices.EqualFunc(held, f.held, sameCase)
	})
	return later[at].Seq, failure
}

// advance adds to the stories whatever differs after an event.
func (f *follower) advance(seq uint64) error {
	now, err := f.casesAt(seq)
	if err != nil {
		return err
	}
	unchanged := slices.EqualFunc(f.held, now, sameCase)
	f.seq, f.held = seq, now
	if unchanged {
		return nil
	}
	event, err := changeAt(f.view, seq)
	if err != nil {
		return err
	}
	add := func(story int, kind ChangeKind, before, after *cases.Case) {
		change := event
		change.Kind, change.Before, change.After = kind, before, after
		change.Text = change.words()
		f.stories[story] = append(f.stories[story], change)
	}

	unclaimed := slices.Clone(now)
	for i, story := range f.stories {
		if !story.Holds() {
			continue
		}
		before := story.Case()
		at := slices.IndexFunc(unclaimed, func(c *cases.Case) bool { return overlap(c, before) })
		if at < 0 {
			add(i, Undone, before, nil)
			continue
		}
		after := unclaimed[at]
		unclaimed = slices.Delete(unclaimed, at, at+1)
		if after.Since != before.Since || after.Until != before.Until {
			add(i, Moved, before, after)
		} else if !sameCase(before, after) {
			add(i, Regrounded, before, after)
		}
	}
	for _, c := range unclaimed {
		i := slices.IndexFunc(f.stories, func(story CaseStory) bool { return !story.Holds() && story.Case().Since == c.Since })
		if i >= 0 {
			add(i, Restored, nil, c)
			continue
		}
		f.stories = append(f.stories, nil)
		add(len(f.stories)-1, Began, nil, c)
	}
	return nil
}

// overlap reports whether two cases share a day of isolation or of positive samples, and so are states of one case.
func overlap(a, b *cases.Case) bool {
	lastDay := func(c *cases.Case) input.Day { return max(c.Since, c.Sample, c.Until-1) }
	return a.Since <= lastDay(b) && b.Since <= lastDay(a)
}

// changeAt returns a CaseChange with only what the event itself says.
func changeAt(view eventlog.View, seq uint64) (CaseChange, error) {
	entry := view.Since(seq - 1)[0]
	read := entry.Seq
	if entry.Type.IsRows() {
		read = entry.Batch
	}
	record, err := view.Read(read)
	if err != nil {
		return CaseChange{}, err
	}
	change := CaseChange{Event: entry.Seq, Type: entry.Type, Time: record.When(), Trigger: ByResults, entry: entry}
	switch record.Type() {
	case eventlog.TypeBatch:
		change.Actor, change.Reason = record.GetBatch().GetActor(), record.GetBatch().GetReason()
	case eventlog.TypeSettings:
		change.Trigger, change.Actor = ByPolicy, record.GetSettings().GetActor()
	case eventlog.TypeAction:
		change.Trigger, change.Actor, change.Reason = ByOverrule, record.GetAction().GetActor(), record.GetAction().GetReason()
	case eventlog.TypeWithdrawal:
		change.Trigger, change.Reason = ByRetraction, record.GetWithdrawal().GetReason()
	case eventlog.TypeRetraction:
		retraction := record.GetRetraction()
		change.Trigger, change.Actor, change.Reason = ByRetraction, retraction.GetActor(), retraction.GetReason()
		if retraction.GetAction() != 0 {
			change.Trigger = ByOverruleRetraction
		}
	}
	return change, nil
}

// words says what changed, for a technician.
func (c CaseChange) words() string {
	cause := map[Trigger]string{
		ByResults: "new or corrected results", ByRetraction: "a retraction", ByPolicy: "a change of policy",
		ByOverrule: "an overrule", ByOverruleRetraction: "the retraction of an overrule",
	}[c.Trigger]
	switch {
	case c.Kind == Began && (c.Trigger == ByResults || c.Trigger == ByOverrule):
		return "case began: " + caseWords(c.After)
	case c.Kind == Began:
		return fmt.Sprintf("case began through %s: %s", cause, caseWords(c.After))
	case c.Kind == Restored:
		return fmt.Sprintf("case restored by %s: %s", cause, caseWords(c.After))
	case c.Kind == Undone:
		return "case undone by " + cause
	case c.Kind == Moved && c.Before.Since == c.After.Since:
		return fmt.Sprintf("day back moved from %s to %s by %s", c.Before.Until, c.After.Until, cause)
	}
	return fmt.Sprintf("case changed by %s: %s", cause, caseWords(c.After))
}

// caseWords gives a case's evidence and dates, for a technician.
func caseWords(c *cases.Case) string {
	text := map[cases.Evidence]string{
		cases.ByPools: "positive in the pools", cases.ByPCR: "positive by PCR", cases.ByAntigen: "positive by antigen test", cases.ByCoordinator: "isolated by the coordinator",
	}[c.Evidence]
	if c.Since == input.Undated {
		return text
	}
	text += " on " + c.Since.String()
	if c.OwnTest != "" && c.OwnTest != c.Evidence {
		text += ", confirmed by " + testName(c.OwnTest)
	}
	if c.Sample > c.Since {
		text += ", last positive on " + c.Sample.String()
	}
	return text + ", back on " + c.Until.String()
}

func testName(test cases.Evidence) string {
	if test == cases.ByAntigen {
		return "an antigen test"
	}
	return "a PCR test"
}
