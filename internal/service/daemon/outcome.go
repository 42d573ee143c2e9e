package daemon

import (
	"bytes"
	"encoding/hex"
	"time"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/warning"
)

// Outcome is a round's decision, failure or withdrawal, as it is announced.
type Outcome struct {
	Cohort string        `json:"cohort"`
	Type   eventlog.Type `json:"type"`
	Date   input.Day     `json:"date"`
	Time   time.Time     `json:"time"`
	// Head is the chain's head at the event. Its Seq names the outcome within the cohort.
	eventlog.Head
	Signature *Signature `json:"signature,omitempty"`
	// Reason is set for a failure or withdrawal, and Decision otherwise.
	Reason string `json:"reason,omitempty"`
	*Decision
}

// Signature is the operator's signature of a head, in hexadecimal.
type Signature struct {
	PublicKey string `json:"public_key"`
	Signature string `json:"signature"`
}

// Decision sums up a round's calls.
type Decision struct {
	Revision  int      `json:"revision"`
	Decoder   string   `json:"decoder"`
	Denoiser  Denoiser `json:"denoiser"`
	Converged bool     `json:"converged"`
	Counts    Counts   `json:"counts"`
	// Warnings have the round as their only subject. Cohort.Warnings finds their pools and people.
	Warnings []warning.Warning `json:"warnings"`
	// Changes are the calls that differ from the revision before.
	Changes []cohort.Change `json:"changes"`
}

// Denoiser identifies the code behind a decision.
type Denoiser struct {
	Name    string `json:"name"`
	Version string `json:"version"`
	SHA256  string `json:"sha256"`
}

// Counts are the tested people with each call, and the valid tests that were used.
type Counts struct {
	Positive int `json:"positive"`
	Retest   int `json:"retest"`
	Negative int `json:"negative"`
	Tests    int `json:"tests"`
}

func isOutcome(t eventlog.Type) bool {
	return t == eventlog.TypeDecision || t == eventlog.TypeFailure || t == eventlog.TypeWithdrawal
}

// outcome reads event seq, with the changes that it makes if it is a decision.
func (c *Cohort) outcome(view eventlog.View, seq uint64) (Outcome, error) {
	record, err := view.Read(seq)
	if err != nil {
		return Outcome{}, err
	}
	o := c.describe(record)
	if o.Signature, err = signatureOf(view, record.Head); err != nil || o.Decision == nil {
		return o, err
	}
	earlier := view.At(seq-1).Last(eventlog.TypeDecision, o.Date)
	if earlier.Seq == 0 {
		return o, nil
	}
	before, err := cohort.ReadDecision(view, earlier.Seq)
	if err != nil {
		return o, err
	}
	after, err := cohort.ReadDecision(view, seq)
	if err == nil {
		o.Changes = append(o.Changes, cohort.Changes(before, after)...)
	}
	return o, err
}

// describe fills in what the event says by itself.
func (c *Cohort) describe(record eventlog.Record) Outcome {
	o := Outcome{
		Cohort: c.name, Type: record.Type(), Date: record.Day(), Time: record.When(), Head: record.Head,
		Reason: record.GetFailure().GetCause() + record.GetWithdrawal().GetReason(),
	}
	d := record.GetDecision()
	if d == nil {
		return o
	}
	count := func(call calls.Call) int { return bytes.Count(d.GetCalls(), []byte{byte(call)}) }
	denoiser := d.GetProvenance().GetDenoiser()
	o.Decision = &Decision{
		Revision: int(d.GetRevision()), Decoder: d.GetProvenance().GetDecoder(), Converged: d.GetConverged(),
		Denoiser: Denoiser{denoiser.GetName(), denoiser.GetVersion(), hex.EncodeToString(denoiser.GetExecutableSha256())},
		Counts:   Counts{count(calls.Positive), count(calls.Retest), count(calls.Negative), int(d.GetPoolTests() + d.GetIndividualTests())},
		Warnings: round.LoggedWarnings(o.Date, d), Changes: []cohort.Change{},
	}
	return o
}

// signatureOf returns the signature that follows an outcome in a signed log.
func signatureOf(view eventlog.View, head eventlog.Head) (*Signature, error) {
	// A signature has no entry, which spares reading most other events.
	if next := view.At(head.Seq + 1); next.Seq() == head.Seq || len(next.Since(head.Seq)) > 0 {
		return nil, nil
	}
	record, err := view.Read(head.Seq + 1)
	if err != nil || record.GetSignature() == nil {
		return nil, err
	}
	s := record.GetSignature()
	return &Signature{hex.EncodeToString(s.GetPublicKey()), hex.EncodeToString(s.GetSignature())}, nil
}
