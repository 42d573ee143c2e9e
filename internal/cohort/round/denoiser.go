package round

import (
	"context"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// Prepare returns the Spec that the log gives for a date, with a process of
// the denoiser that its settings name.
func Prepare(ctx context.Context, view eventlog.View, date input.Day, plugins *host.Host) (Spec, *host.Process, error) {
	spec, err := ReadSpec(view, date)
	if err != nil {
		return spec, nil, err
	}
	process, err := spec.Start(ctx, plugins)
	return spec, process, err
}

// Start returns a process of the denoiser that the settings name, and sets s.Denoiser.
func (s *Spec) Start(ctx context.Context, plugins *host.Host) (*host.Process, error) {
	process, err := plugins.Acquire(ctx, s.Settings.Denoiser)
	if err != nil {
		return nil, err
	}
	description, err := process.Describe(ctx, s.Settings.Params)
	if err != nil {
		return nil, err
	}
	s.Denoiser = Identify(process, description)
	return process, nil
}

// DenoiserOf returns the denoiser of a round's last decision. For a round that has only failed, the denoiser
// of the round before is the best guess. The result is nil if there is no such decision, or if it cannot be read.
func DenoiserOf(view eventlog.View, date input.Day) *eventlog.Denoiser {
	decision := view.Last(eventlog.TypeDecision, date)
	if decision.Seq == 0 {
		decision = cohort.Previous(view, date)
	}
	if decision.Seq == 0 {
		return nil
	}
	// Whoever reads the decision's calls is told of the damage.
	findings, _ := cohort.Findings(view, decision.Seq)
	return findings.GetProvenance().GetDenoiser()
}

// UsesOf returns the side information that a logged denoiser asked for.
func UsesOf(d *eventlog.Denoiser) sdk.Uses {
	return sdk.Uses{
		Families: d.GetUsesFamilies(), Risk: d.GetUsesRisk(), Contacts: d.GetUsesContacts(), Tests: d.GetUsesTests(), Levels: d.GetUsesLevels(),
		Groups: d.GetUsesGroups(), AtHome: d.GetUsesAtHome(), HomeTests: d.GetUsesHomeTests(), Everyone: d.GetUsesEveryone(),
	}
}

// Identify returns the logged identity of a running denoiser.
func Identify(p *host.Process, d host.Description) *eventlog.Denoiser {
	return &eventlog.Denoiser{
		Name: p.Executable().Name, Version: d.Version, ExecutableSha256: p.SHA256(), Builtin: p.Executable().Builtin,
		Params:       eventlog.NewValues(d.Params),
		UsesFamilies: d.Uses.Families, UsesRisk: d.Uses.Risk, UsesContacts: d.Uses.Contacts, UsesTests: d.Uses.Tests, UsesLevels: d.Uses.Levels,
		UsesGroups: d.Uses.Groups, UsesAtHome: d.Uses.AtHome, UsesHomeTests: d.Uses.HomeTests, UsesEveryone: d.Uses.Everyone,
		ContactDays: uint32(d.ContactDays), StateFormat: d.StateFormat,
	}
}
