package explain

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// The plain words name only so many of a list; the JSON has all.
const (
	shownReasons = 8
	shownOthers  = 5
)

// String gives the explanation in plain words, in whole lines.
func (e *Explanation) String() string {
	var page phrase.Page
	page.Linef("%s", e.Summary())
	if e.Reason != "" {
		page.Linef("%s", e.Reason)
	}
	for _, m := range e.Mishaps {
		page.Linef("%s", m.Text)
	}
	if e.Ct > 0 {
		page.Linef("If the sample has virus, it would read about Ct %.1f alone (90%% between %.1f and %.1f).", e.Ct, e.Low, e.High)
	}
	for _, section := range []func(*phrase.Page){e.writeInvitation, e.writePrior, e.writeTests, e.writeIterations, e.writeRecord} {
		section(&page)
	}
	return page.String()
}

// Summary gives the call, and the threshold or rule that decided it, in a sentence.
func (e *Explanation) Summary() string {
	s := e.Settings
	why := "they had no valid test that day, so this is only the model's belief"
	if e.Invitation != nil && !e.Invitation.Invited && len(e.Tests) == 0 {
		why = fmt.Sprintf("they were not asked for a sample that day (%s), so this is only the model's belief", e.Invitation.ReasonText)
	}
	switch e.Call {
	case calls.Positive:
		why = fmt.Sprintf("that reaches the threshold of %g for a positive call", s.PositiveThreshold)
	case calls.Retest:
		why = fmt.Sprintf("that reaches the threshold of %g for a retest, but not that of %g for a positive call", s.RetestThreshold, s.PositiveThreshold)
	case calls.Negative:
		why = fmt.Sprintf("that is below the threshold of %g for a retest", s.RetestThreshold)
	}
	if e.Concern != nil && (e.Call == calls.Retest || e.Call == calls.Negative) {
		verb := map[calls.Call]string{calls.Retest: "reaches", calls.Negative: "is below"}[e.Call]
		why = fmt.Sprintf("weighted by how much a case of that load matters it is %.2g, which %s the threshold of %g for a retest", *e.Concern, verb, s.RetestThreshold)
	}
	switch {
	case e.DecidedBy == round.ByOwnTest && e.Call == calls.Retest:
		why = "their own well and their other tests disagree, so they are tested once more"
	case e.DecidedBy == round.ByOwnTest:
		return fmt.Sprintf("%s is called %s in %s, because their own test decides. All the tests and the prior together put the probability of virus at %.6g.",
			e.Person, e.Call, phrase.Round(e.Date), e.Probability)
	case e.DecidedBy == round.ByOpenPool:
		why = "no case explains one of their positive pools, and they are among the likeliest members to be behind it"
	case e.DecidedBy == round.ByClearByTest:
		why = "none of their tests was negative, and this cohort clears people only by a negative test"
	}
	return fmt.Sprintf("%s is called %s in %s, with probability %.6g: %s.", e.Person, e.Call, phrase.Round(e.Date), e.Probability, why)
}

func heading(page *phrase.Page, format string, args ...any) {
	page.Linef("")
	page.Linef(format, args...)
}

func (e *Explanation) writePrior(page *phrase.Page) {
	if p := e.Prior; p != nil {
		heading(page, "Before the day's tests the prior was %.3g, against %.3g for the average person (denoiser %s).", p.Probability, p.CohortMean, e.Settings.Denoiser)
		rest := 0.0
		for k, r := range p.Reasons {
			if k >= shownReasons {
				rest += r.Probability
				continue
			}
			page.Linef("  %-9.3g %s: %s%s", r.Probability, r.Kind, r.Text, r.details())
		}
		if more := len(p.Reasons) - shownReasons; more > 0 {
			page.Linef("  %-9.3g %s", rest, phrase.Count(more, "smaller reason"))
		}
	}
	if len(e.Earlier) > 0 {
		heading(page, "Earlier calls:")
	}
	for _, c := range e.Earlier {
		page.Linef("  %s %s (%.3g)", c.Date, c.Call, c.Probability)
	}
}

func (r Reason) details() string {
	var details []string
	if len(r.People) > 0 {
		details = append(details, phrase.IDs(r.People))
	}
	if r.DaysAgo > 0 {
		details = append(details, phrase.Count(r.DaysAgo, "day")+" before")
	}
	if len(details) == 0 {
		return ""
	}
	return " (" + strings.Join(details, "; ") + ")"
}

