// Package timeline gives everything that a log holds about one person, in the
// order in which it was logged.
package timeline

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/explain"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// Step is one thing that happened.
type Step struct {
	// Event, Time and Type are those of the event that led to the step. The end of
	// an isolation follows from the calendar, and has those of the step before it.
	Event uint64        `json:"event"`
	Time  time.Time     `json:"time"`
	Type  eventlog.Type `json:"type"`
	// Date is the day that the step is about. For an individual test, Date is the day of the sample.
	Date input.Day `json:"date"`
	Text string    `json:"text"`
	// Actor is empty for what gtpipe did. Source is the name of an upload.
	Actor  string `json:"actor,omitempty"`
	Source string `json:"source,omitempty"`
	Reason string `json:"reason,omitempty"`
	// Action is set if the step is a coordinator's action. Event is then the number to retract the action by.
	Action input.ActionKind `json:"action,omitempty"`
	// Retracted says that the step's action, upload or invitation was retracted later.
	Retracted bool `json:"retracted,omitempty"`
	// Case is set if the step says what became of a case.
	Case explain.ChangeKind `json:"case,omitempty"`
	// Counts is set for an individual test, and says whether the entry is the one that counts for its sample.
	Counts *bool `json:"counts,omitempty"`
}

// Timeline is one person's steps.
type Timeline struct {
	Person string `json:"person"`
	Steps  []Step `json:"steps"`
}

// String gives a line for each step.
func (t *Timeline) String() string {
	var page phrase.Page
	for _, s := range t.Steps {
		event, logged := strconv.FormatUint(s.Event, 10), s.Time.Format(time.RFC3339)
		if s.Case == Ended {
			event, logged = "-", "-"
		}
		line := fmt.Sprintf("%6s  %-20s  %-10s  %s", event, logged, s.Date.Cell(), s.Text)
		for _, more := range [][2]string{{", by %s", s.Actor}, {", from %q", s.Source}, {": %q", s.Reason}} {
			if more[1] != "" {
				line += fmt.Sprintf(more[0], more[1])
			}
		}
		page.Linef("%s", line)
	}
	return page.String()
}

// teller words the events that concern the person, one after the other.
type teller struct {
	view   eventlog.View
	person string
	// first and last are the dates that were asked for.
	first, last input.Day
	found       found
	steps       []Step
	// said holds what was last said of each subject, so that a file that only repeats
	// the same is passed over. told holds the words for each batch, action and invitation that has a step.
	said map[subject]string
	told map[uint64]string
	// counting holds the index of the step whose test counts, for each sample and type of test.
	counting map[subject]int
	// caseDays are the days on which a case of the person may have begun.
	caseDays []input.Day
}

type subject struct {
	typ  eventlog.Type
	date input.Day
	what string
}

// Read returns what a view holds about a person for the dates from first to
// last, and what has no date.
func Read(view eventlog.View, person string, first, last input.Day) (*Timeline, error) {
	t := teller{
		view: view, person: person, first: first, last: last,
		steps: []Step{}, said: map[subject]string{}, told: map[uint64]string{}, counting: map[subject]int{},
	}
	// A test of a sample within the dates may be logged under a later day, and may name the barcode of an earlier day.
	entries := slices.DeleteFunc(slices.Clone(view.Since(0)), func(e eventlog.Entry) bool {
		laterTest := e.Type == eventlog.TypeStatus && e.Date > last && e.Date-cohort.BarcodeWithin <= last
		earlierSample := e.Type == eventlog.TypeSamples && e.Date < first && e.Date+cohort.BarcodeWithin >= first
		return !t.covers(e.Date) && !laterTest && !earlierSample
	})
	var err error
	t.found, err = find(view, person, entries)
	if err != nil {
		return nil, err
	}
	for _, e := range entries {
		err = t.tell(e)
		if err != nil {
			return nil, err
		}
	}
	t.markUncounted()
	err = t.addCases()
	if err != nil {
		return nil, err
	}
	return &Timeline{Person: person, Steps: t.steps}, nil
}

// covers reports whether a date was asked for.
func (t *teller) covers(date input.Day) bool {
	return date == input.Undated || t.first <= date && date <= t.last
}

// tell adds the steps of an event. An event that says nothing new of the person has none.
func (t *teller) tell(e eventlog.Entry) error {
	switch {
	case e.Type == eventlog.TypeStatus && len(t.found[e.Seq]) > 0:
		return t.tellTests(e)
	case !t.covers(e.Date):
		return nil
	case e.Type.IsRows():
		return t.tellRows(e)
	case e.Type == eventlog.TypeRetraction && t.told[e.Batch] != "":
		for _, rows := range t.view.RowsOf(e.Batch) {
			t.forget(rows)
		}
		record, err := t.view.Read(e.Seq)
		r := record.GetRetraction()
		t.add(e, Step{Date: e.Date, Time: record.When(), Text: "taken back: " + t.told[e.Batch], Actor: r.GetActor(), Reason: r.GetReason()})
		return err
	case e.Type == eventlog.TypeAction:
		return t.tellAction(e)
	case e.Type == eventlog.TypeInvitation:
		return t.tellInvitation(e)
	case e.Type == eventlog.TypeDecision, e.Type == eventlog.TypeFailure, e.Type == eventlog.TypeWithdrawal:
		return t.tellOutcome(e)
	}
	return nil
}

