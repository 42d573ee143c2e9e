package server

import (
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/preview"
	"github.com/gtpipe/gtpipe/internal/files/outline"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/page"
	"github.com/gtpipe/gtpipe/internal/service/token"
	"github.com/gtpipe/gtpipe/warning"
)

// effects is what a change would do. Only a token that may read is told.
type effects struct {
	Rounds []preview.Round `json:"effects,omitempty"`
	// Lost and Gained are those who would lose or gain a positive test of their own.
	Lost   []string `json:"lost,omitempty"`
	Gained []string `json:"gained,omitempty"`
}

// effectsOf works out the effects of a draft. The rounds are decoded only if decode is set.
func (r *request) effectsOf(reading *daemon.Reading, draft *cohort.Draft, decode bool) (e effects, err error) {
	e.Lost, e.Gained, err = preview.OwnTests(draft)
	if err == nil && decode {
		e.Rounds, err = reading.Preview(r.Context(), draft)
	}
	return e, err
}

// postPreview is a dry run of an upload that also shows some of the rows, and its effects.
func postPreview(r *request) error {
	kind, err := input.ParseKind(r.PathValue("kind"))
	if err != nil {
		return badRequest("%v", err)
	}
	c, upload, body, err := r.cohortFile()
	if err != nil {
		return err
	}
	defer body.Close()
	upload.Kind, upload.DryRun, upload.Read.WithOutline = kind, true, true
	var shown struct {
		daemon.Taken
		effects
		Sample   page.Sample    `json:"sample"`
		Coverage *page.Coverage `json:"coverage,omitempty"`
		// Named counts the rows with a name or a phone number.
		Named int `json:"named"`
		// Outline shows the file's first rows, and what each column is read as.
		Outline *outline.Outline `json:"outline"`
		// Conventions are those by which the file was read.
		Conventions []input.Convention `json:"conventions,omitempty"`
	}
	kept, err := cohort.Conventions(c.View())
	if err != nil {
		return err
	}
	kept = slices.DeleteFunc(slices.Clone(kept), func(other input.Convention) bool { return other.Kind != 0 && other.Kind != kind })
	shown.Taken, err = c.Take(r.Context(), upload, body)
	refused, isOutlined := errors.AsType[*outline.Refusal](err)
	if isOutlined {
		refused.Outline.Kept = kept
	}
	if err != nil {
		return err
	}
	shown.Outline = shown.Report.Outline
	shown.Outline.Kept = kept
	shown.Report.Notes, shown.Conventions = splitConventions(shown.Report.Notes, kept)
	shown.Sample, shown.Named = page.SampleOf(shown.Table), len(shown.Report.Private)
	if b := shown.Batches[0]; r.token.May(token.Read) && b.Added+b.Changed+b.Dropped > 0 {
		reading, err := r.current(c, input.LastDay, briefWait)
		if err == nil {
			draft := cohort.NewDraft(reading.View)
			for date, table := range b.After {
				draft.Set(date, table)
			}
			// Further tests are meant to change calls, so only corrected tests are decoded.
			shown.effects, err = r.effectsOf(reading, draft, kind != input.Status || b.Changed+b.Dropped > 0)
		}
		if last := b.Dates[len(b.Dates)-1]; err == nil {
			shown.Coverage, err = page.ReadCoverage(reading.View, kind, last, b.After[last], shown.Table)
		}
		if err != nil {
			shown.Warn(warning.New(warning.NoPreview, warning.Subjects{}, "what this would change cannot be worked out: %v", err))
		}
	}
	return answer(r, http.StatusOK, shown)
}

// splitConventions takes the notes that cite a convention as a flag out of a report's notes, and returns
// the conventions that were cited. The page has its own words for a convention.
func splitConventions(notes []string, kept []input.Convention) (others []string, cited []input.Convention) {
	for _, note := range notes {
		at := slices.IndexFunc(kept, func(c input.Convention) bool { return strings.HasSuffix(note, ": "+c.String()) })
		if at < 0 {
			others = append(others, note)
		} else {
			cited = append(cited, kept[at])
		}
	}
	return others, cited
}

// getRetraction gives the effects that retracting a batch would have.
func getRetraction(r *request) error {
	batch, err := parseNumber("batch", r.PathValue("batch"), 64)
	if err != nil {
		return err
	}
	reading, err := r.reading(input.LastDay)
	if err != nil {
		return err
	}
	e, err := r.effectsOf(reading, cohort.DraftRetraction(reading.View, batch), true)
	if err != nil {
		return err
	}
	return answer(r, http.StatusOK, e)
}