func (e *Explanation) writeTests(page *phrase.Page) {
	if len(e.Tests) == 0 {
		heading(page, "They were in no test that day.")
	} else {
		heading(page, "The day's tests:")
	}
	for _, t := range e.Tests {
		page.Linef("  %s", t.words())
		switch {
		case t.Result != input.Positive || t.Size == 1:
		case len(t.Others) == 0:
			page.Linef("    nobody else in it is flagged")
		default:
			page.Linef("    also explained by %s", listOthers(t.Others))
		}
	}
	if slices.ContainsFunc(e.Tests, func(t Test) bool { return t.Result == input.Positive && t.Weight != nil && *t.Weight < 0 }) {
		page.Linef("  (a positive pool can weigh against a person if it reads too late for their likely load, or if others explain it)")
	}
	if slices.ContainsFunc(e.Tests, func(t Test) bool { return t.Result == input.Negative && t.Weight != nil && *t.Weight > 0 }) {
		page.Linef("  (a negative pool can weigh for a person, since it shares the weight of tests that agree, and of a neighbouring well that may have got the sample)")
	}
	if e.Evidence != nil && e.Call != calls.Untested {
		page.Linef("  together: %s", effect(*e.Evidence))
	}
	const noticeable = 0.05
	if e.Adjustment != nil && math.Abs(*e.Adjustment) >= noticeable {
		page.Linef("  the denoiser's reading of everybody else's results: %s", effect(*e.Adjustment))
	}
	if f := e.Family; f != nil && len(f.Flagged) > 0 {
		page.Linef("  flagged among their %s: %s", phrase.Count(f.Relatives, "relative"), listOthers(f.Flagged))
	}
}

func (t Test) words() string {
	text := fmt.Sprintf("pool %s (%s): %s", t.Pool, phrase.Count(t.Size, "person"), t.Result)
	if t.Pool == "" {
		text = "individual test: " + t.Result.String()
	}
	if t.Type == input.Antigen {
		text = "antigen test: " + t.Result.String()
	}
	// Some labs write a Ct of 0 for no amplification.
	if t.Ct != nil && *t.Ct > 0 {
		text += fmt.Sprintf(" at Ct %g", *t.Ct)
	}
	if !t.used() {
		return text + ", so it was left out"
	} else if t.Weight != nil {
		return text + ", " + effect(*t.Weight)
	}
	return text
}

// effect words a logarithm of a likelihood ratio.
func effect(weight float64) string {
	verb, factor := "multiplies", math.Exp(math.Abs(weight))
	if weight < 0 {
		verb = "divides"
	}
	number := strconv.FormatFloat(factor, 'g', 3, 64)
	if factor >= 100 && factor < 1e6 {
		number = strconv.FormatFloat(factor, 'f', 0, 64)
	}
	return fmt.Sprintf("weight %+.2f (%s the odds by %s)", weight, verb, number)
}

func listOthers(others []Other) string {
	var names []string
	for _, o := range others[:min(len(others), shownOthers)] {
		names = append(names, fmt.Sprintf("%s (%s, %.3g)", o.Person, o.Call, o.Probability))
	}
	if more := len(others) - shownOthers; more > 0 {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), more)
	}
	return strings.Join(names, ", ")
}

func (e *Explanation) writeIterations(page *phrase.Page) {
	if len(e.Iterations) == 0 {
		return
	}
	ending := "converged"
	if !e.Converged {
		ending = "did not converge"
	}
	heading(page, "x̂ by iteration (decoder %s %s; number %d is reported):", e.Settings.Decoder, ending, e.Reported)
	var values []string
	for _, it := range e.Iterations {
		values = append(values, fmt.Sprintf("%.4g", it.XHat))
	}
	page.Linef("  %s", strings.Join(values, " → "))
}

func (e *Explanation) writeRecord(page *phrase.Page) {
	heading(page, "The record:")
	for _, r := range e.Revisions {
		what := fmt.Sprintf("%s: %s", r.Type, r.Reason)
		if r.Type == eventlog.TypeDecision {
			what = fmt.Sprintf("revision %d: %s", r.Revision, r.Call)
		}
		if r.Probability != nil {
			what += fmt.Sprintf(" (%.3g)", *r.Probability)
		}
		page.Linef("  event %d, %s, %s", r.Event, r.Time.Format(time.RFC3339), what)
		for _, c := range r.Causes {
			page.Linef("    because of event %d: %s", c.Event, c.Text)
		}
	}
	page.Linef("  head %s at event %d", e.Decision.Hash, e.Decision.Seq)
	if len(e.Warnings)+len(e.Notes) > 0 {
		page.Linef("")
	}
	for _, w := range e.Warnings {
		page.Linef("Warning of the round: %s", w)
	}
	for _, n := range e.Notes {
		page.Linef("Note: %s", n)
	}
}
