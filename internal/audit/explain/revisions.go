package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// shownChanges is how many corrected rows a cause spells out.
const shownChanges = 5

func revisions(view eventlog.View, date input.Day, person string) ([]Revision, error) {
	outcomes := slices.Concat(view.Entries(eventlog.TypeDecision, date), view.Entries(eventlog.TypeFailure, date), view.Entries(eventlog.TypeWithdrawal, date))
	slices.SortFunc(outcomes, func(a, b eventlog.Entry) int { return cmp.Compare(a.Seq, b.Seq) })
	var all []Revision
	for k, outcome := range outcomes {
		record, err := view.Read(outcome.Seq)
		if err != nil {
			return nil, err
		}
		r := Revision{
			Event: record.Seq, Type: record.Type(), Time: record.When(), Causes: []Cause{},
			Reason: cmp.Or(record.GetFailure().GetCause(), record.GetWithdrawal().GetReason()),
		}
		if r.Type == eventlog.TypeDecision {
			d, err := cohort.ReadDecision(view, record.Seq)
			if err != nil {
				return nil, err
			}
			r.Revision, r.Call = int(d.GetRevision()), calls.Untested
			if at, known := d.Find(person); known {
				r.Call, r.Probability = calls.Call(d.GetCalls()[at]), &d.GetProbability()[at]
			}
		}
		if k > 0 {
			if r.Causes, err = causes(view, outcome); err != nil {
				return nil, err
			}
		}
		all = append(all, r)
	}
	return all, nil
}

// causes returns the inputs that reached a round between an outcome and the one
// before it. Where the round before was revised it follows that back, round by
// round, to the inputs that began it.
func causes(view eventlog.View, outcome eventlog.Entry) ([]Cause, error) {
	since := lastLook(view.At(outcome.Seq-1), outcome.Date)
	var events []eventlog.Entry
	for e := outcome; ; {
		events = append(events, news(view, e, since)...)
		if e = cohort.Previous(view.At(e.AsOf), e.Date); e.Seq <= since {
			break
		}
	}
	slices.SortFunc(events, func(a, b eventlog.Entry) int { return cmp.Compare(a.Seq, b.Seq) })
	found := []Cause{}
	for _, e := range slices.Compact(events) {
		text, err := describe(view, e)
		if err != nil {
			return nil, err
		}
		found = append(found, Cause{Event: e.Seq, Text: text})
	}
	if previous := cohort.Previous(view.At(outcome.AsOf), outcome.Date); previous.Seq != cohort.Previous(view.At(since), outcome.Date).Seq {
		cause := Cause{previous.Seq, fmt.Sprintf("it now follows on from this decision of %s", previous.Date)}
		if previous.Seq == 0 {
			cause.Text = "no earlier round has calls any more"
		}
		found = append(found, cause)
	}
	return found, nil
}

// lastLook returns the last event that a round is known to have taken into account.
func lastLook(view eventlog.View, date input.Day) uint64 {
	return max(cohort.Outcome(view, date).AsOf, view.Last(eventlog.TypeConfirmation, date).AsOf)
}

// news returns the inputs after event since that bear on an outcome.
func news(view eventlog.View, outcome eventlog.Entry, since uint64) []eventlog.Entry {
	usesAtHome := round.DenoiserOf(view.At(outcome.Seq), outcome.Date).GetUsesAtHome()
	view = view.At(outcome.AsOf)
	return slices.DeleteFunc(slices.Clone(view.Since(since)), func(e eventlog.Entry) bool {
		if outcome.Type != eventlog.TypeWithdrawal && usesAtHome && round.MovesPeopleAtHome(view, e, outcome) {
			return false
		}
		if e.Type == eventlog.TypeRetraction {
			return !slices.ContainsFunc(view.RowsOf(e.Batch), func(rows eventlog.Entry) bool { return bearsOn(rows, outcome) })
		}
		return !bearsOn(e, outcome)
	})
}

