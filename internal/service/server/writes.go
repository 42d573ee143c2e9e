package server

import (
	"cmp"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/effects"
	"github.com/gtpipe/gtpipe/internal/service/names"
	"github.com/gtpipe/gtpipe/internal/service/token"
	"github.com/gtpipe/gtpipe/stages"
	"github.com/gtpipe/gtpipe/warning"
)

// writeQuery names the parameters that every write to a cohort takes.
const writeQuery = " seen preview wait"

// writing wraps the handler of a write, which then keeps to ?seen and ?preview.
func writing(handle func(*request) error) func(*request) error {
	return func(r *request) error {
		seen, err := parseNumber("seen", cmp.Or(r.query.Get("seen"), "0"), 64)
		if err != nil {
			return err
		}
		preview, err := daemon.ParseSwitch(r.query.Get("preview"))
		if err != nil {
			return badRequest("preview: %v", err)
		}
		terms := daemon.Terms{Seen: seen, DryRun: preview && r.query.Has("preview"), Blind: r.writeOnly()}
		if terms.DryRun {
			r.awaitDecoding()
		}
		r.Request = r.WithContext(daemon.WithTerms(r.Context(), terms))
		return handle(r)
	}
}

// awaitDecoding gives pending rounds a moment, so that a preview does not show their changes as its own.
// The handler meets any error again.
func (r *request) awaitDecoding() {
	c, err := r.cohort()
	if err == nil {
		_, _ = r.current(c, input.LastDay, briefWait)
	}
}

// previewed is what ?preview adds to the answer to a write.
type previewed struct {
	Effects *effects.Effects `json:"effects,omitempty"`
}

// preview works out the effects of a write that was only tried, for a token that may read.
// A failure becomes a warning in the receipt, since the write itself may be sound.
func (r *request) preview(c *daemon.Cohort, receipt *stages.Receipt) previewed {
	if !daemon.TermsOf(r.Context()).DryRun || !r.token.May(token.Read) {
		return previewed{}
	}
	e, err := c.Preview(r.Context(), *receipt)
	if err != nil {
		receipt.Warn(warning.New(warning.NoPreview, warning.Subjects{}, "what this would change cannot be worked out: %v", err))
		return previewed{}
	}
	return previewed{e}
}

// previewNames says how a retraction that was only tried would change names and phone numbers.
func (r *request) previewNames(c *daemon.Cohort, receipt stages.Receipt) names.Changes {
	if !daemon.TermsOf(r.Context()).DryRun {
		return names.Changes{}
	}
	// Every view says so while the names are unavailable.
	changes, _ := c.Names().Compare(receipt.After.At(receipt.Head.Seq), receipt.After)
	if !r.seesNames() {
		return changes.OnlyCounts()
	}
	return changes
}