func (t *teller) add(e eventlog.Entry, step Step) {
	step.Event, step.Type = e.Seq, e.Type
	if step.Retracted {
		step.Text += " (retracted)"
	}
	t.steps = append(t.steps, step)
}

// addEntered adds a step for some rows, with who entered the rows.
func (t *teller) addEntered(e eventlog.Entry, step Step) error {
	record, err := t.view.ReadAs(e.Batch, eventlog.TypeBatch)
	if err != nil {
		return err
	}
	b := record.GetBatch()
	step.Time, step.Actor, step.Source, step.Reason = record.When(), b.GetActor(), b.GetSource(), b.GetReason()
	step.Retracted = t.isRetracted(e)
	t.told[e.Batch] = step.Text
	t.add(e, step)
	return nil
}

// isRetracted reports whether every batch that gave some rows is retracted.
func (t *teller) isRetracted(rows eventlog.Entry) bool {
	return t.view.Retracted(rows.Batch) && !slices.ContainsFunc(t.view.Said(rows.Type.Kind(), rows.Date), func(e eventlog.Entry) bool { return e.Seq == rows.Seq })
}

func (t *teller) tellAction(e eventlog.Entry) error {
	record, err := t.view.Read(e.Seq)
	if err != nil {
		return err
	}
	a := record.GetAction().On(e.Date)
	if !slices.Contains(a.People, t.person) {
		return nil
	}
	t.told[e.Seq] = explain.ActionWords(a)
	t.caseDays = append(t.caseDays, e.Date)
	t.add(e, Step{
		Date: e.Date, Time: record.When(), Text: t.told[e.Seq], Actor: record.GetAction().GetActor(), Reason: a.Reason,
		Action: a.Kind, Retracted: t.view.Retracted(e.Seq),
	})
	return nil
}

func (t *teller) tellOutcome(e eventlog.Entry) error {
	key := subject{typ: eventlog.TypeDecision, date: e.Date}
	text, before := "the round has no calls for now", t.said[key]
	// A round that only waits for further pools keeps its calls.
	if e.Type == eventlog.TypeWithdrawal && cases.CountedDecision(t.view.At(e.Seq), e.Date).Seq != 0 {
		return nil
	}
	if e.Type == eventlog.TypeDecision {
		d, err := cohort.ReadDigest(t.view, e.Seq)
		if err != nil {
			return err
		}
		text = "called " + d.Call(t.person).String()
		if d.Call(t.person) == calls.Positive {
			t.caseDays = append(t.caseDays, e.Date)
		}
	}
	inRound := t.said[subject{typ: eventlog.TypePools, date: e.Date}] != ""
	if text == before || before == "" && (e.Type != eventlog.TypeDecision || text == "called untested" && !inRound) {
		return nil
	}
	t.said[key] = text
	if before != "" && e.Type == eventlog.TypeDecision {
		text = "now " + text + ", after a revision"
	}
	record, err := t.view.Read(e.Seq)
	t.add(e, Step{Date: e.Date, Time: record.When(), Text: text, Reason: record.GetFailure().GetCause() + record.GetWithdrawal().GetReason()})
	return err
}

// forget drops what was said of the subjects of some rows, and reports whether there was any.
func (t *teller) forget(e eventlog.Entry) (had bool) {
	for key := range t.said {
		if key.typ == e.Type && (key.date == e.Date || e.Type == eventlog.TypePeople) {
			delete(t.said, key)
			had = true
		}
	}
	return had
}

func (t *teller) tellRows(e eventlog.Entry) error {
	var text string
	var err error
	if e.Type == eventlog.TypePeople && len(t.found[e.Seq]) > 0 {
		text, err = t.details(e)
	} else {
		text = t.rows(e)
	}
	if err != nil || text == "" {
		return err
	}
	return t.addEntered(e, Step{Date: e.Date, Text: text})
}

// rows words what is new in an event of samples, contacts, pools or results.
func (t *teller) rows(e eventlog.Entry) string {
	rows, kind := t.found[e.Seq], e.Type.Kind()
	if len(rows) == 0 {
		if e.Replace && kind != input.People && t.forget(e) {
			return fmt.Sprintf("no longer in the %s", kind)
		}
		return ""
	}
	var news []string
	say := func(key subject, text string) {
		if t.said[key] != text {
			t.said[key], news = text, append(news, text)
		}
	}
	key := subject{typ: e.Type, date: e.Date}
	var names []string
	for _, row := range rows {
		switch kind {
		case input.Samples:
			say(key, strings.Replace("sample "+canonical.Says(kind, row), "sample missing", "no sample", 1))
		case input.Results:
			if row.Ct.Value == 0 {
				row.Ct = input.Number{}
			}
			text := "pool " + row.Group + " " + canonical.Says(kind, row)
			sample := t.said[subject{typ: eventlog.TypeSamples, date: e.Date}]
			if sample != "" && !strings.HasPrefix(sample, "sample received") {
				text += ", without their sample"
			}
			say(subject{e.Type, e.Date, row.Group}, text)
		default:
			names = append(names, cmp.Or(row.Group, row.Other))
		}
	}
	switch kind {
	case input.Pools:
		say(key, "in "+phrase.Count(len(names), "pool")+": "+phrase.IDs(names))
	case input.Contacts:
		say(key, "met "+phrase.IDs(slices.Compact(names)))
	}
	return strings.Join(news, "; ")
}
