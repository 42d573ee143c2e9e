// Package explain says why one person got their call in one round, and why they are a case, from the log alone.
package explain

import (
	"time"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/invitations"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/warning"
)

// Explanation is all that went into a person's standing call. Evidence and
// weights are natural logarithms of likelihood ratios: above 0 speaks for
// infection, and they add up.
type Explanation struct {
	Person      string     `json:"person"`
	Date        input.Day  `json:"date"`
	Call        calls.Call `json:"call"`
	Probability float32    `json:"probability"`
	// Estimate is set for someone flagged from Cts. Reason says what their pools'
	// Cts show, in a technician's words, and Concern is what the retest threshold
	// was applied to. They are left out unless the decoder has levels.
	calls.Estimate
	Reason  string   `json:"reason,omitempty"`
	Concern *float32 `json:"concern,omitempty"`
	// DecidedBy is set if a rule decided the call in place of the thresholds.
	DecidedBy round.Rule `json:"decided_by,omitempty"`
	// Mishaps are those that may well have happened to the person's sample or pools, the most probable first.
	Mishaps []Mishap `json:"mishaps,omitempty"`
	// Invitation says why the person was asked for a sample that day, or was not. It is nil without a budget, and from Brief.
	Invitation *invitations.Account `json:"invitation,omitempty"`
	// Decision is the chain's head at the decision, and Settings are those it used.
	Decision eventlog.Head  `json:"decision"`
	Revision int            `json:"revision"`
	Settings input.Settings `json:"settings"`

	// Prior is nil for someone who is only on the list of people, and under a
	// decoder that uses none.
	Prior *Prior `json:"prior"`
	// Tests are the person's tests of the day, with those that gave no result.
	Tests []Test `json:"tests"`
	// Evidence is that of all Tests. Adjustment is what the denoiser added to the
	// log-odds on seeing everybody's results; it is nil at a probability of 0 or 1.
	Evidence   *float64 `json:"evidence"`
	Adjustment *float64 `json:"adjustment"`
	// Family are the person's relatives, most probably infected first.
	Family *Family `json:"family"`

	Iterations []Iteration `json:"iterations"`
	// Reported is the iteration that gave the Probability, or 0 if there are none.
	Reported  int  `json:"reported"`
	Converged bool `json:"converged"`

	// Earlier holds the person's calls in the last few rounds, oldest first.
	Earlier []EarlierCall `json:"earlier"`
	// Revisions are all the outcomes that the round has had, oldest first.
	Revisions []Revision `json:"revisions"`
	// List has the decision's own warnings.
	warning.List
	// Notes say what this explanation lacks. NoteDetails has the code of each note, in the same order.
	Notes       []string          `json:"notes"`
	NoteDetails []warning.Warning `json:"note_details"`
}

// Notef adds a note about the explanation's person and round.
func (e *Explanation) Notef(code warning.Code, format string, args ...any) {
	note := warning.New(code, warning.Subjects{People: []string{e.Person}, Dates: []input.Day{e.Date}}, format, args...)
	e.Notes = append(e.Notes, note.Text)
	e.NoteDetails = append(e.NoteDetails, note)
}

// Mishap is something that may have gone wrong at the bench. Its fields are as in eventlog.Mishap.
type Mishap struct {
	Kind        string  `json:"kind"`
	Probability float32 `json:"probability"`
	Pool        string  `json:"pool"`
	OtherPool   string  `json:"other_pool,omitempty"`
	Person      string  `json:"person,omitempty"`
	// Text is a sentence in a technician's words.
	Text string `json:"text"`
}

// Prior is the probability before the day's tests.
type Prior struct {
	Probability float32 `json:"probability"`
	CohortMean  float64 `json:"cohort_mean"`
	// Reasons are the denoiser's, largest first. There are none if it cannot say.
	Reasons []Reason `json:"reasons"`
}

// Reason is one part of a prior.
type Reason struct {
	Kind        string   `json:"kind"`
	Text        string   `json:"text"`
	Probability float64  `json:"probability"`
	People      []string `json:"people"`
	// DaysAgo is 0 for a reason that has no one day.
	DaysAgo int `json:"days_ago"`
}

// Test is a pool that the person was in, or their individual test.
type Test struct {
	// Pool is empty for an individual test.
	Pool   string       `json:"pool"`
	Size   int          `json:"size"`
	Result input.Result `json:"result"`
	Ct     *float32     `json:"ct"`
	// Type and Ran are those of an individual test, as in input.Detail.
	Type input.TestType `json:"test,omitzero"`
	Ran  input.Day      `json:"ran,omitzero"`
	// Weight is the test's share of the evidence. It is nil for a test that was
	// left out, and when the decoder cannot say.
	Weight *float64 `json:"weight"`
	// Others are, for a positive pool, the other members who were flagged.
	Others []Other `json:"others"`
}

// Other is someone else's call in the same round.
type Other struct {
	Person      string     `json:"person"`
	Call        calls.Call `json:"call"`
	Probability float32    `json:"probability"`
}

// Family counts a person's relatives, and lists those who were flagged.
type Family struct {
	Relatives int     `json:"relatives"`
	Flagged   []Other `json:"flagged"`
}

// Iteration is the person's values in one iteration.
type Iteration struct {
	Number   int     `json:"number"`
	V        float32 `json:"v"`
	Delta    float32 `json:"delta"`
	Evidence float64 `json:"evidence"`
	XHat     float32 `json:"xhat"`
}

// EarlierCall is the person's standing call in an earlier round.
type EarlierCall struct {
	Date        input.Day  `json:"date"`
	Call        calls.Call `json:"call"`
	Probability float32    `json:"probability"`
}

// Revision is a decision, a failure or a withdrawal.
type Revision struct {
	Event uint64        `json:"event"`
	Type  eventlog.Type `json:"type"`
	Time  time.Time     `json:"time"`
	// Revision and Call are set for a decision, and Probability too if it knows the person.
	Revision    int        `json:"revision,omitempty"`
	Call        calls.Call `json:"call,omitempty"`
	Probability *float32   `json:"probability,omitempty"`
	// Reason is that of a failure or a withdrawal.
	Reason string `json:"reason,omitempty"`
	// Causes are what reached the round since the outcome before.
	Causes []Cause `json:"causes"`
}

// Cause is an event that led to a revision.
type Cause struct {
	Event uint64 `json:"event"`
	Text  string `json:"text"`
}
