package offline

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// smallPlate is the number of people below which GAMP's approximation shows.
const smallPlate = 100

// Summarise gives a line to each decision made after event since, the
// warnings of every standing decision, and the log's head.
func Summarise(w io.Writer, view eventlog.View, since uint64, source host.Source) error {
	decided, fresh, otherBuild := cohort.Decided(view), 0, 0
	small, withoutMishaps := false, false
	for _, date := range decided {
		record, err := view.Read(cohort.Outcome(view, date).Seq)
		if err != nil {
			return err
		}
		d := record.GetDecision()
		if record.Seq > since {
			fresh++
			small = small || len(d.GetCalls()) < smallPlate && d.GetProvenance().GetDecoder() == "gamp" && slices.Contains(d.UnpackCalls(), calls.Retest)
			made := d.GetProvenance()
			withoutMishaps = made.GetDecoder() == decoder.Levels && made.GetDecoderVersion() == decoder.LevelsWithoutMishaps
			err = summariseDecision(w, view, record)
			if err != nil {
				return err
			}
		} else if rebuilt(d.GetProvenance().GetDenoiser(), source) {
			otherBuild++
		}
		for _, warning := range d.GetWarnings() {
			fmt.Fprintf(w, "warning: %s: %s\n", date, warning.GetText())
		}
	}
	if small {
		fmt.Fprintln(w, "with so few people, --decoder bp is more exact than gamp and may need fewer retests")
	}
	if withoutMishaps {
		fmt.Fprintln(w, "this log has version 1 of the decoder; with --decoder-version 2, it allows for slips at the bench, and own tests outrank pools")
	}
	if otherBuild > 0 {
		fmt.Fprintf(w, "warning: the calls of %s come from another build of the denoiser; --redo decodes again with this one\n", phrase.Count(otherBuild, "round"))
	}
	for _, date := range cohort.Rounds(view) {
		if cohort.Outcome(view, date).Type != eventlog.TypeDecision {
			fmt.Fprintf(w, "%s: no calls; the round is waiting for its pools or results\n", date)
		}
	}
	settings, _, err := cohort.Settings(view, input.LastDay)
	if err != nil {
		return err
	}
	head, err := view.Head()
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "%s with calls, %d decoded now; %v\nlog head %s at event %d\n", phrase.Count(len(decided), "round"), fresh, settings, head.Hash, head.Seq)
	return nil
}

func summariseDecision(w io.Writer, view eventlog.View, record eventlog.Record) error {
	d, count := record.GetDecision(), func(c calls.Call) int { return bytes.Count(record.GetDecision().GetCalls(), []byte{byte(c)}) }
	revised := ""
	if all := view.Entries(eventlog.TypeDecision, record.Day()); len(all) > 1 {
		before, err := cohort.ReadDecision(view, all[len(all)-2].Seq)
		if err != nil {
			return err
		}
		after, err := cohort.ReadDecision(view, record.Seq)
		if err != nil {
			return err
		}
		var people []string
		for _, c := range cohort.Changes(before, after) {
			people = append(people, fmt.Sprintf("%s to %s", c.Person, c.After))
		}
		if revised = fmt.Sprintf("; revision %d changes no call", d.GetRevision()); len(people) > 0 {
			revised = fmt.Sprintf("; revision %d changes %s", d.GetRevision(), phrase.IDs(people))
		}
	}
	fmt.Fprintf(w, "%s: %d positive, %d retest of %s%s; head %s\n", record.Day(), count(calls.Positive), count(calls.Retest),
		phrase.Count(len(d.GetCalls())-count(calls.Untested), "person")+" tested", revised, record.Hash)
	return nil
}

// rebuilt reports whether the drop-in that now has a denoiser's name is another file.
func rebuilt(logged *eventlog.Denoiser, source host.Source) bool {
	exe, err := source.Find(logged.GetName())
	if err != nil || exe.Builtin {
		return false
	}
	sum, err := exe.SHA256()
	return err == nil && !bytes.Equal(sum, logged.GetExecutableSha256())
}
