package daemon

import (
	"context"

	"github.com/gtpipe/gtpipe/stages"
)

// Terms are the conditions under which one request writes, whatever the request writes.
type Terms struct {
	// Seen, DryRun and Blind are as in stages.Submission.
	Seen   uint64
	DryRun bool
	Blind  bool
}

type termsKey struct{}

// WithTerms returns a context in which every write to a cohort keeps to some terms.
func WithTerms(ctx context.Context, terms Terms) context.Context {
	return context.WithValue(ctx, termsKey{}, terms)
}

// TermsOf returns the terms of a context. A context without any has the zero Terms.
func TermsOf(ctx context.Context) Terms {
	terms, _ := ctx.Value(termsKey{}).(Terms)
	return terms
}

// underTerms returns a submission with the terms of a context.
func underTerms(ctx context.Context, sub stages.Submission) stages.Submission {
	terms := TermsOf(ctx)
	sub.Seen = terms.Seen
	sub.DryRun = sub.DryRun || terms.DryRun
	sub.Blind = sub.Blind || terms.Blind
	return sub
}