func bearsOn(e, outcome eventlog.Entry) bool {
	undated, complete := outcome.Date == input.Undated, outcome.Type != eventlog.TypeWithdrawal
	switch e.Type {
	case eventlog.TypePools:
		return e.Date == outcome.Date || e.Date == input.Undated
	case eventlog.TypeResults, eventlog.TypeClose, eventlog.TypeRetry:
		return e.Date == outcome.Date
	case eventlog.TypeSettings, eventlog.TypePeople:
		return complete && (undated || e.Date <= outcome.Date)
	case eventlog.TypeContacts:
		return complete && e.Date >= outcome.ContactsFrom && (undated || e.Date < outcome.Date)
	case eventlog.TypeSamples:
		return e.Date == outcome.Date
	case eventlog.TypeStatus:
		return complete && e.Date >= outcome.ContactsFrom && (undated || e.Date <= outcome.Date)
	}
	return false
}

// describe words an input event.
func describe(view eventlog.View, e eventlog.Entry) (string, error) {
	record, err := view.Read(cmp.Or(e.Batch, e.Seq))
	if err != nil {
		return "", err
	}
	if record.Type() == eventlog.TypeAction {
		return describeAction(view, e, record)
	}
	batch := record.GetBatch()
	switch e.Type {
	case eventlog.TypeSettings:
		return fmt.Sprintf("new settings%s: %v", by(record.GetSettings().GetActor()), record.GetSettings().Settings()), nil
	case eventlog.TypeClose:
		return fmt.Sprintf("%s was closed%s", phrase.Round(e.Date), by(record.GetClose().GetActor())), nil
	case eventlog.TypeRetry:
		return fmt.Sprintf("a new decoding of %s was asked for%s", phrase.Round(e.Date), by(record.GetRetry().GetActor())), nil
	case eventlog.TypeRetraction:
		record, err = view.Read(e.Seq)
		r := record.GetRetraction()
		return fmt.Sprintf("the %s of %q (batch %d) were retracted%s: %q", input.Kind(batch.GetKind()), batch.GetSource(), e.Batch, by(r.GetActor()), r.GetReason()), err
	}
	changes, err := changedRows(view, e)
	return fmt.Sprintf("%s (%s) from %q%s: %s", e.Type, e.Date, batch.GetSource(), by(batch.GetActor()), changes), err
}

// describeAction words an action, or e as the retraction of the action.
func describeAction(view eventlog.View, e eventlog.Entry, record eventlog.Record) (string, error) {
	action := record.GetAction().On(record.Day())
	what := fmt.Sprintf("the action %s of %s for %s", action.Kind, action.Date, phrase.IDs(action.People))
	if e.Type == eventlog.TypeAction {
		return what + by(record.GetAction().GetActor()), nil
	}
	record, err := view.Read(e.Seq)
	retraction := record.GetRetraction()
	return fmt.Sprintf("%s was retracted%s: %q", what, by(retraction.GetActor()), retraction.GetReason()), err
}

func by(actor string) string {
	if actor == "" {
		return ""
	}
	return fmt.Sprintf(" by %q", actor)
}

// changedRows says what a Rows event did to the table of its date.
func changedRows(view eventlog.View, e eventlog.Entry) (string, error) {
	kind := e.Type.Kind()
	before, errBefore := cohort.Rows(view.At(e.Seq-1), kind, e.Date)
	after, err := cohort.Rows(view.At(e.Seq), kind, e.Date)
	if err = cmp.Or(errBefore, err); err != nil {
		return "", err
	}
	diff := canonical.Compare(before.Table, after.Table)
	var parts []string
	for k, at := range diff.Changed[:min(len(diff.Changed), shownChanges)] {
		row := after.Row(int(at))
		subject := cmp.Or(row.Person, "pool "+row.Group)
		parts = append(parts, fmt.Sprintf("%s changed from %s to %s", subject, canonical.Says(kind, before.Row(int(diff.Was[k]))), canonical.Says(kind, row)))
	}
	if more := len(diff.Changed) - shownChanges; more > 0 {
		parts = append(parts, phrase.Count(more, "more row")+" changed")
	}
	if len(diff.Added) > 0 {
		parts = append(parts, phrase.Count(len(diff.Added), "row")+" added")
	}
	if len(diff.Missing) > 0 {
		parts = append(parts, phrase.Count(len(diff.Missing), "row")+" dropped")
	}
	return cmp.Or(strings.Join(parts, ", "), "no row changed"), nil
}
