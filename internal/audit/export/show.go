package export

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// Show writes one event in full: what it is and, after an empty line, its rows
// or its values for each person as CSV.
func Show(w io.Writer, view eventlog.View, r eventlog.Record) error {
	var page phrase.Page
	page.Linef("event %d: %s, %s, logged %s", r.Seq, r.Type(), r.Day(), r.When().Format(time.RFC3339))
	page.Linef("head %s", r.Hash)
	page.Linef("%s", summary(view, r))
	writeDetails(&page, r)
	if _, err := io.WriteString(w, page.String()); err != nil {
		return err
	}
	switch body := r.GetBody().(type) {
	case *eventlog.Event_Rows:
		t := body.Rows.Table()
		t.Date = slices.Repeat([]input.Day{r.Day()}, t.Len())
		t.PersonIDs, t.GroupIDs = printable(t.PersonIDs), printable(t.GroupIDs)
		fmt.Fprintln(w)
		return table.Write(w, t)
	case *eventlog.Event_Prior:
		p := body.Prior.GetProbability()
		return writeByPerson(w, view, r.Seq, len(p), "prior", func(i int) string { return fmt.Sprint(p[i]) })
	case *eventlog.Event_Iteration:
		it, delta := body.Iteration, body.Iteration.UnpackDelta()
		return writeByPerson(w, view, it.GetPrior(), len(delta), "v,delta,xhat", func(i int) string { return fmt.Sprint(it.GetV()[i], ",", delta[i], ",", it.GetXhat()[i]) })
	case *eventlog.Event_State:
		values, width := body.State.GetPerPerson(), int(body.State.GetWidth())
		if width == 0 {
			return nil
		}
		return writeByPerson(w, view, body.State.GetPrior(), len(values)/width, "state", func(i int) string { return strings.Trim(fmt.Sprint(values[i*width:][:width]), "[]") })
	case *eventlog.Event_Decision:
		d := body.Decision
		return writeByPerson(w, view, d.GetPeopleAt(), len(d.GetCalls()), "probability,call", func(i int) string { return fmt.Sprintf("%v,%s", d.GetProbability()[i], calls.Call(d.GetCalls()[i])) })
	case *eventlog.Event_Invitation:
		return writeReasons(w, body.Invitation)
	}
	return nil
}

func printable(ids []string) []string {
	for i, id := range ids {
		ids[i] = phrase.Printable(id)
	}
	return ids
}

func writeDetails(page *phrase.Page, r eventlog.Record) {
	switch body := r.GetBody().(type) {
	case *eventlog.Event_Batch:
		page.Linef("source SHA-256 %x", body.Batch.GetSourceSha256())
		writeRuns(page, body.Batch)
	case *eventlog.Event_Prior:
		writeProvenance(page, body.Prior.GetProvenance())
	case *eventlog.Event_Iteration:
		page.Linef("fitted: %s", values(body.Iteration.GetFitted()))
	case *eventlog.Event_State:
		page.Linef("shared: %v", body.State.GetShared())
	case *eventlog.Event_Invitation:
		writeInvitation(page, body.Invitation)
	case *eventlog.Event_Signature:
		page.Linef("signature %x", body.Signature.GetSignature())
	case *eventlog.Event_Decision:
		d := body.Decision
		writeProvenance(page, d.GetProvenance())
		page.Linef("used %s and %s", phrase.Count(int(d.GetPoolTests()), "pool result"), phrase.Count(int(d.GetIndividualTests()), "individual result"))
		page.Linef("prior in event %d, iterations in %v; number %d is reported; converged: %t", d.GetPrior(), d.GetIterations(), d.GetReported(), d.GetConverged())
		page.Linef("fitted: %s", values(d.GetFitted()))
		for _, w := range d.GetWarnings() {
			page.Linef("warning (%s): %s", w.GetCode(), w.GetText())
		}
	}
}

func writeProvenance(page *phrase.Page, p *eventlog.Provenance) {
	page.Linef("by %s, with decoder %s version %s", p.GetSoftware(), p.GetDecoder(), p.GetDecoderVersion())
	writeDenoiser(page, p.GetDenoiser())
	page.Linef("as of event %d: settings %d, previous decision %d, inputs %v", p.GetBasis().GetAsOf(), p.GetSettings(), p.GetPrevious(), p.GetInputs())
}

func writeDenoiser(page *phrase.Page, d *eventlog.Denoiser) {
	kind := "drop-in"
	if d.GetBuiltin() {
		kind = "built-in"
	}
	page.Linef("%s denoiser %s version %s, SHA-256 %x, parameters: %s", kind, d.GetName(), d.GetVersion(), d.GetExecutableSha256(), values(d.GetParams()))
	page.Linef("the denoiser uses: %s", cmp.Or(strings.Join(round.UsesOf(d).Names(), ", "), "nothing"))
}

func values(list []*eventlog.Value) string {
	if len(list) == 0 {
		return "none"
	}
	var words []string
	for _, v := range list {
		words = append(words, fmt.Sprintf("%s=%g", v.GetName(), v.GetValue()))
	}
	return strings.Join(words, " ")
}

// writeByPerson writes a row for each of the n people of a prior.
func writeByPerson(w io.Writer, view eventlog.View, prior uint64, n int, columns string, cells func(i int) string) error {
	record, err := view.ReadAs(prior, eventlog.TypePrior)
	if at := record.GetPrior().GetPeopleAt(); err == nil && at != 0 {
		record, err = view.ReadAs(at, eventlog.TypePrior)
	}
	if err != nil {
		return err
	}
	people := eventlog.SplitIDs(record.GetPrior().GetPeople())
	if len(people) != n {
		return view.Damaged("there are %d values for the %d people of event %d", n, len(people), record.Seq)
	}
	return writeRows(w, people, columns, cells)
}

// writeRows writes an empty line, a header, and a row for each person.
func writeRows(w io.Writer, people []string, columns string, cells func(i int) string) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "\nperson,%s\n", columns)
	for i, person := range printable(people) {
		fmt.Fprintf(out, "%s,%s\n", cellvalue.AppendText(nil, person), cells(i))
	}
	return out.Flush()
}
