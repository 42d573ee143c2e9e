package export

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"time"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// List writes a line for each event.
func List(w io.Writer, view eventlog.View, events iter.Seq2[eventlog.Record, error]) error {
	const columns = "%7v  %-20s  %-12s  %-10s  %s\n"
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, columns, "event", "logged", "type", "date", "what")
	for r, err := range events {
		if err != nil {
			return err
		}
		if _, err := fmt.Fprintf(out, columns, r.Seq, r.When().Format(time.RFC3339), r.Type(), r.Day().Cell(), phrase.Printable(summary(view, r))); err != nil {
			return err
		}
	}
	return out.Flush()
}

// ListJSON writes what List does as a JSON array, with each event's hash.
func ListJSON(w io.Writer, view eventlog.View, events iter.Seq2[eventlog.Record, error]) error {
	type line struct {
		eventlog.Head
		Type    eventlog.Type `json:"type"`
		Time    time.Time     `json:"time"`
		Date    input.Day     `json:"date"`
		Summary string        `json:"summary"`
	}
	out, separator := bufio.NewWriter(w), ""
	fmt.Fprint(out, "[")
	for r, err := range events {
		if err != nil {
			return err
		}
		text, err := json.Marshal(line{r.Head, r.Type(), r.When(), r.Day(), summary(view, r)})
		if err != nil {
			return err
		}
		if _, err := fmt.Fprintf(out, "%s\n  %s", separator, text); err != nil {
			return err
		}
		separator = ","
	}
	fmt.Fprint(out, "\n]\n")
	return out.Flush()
}

// summary words an event in one line.
func summary(view eventlog.View, r eventlog.Record) string {
	switch body := r.GetBody().(type) {
	case *eventlog.Event_Genesis:
		return fmt.Sprintf("format %d, by %s", body.Genesis.GetFormat(), body.Genesis.GetSoftware())
	case *eventlog.Event_Settings:
		return fmt.Sprintf("by %q: %v", body.Settings.GetActor(), body.Settings.Settings())
	case *eventlog.Event_Batch:
		b := body.Batch
		text := fmt.Sprintf("%s from %q by %q: %s new, %d changed, %d dropped", input.Kind(b.GetKind()), b.GetSource(), b.GetActor(), phrase.Count(int(b.GetAdded()), "row"), b.GetChanged(), b.GetDropped())
		if n := len(b.GetRepeats()); n > 0 {
			text += "; it repeats the earlier rows of " + phrase.Count(n, "date")
		}
		return text + runsSummary(b)
	case *eventlog.Event_Rows:
		text := fmt.Sprintf("%s of batch %d", phrase.Count(max(len(body.Rows.GetPerson()), len(body.Rows.GetGroup())), "row"), body.Rows.GetBatch())
		if body.Rows.GetReplace() {
			text += ", in place of the date's earlier rows"
		}
		return text
	case *eventlog.Event_Retraction:
		return fmt.Sprintf("of %s by %q: %q", retracted(view, body.Retraction), body.Retraction.GetActor(), body.Retraction.GetReason())
	case *eventlog.Event_Conventions:
		return fmt.Sprintf("by %q: %v", body.Conventions.GetActor(), body.Conventions.List())
	case *eventlog.Event_Action:
		a := body.Action.On(r.Day())
		return fmt.Sprintf("%s %s by %q: %q", a.Kind, phrase.IDs(a.People), body.Action.GetActor(), a.Reason)
	case *eventlog.Event_Invitation:
		return invitationSummary(view, r)
	case *eventlog.Event_Close:
		return fmt.Sprintf("by %q: the round does not wait for missing results", body.Close.GetActor())
	case *eventlog.Event_Retry:
		return fmt.Sprintf("by %q: the round is to be decoded again", body.Retry.GetActor())
	case *eventlog.Event_Prior:
		return fmt.Sprintf("of %s, by %s", phrase.Count(len(body.Prior.GetProbability()), "person"), body.Prior.GetProvenance().GetDenoiser().GetName())
	case *eventlog.Event_Iteration:
		return fmt.Sprintf("number %d after prior %d", body.Iteration.GetNumber(), body.Iteration.GetPrior())
	case *eventlog.Event_State:
		return fmt.Sprintf("%s a person and %d shared, after prior %d", phrase.Count(int(body.State.GetWidth()), "value"), len(body.State.GetShared()), body.State.GetPrior())
	case *eventlog.Event_Decision:
		return decisionSummary(body.Decision) + superseded(view, r)
	case *eventlog.Event_Failure:
		return body.Failure.GetCause() + superseded(view, r)
	case *eventlog.Event_Withdrawal:
		return body.Withdrawal.GetReason() + superseded(view, r)
	case *eventlog.Event_Confirmation:
		return fmt.Sprintf("decision %d holds as of event %d", body.Confirmation.GetDecision(), body.Confirmation.GetBasis().GetAsOf())
	}
	return fmt.Sprintf("of event %d by key %x", r.Seq-1, r.GetSignature().GetPublicKey())
}

// retracted names what a retraction takes back, as in "batch 5" or "invitation 12".
func retracted(view eventlog.View, r *eventlog.Retraction) string {
	if r.GetAction() == 0 {
		return fmt.Sprint("batch ", r.GetBatch())
	}
	later := view.Since(r.GetAction() - 1)
	if len(later) == 0 || later[0].Seq != r.GetAction() {
		return fmt.Sprint("event ", r.GetAction())
	}
	return fmt.Sprintf("%s %d", later[0].Type, r.GetAction())
}

func decisionSummary(d *eventlog.Decision) string {
	count := func(c calls.Call) int { return bytes.Count(d.GetCalls(), []byte{byte(c)}) }
	text := fmt.Sprintf("revision %d: %d positive, %d retest, %d negative, %d untested", d.GetRevision(), count(calls.Positive), count(calls.Retest), count(calls.Negative), count(calls.Untested))
	if n := len(d.GetWarnings()); n > 0 {
		text += "; " + phrase.Count(n, "warning")
	}
	return text
}

func superseded(view eventlog.View, r eventlog.Record) string {
	standing := cohort.Outcome(view, r.Day())
	if standing.Seq != r.Seq {
		return supersededBy(standing.Seq)
	}
	return ""
}

func supersededBy(standing uint64) string {
	return fmt.Sprintf(" (superseded; event %d stands)", standing)
}
