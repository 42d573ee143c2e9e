package replay

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// checker replays one event. Its methods return a *Divergence as an error.
type checker struct {
	Check
	gauge
	view      eventlog.View
	entry     eventlog.Entry
	denoisers *Denoisers
	lineage   lineage
	strict    bool
	// process is nil when the denoiser's steps cannot be checked.
	process *host.Process
}

func (c *checker) at(step string) place { return place{c.Event, step} }

// basis returns the log as the event says that it saw it.
func (c *checker) basis() (eventlog.View, error) {
	if c.entry.AsOf >= c.Event {
		return c.view, diverges(c.at("last event taken into account"), "", fmt.Sprint(c.entry.AsOf), "an earlier one")
	}
	return c.view.At(c.entry.AsOf), nil
}

// loseDenoiser goes on without the denoiser, and notes why.
func (c *checker) loseDenoiser(cause error) {
	if c.process != nil {
		c.denoisers.Close()
		c.process = nil
	}
	steps := "the denoiser's default parameters"
	switch c.Type {
	case eventlog.TypeDecision:
		steps = "the denoiser's steps (the prior, x̂ and the state)"
	case eventlog.TypeInvitation:
		steps = choiceSteps
	}
	c.Gaps = append(c.Gaps, Gap{Part: DenoiserPart, Steps: steps, OtherVersion: errors.Is(cause, ErrOtherVersion), Reason: cause.Error()})
}

// rebuild puts the round together from the event's basis, and checks that it
// was complete and that the settings call for the logged denoiser.
func (c *checker) rebuild(ctx context.Context, provenance *eventlog.Provenance) (*round.Round, error) {
	view, err := c.basis()
	if err != nil {
		return nil, err
	}
	r, pools, err := round.Rebuild(view, c.Date, provenance)
	if err != nil {
		return nil, err
	}
	if !pools.Ready() {
		return nil, diverges(c.at("state of the round"), "", "complete", "waiting for results")
	}
	return r, c.startDenoiser(ctx, provenance.GetDenoiser(), r.Settings)
}

// startDenoiser checks that the settings call for the logged denoiser. It then sets c.process, or notes a gap.
func (c *checker) startDenoiser(ctx context.Context, logged *eventlog.Denoiser, settings input.Settings) error {
	err := same(c.at("denoiser"), logged.GetName(), settings.Denoiser)
	for _, name := range slices.Sorted(maps.Keys(settings.Params)) {
		err = cmp.Or(err, same(c.at("parameter "+name), eventlog.ValueMap(logged.GetParams())[name], settings.Params[name]))
	}
	if err != nil {
		return err
	}
	process, identity, err := c.denoisers.Acquire(ctx, logged, settings.Params)
	if err != nil {
		c.loseDenoiser(err)
		return nil
	}
	c.process = process
	return same(c.at("denoiser's description"), describe(logged), describe(identity))
}

func describe(d *eventlog.Denoiser) string {
	return fmt.Sprintf("{version %q, SHA-256 %x, parameters %v, uses %v, contacts for %d days, state %q}",
		d.GetVersion(), d.GetExecutableSha256(), eventlog.ValueMap(d.GetParams()), round.UsesOf(d).Names(), d.GetContactDays(), d.GetStateFormat())
}

// provenance checks that a decision names what the log held for it.
func (c *checker) provenance(d *cohort.Decision, r *round.Round) error {
	logged, now := d.GetProvenance(), r.Provenance("")
	return cmp.Or(
		same(c.at("settings event"), logged.GetSettings(), now.GetSettings()),
		same(c.at("decoder"), logged.GetDecoder(), now.GetDecoder()),
		same(c.at("previous decision"), logged.GetPrevious(), now.GetPrevious()),
		sameList(c.at("input events"), logged.GetInputs(), now.GetInputs()),
		same(c.at("first date of contacts"), input.Day(logged.GetBasis().GetContactsFrom()), input.Day(now.GetBasis().GetContactsFrom())),
		sameEach(c.at("id"), d.People, d.People, r.People),
		c.fingerprint(logged, now),
		same(c.at("revision"), int(d.GetRevision()), len(c.view.At(c.Event).Entries(eventlog.TypeDecision, c.Date))),
	)
}

func (c *checker) fingerprint(logged, now *eventlog.Provenance) error {
	return same(c.at("fingerprint of the inputs"), hex.EncodeToString(logged.GetFingerprint()), hex.EncodeToString(now.GetFingerprint()))
}

// confirmation checks that newer events did leave a decision's inputs as they were.
func (c *checker) confirmation(ctx context.Context) error {
	record, err := c.view.ReadAs(c.Event, eventlog.TypeConfirmation)
	if err != nil {
		return err
	}
	standing := cohort.Outcome(c.view.At(c.Event), c.Date)
	if err := same(c.at("decision confirmed"), record.GetConfirmation().GetDecision(), standing.Seq); err != nil {
		return err
	}
	if retry := c.view.At(c.entry.AsOf).Last(eventlog.TypeRetry, c.Date); retry.Seq > standing.AsOf {
		return diverges(c.at("outcome"), "", "a confirmation", fmt.Sprint("a new decision, as event ", retry.Seq, " asked"))
	}
	if record, err = c.view.ReadAs(standing.Seq, eventlog.TypeDecision); err != nil {
		return err
	}
	logged := record.GetDecision().GetProvenance()
	r, err := c.rebuild(ctx, logged)
	if err != nil {
		return err
	}
	now := r.Provenance("")
	// Looking further back than need be hides nothing.
	if from := input.Day(now.GetBasis().GetContactsFrom()); c.entry.ContactsFrom > from {
		return diverges(c.at("first date of contacts"), "", c.entry.ContactsFrom, from)
	}
	return c.fingerprint(logged, now)
}

// withdrawal checks that the round was indeed no longer complete.
func (c *checker) withdrawal(context.Context) error {
	view, err := c.basis()
	if err != nil {
		return err
	}
	pools, err := cohort.ReadPools(view, c.Date)
	if err == nil && pools.Ready() {
		return diverges(c.at("state of the round"), "", "incomplete", "complete")
	}
	return err
}

func (c *checker) conclude() Check {
	c.Superseded = cohort.Outcome(c.view, c.Date).Seq > c.Event
	if c.Type == eventlog.TypeInvitation {
		c.Superseded = budget.InvitationAt(c.view, c.Date) != c.Event
	}
	c.LargestDifference, c.LargestAt = c.largest, c.largestAt
	switch {
	case c.Divergence != nil:
		c.Verdict = Diverged
	case len(c.Gaps) > 0:
		c.Verdict = Unchecked
	case c.inexact:
		c.Verdict = WithinTolerance
	default:
		c.Verdict = Identical
	}
	return c.Check
}
