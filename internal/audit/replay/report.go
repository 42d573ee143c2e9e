package replay

import (
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// Verdict says how a replay compares with the log.
type Verdict string

// The verdicts, from best to worst.
const (
	// Identical means that every step gave the logged bits.
	Identical Verdict = "bit-identical"
	// WithinTolerance means that every step agreed, but for rounding.
	WithinTolerance Verdict = "within-tolerance"
	// Unchecked means that some steps could not be recomputed. The rest agreed.
	Unchecked Verdict = "unchecked"
	// Diverged means that the log holds something that does not follow from its inputs.
	Diverged Verdict = "diverged"
)

var verdicts = []Verdict{Identical, WithinTolerance, Unchecked, Diverged}

// Report is the result of a replay.
type Report struct {
	// Verdict is the worst of the Checks, and Unchecked if there are none.
	Verdict Verdict       `json:"verdict"`
	Head    eventlog.Head `json:"head"`
	// LargestDifference is the largest that was within Tolerance.
	LargestDifference float64 `json:"largest_difference"`
	Tolerance         float64 `json:"tolerance"`
	// EndToEndDifference is the largest of the Checks, and ChangedCalls counts theirs.
	EndToEndDifference float64 `json:"end_to_end_difference"`
	ChangedCalls       int     `json:"changed_calls"`
	// ChangedReasons counts those of the Checks.
	ChangedReasons int `json:"changed_reasons,omitempty"`
	// Checks are in the order of the log.
	Checks    []Check     `json:"checks"`
	Unsettled []Unsettled `json:"unsettled"`
}

// Check is the replay of one decision, confirmation, withdrawal or invitation.
type Check struct {
	Event      uint64        `json:"event"`
	Type       eventlog.Type `json:"type"`
	Date       input.Day     `json:"date"`
	Superseded bool          `json:"superseded"`
	// These five are set for a decision, and Denoiser and Software for an invitation too.
	Revision   int    `json:"revision,omitempty"`
	Denoiser   string `json:"denoiser,omitempty"`
	Decoder    string `json:"decoder,omitempty"`
	Software   string `json:"software,omitempty"`
	Iterations int    `json:"iterations,omitempty"`

	Verdict           Verdict     `json:"verdict"`
	LargestDifference float64     `json:"largest_difference"`
	LargestAt         string      `json:"largest_at,omitempty"`
	Gaps              []Gap       `json:"unchecked"`
	Divergence        *Divergence `json:"divergence,omitempty"`
	// EndToEndDifference is the most by which a probability differs when the decision
	// is made from the inputs alone. ChangedCalls go from the log's to those.
	EndToEndDifference float64         `json:"end_to_end_difference"`
	ChangedCalls       []cohort.Change `json:"changed_calls,omitempty"`
	// ChangedReasons are the people whom rounding moves across an invitation's cut-off.
	ChangedReasons []ChangedReason `json:"changed_reasons,omitempty"`
}

// Part is a part of the computation.
type Part string

// The parts that can be left unchecked.
const (
	DenoiserPart Part = "denoiser"
	DecoderPart  Part = "decoder"
	ChoicePart   Part = "choice"
)

// Gap is a part whose steps were taken on trust.
type Gap struct {
	Part  Part   `json:"part"`
	Steps string `json:"steps"`
	// OtherVersion says that this build has another version of the algorithm.
	OtherVersion bool   `json:"other_version"`
	Reason       string `json:"reason"`
}

// Unsettled is a round whose calls are out of date with its inputs, or lacking.
type Unsettled struct {
	Date   input.Day `json:"date"`
	Reason string    `json:"reason"`
}

func (r *Report) conclude() {
	worst := 0
	for _, c := range r.Checks {
		worst = max(worst, slices.Index(verdicts, c.Verdict))
		r.LargestDifference = max(r.LargestDifference, c.LargestDifference)
		r.EndToEndDifference, r.ChangedCalls = max(r.EndToEndDifference, c.EndToEndDifference), r.ChangedCalls+len(c.ChangedCalls)
		r.ChangedReasons += len(c.ChangedReasons)
	}
	if r.Verdict = verdicts[worst]; len(r.Checks) == 0 {
		r.Verdict = Unchecked
	}
}

// String gives the report in plain words: a line for each decision and invitation, and for
// whatever else did not agree, and then the Summary.
func (r *Report) String() string {
	var page phrase.Page
	for _, c := range r.Checks {
		if c.Type != eventlog.TypeDecision && c.Type != eventlog.TypeInvitation && c.Verdict == Identical {
			continue
		}
		switch c.Verdict {
		case Identical:
			page.Linef("%s: bit-identical", c.title())
		case WithinTolerance:
			page.Linef("%s: within tolerance, largest difference %.2g", c.title(), c.LargestDifference)
		case Unchecked:
			page.Linef("%s: PARTLY UNCHECKED", c.title())
		case Diverged:
			page.Linef("%s: DIVERGES at %v", c.title(), c.Divergence)
		}
		for _, change := range c.ChangedCalls {
			page.Linef("  from the inputs alone, %s", describeChange(change))
		}
		for _, change := range c.ChangedReasons {
			page.Linef("  from the inputs alone, %s: %s would be %s", change.Person, change.Logged, change.Recomputed)
		}
		for _, gap := range c.Gaps {
			page.Linef("  not checked: %s, because %s", gap.Steps, gap.Reason)
		}
	}
	for _, u := range r.Unsettled {
		page.Linef("%s: UNSETTLED: %s", u.Date, u.Reason)
	}
	page.Linef("%s", r.Summary())
	return page.String()
}

func (c Check) title() string {
	superseded := ""
	if c.Superseded {
		superseded = ", superseded"
	}
	if c.Type == eventlog.TypeInvitation {
		return fmt.Sprintf("%s invitation (event %d, with %s%s)", c.Date, c.Event, c.Denoiser, superseded)
	}
	if c.Type != eventlog.TypeDecision {
		return fmt.Sprintf("%s %s (event %d)", c.Date, c.Type, c.Event)
	}
	return fmt.Sprintf("%s revision %d (event %d, %s with %s, %s%s)", c.Date, c.Revision, c.Event, c.Decoder, c.Denoiser, phrase.Count(c.Iterations, "iteration"), superseded)
}

// Summary gives the verdict in one line.
func (r *Report) Summary() string {
	types, outcomes := map[eventlog.Type]int{}, map[Verdict]int{}
	for _, c := range r.Checks {
		types[c.Type]++
		outcomes[c.Verdict]++
	}
	all := phrase.Count(types[eventlog.TypeDecision], "decision")
	for _, other := range []eventlog.Type{eventlog.TypeConfirmation, eventlog.TypeWithdrawal, eventlog.TypeInvitation} {
		if types[other] > 0 {
			all += ", " + phrase.Count(types[other], other.String())
		}
	}
	var summary string
	switch {
	case len(r.Checks) == 0:
		summary = "UNCHECKED: the log has no decision to replay"
	case r.Verdict == Diverged:
		summary = fmt.Sprintf("DIVERGED: of %s, %d did not follow from the logged inputs", all, outcomes[Diverged])
	case r.Verdict == Unchecked:
		summary = fmt.Sprintf("UNCHECKED: of %s, %d could be checked only in part; the steps that were checked agree", all, outcomes[Unchecked])
	case r.Verdict == WithinTolerance:
		summary = fmt.Sprintf("within tolerance: %s replayed; the largest difference is %.2g, and %g is allowed; end to end it is %.2g",
			all, r.LargestDifference, r.Tolerance, r.EndToEndDifference)
	default:
		summary = fmt.Sprintf("bit-identical: %s replayed", all)
	}
	if r.ChangedCalls > 0 {
		summary += "; " + phrase.Count(r.ChangedCalls, "call") + " DIFFERENT from the inputs alone"
	}
	if r.ChangedReasons > 0 {
		summary += "; " + phrase.Count(r.ChangedReasons, "reason") + " of invitations DIFFERENT from the inputs alone"
	}
	if len(r.Unsettled) > 0 {
		summary += "; " + phrase.Count(len(r.Unsettled), "round") + " UNSETTLED"
	}
	return summary
}
