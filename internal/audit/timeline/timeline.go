// Package timeline gives everything that a log holds about one person, in the
// order in which it was logged.
package timeline

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// Step is one thing that happened.
type Step struct {
	Event uint64        `json:"event"`
	Time  time.Time     `json:"time"`
	Type  eventlog.Type `json:"type"`
	// Date is the day that it is about.
	Date input.Day `json:"date"`
	Text string    `json:"text"`
	// Actor is empty for what gtpipe did. Source is the name of an upload.
	Actor  string `json:"actor,omitempty"`
	Source string `json:"source,omitempty"`
	Reason string `json:"reason,omitempty"`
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
		line := fmt.Sprintf("%6d  %s  %-10s  %s", s.Event, s.Time.Format(time.RFC3339), s.Date.Cell(), s.Text)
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
	found  found
	// said holds what was last said of each subject, so that a file that only
	// repeats it is passed over. told marks the batches that were not.
	said map[subject]string
	told map[uint64]string
}

type subject struct {
	typ  eventlog.Type
	date input.Day
	what string
}

// Read returns what a view holds about a person for the dates from first to
// last, and what has no date.
func Read(view eventlog.View, person string, first, last input.Day) (*Timeline, error) {
	entries := slices.DeleteFunc(slices.Clone(view.Since(0)), func(e eventlog.Entry) bool {
		return e.Date != input.Undated && (e.Date < first || e.Date > last)
	})
	found, err := find(view, person, entries)
	if err != nil {
		return nil, err
	}
	t := teller{view, person, found, map[subject]string{}, map[uint64]string{}}
	timeline := &Timeline{Person: person, Steps: []Step{}}
	for _, e := range entries {
		step, err := t.step(e)
		if err != nil {
			return nil, err
		} else if step.Text != "" {
			step.Event, step.Type, step.Date = e.Seq, e.Type, e.Date
			timeline.Steps = append(timeline.Steps, step)
		}
	}
	return timeline, nil
}

// step returns a Step without Text for an event that says nothing new of the person.
func (t *teller) step(e eventlog.Entry) (Step, error) {
	switch {
	case e.Type.IsRows():
		text := t.rows(e)
		if text == "" {
			return Step{}, nil
		}
		t.told[e.Batch] = text
		record, err := t.view.ReadAs(e.Batch, eventlog.TypeBatch)
		b := record.GetBatch()
		return Step{Time: record.When(), Text: text, Actor: b.GetActor(), Source: b.GetSource(), Reason: b.GetReason()}, err
	case e.Type == eventlog.TypeRetraction && t.told[e.Batch] != "":
		for _, rows := range t.view.RowsOf(e.Batch) {
			t.forget(rows)
		}
		record, err := t.view.Read(e.Seq)
		r := record.GetRetraction()
		return Step{Time: record.When(), Text: "taken back: " + t.told[e.Batch], Actor: r.GetActor(), Reason: r.GetReason()}, err
	case e.Type == eventlog.TypeAction:
		record, err := t.view.Read(e.Seq)
		if a := record.GetAction().On(e.Date); err == nil && slices.Contains(a.People, t.person) {
			return Step{Time: record.When(), Text: done(a), Actor: record.GetAction().GetActor(), Reason: a.Reason}, nil
		}
		return Step{}, err
	case e.Type == eventlog.TypeDecision, e.Type == eventlog.TypeFailure, e.Type == eventlog.TypeWithdrawal:
		return t.outcome(e)
	}
	return Step{}, nil
}

func (t *teller) outcome(e eventlog.Entry) (Step, error) {
	key := subject{typ: eventlog.TypeDecision, date: e.Date}
	text, before := "the round has no calls for now", t.said[key]
	// A round that only waits for further pools keeps its calls.
	if e.Type == eventlog.TypeWithdrawal && cases.CountedDecision(t.view.At(e.Seq), e.Date).Seq != 0 {
		return Step{}, nil
	}
	if e.Type == eventlog.TypeDecision {
		d, err := cohort.ReadDigest(t.view, e.Seq)
		if err != nil {
			return Step{}, err
		}
		text = "called " + d.Call(t.person).String()
	}
	inRound := t.said[subject{typ: eventlog.TypePools, date: e.Date}] != ""
	if text == before || before == "" && (e.Type != eventlog.TypeDecision || text == "called untested" && !inRound) {
		return Step{}, nil
	}
	if t.said[key] = text; before != "" && e.Type == eventlog.TypeDecision {
		text = "now " + text + ", after a revision"
	}
	record, err := t.view.Read(e.Seq)
	return Step{Time: record.When(), Text: text, Reason: record.GetFailure().GetCause() + record.GetWithdrawal().GetReason()}, err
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
		case input.People:
			say(subject{typ: e.Type}, "on the list of people"+strings.TrimPrefix(" "+canonical.Says(kind, row), " in no family"))
		case input.Samples:
			say(key, strings.Replace("sample "+canonical.Says(kind, row), "sample missing", "no sample", 1))
		case input.Status:
			test := map[input.TestType]string{input.PCR: "own PCR test ", input.Antigen: "antigen test "}[row.Test]
			row.Test = input.PCR
			say(subject{e.Type, e.Date, test}, test+canonical.Says(kind, row))
		case input.Results:
			if row.Ct.Value == 0 {
				row.Ct = input.Number{}
			}
			text := "pool " + row.Group + " " + canonical.Says(kind, row)
			if sample := t.said[subject{typ: eventlog.TypeSamples, date: e.Date}]; sample != "" && !strings.HasPrefix(sample, "sample received") {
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

func done(a input.Action) string {
	text := map[input.ActionKind]string{
		input.Isolate: "made to isolate", input.Release: "released early", input.Dismiss: "taken off the list of cases",
		input.SentHome: "sent home", input.WelcomedBack: "welcomed back", input.Told: "told that they are not a case",
		input.Note: "note", input.Erased: "name and phone number erased",
	}[a.Kind]
	if a.Until != input.Undated {
		text += " until " + a.Until.String()
	}
	return text
}
