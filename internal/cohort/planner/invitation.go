package planner

import (
	"context"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/maths/sampling"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// invitation returns the event that records the day's choice, whose first stage has a number of tests.
func (d *testDay) invitation(tests int) *eventlog.Invitation {
	// An unknown decoder has no version, and decoding the round reports it.
	method, _ := d.Decoder()
	event := &eventlog.Invitation{
		AsOf: d.view.Seq(), Denoiser: d.Denoiser, DecoderVersion: method.Version, Version: sampling.Version,
		Seed: d.req.Seed, Then: d.req.Then.String(), Pools: uint32(d.req.Pools),
		MaxPoolSize: uint32(d.lab.MaxPoolSize), MaxPoolsPerPerson: uint32(d.req.MaxPoolsPerPerson),
		AllowedTests: loggedLimit(d.tests), AllowedSamples: loggedLimit(d.samples), PlannedTests: uint32(tests),
	}
	members := make([]string, 0, d.members)
	for i, reason := range d.reasons {
		if reason != notAMember {
			members = append(members, d.People[i])
			event.Reasons, event.Value = append(event.Reasons, byte(reason)), append(event.Value, d.values[i])
		}
	}
	event.People = eventlog.JoinIDs(members)
	return event
}

func loggedLimit(limit int) *uint32 {
	if limit == sampling.NoLimit {
		return nil
	}
	return new(uint32(limit))
}

// Rechoose makes a logged invitation's choice again, from the log as the invitation saw it. process must
// run the invitation's denoiser. The result is nil if the log as it stood calls for no invitation.
func Rechoose(ctx context.Context, view eventlog.View, process *host.Process, logged *budget.Invitation) (*eventlog.Invitation, error) {
	return rechoose(ctx, view, process, logged, nil)
}

// RechooseFromValues is Rechoose with the invitation's own values in place of those that the denoiser gives now.
func RechooseFromValues(ctx context.Context, view eventlog.View, process *host.Process, logged *budget.Invitation) (*eventlog.Invitation, error) {
	return rechoose(ctx, view, process, logged, logged)
}

// adoptValues replaces the values of the people whom an invitation lists. The invitation may be nil.
func (d *testDay) adoptValues(logged *budget.Invitation) {
	if logged == nil {
		return
	}
	for member, i := range canonical.Places(logged.Members, d.People) {
		if i != canonical.Absent {
			d.values[i] = logged.GetValue()[member]
		}
	}
}

func rechoose(ctx context.Context, view eventlog.View, process *host.Process, logged, valuesFrom *budget.Invitation) (*eventlog.Invitation, error) {
	view = view.At(logged.GetAsOf())
	req := Request{
		Date: logged.Date, Seed: logged.GetSeed(), Pools: int(logged.GetPools()),
		MaxPoolSize: int(logged.GetMaxPoolSize()), MaxPoolsPerPerson: int(logged.GetMaxPoolsPerPerson()),
		// The list of those present is an input that only the invitation records.
		Present: []string{}, valuesFrom: valuesFrom,
	}
	err := req.Then.Set(logged.GetThen())
	if err != nil {
		return nil, view.Damaged("the invitation in event %d: %v", logged.Seq, err)
	}
	for i, person := range logged.Members {
		if logged.ReasonOf(i) != budget.Absent {
			req.Present = append(req.Present, person)
		}
	}
	spec, err := round.ReadSpec(view, req.Date)
	if err != nil || !spec.Settings.HasBudget() {
		return nil, err
	}
	spec.Denoiser, spec.DecoderVersion = logged.GetDenoiser(), logged.GetDecoderVersion()
	p, err := firstStage(ctx, view, spec, process, req)
	if err != nil {
		return nil, err
	}
	return p.Choice.Invitation, nil
}
