package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/maths/sampling"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// ChangedReason is a person whom a choice from the inputs alone gives another reason than the logged invitation does.
type ChangedReason struct {
	Person     string        `json:"person"`
	Logged     budget.Reason `json:"logged"`
	Recomputed budget.Reason `json:"recomputed"`
}

// invitation makes a day's choice again. The values must agree within the tolerance. The reasons must then follow
// exactly from the logged values, as calls must from the logged probabilities. So another CPU's rounding may
// move somebody across the cut-off, but an edit of the list cannot hide behind a difference in the last bit.
func (c *checker) invitation(ctx context.Context) error {
	logged, err := budget.ReadInvitationEvent(c.view, c.Event)
	if err != nil {
		return err
	}
	c.people, c.Denoiser, c.Software = logged.Members, logged.GetDenoiser().GetName(), logged.GetSoftware()
	err = c.prepareChoice(ctx, logged)
	if err != nil || len(c.Gaps) > 0 {
		return err
	}
	own, err := planner.Rechoose(ctx, c.view, c.process, logged)
	if err != nil || own == nil {
		return c.noChoice(err)
	}
	err = cmp.Or(
		sameEach(c.at("id"), logged.Members, logged.Members, eventlog.SplitIDs(own.GetPeople())),
		same(c.at("tests allowed"), limitWords(logged.AllowedTests), limitWords(own.AllowedTests)),
		same(c.at("samples allowed"), limitWords(logged.AllowedSamples), limitWords(own.AllowedSamples)),
	)
	if err != nil {
		return err
	}
	err = c.values(c.at("value"), logged.GetValue(), own.GetValue())
	if err != nil {
		return err
	}
	if logged.Says(own) || !c.inexact {
		return c.sameChoice(logged, own, "")
	}
	fromLogged, err := planner.RechooseFromValues(ctx, c.view, c.process, logged)
	if err != nil || fromLogged == nil {
		return c.noChoice(err)
	}
	err = c.sameChoice(logged, fromLogged, "")
	if err != nil {
		return err
	}
	c.ChangedReasons = changedReasons(logged, own)
	if c.strict {
		return c.sameChoice(logged, own, " from the inputs alone")
	}
	return nil
}

// prepareChoice starts the invitation's denoiser, or notes a gap if this build cannot make the choice.
func (c *checker) prepareChoice(ctx context.Context, logged *budget.Invitation) error {
	view, err := c.basis()
	if err != nil {
		return err
	}
	if logged.GetVersion() != sampling.Version {
		c.Gaps = append(c.Gaps, Gap{
			Part: ChoicePart, Steps: choiceSteps, OtherVersion: true,
			Reason: fmt.Sprintf("%v of the choice made it: the log has %q and this gtpipe has %q", ErrOtherVersion, logged.GetVersion(), sampling.Version),
		})
		return nil
	}
	spec, err := round.ReadSpec(view, c.Date)
	if err != nil {
		return err
	}
	return c.startDenoiser(ctx, logged.GetDenoiser(), spec.Settings)
}

const choiceSteps = "the choice (the values, the reasons and the day's part of the budget)"

// noChoice deals with a choice that could not be made again. cause is nil if the log calls for no invitation.
func (c *checker) noChoice(cause error) error {
	switch {
	case cause == nil:
		return diverges(c.at("invitation"), "", "one", "none, since the date had no budget, was no test day, or had its pools or samples already")
	case errors.As(cause, new(*host.Error)):
		c.loseDenoiser(cause)
		return nil
	case errors.As(cause, new(*input.Error)):
		return diverges(c.at("invitation"), "", "one", "a refusal: "+cause.Error())
	}
	return cause
}

func limitWords(limit *uint32) string {
	if limit == nil {
		return "no limit"
	}
	return fmt.Sprint(*limit)
}

// values compares the values of samples, of which there are equally many. Most are far below 1, where near would accept
// any two. So a difference is relative to the value, or to the mean value if that is larger.
func (g *gauge) values(at place, logged, recomputed []float32) error {
	mean := 0.0
	for _, value := range recomputed {
		mean += float64(value) / float64(len(recomputed))
	}
	for i, value := range logged {
		unit := max(float64(recomputed[i]), mean, math.SmallestNonzeroFloat32)
		if !g.near(at, float64(value)/unit, float64(recomputed[i])/unit) {
			return diverges(at, g.people[i], value, recomputed[i])
		}
	}
	return nil
}

// sameChoice compares the reasons and the pools of two invitations of the same people. origin continues the name of the step.
func (c *checker) sameChoice(logged *budget.Invitation, recomputed *eventlog.Invitation, origin string) error {
	changed := changedReasons(logged, recomputed)
	if len(changed) > 0 {
		return diverges(c.at("reason"+origin), changed[0].Person, changed[0].Logged, changed[0].Recomputed)
	}
	return same(c.at("number of pools"+origin), logged.GetPlannedTests(), recomputed.GetPlannedTests())
}

func changedReasons(logged *budget.Invitation, recomputed *eventlog.Invitation) (changed []ChangedReason) {
	for i, reason := range recomputed.GetReasons() {
		if budget.Reason(reason) != logged.ReasonOf(i) {
			changed = append(changed, ChangedReason{logged.Members[i], logged.ReasonOf(i), budget.Reason(reason)})
		}
	}
	return changed
}
