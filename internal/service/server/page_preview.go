package server

import (
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/files/outline"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/page"
	"github.com/gtpipe/gtpipe/internal/service/token"
)

// postPreview is a dry run of an upload that also shows some of the rows, and its effects.
func postPreview(r *request) error {
	kind, err := input.ParseKind(r.PathValue("kind"))
	if err != nil {
		return badRequest("%v", err)
	}
	r.awaitDecoding()
	r.Request = r.WithContext(daemon.WithTerms(r.Context(), daemon.Terms{DryRun: true}))
	c, upload, body, err := r.cohortFile()
	if err != nil {
		return err
	}
	defer body.Close()
	upload.Kind, upload.DryRun, upload.Read.WithOutline = kind, true, true
	var shown struct {
		daemon.Taken
		previewed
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
	shown.previewed = r.preview(c, &shown.Receipt)
	if b := shown.Batches[0]; r.token.May(token.Read) && len(b.Dates) > 0 {
		shown.Coverage, err = page.ReadCoverage(shown.After.At(shown.Head.Seq), shown.After, slices.Max(b.Dates), shown.Table)
		if err != nil {
			return err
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
